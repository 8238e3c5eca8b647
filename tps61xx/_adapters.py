"""A light in the shape of a pin or of a PWM, for display code that wants one."""

from ._checks import number

if False:  # for type checkers
    from typing import Any


class _Value:
    """A pin's `value`, which MicroPython's code calls and CircuitPython's code reads."""

    def __init__(self, pin: "PinAdapter") -> None:
        self._pin, self._level = pin, pin()

    def __call__(self, level: object = None) -> "int | None":
        return self._pin(level)

    def __bool__(self) -> bool:
        return self._level == 1

    def __int__(self) -> int:
        return int(bool(self))

    def __eq__(self, other: object) -> bool:
        return other == self._level

    def __repr__(self) -> str:
        return repr(bool(self))


class PinAdapter:
    """Answers as a `machine.Pin` and as a `DigitalInOut`: high is `on()`, and low is `off()`."""

    IN, OUT = 0, 1  # for `pin.init(pin.OUT)`

    def __init__(self, led: "Any") -> None:
        self._led = led
        self.on = self.high = led.on
        self.off = self.low = led.off
        self.toggle = led.toggle

    def __call__(self, level: object = None) -> "int | None":
        if level is None:
            return int(self._led.is_on)
        if level:
            self.on()
        else:
            self.off()
        return None

    @property
    def value(self) -> "Any":
        return _Value(self)

    @value.setter
    def value(self, level: object) -> None:
        self(bool(level))

    def init(self, *mode: object, value: object = None, **options: object) -> None:
        """Only `value` counts: the real pin stays as the driver has set it up."""
        self(value)

    def switch_to_output(self, value: object = False, drive_mode: object = None) -> None:
        self.value = value

    @property
    def direction(self) -> object:
        """Always an output. Setting it turns the light off, as it leaves a real pin low."""
        try:
            from digitalio import Direction
        except ImportError:
            return self.OUT
        return Direction.OUTPUT

    @direction.setter
    def direction(self, direction: object) -> None:
        self.off()

    def deinit(self) -> None:
        _turn_off(self._led)


class PWMAdapter:
    """Answers as a `machine.PWM` and as a `PWMOut`: the duty is the brightness."""

    def __init__(self, led: "Any") -> None:
        self._led = led
        self._hertz: float = led.frequency or 1000

    def _duty(self, name: str, duty: "float | None", full: int) -> "int | None":
        led = self._led
        if duty is None:
            return int(led.brightness * full + 0.5)
        # Vendors' demos give 65536 for full, which MicroPython's own PWM takes.
        led.brightness = min(number(name, duty, 0, full + 1) / full, led.max_brightness)
        return None

    def duty_u16(self, duty: "int | None" = None) -> "int | None":
        return self._duty("duty_u16", duty, 65535)

    def duty(self, duty: "int | None" = None) -> "int | None":
        return self._duty("duty", duty, 1023)

    def freq(self, hertz: "float | None" = None) -> "float | None":
        """It is remembered, and never reaches the chip."""
        if hertz is None:
            return self._hertz
        self.frequency = hertz
        return None

    def init(
        self, freq: "float | None" = None, duty_u16: "int | None" = None, duty: "int | None" = None
    ) -> None:
        hertz = self._hertz if freq is None else number("frequency in Hz", freq, 1, 1e9)
        self.duty(duty)
        self.duty_u16(duty_u16)
        self._hertz = hertz

    @property
    def duty_cycle(self) -> "Any":
        return self.duty_u16()

    @duty_cycle.setter
    def duty_cycle(self, duty: int) -> None:
        self._duty("duty_cycle", number("duty_cycle", duty, 0, 65535), 65535)

    @property
    def value(self) -> float:
        """From 0 to 1, as gpiozero's PWM has it."""
        return float(self._led.brightness)

    @value.setter
    def value(self, fraction: float) -> None:
        self._led.brightness = min(number("value", fraction, 0, 1), self._led.max_brightness)

    @property
    def frequency(self) -> float:
        return self._hertz

    @frequency.setter
    def frequency(self, hertz: float) -> None:
        self._hertz = number("frequency in Hz", hertz, 1, 1e9)

    def deinit(self) -> None:
        _turn_off(self._led)


def _turn_off(led: "Any") -> None:
    try:
        led.off()
    except ValueError:  # the device's own deinit() came first, and has turned it off
        pass
