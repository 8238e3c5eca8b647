"""Dimming by PWM, with or without an enable pin."""

from ._checks import error, number
from ._dimmer import Dimmer
from .hal._pwm import output_for


class PWM(Dimmer):
    """Levels are counts of the host's PWM period, or of the chip's duty register if coarser."""

    def __init__(
        self,
        pin: object,
        enable: object,
        frequency: float,
        limits_hz: "tuple[int, int, int]",  # least, default, most
        rest_us: int,
        *,
        least_duty: float = 0,
        least_on_us: float = 0,
        steps: int = 65535,
        window_us: int = 0,  # after a start, a long low within this time picks another mode
    ) -> None:
        least_hz, default_hz, most_hz = limits_hz
        if window_us and type(frequency) in (int, float) and 0 < frequency < least_hz:
            raise error("slow pwm", least_hz, most_hz, frequency)
        frequency = number("frequency in Hz", frequency, least_hz, most_hz)
        self._output = output = output_for(pin)
        # A ready object keeps a frequency that suits the chip, unless another was asked for.
        if frequency != default_hz or not least_hz <= output.frequency <= most_hz:
            output.frequency = round(frequency)
        top = min(steps, output.steps())
        self._least_per_hz = least_on_us * top / 1e6
        least = max(1, least_duty * top, self._least_per_hz * output.frequency)
        self._duty_per_level = 65536 / top
        self._period_us = 1_000_000 // output.frequency + 1
        self._window_us = window_us
        self._needs_steady = 0 < rest_us < 5000  # a few dropped pulses would be a shutdown
        # A new duty applies a period later, or up to 600 us later on a slice left running.
        rest_us += self._period_us + 600 if rest_us else 0
        super().__init__(pin, enable, int(least + 0.999), top, rest_us)

    def _open(self) -> None:
        self._output.open(self._needs_steady)
        # The frequency that the hardware really runs at may be higher.
        self.least = max(self.least, int(self._least_per_hz * self._output.frequency + 0.999))

    def _start(self, level: int) -> None:
        self._write(level)
        if self._enable:
            self.clock.sleep_us(2 * self._period_us)  # a whole valid period before EN
            self._enable.write(1)
        if self._window_us:
            self.clock.sleep_us(self._window_us + self._period_us)

    def _write(self, level: int) -> None:
        self._output.write(65535 if level == self.top else int(level * self._duty_per_level + 0.5))

    def _stop(self) -> None:
        if self._enable:
            self._enable.write(0)
        self._output.write(0)

    def _close(self) -> None:
        self.clock.sleep_us(self._period_us)  # the last pulse ends whole
        self._output.deinit()
