"""Pins as objects with CircuitPython's interface, on any host: its own, Blinka's, an expander's."""

from .._checks import error

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any


def binary_steps(frequency: int, clock_hz: int) -> int:
    """The counts in a period: a power of two, which hardware can hit exactly."""
    steps = 8192
    while steps * frequency > clock_hz:
        steps >>= 1
    return steps


class DigitalLine:
    """An object like `DigitalInOut`: the user's, which stays theirs, or one that `make` makes."""

    def __init__(
        self, io: "Any", make: "Callable[[], Any] | None" = None, up: object = True
    ) -> None:
        self._io, self._make, self._up = io, make, up  # `up` is the platform's Pull.UP
        self.can_release = io is None or hasattr(io, "switch_to_input")
        self.write: Callable[[int], object] = self._drive
        self.read: Callable[[], int] = lambda: self._io.value
        self._pull: object = None

    def _take(self) -> "Any":
        if self._make and self._io is None:
            self._io = self._make()
        return self._io

    def output(self) -> None:
        if self._pull:  # on Espressif, an output keeps the pull that it had as an input
            self._pull = None
            self.input(False)
        self.write = self._drive
        self._take().switch_to_output(value=False)

    def open_drain(self, pull_up: bool) -> None:
        # By direction, because DriveMode.OPEN_DRAIN has no pull-up and Espressif cannot read it.
        self.output()
        self._pull = self._up if pull_up else None
        self.write = self._let_go

    def input(self, pull_up: bool) -> None:
        self._take().switch_to_input(pull=self._up if pull_up else None)

    def is_high(self) -> object:
        try:
            return self._io.value
        except (AttributeError, NotImplementedError):  # it can only be written
            return False

    def _drive(self, level: int) -> None:
        self._io.value = level == 1

    def _let_go(self, level: int) -> None:
        if level:
            self._io.switch_to_input(pull=self._pull)
        else:
            self._io.switch_to_output(value=False)

    def deinit(self) -> None:
        if self._make and self._io is not None:
            self._io.deinit()
            self._io = None


class PWMOutput:
    """The user's object like `PWMOut`, which stays theirs. A host's subclass makes its own."""

    can_lose_pin = False

    def __init__(self, pwm: "Any", clock_hz: int = 10_000_000) -> None:
        self._pwm, self._clock_hz = pwm, clock_hz  # any host is taken to reach 10 MHz
        self.name = "the PWM object"
        self.frequency: int = round(pwm.frequency) if pwm else 0
        self.retunes_cleanly = hasattr(pwm, "virtual_clock")

    def steps(self, frequency: int) -> int:
        if hasattr(self._pwm, "virtual_clock"):
            return 65535
        if self._pwm and type(self._pwm).__name__ != "PWMOut":
            return 4096  # an expander's 12 bits
        return binary_steps(frequency, self._clock_hz)

    def open(self, frequency: int, steady: bool) -> None:
        self.retune(frequency)
        self.write(0)

    def write(self, duty: int) -> None:
        self._pwm.duty_cycle = duty

    def retune(self, frequency: int) -> None:
        actual_hz = self._pwm.frequency
        try:
            if actual_hz != frequency:
                self._pwm.frequency = frequency
        except (AttributeError, NotImplementedError):
            if abs(actual_hz - frequency) > frequency / 25:  # hardware rounds it
                raise error("fixed frequency", actual_hz, frequency)
        self.frequency = round(self._pwm.frequency)

    def is_intact(self) -> object:
        return round(self._pwm.frequency) == self.frequency

    def is_low(self) -> object:
        is_raised = hasattr(self._pwm, "virtual_clock") and self._pwm.value
        return not (self._pwm.duty_cycle or is_raised)

    def force_low(self) -> int:
        self.write(0)
        return 1_000_000 // max(1, int(self._pwm.frequency)) + 1

    def deinit(self) -> None:
        pass
