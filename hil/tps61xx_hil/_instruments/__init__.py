"""The instruments, a file a kind: its keys in a profile, its driver, its error and its twin.

A twin stands in for the part on a simulated board, behind the real driver where there is one.
"""

from ._i2c import I2cKeys
from ._kind import Capture, Circuit, Failure, Host, Meter, MeterKeys, Step, duration_s
from ._scene import Scene
from ._scpi import Instrument, ScpiInstrument, ScpiKeys
from ._tables import Instruments, fitted, instrument_gpios, instrument_problems
from .ina219 import WINDOW_S as SHORTEST_WINDOW_S
from .light import LightMeter
from .multimeter import ScpiMeter
from .probe import Tap, simulated_probe
from .supply import DEAD_V, LONGEST_FALL_S, Supply, TrippedError, voltage_window
