"""A limit, and what is said of a value that is outside it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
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

    def holds(self, value: float) -> bool:
        return self.low * (1 - _ROUNDING) <= value <= self.high * (1 + _ROUNDING)


def judge(
    rule: str, what: str, value: float | None, unit: str, limit: Limit | None, mend: str
) -> Iterator[Finding]:
    """Nothing if `value` is inside `limit`. Where the value is None, `what` is its profile key."""
    if limit is None:
        message = f"no limit is known for {what}"
        yield Finding(rule, "unchecked", message, "none", "see the chip's datasheet")
        return
    if value is None:
        yield Finding(
            rule, "unchecked", f"{what} is not given", limit.source, "add it to the profile"
        )
        return
    side, bound = ("below", limit.low) if value < limit.low else ("above", limit.high)
    # Enough digits that a near miss does not read as "3 V, below 3 V".
    digits = next((n for n in range(3, 10) if f"{value:.{n}g}" != f"{bound:.{n}g}"), 3)
    stated = f"{what} is {format_quantity(value, unit, digits)}"
    edge = format_quantity(bound, unit, digits)
    if not limit.holds(value):
        name = "the recommended" if limit.advice else f"{limit.name} of"
        message = f"{stated}, {side} {name} {edge}" + ("" if limit.confirmed else " (unconfirmed)")
        broken = limit.confirmed and not limit.advice
        yield Finding(rule, "error" if broken else "warning", message, limit.source, mend)
    elif value > limit.high * (1 - limit.doubt) * (1 + _ROUNDING):
        message = f"{stated}, close to {limit.name} of {edge}, whose least value is unconfirmed"
        yield Finding(rule, "warning", message, limit.source, mend)
