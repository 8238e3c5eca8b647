"""The chips with one wire that enables them, picks the mode and carries EasyScale.

That wire is CTRL, which also takes PWM; or, on a TPS6116xA, EN, with PWM on a pin of its own.
"""

from collections import deque
from dataclasses import replace

from . import _frames
from ._chip import ChipModel
from ._figures import EasyScale, Figures
from ._frames import RISKY_LOW_NS, SHORTEST_NS, Frame
from ._meter import PwmMeter
from ._receiver import Receiver
from ._records import Event, Log, NearEntry, Violation

_LONGEST_BIT_NS = 540_000


class Entry:
    """Mode detection: watches the lows that follow one start-up (SLVS790 10.2.1.2.1).

    It keeps to the datasheet, or with `is_lenient` takes any low that a real chip might.
    """

    def __init__(self, log: Log, protocol: EasyScale, start_ns: int, is_lenient: bool) -> None:
        self._log, self.start_ns, self._is_lenient = log, start_ns, is_lenient
        self._delay_ns = protocol.entry_delay_us * 1000
        self._low_ns = protocol.entry_low_us * 1000
        self._window_ns = protocol.entry_window_us * 1000
        self.closes_ns = start_ns + self._window_ns
        self._flaw: Violation | None = None  # of the first low
        self._near: Violation | None = None  # of the first that a real chip might take
        self._warning: Violation | None = None
        self.fall_ns: int | None = None  # of the low that selected EasyScale
        self.length_ns = 0  # of that low, once it has ended

    def selects_at(self, fall_ns: int, time_ns: int) -> int | None:
        """When a low that has lasted until now selected EasyScale, if it has."""
        error_ns = self._log.resolution_ns
        selected_ns = fall_ns + (RISKY_LOW_NS if self._is_lenient else self._low_ns)
        in_time = selected_ns <= min(time_ns, self.closes_ns) + error_ns
        delayed = self._is_lenient or fall_ns - self.start_ns + error_ns >= self._delay_ns
        return min(selected_ns, time_ns) if in_time and delayed else None

    def passed(self, fall_ns: int, rise_ns: int) -> None:
        """Note the margins of the low that selected EasyScale."""
        check, high_ns = self._log.check, fall_ns - self.start_ns
        self.length_ns = rise_ns - fall_ns
        if self._is_lenient:
            self._log.report(self._flaw_of(fall_ns, rise_ns, NearEntry))
            return
        check(self.start_ns, "entry-missed", "t_es_delay", "min", high_ns, self._delay_ns)
        check(fall_ns, "entry-missed", "t_es_det", "min", self.length_ns, self._low_ns)
        check(fall_ns, "entry-missed", "t_es_win", "max", high_ns + self._low_ns, self._window_ns)

    def failed(self, fall_ns: int, rise_ns: int) -> None:
        """Note a low that did not select EasyScale, and warn if on a real chip it might."""
        self._flaw = self._flaw or self._flaw_of(fall_ns, rise_ns, Violation)
        inside_ns = min(rise_ns, self.closes_ns) - fall_ns
        if inside_ns >= RISKY_LOW_NS and not self._warning:
            self._near = self._flaw_of(fall_ns, rise_ns, NearEntry)
            self._warning = self.accident(fall_ns, inside_ns)
            self._log.report(self._warning, inside_ns - self._log.resolution_ns >= RISKY_LOW_NS)

    def missed(self, frame_ns: int) -> Violation:
        """Why the frame that began then found the chip in PWM mode."""
        assert self._flaw  # a frame has lows
        for found in (self._log.violations, self._log.uncertain):
            if self._warning in found:  # it was meant as an entry, and so no accident
                found.remove(self._warning)
        if self._near and self._near.time_ns >= frame_ns:  # that low was one of a slow frame's
            self._near = None
        return replace(self._near or self._flaw, time_ns=frame_ns)

    def _flaw_of(self, fall_ns: int, rise_ns: int, sort: type[Violation]) -> Violation:
        high_ns, low_ns = fall_ns - self.start_ns, rise_ns - fall_ns
        if low_ns < self._low_ns:
            limit, measured_ns, allowed_ns = "t_es_det", low_ns, self._low_ns
        elif high_ns < self._delay_ns:
            limit, measured_ns, allowed_ns = "t_es_delay", high_ns, self._delay_ns
        else:
            limit, measured_ns, allowed_ns = "t_es_win", high_ns + self._low_ns, self._window_ns
        return sort(fall_ns, "entry-missed", limit, measured_ns / 1e9, allowed_ns / 1e9)

    @staticmethod
    def accident(fall_ns: int, low_ns: int) -> Violation:
        limit = "low at start-up, with PWM"
        return Violation(fall_ns, "entry-accidental", limit, low_ns / 1e9, RISKY_LOW_NS / 1e9)


