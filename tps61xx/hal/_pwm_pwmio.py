"""PWM under CircuitPython and Blinka, and from ready objects like `PWMOut` anywhere."""

import sys

from .._checks import error
from . import _RP2
from ._digitalio import CIRCUITPYTHON, board_pin
from ._pwm import steps_at

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any

_ESPRESSIF = sys.platform == "Espressif"


class PwmioOutput:
    def __init__(self, pin: "Any") -> None:
        ready = hasattr(pin, "duty_cycle")
        self._pwm: Any = pin if ready else None
        self._pin = None if ready else board_pin(pin, "PWMOut")
        self._high: Any = None
        self.frequency: int = round(pin.frequency) if ready else 0
        self.write: Callable[[int], object] = self._write

    def steps(self) -> int:
        if self._pin is None and type(self._pwm).__name__ != "PWMOut":
            return 65535 if hasattr(self._pwm, "virtual_clock") else 4096  # an expander's 12 bits
        if _RP2:
            return min(int(__import__("microcontroller").cpu.frequency / self.frequency), 65535)
        return steps_at(self.frequency, _ESPRESSIF)

    def open(self, steady: bool) -> None:
        if self._pin is None:
            self._retune()
        elif CIRCUITPYTHON:
            self._make(0)
            if _ESPRESSIF:
                self.write = self._write_espressif
            else:  # under 2 kHz, an RP2's is out by up to 3 %
                self.frequency = self._pwm.frequency
        else:
            from ._blinka import pwm_out

            self._pwm = pwm_out(self._pin, self.frequency, steady)

    def _retune(self) -> None:
        actual_hz = self._pwm.frequency
        if abs(actual_hz - self.frequency) > self.frequency / 25:  # hardware rounds it
            try:
                self._pwm.frequency = self.frequency
            except (AttributeError, NotImplementedError):
                raise error("fixed frequency", actual_hz, self.frequency)
        self._pwm.duty_cycle = 0

    def _make(self, duty: int) -> None:
        from pwmio import PWMOut

        self._pwm = PWMOut(self._pin, frequency=self.frequency, duty_cycle=duty)

    def _write(self, duty: int) -> None:
        self._pwm.duty_cycle = duty

    def _write_espressif(self, duty: int) -> None:
        """Its highest duty is one count short, so a plain high stands in for it."""
        if duty < 65535 and self._pwm:
            self._pwm.duty_cycle = duty
        elif duty < 65535:
            self.deinit()
            self._make(duty)
        elif not self._high:
            from digitalio import DigitalInOut

            self.deinit()
            self._high = DigitalInOut(self._pin)
            self._high.switch_to_output(value=True)

    def deinit(self) -> None:
        if self._pin is not None:
            made, self._pwm, self._high = self._pwm or self._high, None, None
            if made:
                made.deinit()
