"""Turns the edges of a PWM input into duty over time, and into stretches of like cycles."""

from array import array
from bisect import bisect_right

from ._records import Event, Log

_LONGEST_PHASE_NS = 50_000_000  # five periods at 100 Hz: longer is a steady line
BLINK_HZ = 20.0  # below this the light is meant to blink, not to dim


class Steps:
    """A value over time. Setting it overrides whatever was set for later."""

    def __init__(self, initial: float) -> None:
        self.times_ns = array("q", [-(2**63)])
        self._values = array("d", [initial])

    def set(self, time_ns: int, value: float) -> None:
        while self.times_ns[-1] >= time_ns:
            self.times_ns.pop()
            self._values.pop()
        if value != self._values[-1]:
            self.times_ns.append(time_ns)
            self._values.append(value)

    def at(self, time_ns: int) -> float:
        return self._values[bisect_right(self.times_ns, time_ns) - 1]


class PwmMeter:
    def __init__(
        self,
        log: Log,
        duty: Steps,
        limits_hz: tuple[float, float] | None,
        *,
        shortest_on_us: float = 0.0,
        least_duty: float = 0.0,
        duty_steps: int | None = None,
    ) -> None:
        self._log, self._duty, self._limits_hz = log, duty, limits_hz
        self._shortest_on_ns = shortest_on_us * 1000
        self._least_duty, self._duty_steps = least_duty, duty_steps
        self.reset(-(2**62), 0)

    def reset(self, time_ns: int, level: int) -> None:
        """Forget the past: the line is steady."""
        self._edge_ns, self._level = time_ns, level
        self._rise_ns: int | None = None
        self._period_ns = self._high_ns = 0
        self._like_periods, self._like_since_ns = 0, time_ns
        self._stretch: Event | None = None
        self.due_ns = 2**62  # when the line will count as steady
        self._duty.set(time_ns, level)

    def advance(self, time_ns: int) -> None:
        if time_ns > self.due_ns:
            since_ns = self._edge_ns
            if not self._level and self._rise_ns is not None:
                since_ns = max(since_ns, self._rise_ns + self._period_ns)
            self._log.events.append(Event(since_ns, "pwm", duty=float(self._level)))
            self.reset(since_ns, self._level)

    def edge(self, time_ns: int, level: int) -> None:
        rise_ns = self._rise_ns
        if level:
            if rise_ns is not None:
                self._cycle(rise_ns, time_ns - rise_ns, self._edge_ns - rise_ns)
            self._rise_ns = time_ns
        elif self._shortest_on_ns and rise_ns is not None and time_ns - rise_ns != self._high_ns:
            least_ns = self._shortest_on_ns
            high_ns = _snap(time_ns - rise_ns, least_ns)
            self._log.check(rise_ns, "on-time", "on-time", "min", high_ns, least_ns)
        self._edge_ns, self._level = time_ns, level
        if self._period_ns:
            self.due_ns = time_ns + self._period_ns * 5 // 2
        else:
            self.due_ns = time_ns + _LONGEST_PHASE_NS
            self._duty.set(time_ns, level)  # until a whole cycle says better

    def repeat(self, period_ns: int, cycles: int) -> bool:
        """Count the last cycle again, if it has been judged in full. Says if so."""
        stretch, shift_ns = self._stretch, cycles * period_ns
        if not stretch or self._rise_ns is None or period_ns != self._period_ns:
            return False
        if stretch.cycles < 3 or self._like_periods < 64:
            return False
        self._edge_ns += shift_ns
        self._rise_ns += shift_ns
        self.due_ns += shift_ns
        self._highs_ns += cycles * self._high_ns
        stretch.cycles += cycles
        stretch.end_ns += shift_ns
        return True

    def _cycle(self, rise_ns: int, period_ns: int, high_ns: int) -> None:
        # Frequency is judged apart from duty, which a fade changes at every cycle.
        if abs(period_ns - self._period_ns) > period_ns / 4 or self._like_periods > 4096:
            self._like_periods, self._like_since_ns = 0, rise_ns
        self._like_periods += 1
        if self._like_periods in (3, 64) and self._limits_hz and not is_blink(period_ns):
            self._judge_frequency(rise_ns + period_ns - self._like_since_ns, self._limits_hz)
        duty, stretch = high_ns / period_ns if period_ns else 1.0, self._stretch
        if period_ns != self._period_ns or high_ns != self._high_ns:
            self._period_ns, self._high_ns = period_ns, high_ns
            steps = self._duty_steps
            self._duty.set(rise_ns, round(duty * steps) / steps if steps else duty)
        if not stretch or not self._is_like_first(period_ns, high_ns):
            stretch = self._stretch = Event(rise_ns, "pwm")
            self._first_period_ns, self._first_high_ns = period_ns, high_ns
            self._slack_ns = 2 * self._log.resolution_ns + 2 + min(high_ns / 20, period_ns / 500)
            self._highs_ns = 0
            self._log.events.append(stretch)
        self._highs_ns += high_ns
        stretch.cycles += 1
        stretch.end_ns = rise_ns + period_ns
        length_ns = stretch.end_ns - stretch.time_ns or 1
        stretch.frequency_hz = stretch.cycles * 1e9 / length_ns
        stretch.duty = self._highs_ns / length_ns
        if stretch.cycles == 3 and (least := self._least_duty):  # fewer may be a change of level
            error, duty = 3 * self._log.resolution_ns / length_ns, _snap(stretch.duty, least)
            self._log.check(stretch.time_ns, "on-time", "duty", "min", duty, least, "%", error)

    def _is_like_first(self, period_ns: int, high_ns: int) -> bool:
        """Against the stretch's first cycle, so that a slow fade cannot drag it along."""
        if abs(period_ns - self._first_period_ns) > self._slack_ns + self._first_period_ns / 50:
            return False
        return abs(high_ns - self._first_high_ns) <= self._slack_ns

    def _judge_frequency(self, length_ns: int, limits_hz: tuple[float, float]) -> None:
        hertz, time_ns = self._like_periods * 1e9 / length_ns, self._like_since_ns
        hertz, log = _snap(_snap(hertz, limits_hz[0]), limits_hz[1]), self._log
        # The second, longer look supersedes the first.
        for found in (log.violations, log.uncertain):
            found[-20:] = [v for v in found[-20:] if (v.kind, v.time_ns) != ("frequency", time_ns)]
        error_hz = 0 if hertz in limits_hz else hertz * log.resolution_ns / length_ns
        log.check(time_ns, "frequency", "PWM frequency", "min", hertz, limits_hz[0], "Hz", error_hz)
        log.check(time_ns, "frequency", "PWM frequency", "max", hertz, limits_hz[1], "Hz", error_hz)


def is_blink(period_ns: float) -> bool:
    return _snap(period_ns, 1e9 / BLINK_HZ) > 1e9 / BLINK_HZ


def _snap(value: float, limit: float) -> float:
    """A host's divider cannot hit a limit exactly, so within 0.3 % of one is on it."""
    return limit if abs(value / limit - 1) < 0.003 else value
