"""Mode detection after a start-up (SLVS790 10.2.1.2.1)."""

from dataclasses import replace

from ._figures import EasyScale
from ._frames import RISKY_LOW_NS
from ._log import Log
from ._records import Violation


class Entry:
    """Watches the lows that follow one start-up."""

    def __init__(self, log: Log, protocol: EasyScale, start_ns: int) -> None:
        self._log, self.start_ns = log, start_ns
        self._delay_ns = protocol.entry_delay_us * 1000
        self._low_ns = protocol.entry_low_us * 1000
        self._window_ns = protocol.entry_window_us * 1000
        self.closes_ns = start_ns + self._window_ns
        self._flaw: Violation | None = None
        self._warning: Violation | None = None

    def selects_at(self, fall_ns: int, time_ns: int) -> int | None:
        """When a low that has lasted until now selected EasyScale, if it has."""
        error_ns, selected_ns = self._log.resolution_ns, fall_ns + self._low_ns
        in_time = selected_ns <= min(time_ns, self.closes_ns) + error_ns
        delayed = fall_ns - self.start_ns + error_ns >= self._delay_ns
        return min(selected_ns, time_ns) if in_time and delayed else None

    def passed(self, fall_ns: int, rise_ns: int) -> None:
        """Note the margins of the low that selected EasyScale."""
        check, high_ns = self._log.check, fall_ns - self.start_ns
        check(self.start_ns, "entry-missed", "t_es_delay", "min", high_ns, self._delay_ns)
        check(fall_ns, "entry-missed", "t_es_det", "min", rise_ns - fall_ns, self._low_ns)
        check(fall_ns, "entry-missed", "t_es_win", "max", high_ns + self._low_ns, self._window_ns)

    def failed(self, fall_ns: int, rise_ns: int) -> None:
        """Note a low that did not select EasyScale, and warn if on a real chip it might."""
        if not self._flaw:
            high_ns, low_ns = fall_ns - self.start_ns, rise_ns - fall_ns
            if low_ns < self._low_ns:
                limit, measured_ns, allowed_ns = "t_es_det", low_ns, self._low_ns
            elif high_ns < self._delay_ns:
                limit, measured_ns, allowed_ns = "t_es_delay", high_ns, self._delay_ns
            else:
                limit, measured_ns, allowed_ns = "t_es_win", high_ns + self._low_ns, self._window_ns
            self._flaw = Violation(
                fall_ns, "entry-missed", limit, measured_ns / 1e9, allowed_ns / 1e9
            )
        inside_ns = min(rise_ns, self.closes_ns) - fall_ns
        if inside_ns >= RISKY_LOW_NS and not self._warning:
            self._warning = self.accident(fall_ns, inside_ns)
            self._log.report(self._warning, inside_ns - self._log.resolution_ns >= RISKY_LOW_NS)

    def missed(self, frame_ns: int) -> Violation:
        """Why the frame that began then found the chip in PWM mode."""
        assert self._flaw  # a frame has lows
        for found in (self._log.violations, self._log.uncertain):
            if self._warning in found:  # it was meant as an entry, and so no accident
                found.remove(self._warning)
        return replace(self._flaw, time_ns=frame_ns)

    @staticmethod
    def accident(fall_ns: int, low_ns: int) -> Violation:
        limit = "low at start-up, with PWM"
        return Violation(fall_ns, "entry-accidental", limit, low_ns / 1e9, RISKY_LOW_NS / 1e9)
