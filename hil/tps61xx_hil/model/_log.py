"""Holds measurements against limits, knowing how finely they were taken."""

from array import array
from bisect import bisect_right
from typing import Literal

from ._records import Event, Kind, Margin, Violation


class Log:
    """A model's findings so far."""

    def __init__(self, resolution_ns: float) -> None:
        self.resolution_ns = resolution_ns
        self.events: list[Event] = []
        self.violations: list[Violation] = []
        self.uncertain: list[Violation] = []
        self.margins: dict[tuple[str, str], Margin] = {}

    def check(
        self,
        time_ns: int,
        kind: Kind,
        limit: str,
        bound: Literal["min", "max"],
        measured: float,
        allowed: float,
        unit: str = "s",
        error: float | None = None,
    ) -> None:
        """Judge a value that may be out by `error`. With the unit "s", values come in ns."""
        error = self.resolution_ns if error is None else error
        room = measured - allowed if bound == "min" else allowed - measured
        if unit == "s":
            measured, allowed = measured / 1e9, allowed / 1e9
        closest = self.margins.get((limit, bound))
        if not closest or (
            measured < closest.measured if bound == "min" else measured > closest.measured
        ):
            self.margins[limit, bound] = Margin(time_ns, limit, bound, measured, allowed, unit)
        if room < error:
            self.report(
                Violation(time_ns, kind, limit, measured, allowed, unit, bound), room <= -error
            )

    def report(self, violation: Violation, sure: bool = True) -> None:
        (self.violations if sure else self.uncertain).append(violation)

    def retract(self, since_ns: int) -> None:
        """Withdraw findings that a later, better explanation replaces."""
        for found in (self.violations, self.uncertain):
            while found and found[-1].time_ns >= since_ns:
                found.pop()
        self.margins = {key: m for key, m in self.margins.items() if m.time_ns < since_ns}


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
