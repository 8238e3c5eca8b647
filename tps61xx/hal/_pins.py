"""Digital pins: picks the platform's kind, and is that kind for MicroPython."""

from .._checks import error
from . import _MICROPYTHON

if False:  # for type checkers
    from typing import Any

    from ._types import Line

if _MICROPYTHON:
    from machine import Pin


def line_for(pin: object) -> "Line":
    """A line on a pin or a ready object, which is checked but not yet touched."""
    if _MICROPYTHON and not hasattr(pin, "switch_to_output"):
        return _MachineLine(pin)
    from ._digitalio import DigitalLine

    return DigitalLine(pin)


def machine_pin(pin: object, kind: str) -> "Any":
    if type(pin) not in (int, str, Pin):
        raise error("pin", pin, kind)
    try:
        return pin if type(pin) is Pin else Pin(pin)
    except ValueError:
        raise error("unknown pin", pin)


class _MachineLine:
    """A `machine.Pin`; or, already set up, anything with its `value()`, such as a `Signal`."""

    def __init__(self, pin: "Any") -> None:
        if not callable(getattr(pin, "value", None)):
            pin = machine_pin(pin, "Pin")
        self._pin = pin
        self.can_release = isinstance(pin, Pin)
        self.write = self.read = pin.value
        self._released = False

    def output(self) -> None:
        if self.can_release:
            self._pin.init(Pin.OUT, None, value=0)
        self.write(0)

    def open_drain(self, pull_up: bool) -> None:
        self._released = True
        self._pin.init(Pin.OPEN_DRAIN, Pin.PULL_UP if pull_up else None, value=0)

    def input(self, pull_up: bool) -> None:
        if self.can_release:
            self._pin.init(Pin.IN, Pin.PULL_UP if pull_up else None)

    def deinit(self) -> None:
        if self._released:  # its pull-up would waste current
            self._released = False
            self.output()
