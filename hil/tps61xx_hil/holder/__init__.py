"""Keeps a light at its level after a command has ended, and lets several programs share it."""

import sys

__all__ = ["Light", "Status"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._control import Control
    from ._install import install, uninstall
    from ._levels import read_fade, read_level
    from ._light import Client, Light, Status
    from ._quick import answer_quickly
    from ._server import serve, serve_or_fall_back
    from ._setup import TARGETS, Setup, find_setup
    from ._unit import unit_for
    from ._wire import status_text
else:
    _HOMES = {
        "_control": ["Control"],
        "_install": ["install", "uninstall"],
        "_levels": ["read_fade", "read_level"],
        "_light": ["Client", "Light", "Status"],
        "_quick": ["answer_quickly"],
        "_server": ["serve", "serve_or_fall_back"],
        "_setup": ["TARGETS", "Setup", "find_setup"],
        "_unit": ["unit_for"],
        "_wire": ["status_text"],
    }

    def __getattr__(name: str) -> object:
        # On first use, because `answer_quickly` has no time for the profile reader.
        for home, names in _HOMES.items():
            if name in names:
                __import__(f"{__name__}.{home}")
                return getattr(sys.modules[f"{__name__}.{home}"], name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
