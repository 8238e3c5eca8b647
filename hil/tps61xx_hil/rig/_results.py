"""What a run of the rig found."""

from dataclasses import dataclass, field
from typing import Literal

from ..model import ChipModel
from ..trace import Trace

Status = Literal["passed", "failed", "skipped"]


@dataclass(frozen=True)
class Check:
    """`detail` is the evidence, or the reason for a skip."""

    name: str
    status: Status
    detail: str


@dataclass(frozen=True)
class Reading:
    """One string's current at one level, in amperes."""

    instrument: str
    level: float
    expected: float
    measured: float
    tolerance: float

    @property
    def is_right(self) -> bool:
        return abs(self.measured - self.expected) <= self.tolerance


@dataclass
class Report:
    """Over several rounds, the evidence is that of the first round to fail, or else of the last."""

    board: str
    chip: str
    target: str
    host: str = ""
    checks: list[Check] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    likely_cause: str | None = None
    error: str | None = None  # why the run ended early
    rounds: int = 0
    failed_rounds: int = 0
    readings: list[Reading] = field(default_factory=list)
    trace: Trace | None = None
    model: ChipModel | None = None

    @property
    def verdict(self) -> Literal["passed", "failed", "nothing observed", "incomplete"]:
        if self.error:
            return "incomplete"
        statuses = {check.status for check in self.checks if check.name != "design rules"}
        if any(check.status == "failed" for check in self.checks):
            return "failed"
        return "passed" if "passed" in statuses else "nothing observed"
