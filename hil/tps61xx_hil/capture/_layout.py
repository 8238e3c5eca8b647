"""Finds a table's delimiter, header and columns in its first lines."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import dropwhile, pairwise
from math import isnan

from .._quantities import quoted
from ..errors import InputError
from ._cells import DELIMITERS, is_clock, is_remark, is_value, number, split

_ROWS_EXAMINED = 2000
_TOP_ROWS = 40
_MOST_COLUMNS = 1024
_SECONDS = r"[munp]?s|(?:milli|micro|nano|pico|[mun])?sec(?:ond)?s?"
_TIME_NAME = re.compile(rf"(?:time(?:stamp)?|zeit|temps|tiempo|t)(?:[\W_].*)?|x|x-axis|{_SECONDS}")
_TIME_UNIT = re.compile(rf"(?<![a-z])({_SECONDS})(?![a-z])")
_INDEX_NAME = re.compile(r"(?:samples?|index|sequence)(?:[\W_]*(?:number|index|no|nr))?\W*|#|n")
_UNIT_CELL = re.compile(rf"[\[(]?(?:{_SECONDS}|sequence|m?v(?: dc)?|volts?|value|logic|a|)[\])]?")
_MILLIVOLTS = re.compile(r"(?<![a-z])mv(?![a-z])")
_LOGIC_EXPORT = "waveforms logic analyzer"
_BUS_NAME = re.compile(r"(?:data|bus|port|dio|logic) ?\d*|d\d+ ?- ?d\d+|.*\[\d+(?::|\.\.)\d+\]")
_SIGROK_CHANNELS = re.compile(r"; *Channels \(\d+/\d+\):(.*)")
# Headings of Saleae's, Kingst's and DSView's decoders, which nobody would give to a wire.
_RESULTS_NAME = re.compile(
    r"packet id|ack/nak|(parity|framing) error|analyzer name|decoded protocol result|start_time"
    r"|\d+:[\w-]+: .+"
)

_Cut = Callable[[str], list[str]]
_SETTING_WIDTH = 3  # a setting's name, its value and its unit; then come the time and the channels
_SETTING_NAMES = ("record length", "sample interval")


@dataclass
class Column:
    """A column of values."""

    place: int
    name: str
    unit: str  # from a second header row
    cells: list[str]  # the first ones
    may_be_bus: bool = False  # if so, values other than 0 and 1 are several lines' bits

    @property
    def time_unit(self) -> str | None:
        """The unit of time that the header states, as in `UNITS_NS`."""
        return time_unit_in(f"{self.unit} {self.name}")

    @property
    def volts(self) -> float:
        """What a value of 1 stands for."""
        return 1e-3 if _MILLIVOLTS.search(plain(f"{self.unit} {self.name}")) else 1.0

    @property
    def counts_samples(self) -> bool:
        return any(_INDEX_NAME.fullmatch(plain(label)) for label in (self.name, self.unit))

    @property
    def numbers(self) -> list[float]:
        return [number(cell) for cell in self.cells if is_value(cell) and not is_clock(cell)]

    def rises(self) -> bool:
        steps = [later > earlier for earlier, later in pairwise(self.numbers)]
        return sum(steps) > 0.75 * len(steps)


@dataclass
class Layout:
    """Where a table keeps what."""

    delimiter: str | None
    preamble: list[str]  # every line above the first row of values
    width: int  # cells in a row, without trailing empty ones
    time: Column | None
    channels: list[Column]
    settings: dict[str, str]  # Rigol's Start and Increment


def find_layout(head: str) -> Layout:
    lines = head.split("\n")
    # A list of channels such as "; Channels: 0, 1" must not decide the delimiter.
    tail = [line for line in lines[-60:] if not is_remark(line)]
    delimiter = max(DELIMITERS, key=lambda d: sum(sum(map(is_value, split(x, d))) for x in tail))
    top = [split(line, delimiter) for line in lines[:_TOP_ROWS]]
    _refuse_results(top)
    beside = find_beside(top)

    def cut(line: str) -> list[str]:
        return _trimmed(beside.blanked(split(line, delimiter)))

    sigrok = _SIGROK_CHANNELS.search(head)
    listed = [name.strip(' "') for name in re.split("[,;\t|]", sigrok[1])] if sigrok else []
    listed = _trimmed(listed)
    first, rows = _find_rows(lines, cut, listed)
    names, units = _find_header(lines[:first], cut, listed)
    width = max(map(len, rows))
    if max(width, len(names)) > _MOST_COLUMNS:
        raise InputError(f"over {_MOST_COLUMNS} columns: save the capture with one row a sample")
    usual_width = Counter(map(len, rows)).most_common(1)[0][0]
    if 1 < len(names) < usual_width and names[-1]:
        raise InputError(
            f"line {first + 1}: {usual_width} values under {len(names)} headings: "
            "name every column, and keep decimal commas apart with semicolons"
        )
    is_title = len(names) < usual_width
    if is_title:
        names, units = [], []
    width = len(names) or width

    settings = {}
    if [name.lower() for name in names[-2:]] == ["start", "increment"]:
        width -= 2
        settings = dict(zip(("start", "increment"), [*units[width:], "", ""], strict=False))
    columns = []
    for place in range(width):
        name, unit = ("".join(row[place : place + 1]) for row in (names, units))
        if not names:
            name, unit = beside.labels(place)
        cells = [row[place] for row in rows if row[place:] and row[place]]
        if 2 * sum(map(is_value, cells)) > len(cells) or (name and not cells):
            columns.append(Column(place, name, unit, cells))
    if sigrok and columns and columns[-1].name == "Trigger" and "Trigger" not in listed:
        columns.pop()

    time = None if len(columns) == len(listed) else _find_time(columns)
    channels = [column for column in columns if not (time and _is_clutter(column, time))]
    if is_title and first and not time and delimiter == "," and width == 2 and not sigrok:
        raise InputError("two channels, or one with decimal commas? Add a header that names each")
    if len(listed) == len(channels):
        for column, name in zip(channels, listed, strict=True):
            column.name, column.unit = name, column.name
    is_logic = any(_LOGIC_EXPORT in line.lower() for line in lines[:first])
    for column in channels:
        if is_logic or _BUS_NAME.fullmatch(plain(f"{column.name} {column.unit}")):
            column.may_be_bus = all(value % 1 == 0 or isnan(value) for value in column.numbers)
    return Layout(delimiter, lines[:first], width, time, channels, settings)


def _refuse_results(rows: list[list[str]]) -> None:
    for cell in (cell for cells in rows if len(cells) > 2 for cell in cells):
        if _RESULTS_NAME.fullmatch(cell.lower()):
            raise InputError(
                f"column {quoted(cell)} shows that these are a protocol analyser's results, "
                "not a waveform: export the raw data"
            )


def _is_clutter(column: Column, time: Column) -> bool:
    """The times, a copy of them beside each channel, or a spreadsheet's numbering of the rows."""
    is_copy = column.name == time.name != "" and column.cells == time.cells
    return column is time or is_copy or (column.place < time.place and column.rises())


