"""A part as a schematic labels it: `1uF/50V X7R`, `10.2 1%`, or several in parallel."""

import re
from collections.abc import Iterable

from .._quantities import parse_quantity, plain_text, quoted
from ..errors import InputError

_PARALLEL = re.compile(r"\|\||//|∥")
_COUNT = re.compile(r"([1-9])\s*[x×*]\s*(.+)", re.IGNORECASE)
_VALUE = re.compile(
    r"(?i)[-+]?[r.,]?\d(?:[.,]?\d)*\.?(?:e[-+]?\d+)?(?:[pnuμmkgr]\d+)?"  # 4.7, 1e-6, 4k7 or R56
    r"(?:\s*(?:[pnuμmkg]\s?)?(?:ohms?|[ωrfh])?(?![^\W_]))?"
)
_WORD = r"(?i)(?<![a-z\d.])(?<![a-z\d]-)(?:{})(?![a-z\d])"  # whole, and no piece of a part number
_RATING = re.compile(_WORD.format(r"(\d+V\d|\.?\d[\d.,]*\s*m?[VA%])(?:DC)?"))
_POWER, _SIZE = r"(?:1/)?[\d.,]+\s*m?W", "0201|0402|0603|0805|1206|1210|2512"
_HARMLESS = re.compile(_WORD.format(f"{_POWER}|{_SIZE}|[XY][5-8][RSTV]|[CN][0OP][G0O]"))
_NOT_A_MARK = re.compile(r"[^\s/_;,()±+-]")
_COUNT_OR_VALUE = r"[x×*]?\d{1,3}(?:x|pcs)?(?![.,]\d)|[\d.,]+[pnuμ]\d*[FH]?"
_ANOTHER_PART = re.compile(_WORD.format(f"{_COUNT_OR_VALUE}|parallel|in series|two|twice|dnp"))

Ratings = list[tuple[str, float]]  # each with its unit: "V", "A" or "%"; or a supply's "top"


class Capacitors(float):
    """The sum of several in parallel. `bulk_f` leaves out the small ones that bypass the rest."""

    bulk_f: float


def read_part(typed: object, unit: str) -> tuple[float, Ratings]:
    """The value of a resistor, capacitor or inductor, and the ratings written beside it."""
    labels = typed if isinstance(typed, list) and typed else [typed]
    values: list[float] = []
    ratings: Ratings = []
    for label in labels:
        for text in _PARALLEL.split(plain_text(label)):
            # Two resistors may as well be in series, so only capacitors are counted.
            several = _COUNT.fullmatch(text.strip()) if unit == "F" else None
            text, notes = _split_notes(several[2] if several else text.strip(), unit)
            # The label itself where it will do, so that a message shows what was typed.
            value = parse_quantity(label if text in ("", plain_text(label)) else text, unit)
            values += [value] * (int(several[1]) if several else 1)
            ratings += notes
    if len(values) == 1 or min(values) <= 0:
        return min(values), ratings
    if unit == "H":
        raise InputError(f"{quoted(typed)} is several inductors: give one")
    if unit == "ohm":
        return 1 / sum(1 / ohms for ohms in values), ratings
    total = Capacitors(sum(values))
    total.bulk_f = sum(farads for farads in values if farads >= min(1e-6, max(values) / 10))
    return total, ratings


def safest(unit: str, ratings: Iterable[float]) -> float:
    """Of several ratings for one thing, the widest tolerance or supply, or the lowest rating."""
    return max(ratings) if unit in ("%", "top") else min(ratings)


def _split_notes(text: str, unit: str) -> tuple[str, Ratings]:
    """The value and its ratings, or the whole text if the rest could change the value."""
    value = _VALUE.match(text)
    notes = text[value.end() :] if value else ""
    remark = _HARMLESS.sub(" ", _RATING.sub(" ", notes))
    is_doubtful = (_NOT_A_MARK if unit == "ohm" else _ANOTHER_PART).search(remark)
    if not value or is_doubtful or notes[:1].isalnum():
        return text, []
    ratings = [rating.replace("v", "V").replace("a", "A") for rating in _RATING.findall(notes)]
    units = [rating[-1] if rating[-1] in "%A" else "V" for rating in ratings]
    return value[0], [(u, parse_quantity(r, u)) for u, r in zip(units, ratings, strict=True)]
