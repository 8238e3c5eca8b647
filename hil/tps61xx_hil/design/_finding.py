"""A limit, and what is said of a value that is outside it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from .._quantities import format_quantity

_ROUNDING = 1e-9  # a value on the limit passes, whatever the floats made of it


@dataclass(frozen=True)
class Finding:
    """A rule that a board breaks, or that could not be checked."""

    rule: str
    severity: Literal["error", "warning", "unchecked"]
    message: str
    source: str
    mend: str


@dataclass(frozen=True)
class Limit:
    """A range that includes its ends."""

    low: float = 0.0
    high: float = math.inf
    source: str = ""
    name: str = "the limit"
    advice: bool = False  # a recommendation: leaving it is a warning
    confirmed: bool = True
    doubt: float = 0.0  # `high` is a typical figure, and the least may be this fraction lower
    far: float = 10.0  # this many times outside, even a recommendation is an error
    known: bool = True  # False: a stand-in, so a value inside it is unchecked

    def holds(self, value: float) -> bool:
        return self.low * (1 - _ROUNDING) <= value <= self.high * (1 + _ROUNDING)


def unchecked(rule: str, key: str, source: str) -> Finding:
    """A rule that lacks a key of the profile."""
    return Finding(rule, "unchecked", f"{key} is not given", source, "add it to the profile")


def unknown(rule: str, what: str) -> Finding:
    """A rule that lacks a figure of the chip."""
    message = f"no limit is known for {what}"
    return Finding(rule, "unchecked", message, "none", "see the chip's datasheet")


def judge(
    rule: str, what: str, value: float | None, unit: str, limit: Limit, mend: str
) -> Iterator[Finding]:
    """Nothing if `value` is inside `limit`. Where the value is None, `what` is its profile key."""
    if value is None:
        yield unchecked(rule, what, limit.source)
        return
    side, bound = ("below", limit.low) if value < limit.low else ("above", limit.high)
    # Enough digits that a near miss does not read as "3 V, below 3 V".
    digits = next((n for n in range(3, 10) if f"{value:.{n}g}" != f"{bound:.{n}g}"), 3)
    stated = f"{what} is {format_quantity(value, unit, digits)}"
    edge = format_quantity(bound, unit, digits)
    if not limit.holds(value):
        name = "the recommended" if limit.advice and limit.known else f"{limit.name} of"
        message = f"{stated}, {side} {name} {edge}" + ("" if limit.confirmed else " (unconfirmed)")
        is_near = Limit(limit.low / limit.far, limit.high * limit.far).holds(value)
        is_soft = (limit.advice or not limit.confirmed) and is_near
        yield Finding(rule, "warning" if is_soft else "error", message, limit.source, mend)
    elif not limit.known:
        yield unknown(rule, what)
    elif value > limit.high * (1 - limit.doubt) * (1 + _ROUNDING):
        least = format_quantity(limit.high * (1 - limit.doubt), unit, 3)
        message = f"{stated}, close to {limit.name} of {edge}, which may be as low as {least}"
        message += " (unconfirmed)"
        yield Finding(rule, "warning", message, limit.source, mend)


def judge_spread(
    rule: str, what: str, nominal: float, worst: float, unit: str, limit: Limit, mend: str
) -> Iterator[Finding]:
    """An error if nominal values break `limit`; a warning if only the worst tolerances do."""
    if not limit.holds(nominal) or (limit.holds(worst) and not limit.known):
        yield from judge(rule, what, nominal, unit, limit, mend)
        return
    both = f"{what} is {format_quantity(nominal, unit, 3)}, and with the worst tolerances it"
    for finding in judge(rule, both, worst, unit, limit, mend):
        yield replace(finding, severity="warning")
