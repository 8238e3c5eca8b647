"""Board profiles: one TOML file says how a board is wired and which instruments it has."""

from ._load import load_profile, parse_profile, shipped_profiles
from ._parts import Capacitors as Capacitors
from ._schema import FORMAT as FORMAT
from ._schema import CheckName as CheckName
from ._schema import Profile
from ._schema import circuit_of as circuit_of
from ._wiring import dimming_pin as dimming_pin
from ._wiring import require_drivable

__all__ = ["Profile", "load_profile", "parse_profile", "require_drivable", "shipped_profiles"]
