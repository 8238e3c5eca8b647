"""MicroPython's `machine`, as an RP2 has it: pins, PWM, the ADC and timers."""

from collections.abc import Callable
from typing import Any

from ..._text import gpio_number
from .._inert import inert_members
from .._program import NotSimulatedError
from .._runtime import current

_CONVERSION_NS = 5000
_INERT = """
    I2C SoftI2C SPI SoftSPI UART I2S RTC WDT SDCard TouchPad DAC mem8 mem16 mem32 bitstream
    time_pulse_us unique_id reset_cause wake_reason PWRON_RESET WDT_RESET DEEPSLEEP_RESET
"""
globals().update(inert_members("machine", _INERT))


def _gpio(pin: Any) -> Any:
    name = 25 if pin == "LED" else pin
    if isinstance(name, str) and name.startswith("GP"):
        name = gpio_number(name)
    if not hasattr(pin, "gpio") and (type(name) is not int or not 0 <= name <= 54):
        raise ValueError("invalid pin")
    return getattr(pin, "gpio", name)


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

    def init(self, mode: Any = None, pull: Any = None, *, value: Any = None, **_: object) -> None:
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
        self, handler: Any = None, trigger: int = IRQ_FALLING | IRQ_RISING, *_: Any, **options: Any
    ) -> None:
        def on_edge(level: bool) -> None:
            if handler and trigger & (Pin.IRQ_RISING if level else Pin.IRQ_FALLING):
                current().pin_interrupts += 1
                current().schedule(lambda: handler(self))

        current().gpios[self.gpio].on_edge = on_edge
        current().gpios[self.gpio].is_watched = True

    def __repr__(self) -> str:
        return f"Pin(GPIO{self.gpio})"


class PWM:
    def __init__(self, pin: object, freq: int | None = None, **duties: int) -> None:
        self.gpio = _gpio(pin)
        self._pin = current().pin(self.gpio)
        self._duty: int | None = None
        self.init(freq=freq, **duties)

    def init(self, *, freq: int | None = None, **duties: int) -> None:
        self.freq(freq or self.freq() or None)
        for setter, duty in duties.items():
            getattr(self, setter)(duty)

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

    def duty(self, duty: int | None = None) -> int | None:
        """An ESP32's, to 1023."""
        return (self._duty or 0) >> 6 if duty is None else self.duty_u16(duty * 65535 // 1023)

    def duty_ns(self, high_ns: int) -> None:
        self.duty_u16(round(high_ns * self._pin.frequency * 65535 / 1e9))

    def deinit(self) -> None:
        self._pin.switch_to_output(self._pin.value)  # it freezes as it is


class ADC:
    CORE_TEMP, ATTN_11DB, WIDTH_12BIT = 4, 3, 12

    def __init__(self, pin: object, **_: object) -> None:
        self.gpio = 26 + pin if isinstance(pin, int) and pin < 4 else _gpio(pin)

    def read_u16(self) -> int:
        current().clock.wait(_CONVERSION_NS)
        return min(max(round(current().gpios[self.gpio].volts / 3.3 * 65535), 0), 65535)

    def read(self) -> int:
        return self.read_u16() >> 4

    def atten(self, setting: int) -> None:
        """An ESP32's. The range stays 3.3 V, and `read` 12 bits."""

    width = atten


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


def reset(*_: object) -> None:
    raise NotSimulatedError("the simulator cannot restart a program, as a reset or deep sleep does")


deepsleep = soft_reset = reset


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
