"""PWM on an RP2040 or RP2350 under MicroPython, which lets any code take any slice."""

import sys

from machine import PWM, Pin, freq, mem32

from .._checks import error
from ._micropython import numbers_in

# The datasheets' address maps, and their tables of GPIO functions.
_IO_BANK0, _PWM_BASE, _GPIOS = 0x40014000, 0x40050000, 30
if "RP2350" in sys.implementation._machine:  # noqa: SLF001  (MicroPython's documented name)
    _IO_BANK0, _PWM_BASE, _GPIOS = 0x40028000, 0x400A8000, 48
_PWM_FUNCTION, _SIO_FUNCTION = 4, 5


def _function_register(gpio: int) -> int:
    return _IO_BANK0 + 8 * gpio + 4


def _gpios_on(channel: int) -> "list[int]":
    """Those that a PWM channel, slice * 2 + 0 or 1, drives now."""
    gpios = (channel, channel + 16) if channel < 16 else (channel + 16, channel + 24)
    return [n for n in gpios if n < _GPIOS and mem32[_function_register(n)] & 31 == _PWM_FUNCTION]


def gpio_of(pwm: PWM) -> "int | None":
    """The first that a PWM object drives now."""
    numbers = numbers_in(pwm)
    gpios = _gpios_on(numbers[0] * 2 + numbers[1])
    return gpios[0] if gpios else None


class Slice:
    """One of the two channels of a PWM slice, which share its frequency and stop together."""

    retunes_cleanly = True  # its period and its duty both wait for the end of a cycle
    can_lose_pin = False

    def __init__(self, pin: "Pin | PWM") -> None:
        self._is_ready = isinstance(pin, PWM)  # the user's own, which stays theirs
        if isinstance(pin, PWM):
            gpio, self._pwm, self.frequency = gpio_of(pin), pin, pin.freq()
        else:
            gpio, self.frequency = numbers_in(pin)[0], 0
        if gpio is None:
            raise error("pwm pin", pin)
        self._gpio, self._pin = gpio, Pin(gpio)
        self._channel = gpio % 16 if gpio < 32 else 16 + gpio % 8
        self.name = "PWM slice %d, of GPIO %d" % (self._channel >> 1, gpio)
        self._control_at = _PWM_BASE + 0x14 * (self._channel >> 1)
        self._divider_at, self._top_at = self._control_at + 4, self._control_at + 16
        self._function_at = _function_register(gpio)
        self._top: int | None = None  # until it is open

    def steps(self, frequency: int) -> int:
        # As ports/rp2/machine_pwm.c: the least divider, in sixteenths, that fits 16 bits.
        counts: float = freq() / frequency
        return round(16 * counts / max(16, int(16 * counts / 65534) + 1))

    def open(self, frequency: int, steady: bool) -> None:
        neighbours = _gpios_on(self._channel ^ 1)
        is_in_the_way = neighbours and self._rivals(frequency) == neighbours
        if is_in_the_way and self._is_left_over():
            self._stop_slice()
        self._require_no_rival(frequency)
        if not neighbours:
            self._stop_slice()  # stopped, it takes its new duty at once
        elif not self._is_running():
            PWM(Pin(neighbours[0]), duty_u16=0)  # starting the slice must not revive that
        if not (self._is_ready and _gpios_on(self._channel)):
            self._pwm = PWM(self._pin, freq=frequency, duty_u16=0)
        self.write(0)
        self.retune(frequency)

    def _is_running(self) -> bool:
        return bool(mem32[self._control_at] & 1)

    def _stop_slice(self) -> None:
        mem32[self._control_at] = 0

    def _is_left_over(self) -> bool:
        """A soft reset leaves some slices running, but forgets their frequency."""
        if self._is_ready or self._top is not None:  # it has been in use since
            return False
        known_hz = PWM(self._pin, duty_u16=0).freq()  # which gives it our pin, for a moment
        self.force_low()
        return not known_hz

    def _slice_hz(self) -> float:
        count_hz: float = freq() * 16.0 / (mem32[self._divider_at] or 4096)
        return count_hz / int(mem32[self._top_at] + 1)

    def _rivals(self, frequency: int) -> "list[int]":
        """Other GPIOs that run on our channel; or on its neighbour, at another frequency."""
        if not self._is_running():
            return []
        twins = [gpio for gpio in _gpios_on(self._channel) if gpio != self._gpio]
        if twins and not self._is_ready:
            return twins
        return _gpios_on(self._channel ^ 1) if abs(self._slice_hz() / frequency - 1) > 0.002 else []

    def _require_no_rival(self, frequency: int) -> None:
        if rivals := self._rivals(frequency):
            raise error("slice", self.name, rivals[0], self._slice_hz())

    def write(self, duty: int) -> None:
        self._pwm.duty_u16(duty)

    def retune(self, frequency: int) -> None:
        self._require_no_rival(frequency)
        if self._pwm.freq() != frequency:
            self._pwm.freq(frequency)
        self.frequency = self._pwm.freq()
        self._divider, self._top = mem32[self._divider_at], mem32[self._top_at]

    def is_intact(self) -> object:
        return (
            mem32[self._top_at] == self._top
            and mem32[self._divider_at] == self._divider
            and mem32[self._control_at] & 1
            and mem32[self._function_at] & 31 == _PWM_FUNCTION
        )

    def is_low(self) -> object:
        function = mem32[self._function_at] & 31
        is_idle = function == _PWM_FUNCTION and not self._pwm.duty_u16()
        return (is_idle or function == _SIO_FUNCTION) and not self._pin.value()

    def force_low(self) -> int:
        self._pin.init(Pin.OUT, value=0)
        return 0

    def deinit(self) -> None:
        if self._top is not None and not self._is_ready:  # its own deinit() would freeze the slice
            self.force_low()
