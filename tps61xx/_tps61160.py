"""TPS61160 and TPS61161. That they share the TPS61165's steps is unconfirmed."""

from ._tps61165 import TPS61165


class TPS61160(TPS61165):
    """A TPS61160: controlled as the TPS61165 is."""


class TPS61161(TPS61165):
    """A TPS61161: controlled as the TPS61165 is."""
