"""The bench for tps61xx: chip models, a simulator, capture readers, the rig and design rules."""

from .errors import BoardError, InputError
from .model import judge
from .sim import Simulator, Wiring
from .trace import Signal, Trace

__all__ = ["BoardError", "InputError", "Signal", "Simulator", "Trace", "Wiring", "judge"]
