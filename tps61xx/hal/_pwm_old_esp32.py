"""`machine.PWM` on an ESP32 before MicroPython 1.26, with two faults mended.

Its highest duty is one count short of a steady high, and it starts at 50 % whatever is asked.
"""

import time

from machine import PWM, Pin


class OldEsp32PWM:
    def __init__(self, pin: Pin, frequency: int) -> None:
        self._pin, self._frequency, self._is_full = pin, frequency, False
        self._pwm: PWM = None
        self._start(0, 0)

    def _start(self, level: int, duty: int) -> None:
        self._pin.init(Pin.OUT, value=level, hold=True)  # the pad keeps it, while the 50 % passes
        try:
            self.deinit()
            self._pwm = PWM(self._pin, freq=self._frequency, duty_u16=duty)
            time.sleep_us(2_000_000 // self._frequency + 10)  # type: ignore[attr-defined]
        finally:
            self._pin.init(hold=False)

    def duty_u16(self, duty: int) -> None:
        if duty == 65535:
            self._is_full = True
            self._pin.init(Pin.OUT, value=1)  # this takes the pad from the PWM
        elif self._is_full:
            self._start(int(duty > 0), duty)
            self._is_full = False
        else:
            self._pwm.duty_u16(duty)

    def deinit(self) -> None:
        if self._pwm:
            self._pwm.deinit()
            self._pwm = None
