"""Board profiles: one TOML file says how a board is wired and which instruments it has."""

from ._load import load_profile, parse_profile, shipped_profiles
from ._schema import Profile

__all__ = ["Profile", "load_profile", "parse_profile", "shipped_profiles"]
