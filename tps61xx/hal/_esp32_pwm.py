"""PWM from an ESP32's LEDC, under MicroPython, which reworked it in 1.26."""

from time import sleep_us  # type: ignore[attr-defined, unused-ignore]

from machine import PWM, Pin

from .._checks import error
from ._machine import Line, Output

if False:  # for type checkers
    from typing import Any

_RC_HZ = 8_000_000  # the least of the clocks that run in light sleep


class LEDC(Output):
    """`model` is "S3", "C6" or the like, and "" for the first ESP32.

    Old firmware starts at 50 % whatever is asked, and there 65535 is no steady high.
    """

    def __init__(self, pin: "Any", model: str, is_old: bool) -> None:
        super().__init__(pin)
        self.can_lose_pin = bool(self._line)  # to any `Pin(n, Pin.OUT)`, and LEDC runs on
        self._model, self._is_old = model, is_old
        self._is_full = False  # a plain high stands in for the PWM
        self._clock_hz = 80_000_000
        if model in ("C2", "C5", "C6", "H2", "P4"):
            self._clock_hz = 32_000_000  # these count slower, or their firmware thinks so
        if "lightsleep=True" in str(pin):
            self._clock_hz = _RC_HZ

    def steps(self, frequency: int, clock_hz: int = 0) -> int:
        return super().steps(frequency, self._clock_hz)

    def open(self, frequency: int, steady: bool) -> None:
        if self._line:
            self._line.output()
            self._remake(self._line, frequency, 0)
        else:
            super().open(frequency, steady)

    def _remake(self, line: Line, frequency: int, duty: int) -> None:
        """Only a new channel connects the pad. The pad holds its level until that has settled."""
        pin = line.pin
        earlier, self._has_pin, self._is_full = self._pwm, False, False
        pin.init(Pin.OUT, value=duty > 0, hold=True)
        try:
            if earlier:
                earlier.deinit()
            self._pwm = PWM(pin, freq=frequency, duty_u16=duty)
            self._asked_hz, self.frequency = frequency, self._pwm.freq()
            if not earlier and not self._is_old and self._model not in ("", "S2"):
                self._find_clock()
            self._set_duty(duty)
            self._wait_periods(2)
            self._has_pin = True
        except ValueError as cause:
            raise error("ledc", frequency, cause)
        finally:
            if not self._has_pin:
                line.output()
            pin.init(hold=False)

    def _find_clock(self) -> None:
        """From the S3 on, all channels take the clock of the first, which may be the slow one."""
        self._pwm.duty_u16(65536 // self.steps(self._asked_hz))
        self._wait_periods(2)
        if not self._pwm.duty_u16():
            self._clock_hz = _RC_HZ

    def write(self, duty: int) -> None:
        if duty == 65535 and self._line and self._is_old:
            self._is_full = True
            self._line.pin.init(Pin.OUT, value=1)  # this takes the pad from the PWM
        elif self._line and self._is_full:
            self._remake(self._line, self._asked_hz, duty)
        else:
            self._set_duty(duty)

    def _set_duty(self, duty: int) -> None:
        self._pwm.duty_u16(duty)
        if self._model:
            return
        # The first ESP32 ignores a duty that comes within a period of the last, whoever wrote that.
        for _ in range(3):
            self._wait_periods(1)
            if self._pwm.duty_u16() == duty:
                return
            self._pwm.duty_u16(duty)

    def _wait_periods(self, count: int) -> None:
        sleep_us(count * 1_000_000 // self._pwm.freq() + 10)

    def retune(self, frequency: int) -> None:
        try:
            super().retune(frequency)
        except (ValueError, RuntimeError) as cause:
            self._pwm.freq(self.frequency)  # it has already noted the new resolution
            raise error("ledc", frequency, cause)
        self._asked_hz = frequency