def time_unit_in(label: str) -> str | None:
    if not (match := _TIME_UNIT.search(plain(label))):
        return None
    return "us" if match[1].startswith("micro") else match[1][0].strip("s") + "s"


def plain(label: str) -> str:
    return re.sub("[µμ]", "u", label.lower()).strip()


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _find_rows(lines: list[str], cut: _Cut, listed: list[str]) -> tuple[int, list[list[str]]]:
    """The index of the first line of values, and the first rows."""
    rows: dict[int, list[str]] = {}
    for at, line in enumerate(lines):
        cells = [] if is_remark(line) else cut(line)
        lead = next(filter(None, cells), "")
        if not rows and (lead in ("X", "x") or cells == listed):
            listed = [] if cells == listed else listed  # channels named 0, 1, 2: a label row
        elif is_value(lead):
            rows[at] = cells
        if len(rows) == _ROWS_EXAMINED:
            break
    if len(rows) < 2:
        raise InputError("not a capture: expected a sigrok session, a VCD or rows of numbers")
    # A title can start with a number too, but then a header follows it.
    for at in list(rows)[:-2][:3]:
        below = next(line for line in lines[at + 1 :] if cut(line))
        is_wordy = sum(map(is_value, rows[at])) == 1 and sum(map(is_value, rows[max(rows)])) > 1
        if not is_wordy or is_value(next(filter(None, cut(below)))):
            break
        del rows[at]
    return min(rows), list(rows.values())


