"""The record of one run, from which every report is made."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

from .._quantities import format_quantity
from ..model import ChipModel
from ..trace import Trace

Status = Literal["passed", "failed", "skipped"]
Verdict = Literal["passed", "failed", "nothing observed", "incomplete"]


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


@dataclass(frozen=True)
class Measurement:
    """A value in SI units, with the limits that it was held to. None is no limit."""

    name: str
    value: float
    unit: str
    low: float | None = None
    high: float | None = None
    sweep: str = ""  # the series that it belongs to, if it is one of a sweep over the levels
    level: float | None = None  # there, as a fraction of full scale

    @property
    def is_right(self) -> bool:
        is_high_enough = self.low is None or self.low <= self.value
        return is_high_enough and (self.high is None or self.value <= self.high)

    def __str__(self) -> str:
        return f"{self.name} is {value_text(self.value, self.unit)}{allowed_text(self)}"


def value_text(value: float, unit: str) -> str:
    if unit == "lx":  # which nobody reads with a prefix
        return f"{round(value, 1) + 0:g} lx"
    return format_quantity(value + 0.0, unit)  # the sum has no negative zero


def display_scale_and_unit(unit: str) -> tuple[float, str]:
    """For a column or an axis."""
    return (1000, "mA") if unit == "A" else (1, unit)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def allowed_text(measurement: Measurement) -> str:
    limits = limits_text(measurement.low, measurement.high, measurement.unit)
    return f", allowed {limits}" if limits else ""


def limits_text(low: float | None, high: float | None, unit: str) -> str:
    ends = [value_text(limit, unit) for limit in (low, high) if limit is not None]
    if len(ends) == 1:
        return f"{ends[0]} or {'less' if low is None else 'more'}"
    return " to ".join(ends)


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
    measurements: list[Measurement] = field(default_factory=list)
    serial: str = ""
    operator: str = ""
    station: str = ""
    started: datetime = field(default_factory=lambda: datetime.now().astimezone())
    duration: float = 0.0  # in seconds
    versions: dict[str, str] = field(default_factory=dict)
    host_id: str = ""
    instruments: dict[str, str] = field(default_factory=dict)  # what each says to *IDN?
    profile_text: str = ""
    strict: bool = False
    parallel_strings: int = 1  # that share the current which one r_set sets
    cause_group: str = ""  # `likely_cause` without its particulars, by which `summary` counts

    @property
    def verdict(self) -> Verdict:
        if self.error:
            return "incomplete"
        statuses = {check.status for check in self.checks if check.name != "design rules"}
        if any(check.status == "failed" for check in self.checks):
            return "failed"
        return "passed" if "passed" in statuses else "nothing observed"
