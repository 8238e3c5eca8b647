"""Plain pins and PWM from MicroPython's `machine`. EasyScale in hardware needs neither."""

import sys

import machine
from machine import Pin

from .._checks import error

if False:  # for type checkers
    from typing import Any


class Line:
    """A `machine.Pin`; or, already set up, anything with its `value()`, such as a `Signal`."""

    def __init__(self, pin: "Any") -> None:
        self.pin: Pin = pin
        self.can_release = isinstance(pin, Pin) and hasattr(Pin, "OPEN_DRAIN")
        self.write = self.read = pin.value

    def _init(self, mode: int, pull: "int | None", **options: int) -> None:
        if isinstance(self.pin, Pin):
            self.pin.init(mode, pull, **options)

    def output(self) -> None:
        self._init(Pin.OUT, None, value=0)
        self.write = self.pin.value
        self.write(0)

    def open_drain(self, pull_up: bool) -> None:
        self._pull = Pin.PULL_UP if pull_up else None
        if sys.platform == "samd":  # its OPEN_DRAIN starts high, whatever `value` says
            self.output()
            self.write = self._write_by_direction
        else:
            self._init(Pin.OPEN_DRAIN, self._pull, value=0)

    def _write_by_direction(self, level: int) -> None:
        if level:
            self.pin.init(Pin.IN, self._pull)
        else:
            self.pin.init(Pin.OUT, value=0)

    def input(self, pull_up: bool) -> None:
        self._init(Pin.IN, Pin.PULL_UP if pull_up else None)

    def is_high(self) -> object:
        try:
            return self.read()
        except (TypeError, NotImplementedError):  # it can only be written
            return False

    def deinit(self) -> None:
        pass


class Output:
    """A `machine.PWM`: the user's own, or one that is made here on a `Line`."""

    retunes_cleanly = can_lose_pin = False

    def __init__(self, pin: "Any") -> None:
        self._has_pin = hasattr(pin, "duty_u16")  # whether the PWM drives it, as far as we know
        self._pwm: machine.PWM = pin if self._has_pin else None
        self._line: Line | None = None if self._has_pin else pin
        if self._line and not hasattr(machine, "PWM"):
            raise error("no pwm")
        self.frequency: int = pin.freq() if self._pwm else 0
        self.name = "the PWM of %s" % (self._pwm or pin.pin)

    def steps(self, frequency: int, clock_hz: int = 10_000_000) -> int:
        """A power of two, which hardware can hit exactly. Any port is taken to reach 10 MHz."""
        steps = 1024 if sys.platform == "esp8266" else 8192
        while steps * frequency > clock_hz:
            steps >>= 1
        return steps

    def open(self, frequency: int, steady: bool) -> None:
        if self._line:
            self._line.output()
            # With no duty beside the frequency, some ports start at 50 %.
            self._pwm = machine.PWM(self._line.pin, freq=frequency, duty_u16=0)
            self._has_pin = True
        else:
            self.write(0)
        self.retune(frequency)

    def write(self, duty: int) -> None:
        self._pwm.duty_u16(duty)

    def retune(self, frequency: int) -> None:
        if self._pwm.freq() != frequency:
            self._pwm.freq(frequency)
        self.frequency = self._pwm.freq()

    def is_intact(self) -> object:
        return self._has_pin and self._pwm.freq() == self.frequency

    def is_low(self) -> object:
        if self._line and self._line.is_high():
            return False
        try:
            return not (self._has_pin and self._pwm.duty_u16())
        except (TypeError, NotImplementedError):  # it can only be written
            return True

    def force_low(self) -> int:
        period_us = 0
        if self._has_pin:
            self._pwm.duty_u16(0)
            period_us = 1_000_000 // max(1, int(self._pwm.freq()))
        if self._line:
            self._has_pin = False
            self._line.output()
        return period_us

    def deinit(self) -> None:
        if self._line and self._pwm:
            self._pwm.deinit()
            self._line.output()
