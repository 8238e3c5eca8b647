"""MicroPython on an ESP32, whose RMT was rewritten in 1.27."""

import sys
from time import ticks_diff, ticks_us  # type: ignore[attr-defined, unused-ignore]

import esp32
from machine import PWM, Pin, mem32

from .._checks import error
from ._machine import Line
from ._micropython import MicroPython, machine_pin, numbers_in

_RMT: "type[esp32.RMT]" = getattr(esp32, "RMT", None)  # type: ignore[assignment, unused-ignore]
_HAS_NEW_RMT = hasattr(_RMT, "active")
_LEAD_IN_US = 3000  # under RMT's longest pulse, 32,767 ticks
# From a name such as "Board with ESP32-S3-FN8" or "Board with ESP32C3". The first ESP32's is "".
_MODEL = sys.implementation._machine.rpartition("ESP32")[2].lstrip("-")[:2]  # noqa: SLF001  (MicroPython's documented name)
if not (_MODEL[1:].isdigit() and _MODEL[0] in "SCHP"):  # as in "ESP32-D0WD" or "ESP32-PICO-D4"
    _MODEL = ""
# GPIO 0's IO_MUX register, on the models whose pins ESP-IDF isolates in light sleep.
_IO_MUX = {
    "S3": 0x60009004,
    "C2": 0x60009004,
    "C3": 0x60009004,
    "C5": 0x60090000,
    "C6": 0x60090004,
    "H2": 0x60090004,
}.get(_MODEL)
_SLP_SEL = 1 << 1

_channels: "list[int]" = []  # ours. Others' cannot be found: asking for one reconfigures it


class Pad(Line):
    """Its pulls, its open drain and its hold outlast their owner, and even a deep sleep."""

    def _init(self, mode: int, pull: "int | None", **options: int) -> None:
        super()._init(mode, pull, hold=False, **options)
        self.keep_in_light_sleep()

    def keep_in_light_sleep(self) -> None:
        """As ESP-IDF's gpio_sleep_sel_dis. Unlike a hold, it ends at the next boot."""
        if _IO_MUX and isinstance(self.pin, Pin):
            mem32[_IO_MUX + 4 * numbers_in(self.pin)[0]] &= ~_SLP_SEL


class RMTChannel:
    """Plays lists of pulses, and idles high. It holds the hardware only while the chip is on."""

    @staticmethod
    def can_release() -> bool:
        """Whether RMT leaves an open-drain pad as it is, rather than make it push-pull."""
        if not _HAS_NEW_RMT:
            return False
        import platform

        version = platform.platform().partition("IDFv")[2].replace("-", ".").split(".")[:2]
        return len(version) == 2 and [int(part) for part in version] >= [5, 4]

    def __init__(self, pin: object, channel: "int | None", pull_up: bool) -> None:
        self._pin: Pin = machine_pin(pin, "Pin")
        self._pad = Pad(self._pin)
        self.read = self._pin.value
        self._wanted, self._pull_up = channel, pull_up
        self._channel: int | None = None
        self._rmt: esp32.RMT = None

    def open(self, open_drain: bool) -> None:
        if open_drain and not self.can_release():
            raise error("rmt ack")
        channel = self._wanted
        if channel is None:
            channel = min(set(range(len(_channels) + 1)) - set(_channels))
        elif channel in _channels:
            raise error("no channel", channel, "in use")
        self._channel, self._open_drain = channel, open_drain
        _channels.append(channel)
        self.stop()

    def ticks_per_us(self) -> float:
        source_hz: int = _RMT.source_freq()
        if source_hz == 40_000_000 and not _HAS_NEW_RMT:
            source_hz = 80_000_000  # a C6 reports its APB clock, but its RMT runs from the PLL
        self._divider = round(source_hz / 10e6)
        return source_hz / self._divider / 1e6

    def start(self, pulses: "list[int]") -> bool:
        """Play from a low line, beginning with a high. False if that high may have come late."""
        pin, lead_in = self._pin, int(_LEAD_IN_US * self.ticks_per_us())
        if self._open_drain:
            self._pad.open_drain(self._pull_up)
        else:
            self._pad.output()
        # The constructor may raise the line at once: always before 1.27, and since then on a
        # channel used before. So the pad holds it low, and is let go during a low that leads in.
        pin.init(hold=True)
        try:
            self._rmt = _RMT(self._channel, pin=pin, clock_div=self._divider, idle_level=True)
        except (OSError, ValueError) as cause:
            raise error("no channel", self._channel, cause)
        self._pad.keep_in_light_sleep()
        began_us = ticks_us()
        self._rmt.write_pulses([lead_in] + pulses, False)
        pin.init(hold=False)
        return bool(ticks_diff(ticks_us(), began_us) < _LEAD_IN_US)

    def play(self, pulses: "list[int]") -> None:
        self._rmt.write_pulses(pulses, True)

    def drain(self) -> bool:
        """Wait for the last pulse. False if it does not come."""
        began_us = ticks_us()  # wait_done's own timeout counts in ticks of 10 ms
        while not self._rmt.wait_done():
            if ticks_diff(ticks_us(), began_us) > 50_000:
                return bool(self._rmt.wait_done())
        return True

    def stop(self) -> None:
        # idle_level cannot change, so a plain pin takes over.
        try:
            if self._rmt:
                self.drain()
        finally:
            self._pin.init(Pin.OUT, None, value=0, hold=True)  # deinit() would let it float
            if self._rmt:
                self._rmt.deinit()
                self._rmt = None
            self._pad.output()

    def close(self) -> None:
        if self._channel is not None:
            _channels.remove(self._channel)
            self._channel = None


class ESP32(MicroPython):
    pulse_channel = RMTChannel if _RMT else None

    def _line(self, pin: object) -> object:
        return Pad(pin)

    def _output(self, pwm_or_line: object) -> object:
        if not isinstance(pwm_or_line, (PWM, Pad)):  # an expander's
            return super()._output(pwm_or_line)
        from ._esp32_pwm import LEDC

        return LEDC(pwm_or_line, _MODEL, is_old=sys.implementation.version < (1, 26))
