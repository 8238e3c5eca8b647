"""The only code that knows a platform. The transmitters are in `pio`, `rmt`, `bitbang`, `uart`."""

import sys
import time

if False:  # for type checkers
    from typing import Any

    from ._transmitter import Transmitter
    from ._types import Clock

# Not by importing `micropython`: Blinka installs a package of that name.
_MICROPYTHON = sys.implementation.name == "micropython"
_RP2 = sys.platform in ("rp2", "RP2040", "RP2350")


def _clock_of(pin: object) -> "Clock":
    """The host's clock, or a simulated pin's."""
    clock: Any = time
    if not _MICROPYTHON:
        from . import _clock as clock
    chosen: Clock = getattr(pin, "virtual_clock", clock)
    return chosen


def _esp32() -> object:
    """MicroPython's `esp32` module, where there is one."""
    try:
        return _MICROPYTHON and not _RP2 and __import__("esp32")
    except ImportError:
        return None


def _transmitter_for(pin: object, ack: bool) -> "Transmitter":
    """`pin` if it is a transmitter, else the best one that this platform has for it."""
    from ._transmitter import Transmitter

    if isinstance(pin, Transmitter):
        return pin
    if not hasattr(pin, "switch_to_output"):  # PIO and RMT need the pin itself
        if _RP2:
            from .pio import PIOTransmitter

            return PIOTransmitter(pin)
        if hasattr(_esp32(), "RMT"):
            from . import rmt

            if not ack or rmt._reads_acknowledge():
                return rmt.RMTTransmitter(pin)
    from .bitbang import BitBangTransmitter

    return BitBangTransmitter(pin)