def _find_header(preamble: list[str], cut: _Cut, listed: list[str]) -> tuple[list[str], list[str]]:
    """The row of names and the row of units, either of which may be empty."""
    rows = []
    for line in preamble:
        cells = cut(re.sub(r"^\s*(#|//)\s*(?=\w)", "", line))
        is_heading = cells and (not is_remark(line) or _TIME_NAME.fullmatch(plain(cells[0])))
        if is_heading and re.search(r"\w", line):
            rows.append(cells)
    if not rows:
        return [], []
    last = rows.pop()
    if last[0].lower() == "sequence" or all(_UNIT_CELL.fullmatch(plain(cell)) for cell in last):
        for row in rows:
            if row[0] == "Source" and len(row) == len(last):  # Siglent
                return ["", *row[1:]], last
        above = rows[-1] if rows else [""]
        is_named = not above[0] or _TIME_NAME.fullmatch(plain(above[0]))
        if len(above) > 1 and (is_named or above[-1].lower() == "increment"):
            return above, last
    # Channels can be named 0, 1, 2, but a first row with a spoilt time must not pass for a header.
    lead, *rest = dropwhile(lambda cell: not cell, last)
    is_doubtful = re.match(r"[-+.(]?\d", lead) or (rows and len(rows[-1]) == len(last))
    is_numeric = rest and all(map(is_value, rest)) and last != listed
    if is_doubtful and is_numeric and not _TIME_NAME.fullmatch(plain(lead)):
        raise InputError(f"{quoted(lead)} in the first row is not a number")
    return last, []


def _find_time(columns: list[Column]) -> Column | None:
    if len(columns) < 2:
        return None
    for column in columns:
        is_named = _TIME_NAME.fullmatch(plain(column.name or column.unit))
        # A channel can be called T or MS as well.
        is_likely = (column is columns[0] and len(column.name) > 2) or column.rises()
        if is_named and is_likely and not column.cells:
            raise InputError(f"column {quoted(column.name)} is empty: export the times as well")
        if column.cells and (is_clock(column.cells[0]) or (is_named and is_likely)):
            return column
    first = columns[0]
    return first if first.cells and (first.counts_samples or first.rises()) else None


@dataclass
class Beside:
    """Settings that stand to the left of the samples, as Tektronix and older Siglent scopes write.

    Each block is kept by its first column. Some scopes write one for every channel.
    """

    blocks: dict[int, dict[str, str]] = field(default_factory=dict)

    def blanked(self, cells: list[str]) -> list[str]:
        """A row without its settings."""
        for start in self.blocks:
            block = slice(start, start + _SETTING_WIDTH)
            cells[block] = [""] * len(cells[block])
        return cells

    def labels(self, place: int) -> tuple[str, str]:
        """The name and the unit that the settings give a column."""
        if block := self.blocks.get(place - _SETTING_WIDTH):
            return "Time", block.get("horizontal units", "")
        block = self.blocks.get(place - _SETTING_WIDTH - 1, {})
        return block.get("source", ""), block.get("vertical units", "")


def find_beside(rows: list[list[str]]) -> Beside:
    """From a table's first rows."""
    beside = Beside()
    starts = {at for row in rows for at, cell in enumerate(row) if cell.lower() in _SETTING_NAMES}
    for start in starts:
        named = [row[start:] for row in rows if row[start + 1 :] and row[start]]
        # A name, any value, no second value, then a time and a sample.
        shapes = [[is_value(cell) for cell in (row[0], *row[2:5])] for row in named]
        if shapes.count([False, False, True, True]) >= 2:
            beside.blocks[start] = {row[0].lower(): row[1] for row in named}
    return beside
