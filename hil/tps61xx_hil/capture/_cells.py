"""The cells of a table: how a line splits, and what a cell can say."""

import csv
import math
import re
from datetime import UTC, datetime
from functools import lru_cache

DELIMITERS = (",", ";", "\t", "|", None)  # None is any run of white space
BLANK = math.inf  # no new sample, where NaN is an unknown level
_WORDS = {
    "": BLANK,
    "x": math.nan,
    **dict.fromkeys(("l", "low", "off", "false"), 0.0),
    **dict.fromkeys(("h", "high", "on", "true"), 1.0),
}
_SPACED_CELL = re.compile(r'"[^"]*"|\S+(?: +[\[(]\S*[\])])?')
# A spreadsheet's #DIV/0! is no remark.
_REMARK = re.compile(r'\s*"?(#(?![A-Z/0]+[!?]|N/A)|//|;\s*"?\s*[A-Za-z]|FRAME-(BEGIN|END))')
_NUMERAL = re.compile(r"[-+.]*\d")
_CLOCK = re.compile(r"((?:\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d)(?:[.,](\d+))?(Z|[+-][\d:]+)?")


def split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        return [cell.strip('"') for cell in _SPACED_CELL.findall(line)]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def is_remark(line: str) -> bool:
    return bool(_REMARK.match(line))


def is_words(cells: list[str]) -> bool:
    """Whether a line is text alone, and so no row, whole or damaged."""
    lead = next(filter(None, cells), "")
    has_letters = any(char.isalpha() for char in lead)
    return has_letters and not is_value(lead) and not any(map(_NUMERAL.match, cells))


def number(cell: str) -> float:
    """A number or a level. Raises ValueError."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        if cell.lower() not in _WORDS:
            raise
        return _WORDS[cell.lower()]


def clock_ns(cell: str) -> int:
    """An ISO 8601 time, to the nanosecond that `datetime` would drop. Raises ValueError."""
    if not (match := _CLOCK.fullmatch(cell.strip())):
        raise ValueError(cell)
    whole, fraction, zone = match.groups("")
    return _whole_ns(whole + zone) + int(fraction[:9].ljust(9, "0"))


def is_clock(cell: str) -> bool:
    try:
        clock_ns(cell)
    except ValueError:
        return False
    return True


def is_value(cell: str) -> bool:
    try:
        number(cell)
    except ValueError:
        return is_clock(cell)
    return bool(cell)


@lru_cache(maxsize=8)
def _whole_ns(text: str) -> int:
    time = datetime.fromisoformat(text if text[2] != ":" else f"1970-01-01T{text}")
    return round(time.replace(tzinfo=time.tzinfo or UTC).timestamp()) * 10**9
