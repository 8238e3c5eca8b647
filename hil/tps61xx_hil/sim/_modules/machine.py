"""MicroPython's `machine`, as an RP2 has it: pins, PWM, the ADC and timers."""

from collections.abc import Callable
from typing import Any

from .._runtime import current, unsimulated

_UNSIMULATED = "I2C SoftI2C SPI SoftSPI UART I2S RTC WDT reset deepsleep"
globals().update({name: unsimulated(f"machine.{name}") for name in _UNSIMULATED.split()})


def _gpio(pin: Any) -> int:
    name = getattr(pin, "gpio", 25 if pin == "LED" else pin)
    if isinstance(name, str) and name.startswith("GP") and name.lstrip("GPIO").isdigit():
        name = int(name.lstrip("GPIO"))
    if type(name) is not int or not 0 <= name <= 54:
        raise ValueError("invalid pin")
    return name


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP, PULL_DOWN, IRQ_FALLING, IRQ_RISING = 0, 1, 2, 1, 2, 4, 8
    gpio: int
    mode, pull, latch = IN, None, False

    def __new__(cls, pin: object, *arguments: object, **options: object) -> "Pin":
        gpio = _gpio(pin)
        self: Pin = current().machine_pins.setdefault(gpio, super().__new__(cls))
        self.gpio = gpio
        return self

    def __init__(self, pin: object, *arguments: Any, **options: Any) -> None:
        if arguments or options:
            self.init(*arguments, **options)

    def init(self, mode: int | None = None, pull: Any = None, *, value: object = None) -> None:
        self.mode, self.pull = self.mode if mode is None else mode, pull  # the pull is not kept
        self.value(self.latch if value is None else value)

    def value(self, value: object = None) -> int | None:
        if value is None:
            return int(current().read(self.gpio))
        self.latch, pin = bool(value), current().pin(self.gpio)
        if self.mode == Pin.OUT or (self.mode == Pin.OPEN_DRAIN and not value):
            pin.switch_to_output(self.latch)
        else:
            pin.switch_to_input(self.pull == Pin.PULL_UP or None)
        return None

    __call__ = value

    def on(self) -> None:
        self.value(1)

    def off(self) -> None:
        self.value(0)

    high, low = on, off

    def toggle(self) -> None:
        self.value(not self.latch)

    def irq(
        self,
        handler: Callable[["Pin"], object] | None = None,
        trigger: int = IRQ_FALLING | IRQ_RISING,
        hard: bool = False,
    ) -> None:
        def on_edge(level: bool) -> None:
            if handler and trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                current().pin_interrupts += 1
                current().schedule(lambda: handler(self))

        current().gpios[self.gpio].on_edge = on_edge

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.gpio})"


class PWM:
    def __init__(
        self, pin: object, freq: int | None = None, *, duty_u16: int | None = None
    ) -> None:
        self.gpio, self._duty = _gpio(pin), duty_u16
        self._pin = current().pin(self.gpio)
        self.freq(freq or self.freq() or None)

    def freq(self, freq: int | None = None) -> int | None:
        if freq is None:
            return round(float(self._pin.frequency))
        self._pin.frequency = freq
        return None if self._duty is None else self.duty_u16(self._duty)

    def duty_u16(self, duty: int | None = None) -> int | None:
        if duty is None:
            return self._duty or 0
        self._duty = min(duty.__index__(), 65535)
        if self._pin.frequency:
            self._pin.duty_cycle = self._duty
        return None

    def deinit(self) -> None:
        self._pin.switch_to_output(self._pin.value)  # it freezes as it is


class ADC:
    def __init__(self, pin: object) -> None:
        self.gpio = 26 + pin if isinstance(pin, int) and pin < 4 else _gpio(pin)

    def read_u16(self) -> int:
        current().read(self.gpio)
        return min(max(round(current().gpios[self.gpio].volts / 3.3 * 65535), 0), 65535)


class Timer:
    ONE_SHOT, PERIODIC = 0, 1

    def __init__(self, id: int = -1, **options: Any) -> None:
        if options:
            self.init(**options)

    def init(
        self,
        *,
        mode: int = PERIODIC,
        callback: Callable[["Timer"], object] | None = None,
        period: int = 0xFFFFFFFF,
        tick_hz: int = 1000,
        freq: float | None = None,
        hard: bool = False,
    ) -> None:
        self.deinit()
        self._mode, self._callback = mode, callback
        self._period_ns = max(1000, round(1e9 / freq if freq else period * 1e9 / tick_hz))
        self._due_ns = current().clock.now_ns + self._period_ns
        current().clock.set_alarm(self._due_ns, self._ring)

    def deinit(self) -> None:
        current().clock.cancel_alarm(self._ring)

    def _ring(self) -> None:
        if self._mode == Timer.PERIODIC:
            self._due_ns += self._period_ns
            current().clock.set_alarm(self._due_ns, self._ring)
        if callback := self._callback:
            current().schedule(lambda: callback(self))


def freq(hertz: int | None = None) -> int | None:
    return 125_000_000 if hertz is None else None


def idle() -> None:
    current().sleep(0.001)


def lightsleep(ms: int | None = None) -> None:
    """A pin's interrupt ends it. PWM stops meanwhile, high or low."""
    before = current().pin_interrupts
    running = [(pin, pin.duty_cycle) for pin in current().wires.values() if pin.duty_cycle]
    for pin, _ in running:
        pin.switch_to_output(pin.value)
    current().sleep_until(lambda: current().pin_interrupts > before, ms and ms / 1000)
    for pin, duty in running:
        pin.duty_cycle = pin.duty_cycle or duty


def disable_irq() -> bool:
    state, current().is_masked = current().is_masked, True
    return state


def enable_irq(state: bool) -> None:
    current().is_masked = state
    current().run_callbacks()