class SingleWireModel(ChipModel):
    def __init__(
        self, figures: Figures, ohms: float | None, resolution_ns: float, keeps_partial: bool
    ) -> None:
        super().__init__(figures, ohms, resolution_ns)
        self._wire, self._protocol = figures.pins[0], figures.easyscale
        self._wire_is_pwm = len(figures.pins) == 1
        self._shutdown_ns = {self._wire: figures.shutdown_us * 1000}
        if not self._wire_is_pwm:
            self._shutdown_ns["pwm"] = figures.pwm_shutdown_us * 1000
        self._fell_ns = dict.fromkeys(figures.pins, -(2**62))
        self._meter = PwmMeter(self._log, self._duty, figures.pwm_hz, least_duty=figures.least_duty)
        self._entry: Entry | None = None
        self.near_starts_ns: set[int] = set()  # start-ups whose entry is a near miss
        self._rests_from_ns: int | None = None
        self._saw_zero = self._is_deaf = False
        self._like_edges = 0  # in a row, whose phase repeats the one a cycle earlier
        if protocol := self._protocol:
            self.code = len(protocol.levels) - 1
            self._receiver = Receiver(
                self._log, protocol, figures.shutdown_us, keeps_partial, self._accept
            )
            self._recent_ns: deque[int] = deque(maxlen=_frames.edges_in(protocol.bits))

    def resume(
        self, time_ns: int, inputs: dict[str, int], mode: str | None, skip_falls: int = 0
    ) -> None:
        self._beginning = time_ns, inputs, mode, skip_falls
        if skip_falls:
            self._receiver.skip_falls = skip_falls
        self._inputs = dict(inputs)
        self._fell_ns = dict.fromkeys(inputs, time_ns)
        self._meter.reset(time_ns, inputs.get("pwm", mode != "pwm" or inputs[self._wire]))
        if mode:
            self.is_on, self.mode, self.code = True, mode, None
            self._step.set(time_ns, float("nan") if mode == "easyscale" else 1.0)
            self._protect(time_ns)

    def lenient_twin(self) -> "SingleWireModel":
        """A chip that begins as this one did, and takes the entries that this one just missed."""
        twin = SingleWireModel(self.figures, self._ohms, self._log.resolution_ns, False)
        twin.near_starts_ns |= self.near_starts_ns
        twin.resume(*self._beginning)
        return twin

    def advance(self, time_ns: int) -> None:
        self.now_ns = time_ns
        if time_ns > self._meter.due_ns:
            self._meter.advance(time_ns)
        if not self.is_on:
            return
        if self.mode is None:
            self._detect(time_ns)
        elif self.mode == "easyscale":
            self._receiver.advance(time_ns)
        for pin, level in self._inputs.items():
            if not level and time_ns - self._fell_ns[pin] >= self._shutdown_ns[pin]:
                self._stop(pin, time_ns)
                break

    def edge(self, time_ns: int, pin: str, level: int) -> None:
        self.advance(time_ns)
        self._inputs[pin] = level
        if not level:
            self._fell_ns[pin] = time_ns
        if pin != self._wire:
            self._meter.edge(time_ns, level)
            if level and time_ns - self._fell_ns[pin] >= self._shutdown_ns[pin]:
                self._rests_from_ns = None  # the rule is for control by EN alone
        elif self.is_on:
            if self._wire_is_pwm and self.mode != "easyscale":
                self._meter.edge(time_ns, level)
            if self._protocol:
                self._listen(time_ns, level)
        self._start_if_enabled(time_ns)

    def repeat(self, pin: str, period_ns: int, cycles: int) -> bool:
        if self._wire_is_pwm and not self._has_supply:
            self._fell_ns[pin] += cycles * period_ns
            return True
        if self._wire_is_pwm:
            is_settled = self.mode == "pwm"
        else:  # off for want of EN, or else never restarted by this PWM's own lows
            is_settled = pin == "pwm" and (bool(self.mode) or not self._inputs[self._wire])
        if not is_settled or period_ns >= self._shutdown_ns[pin]:
            return False
        if not self._meter.repeat(period_ns, cycles):
            return False
        self._fell_ns[pin] += cycles * period_ns
        if self._wire_is_pwm and self._protocol:
            self._recent_ns.extend([time_ns + cycles * period_ns for time_ns in self._recent_ns])
        return True

    def _start_if_enabled(self, time_ns: int) -> None:
        if not self.is_on and self._has_supply and all(self._inputs.values()):
            self._start(time_ns)

    def _start(self, time_ns: int) -> None:
        super()._start(time_ns)
        if self._rests_from_ns is not None:
            rested_ns, least_ns = time_ns - self._rests_from_ns, self.figures.restart_us * 1000
            self._log.check(time_ns, "restart", "time off", "min", rested_ns, least_ns)
        self._step.set(time_ns, 1.0)
        if self._wire_is_pwm:
            self._meter.reset(time_ns, 0)
            self._meter.edge(time_ns, 1)
        if self._protocol:
            self._entry = Entry(self._log, self._protocol, time_ns, time_ns in self.near_starts_ns)
            self._recent_ns.clear()
            self._saw_zero = self._is_deaf = False
        else:
            self._choose(time_ns, "pwm")

    def _stop(self, pin: str, time_ns: int) -> None:
        stopped_ns = self._fell_ns[pin] + self._shutdown_ns[pin]
        if self.mode == "easyscale" and not self._is_deaf:
            self._receiver.shut_down(time_ns - self._fell_ns[pin])
        if self._protocol and not self._protocol.keeps_code:
            self.code = len(self._protocol.levels) - 1
        self._rests_from_ns = stopped_ns if self.figures.restart_us and pin == self._wire else None
        self._shut_down(stopped_ns)

    def _choose(self, time_ns: int, mode: str) -> None:
        self.mode = mode
        self._log.events.append(Event(time_ns, "mode", mode))

    def _detect(self, time_ns: int) -> None:
        entry, fall_ns = self._entry, self._fell_ns[self._wire]
        assert entry and self._protocol
        is_low = not self._inputs[self._wire]
        if is_low and (selected_ns := entry.selects_at(fall_ns, time_ns)) is not None:
            self._choose(selected_ns, "easyscale")
            entry.fall_ns = fall_ns
            self._receiver.reset()
            if self._wire_is_pwm:
                self._meter.reset(entry.start_ns, 1)
            level = float("nan") if self.code is None else self._protocol.levels[self.code]
            self._step.set(selected_ns, level)
        elif time_ns > entry.closes_ns:
            self._choose(entry.closes_ns, "pwm")

    def _listen(self, time_ns: int, level: int) -> None:
        recent_ns, fall_ns = self._recent_ns, self._fell_ns[self._wire]
        recent_ns.append(time_ns)
        alike = False
        if len(recent_ns) > 3:
            phase_ns, earlier_ns = time_ns - recent_ns[-2], recent_ns[-3] - recent_ns[-4]
            alike = abs(phase_ns - earlier_ns) <= phase_ns / 4 + self._log.resolution_ns
        self._like_edges = self._like_edges + 1 if alike else 0
        if not alike:
            self._alike_since_ns = recent_ns[max(len(recent_ns) - 3, 0)]

        if self.mode != "easyscale":
            if level and self._entry and self._like_edges < 50:
                self._entry.failed(fall_ns, time_ns)
                self._spot_frame(self._entry)
            return
        if self._entry and self._entry.fall_ns == fall_ns and not self._entry.length_ns:
            self._entry.passed(fall_ns, time_ns)
        if self._entry and self._entry.fall_ns == recent_ns[0]:
            self._spot_unended_entry()
        if self._is_deaf:  # until the line has idled
            self._is_deaf = bool(level) or time_ns - recent_ns[-2] < 4 * self._deaf_period_ns
        if not self._is_deaf:
            self._receiver.edge(time_ns, level)
            # More like cycles than any frame has; or than two bytes have, if far too slow for bits.
            is_slow = self._like_edges >= 18 and time_ns - recent_ns[-3] > _LONGEST_BIT_NS
            if self._like_edges >= 50 or (is_slow and self._wire_is_pwm):
                self._spot_pwm(time_ns)

    def _spot_frame(self, entry: Entry) -> None:
        """In PWM mode, a frame means that the host missed the entry."""
        assert self._protocol
        edges_ns = list(self._recent_ns)
        if _frames.is_frame(edges_ns, self._protocol.bits, (self._protocol.address,)):
            self._log.retract(edges_ns[0])
            self._log.report(miss := entry.missed(edges_ns[0]))
            if isinstance(miss, NearEntry):
                self.near_starts_ns.add(entry.start_ns)
            if self._wire_is_pwm:  # those were no PWM cycles
                events, start_ns = self._log.events, edges_ns[0]
                events[-60:] = [e for e in events[-60:] if e.kind != "pwm" or e.end_ns < start_ns]
                self._meter.reset(edges_ns[0], 1)
            self._recent_ns.clear()

    def _spot_unended_entry(self) -> None:
        """The entry's low and what follows make a whole frame, if that low held the first bit's."""
        assert self._protocol
        if len(self._recent_ns) != self._recent_ns.maxlen:
            return
        _, rise_ns, *rest_ns = self._recent_ns
        fall_ns = rest_ns[0] - (rest_ns[2] - rest_ns[0])  # were the first bit as long as the second
        edges_ns, address = [fall_ns, rise_ns, *rest_ns], self._protocol.address
        if fall_ns < rise_ns and _frames.is_frame(edges_ns, self._protocol.bits, (address,)):
            self._receiver.reset()
            self._log.retract(rise_ns)
            self._log.report(Violation(fall_ns, "entry-unended", "t_start", 0, SHORTEST_NS / 1e9))

    def _spot_pwm(self, time_ns: int) -> None:
        """In EasyScale mode, PWM is ignored: the entry was an accident, or outlived its program."""
        self._is_deaf, self._deaf_period_ns = True, time_ns - self._recent_ns[-3]
        self._receiver.reset()
        self._log.retract(since_ns := self._alike_since_ns)
        entry, earliest_ns = self._entry, since_ns - 2 * self._deaf_period_ns
        if entry and entry.fall_ns is not None and entry.fall_ns >= earliest_ns:
            self._log.report(entry.accident(entry.fall_ns, entry.length_ns))
        else:
            cycles = self._like_edges // 2
            self._log.report(Violation(since_ns, "wrong-mode", "PWM cycles", cycles, 0, ""))

    def _accept(self, time_ns: int, frame: Frame) -> None:
        assert self._protocol
        if self._saw_zero and frame.code and self._protocol.dies_rising_from_zero:
            self._log.report(Violation(time_ns, "rise-from-zero", "code before a rise", 0, 1, ""))
        self.code, self._saw_zero = frame.code, frame.code == 0
        self._step.set(time_ns, self._protocol.levels[frame.code])
        if frame.wants_ack:
            self.pulls_until_ns = time_ns + self._protocol.ack_us * 1000
