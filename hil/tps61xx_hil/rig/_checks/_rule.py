"""How a check is declared, and the judgements that several share."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..._records import Measurement, Status
from ...profile import Profile
from .._evidence import Evidence
from .._rig import Rig


class Outcome(NamedTuple):
    status: Status
    detail: str
    blames_bench: bool = False  # for a skip, which then says nothing of the unit

    @staticmethod
    def passed_if(is_right: bool, detail: str) -> "Outcome":
        return Outcome("passed" if is_right else "failed", detail)

    @staticmethod
    def of_limits(found: list[Measurement], *, example: Measurement | None = None) -> "Outcome":
        """Shows the last wrong measurement, the clearest of a sweep; or else the example."""
        wrong = [measurement for measurement in found if not measurement.is_right]
        if len(wrong) > 1:
            return Outcome("failed", f"{wrong[-1]}; {len(wrong)} are out")
        return Outcome.passed_if(not wrong, str(wrong[0] if wrong else example or found[0]))

    @staticmethod
    def of_rise(values: list[float], noise: float, least_rise: float, span: str) -> "Outcome":
        if len(values) == 1:
            return Outcome("skipped", "only one level was measured")
        falls = any(later < earlier - noise for earlier, later in pairwise(values))
        rises = values[-1] > values[0] + least_rise
        return Outcome.passed_if(rises and not falls, f"{span} over {len(values)} levels")

    def unless_overdriven(self, seen: Evidence) -> "Outcome":
        detail = f"stopped, as it passed max_current: {self.detail}"
        return Outcome("failed", detail) if seen.overdriven else self


UNREACHED = Outcome("skipped", "the run ended before it")
# A dark board stays the same whatever is done, and that is no pass.
UNLIT = Outcome("skipped", "the LEDs were not seen to light")


class Cause(NamedTuple):
    group: str  # by which `summary` counts, so it has no figure in it
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.group}: {self.detail}" if self.detail else self.group

    def adding(self, remark: str) -> "Cause":
        return Cause(self.group, self.detail + remark)


class Need(NamedTuple):
    is_met: Callable[[Profile], object]
    reason: str | None = None  # for skipping the check. With none, it is left out of the report


Judge = Callable[[Rig, Evidence], Outcome | None]
Diagnose = Callable[[Rig, Evidence], Cause | None]


@dataclass(frozen=True)
class Rule:
    name: str
    needs: tuple[Need, ...]
    cause: Cause | Diagnose | None
    judge: Judge

    def unmet_need(self, profile: Profile) -> Need | None:
        return next((need for need in self.needs if not need.is_met(profile)), None)

    def outcome(self, rig: Rig, seen: Evidence) -> Outcome | None:
        if need := self.unmet_need(rig.profile):
            return Outcome("skipped", need.reason) if need.reason else None
        return self.judge(rig, seen)

    def likely_cause(self, rig: Rig, seen: Evidence) -> Cause | None:
        return self.cause(rig, seen) if callable(self.cause) else self.cause


def rule(name: str, *needs: Need, cause: Cause | Diagnose | None = None) -> Callable[[Judge], Rule]:
    return lambda judge: Rule(name, needs, cause, judge)


def around(name: str, value: float, unit: str, centre: float, margin: float) -> Measurement:
    return Measurement(name, value, unit, centre - margin, centre + margin)
