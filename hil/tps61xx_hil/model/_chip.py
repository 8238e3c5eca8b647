"""What every chip model has: its findings, its protections and its light."""

from bisect import bisect_right
from itertools import pairwise

from ..errors import InputError
from ._figures import Fault, Figures
from ._meter import Steps
from ._records import Event, Log, Margin, Violation

_SOFT_START_STEPS = 32  # SLVS790 9.3.1


class ChipModel:
    """A chip, fed with `edge` and `advance` in order of time. Make one with `model_for`."""

    def __init__(self, figures: Figures, ohms: float | None, resolution_ns: float) -> None:
        self.figures = figures
        self.now_ns = -(2**62)
        self.is_on = False
        self.mode: str | None = None  # "easyscale" or "pwm"; None while off or undecided
        self.code: int | None = None  # the EasyScale register, if it is known
        self._ohms = ohms
        self._log = Log(resolution_ns)
        self._inputs = dict.fromkeys(figures.pins, 0)
        self.pulls_until_ns = -(2**62)  # the end of its acknowledge
        self._has_supply = True
        self._starts_ns: list[int] = []
        self._duty, self._step, self._running = Steps(1.0), Steps(1.0), Steps(0.0)
        self._present: set[Fault] = set()
        self._tripped: set[Fault] = set()

    @property
    def events(self) -> list[Event]:
        return sorted(self._log.events, key=lambda event: event.time_ns)

    @property
    def codes(self) -> list[int]:
        """The code of every frame that the chip accepted."""
        return [event.code for event in self._log.events if event.code is not None]

    @property
    def violations(self) -> list[Violation]:
        return self._log.violations

    @property
    def uncertain(self) -> list[Violation]:
        """What the trace is too coarse to judge."""
        return self._log.uncertain

    @property
    def margins(self) -> list[Margin]:
        """The closest approach to each limit, the tightest first."""
        return sorted(self._log.margins.values(), key=lambda margin: margin.spare)

    @property
    def level(self) -> float:
        """The current of a lit string now, as a fraction of full scale. PWM is averaged."""
        return self.level_at(self.now_ns)

    @property
    def current_ma(self) -> float:
        """The same in mA."""
        if self._ohms is None:
            raise InputError(f"the current needs the model's {self.figures.resistor} argument")
        return self.level * self.figures.full_scale_v / self._ohms * 1000

    @property
    def strings_lit(self) -> int:
        open_strings = 1 if "open-string" in self._tripped else 0
        return self.figures.strings - open_strings if self.level else 0

    @property
    def reports_fault(self) -> bool:
        """Whether a protection has stopped the chip. On a TPS61183, FPO is then low."""
        one_of_many = {"open-string"} if self.figures.strings > 1 else set()
        return bool(self._tripped - one_of_many)

    def level_at(self, time_ns: int) -> float:
        """`level` at any time so far, soft start included."""
        level = self._duty.at(time_ns) * self._step.at(time_ns) * self._running.at(time_ns)
        start = bisect_right(self._starts_ns, time_ns)
        if start and (step_ns := self.figures.soft_start_step_us * 1000):
            steps = (time_ns - self._starts_ns[start - 1]) // step_ns + 1
            level = min(level, steps / _SOFT_START_STEPS)
        return level

    def levels(self) -> list[tuple[int, float]]:
        """(time_ns, level) at each change so far."""
        times_ns = {t for s in (self._duty, self._step, self._running) for t in s.times_ns[1:]}
        step_ns = self.figures.soft_start_step_us * 1000
        times_ns |= {t + n * step_ns for t in self._starts_ns for n in range(_SOFT_START_STEPS)}
        points = [(t, self.level_at(t)) for t in sorted(times_ns) if t <= self.now_ns]
        return [new for old, new in pairwise([(0, 0.0), *points]) if new[1] != old[1]]

    def set_fault(self, fault: Fault, present: bool = True) -> None:
        """Break the LEDs or the converter now, or mend them. The chip's protection answers."""
        known = self.figures.latching | self.figures.recovering
        if fault not in known:
            choices = ", ".join(sorted(known))
            raise InputError(f"the {self.figures.name} has no {fault!r} fault: choose {choices}")
        self._present = self._present | {fault} if present else self._present - {fault}
        self._protect(self.now_ns)

    def set_supply(self, present: bool) -> None:
        """Switch the supply now. The chip forgets its mode, its code and its latched faults."""
        self._has_supply = present
        if present:
            self._start_if_enabled(self.now_ns)
            return
        self.pulls_until_ns = min(self.pulls_until_ns, self.now_ns)
        if protocol := self.figures.easyscale:
            self.code = len(protocol.levels) - 1
        if self.is_on:
            self._shut_down(self.now_ns)

    def edge(self, time_ns: int, pin: str, level: int) -> None:
        """An input changes."""
        raise NotImplementedError

    def advance(self, time_ns: int) -> None:
        """Time passes with no edge."""
        raise NotImplementedError

    def repeat(self, pin: str, period_ns: int, cycles: int) -> bool:
        """A pin's last period comes again, if that can teach the model nothing new. Says if so."""
        raise NotImplementedError

    def resume(
        self, time_ns: int, inputs: dict[str, int], mode: str | None, skip_falls: int = 0
    ) -> None:
        """Begin with these input levels: running in `mode` since before the trace, or off.

        `skip_falls` is what is left of a frame that began before the trace.
        """
        raise NotImplementedError

    def _start_if_enabled(self, time_ns: int) -> None:
        raise NotImplementedError

    def _start(self, time_ns: int) -> None:
        self.is_on = True
        self._starts_ns.append(time_ns)
        self._log.events.append(Event(time_ns, "start-up"))
        self._protect(time_ns)

    def _shut_down(self, time_ns: int) -> None:
        self.is_on, self.mode = False, None
        self._log.events.append(Event(time_ns, "shutdown"))
        self._protect(time_ns)

    def _protect(self, time_ns: int) -> None:
        tripped = self._present | (self._tripped & self.figures.latching) if self.is_on else set()
        for fault in sorted(tripped - self._tripped):
            self._log.events.append(Event(time_ns, "fault", fault))
        self._tripped = tripped
        self._running.set(time_ns, self.is_on and not self.reports_fault)
