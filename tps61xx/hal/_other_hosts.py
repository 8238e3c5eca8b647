"""Tells the hosts apart that are no RP2. Apart, so that an RP2 spends no RAM on it."""

from . import _MICROPYTHON, _RP2

if False:  # for type checkers
    from typing import Any

    from ._transmitter import Transmitter

try:
    esp32: "Any" = _MICROPYTHON and not _RP2 and __import__("esp32")
except ImportError:
    esp32 = None


def transmitter_for(pin: object, ack: bool) -> "Transmitter":
    if hasattr(esp32, "RMT") and not hasattr(pin, "switch_to_output"):  # RMT needs the pin itself
        from . import rmt

        if not ack or rmt._reads_acknowledge():
            return rmt.RMTTransmitter(pin)
    from .bitbang import BitBangTransmitter

    return BitBangTransmitter(pin)
