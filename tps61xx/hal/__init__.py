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


def _transmitter_for(pin: object, ack: bool) -> "Transmitter":
    """`pin` if it is a transmitter, else the best one that this platform has for it."""
    from ._transmitter import Transmitter

    if isinstance(pin, Transmitter):
        return pin
    if _RP2 and not hasattr(pin, "switch_to_output"):  # the PIO needs the pin itself
        from .pio import PIOTransmitter

        return PIOTransmitter(pin)
    from ._other_hosts import transmitter_for

    return transmitter_for(pin, ack)
