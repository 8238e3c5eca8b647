"""A part as a schematic labels it: `1uF/50V X7R`, `10.2 1%`, or several in parallel."""

import re
from collections.abc import Iterable

from .._quantities import parse_quantity, plain_text, quoted
from ..errors import InputError

_PARALLEL = re.compile(r"\|\||//|∥")
_COUNT = re.compile(r"([1-9])\s*[x×*]\s*(.+)", re.IGNORECASE)
# What may follow the value: a rating, a power, a dielectric or a size.
_LAST_NOTE = re.compile(
    r"(?:[\s/_;(±]|\+/?-|,(?!\d)|(?<!\d),)++"
    r"(?:(?P<rating>\d+V\d|[\d.,]+\s*m?[VA%])(?:DC)?"
    r"|(?:1/)?[\d.,]+\s*m?W|[XY][5-8][RSTV]|[CN][0OP][G0O]|0201|0402|0603|0805|1206|1210|2512)\)?$",
    re.IGNORECASE,
)
# After an inductor or a capacitor any remark may follow, unless it counts parts or names another.
_VALUE = re.compile(r"[\d.,]+\s*[pnuμm]\d*(?:\s*[FHfh])?(?![^\W_])")
_RATING = re.compile(
    r"(?i)(?<![a-z\d.])(?<![a-z\d]-)(\d+V\d|\d[\d.,]*\s*m?[VA%])(?:DC)?(?![a-z\d])"
)
_ANOTHER_FIGURE = re.compile(
    r"(?i)(?<![a-z\d.-])(?:[x×*]?\d{1,3}(?:[.,]\d+)?(?:[x×]|pcs|[pnuμ]\d*[FH]?)?"
    r"|parallel|in series|two|twice|dnp)(?![a-z\d.-])"
)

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
            text = several[2] if several else text.strip()
            text, notes = _split_notes(text if unit == "ohm" else _without_remarks(text))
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


def _without_remarks(text: str) -> str:
    value = _VALUE.match(text)
    if not value or _ANOTHER_FIGURE.search(_RATING.sub("", rest := text[value.end() :])):
        return text
    return " ".join([value[0], *_RATING.findall(rest)])


def _split_notes(text: str) -> tuple[str, Ratings]:
    text, ratings = text.strip(), []
    while (note := _LAST_NOTE.search(text)) and note.start():
        text = text[: note.start()]
        if rating := note["rating"]:
            unit = rating[-1].upper() if rating[-1] in "%Aa" else "V"
            ratings.append((unit, parse_quantity(rating.replace("v", "V"), unit)))
    return text, ratings
