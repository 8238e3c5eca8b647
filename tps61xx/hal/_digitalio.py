"""Digital pins under CircuitPython and Blinka, and ready objects like `DigitalInOut` anywhere."""

import sys

from .._checks import error

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any

CIRCUITPYTHON = sys.implementation.name == "circuitpython"


def board_pin(pin: object, kind: str) -> "Any":
    """The platform's pin, for itself or for its GPIO number."""
    if not CIRCUITPYTHON:
        from ._blinka import blinka_pin

        return blinka_pin(pin, kind)
    import microcontroller

    if isinstance(pin, microcontroller.Pin):
        return pin
    if type(pin) is not int:
        raise error("pin", pin, kind)
    try:
        return getattr(microcontroller.pin, "GPIO%d" % pin)
    except AttributeError:
        raise error("unknown pin", pin)


class DigitalLine:
    def __init__(self, pin: "Any") -> None:
        ready = hasattr(pin, "switch_to_output")
        self._pin = None if ready else board_pin(pin, "DigitalInOut")
        self._io: Any = pin if ready else None
        # Blinka has no open drain, and a change of direction takes several calls into the kernel.
        blinka = not CIRCUITPYTHON and (not ready or type(pin).__module__ == "digitalio")
        self.can_release = not blinka and (not ready or hasattr(pin, "switch_to_input"))
        self.write: Callable[[int], object] = self._drive
        self.read: Callable[[], int] = lambda: self._io.value

    def _take(self) -> "Any":
        if self._io is None:
            if CIRCUITPYTHON:
                from digitalio import DigitalInOut
            else:
                from ._blinka import digital_in_out as DigitalInOut
            self._io = DigitalInOut(self._pin)
        return self._io

    def output(self) -> None:
        self.write = self._drive
        self._take().switch_to_output(value=False)

    def open_drain(self, pull_up: bool) -> None:
        # By direction, because DriveMode.OPEN_DRAIN has no pull-up and Espressif cannot read it.
        self.output()
        self._pull = _pull(pull_up)
        self.write = self._release

    def input(self, pull_up: bool) -> None:
        self._take().switch_to_input(pull=_pull(pull_up))

    def _drive(self, level: int) -> None:
        self._io.value = level == 1

    def _release(self, level: int) -> None:
        if level:
            self._io.switch_to_input(pull=self._pull)
        else:
            self._io.switch_to_output(value=False)

    def deinit(self) -> None:
        if self._pin is not None and self._io is not None:
            self._io.deinit()
            self._io = None


def _pull(up: bool) -> object:
    if not up:
        return None
    # Importing Blinka can fail or prompt, and an object that needs its Pull has done so already.
    digitalio = __import__("digitalio") if CIRCUITPYTHON else sys.modules.get("digitalio")
    return digitalio.Pull.UP if digitalio else True
