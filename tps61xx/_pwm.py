"""Dimming by PWM, with or without an enable pin."""

from ._checks import error, number
from ._dimmer import Dimmer
from .hal import host


class PWM(Dimmer):
    """Levels are counts of the host's PWM period, or of the chip's duty register if coarser."""

    frequency: int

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
        self._least_hz, default_hz, self._most_hz = limits_hz
        self._least_duty, self._least_on_us, self._steps = least_duty, least_on_us, steps
        self._window_us = window_us
        self._needs_steady = 0 < rest_us < 5000  # a few dropped pulses would be a shutdown
        frequency = self._checked(frequency)
        self._output = output = host.pwm(pin)
        self.is_intact, self._is_pin_low = output.is_intact, output.is_low
        # A ready object keeps a frequency that suits the chip, unless another was asked for.
        if frequency == default_hz and self._least_hz <= output.frequency <= self._most_hz:
            frequency = output.frequency
        least, top = self._levels_at(frequency)
        # On hardware that an earlier program left running, a duty of 0 may take this long to apply.
        rest_us += 1_000_000 // frequency + 600 if rest_us else 0
        super().__init__(pin, enable, least, top, rest_us)
        self.frequency = frequency

    def _checked(self, frequency: float) -> int:
        if self._window_us and type(frequency) in (int, float) and 0 < frequency < self._least_hz:
            raise error("slow pwm", self._least_hz, self._most_hz, frequency)
        return round(number("frequency in Hz", frequency, self._least_hz, self._most_hz))

    def _levels_at(self, frequency: int) -> "tuple[int, int]":
        """The lowest level, and full scale."""
        top = min(self._steps, self._output.steps(frequency))
        least_duty = max(self._least_duty, self._least_on_us * frequency / 1e6)
        return max(1, int(least_duty * top + 0.999)), top

    def _open(self) -> None:
        self._tune(self.frequency, True)
        self._check_level_at(self.frequency)  # only now may the hardware's steps be known
        self._fit_levels()

    def _tune(self, frequency: int, opens: bool) -> None:
        """Some hosts give another frequency in silence. Then go back, and raise ValueError."""
        output, earlier_hz = self._output, self._output.frequency
        if opens:
            output.open(frequency, self._needs_steady)
        else:
            output.retune(frequency)
        actual_hz = output.frequency
        may_select_easyscale = self._window_us and actual_hz < self._least_hz * 0.99
        if abs(actual_hz - frequency) > frequency / 25 or may_select_easyscale:
            if earlier_hz:
                output.retune(earlier_hz)
            raise error("wrong frequency", actual_hz, frequency)

    def _fit_levels(self) -> None:
        least, self.top = self._levels_at(self.frequency)
        # The frequency that the hardware really runs at may be higher.
        on_counts = self._least_on_us * self._output.frequency * self.top / 1e6
        self.least = max(least, int(on_counts + 0.999))
        self._period_us = 1_000_000 // min(self.frequency, self._output.frequency) + 2
        self._duty_per_level = 65536 / self.top
        self.cap(self.ceiling)

    def retune(self, frequency: float) -> None:
        frequency, refusals = self._checked(frequency), []
        self.require_open()
        self._check_level_at(frequency)

        def action(_: None) -> None:
            if self.is_open and (refusal := self._retune(frequency)):
                refusals.append(refusal)

        self.in_turn(action, None)
        if refusals:  # raised here, as an error within an action would shut the chip down
            raise refusals[0]

    def _check_level_at(self, frequency: int) -> None:
        least, top = self._levels_at(frequency)
        if self.level and self.fraction(self.level) * top + 0.5 < least:
            raise error(
                "too dim", frequency, least / top, "the brightness", self.fraction(self.level)
            )
        if self.ceiling * 1.000002 * top < least:
            raise error("too dim", frequency, least / top, "max_current's share", self.ceiling)

    def _retune(self, frequency: int) -> "ValueError | None":
        output, refusal = self._output, None
        brightness, on_brightness = self.fraction(self.level), self.fraction(self.on_level)
        if self.level:
            self._write(self.level)  # which finds any clash
        elif not self._are_lines_low():  # retuning would hide that from the next start
            self._shut_down()
        if frequency == self.frequency:
            return None
        try:
            self._check_level_at(frequency)  # a callback may have changed it
            if self.level and not output.retunes_cleanly:
                self._go_low()
            self._tune(frequency, not output.is_intact())
            if output.retunes_cleanly:
                self.clock.sleep_us(self._period_us)  # the old period runs to its end
            self.frequency, self.lightness = frequency, 0  # the slider's range has moved
        except ValueError as cause:
            refusal = cause
        self._fit_levels()
        self.on_level = self.nearest(on_brightness)
        if self.level:
            self.drive(self.nearest(brightness))
        return refusal

    def _flush(self) -> None:
        pass

    def _start(self, level: int) -> None:
        was_taken = not self.is_intact()
        if was_taken or self._output.can_lose_pin:
            try:
                self._tune(self.frequency, True)
            except ValueError:
                raise error("pwm taken", self._output.name)
        if was_taken:  # its old duty may give one more pulse, and the low after it pick EasyScale
            self.clock.sleep_us(self._rest_us)
        self._write(level)
        if self._enable:
            # A whole valid period before EN, though a duty may take two to apply.
            self.clock.sleep_us(3 * self._period_us)
            self._enable.write(1)
        if self._window_us:
            self.clock.sleep_us(self._window_us + self._period_us)

    def _write(self, level: int) -> None:
        if not self.is_intact():
            raise error("pwm taken", self._output.name)
        self._output.write(65535 if level == self.top else int(level * self._duty_per_level + 0.5))

    def _go_low(self) -> None:
        self._output.write(0)
        self.clock.sleep_us(self._period_us)  # the last pulse ends whole

    def _stop(self) -> None:
        if self._enable:
            self._enable.output()
        if self.is_intact():
            self._go_low()
        if not (self.is_intact() and self._is_pin_low()):  # perhaps only since that wait began
            self.clock.sleep_us(self._output.force_low())

    def _close(self) -> None:
        self._output.deinit()
