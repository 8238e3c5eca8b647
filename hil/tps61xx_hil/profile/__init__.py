"""Board profiles: one TOML file says how a board is wired and which instruments it has."""

from ._load import load_profile, parse_profile, shipped_profiles
from ._parts import Capacitors
from ._schema import FORMAT, CheckName, Profile, circuit_of
from ._wiring import dimming_pin, require_drivable

__all__ = ["Profile", "load_profile", "parse_profile", "require_drivable", "shipped_profiles"]
