"""The spread of each measurement in a log. It has millions of cells, so they are read by column."""

import math
import operator
import re
from array import array
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path, PureWindowsPath

from .._quantities import quoted
from .._text import printable
from ..errors import InputError
from ._sheet import key_of, number_of

_BATCH_ROWS = 100  # few enough to stay in the processor's cache


@dataclass
class Spread:
    """One measurement over all runs. Each run is held to its own limits, which may differ."""

    board: str
    name: str
    unit: str
    passed: "array[float]" = field(default_factory=lambda: array("d"))  # by the runs' verdicts
    failed: "array[float]" = field(default_factory=lambda: array("d"))
    low: float | None = None
    high: float | None = None
    outside: int = 0

    def figures(self) -> dict[str, float | None]:
        """Of all runs, and of those that passed."""
        passed = self.passed.tolist()
        values = passed + self.failed.tolist()
        own = _mean_and_deviation(passed) if passed else (None, None)
        mean, deviation = _mean_and_deviation(values) if self.failed else own
        figures = {"count": len(values), "mean": mean, "deviation": deviation, "min": min(values)}
        return figures | {"max": max(values), "passed_mean": own[0], "passed_deviation": own[1]}


def _mean_and_deviation(values: list[float]) -> tuple[float, float]:
    mean = sum(values) / len(values)
    return mean, math.dist(values, [mean] * len(values)) / math.sqrt(max(len(values) - 1, 1))


class Spreads:
    """Gathers each board's measurements, which are the columns that have a min and a max."""

    def __init__(self, path: Path, header: list[str], decimal_mark: str) -> None:
        at = {key_of(name): number for number, name in enumerate(header)}
        self._path, self._header, self._mark = path, header, decimal_mark
        self._columns = [
            (number, at[f"{name}_min"], at[f"{name}_max"])
            for name, number in at.items()
            if f"{name}_min" in at and f"{name}_max" in at
        ]
        # By profile and verdict. Rows lie end to end, so a column is a slice.
        self._batches: dict[tuple[str, bool], list[str]] = {}
        self._spreads: dict[tuple[str, int], Spread] = {}
        self.misread = 0  # runs that passed, and so cannot have been outside their limits

    def add(self, profile: str, row: list[str], *, passed: bool) -> None:
        if self._columns:
            batch, width = self._batches.setdefault((profile, passed), []), len(self._header)
            batch += row if len(row) == width else row[:width]
            if len(batch) == _BATCH_ROWS * width:
                self._read(profile, passed, self._batches.pop((profile, passed)))

    def found(self) -> list[Spread]:
        for profile, passed in list(self._batches):
            self._read(profile, passed, self._batches.pop((profile, passed)))
        return [self._spreads[key] for key in sorted(self._spreads)]

    def _read(self, profile: str, passed: bool, batch: list[str]) -> None:
        width, found = len(self._header), []
        for places in self._columns:
            columns = [batch[place::width] for place in places]
            if not all(filled := columns[0]):
                columns = [list(compress(column, filled)) for column in columns]
            values, lows, highs = map(self._numbers, places, columns, (None, -math.inf, math.inf))
            sides = ((operator.lt, lows, columns[1]), (operator.gt, highs, columns[2]))
            outside = sum(sum(map(past, values, ends)) for past, ends, cells in sides if any(cells))
            if passed and outside:
                # Its whole row goes, as a value with no limits cannot show that it is harmed too.
                if len(batch) == width:
                    self.misread += 1
                else:
                    for start in range(0, len(batch), width):
                        self._read(profile, passed, batch[start : start + width])
                return
            if values:
                found.append((places[0], values, outside, (lows[-1], highs[-1])))
        # Two stations may keep one profile in different places.
        board = printable(PureWindowsPath(profile).name.removesuffix(".toml"))
        for at, values, outside, limits in found:
            if (board, at) not in self._spreads:
                self._spreads[board, at] = Spread(board, *_name_and_unit(self._header[at]))
            spread = self._spreads[board, at]
            (spread.passed if passed else spread.failed).fromlist(values)
            spread.outside += outside
            # Some limits follow the board's own readings, so a dead board's would mislead.
            if passed or not spread.passed:
                spread.low, spread.high = (end if math.isfinite(end) else None for end in limits)

    def _numbers(self, place: int, cells: list[str], empty: float | None) -> list[float]:
        if len(cells) > 1 and cells == cells[:1] * len(cells):  # as limits mostly are
            return self._numbers(place, cells[:1], empty) * len(cells)
        with suppress(ValueError):
            plain = cells
            if self._mark == ",":  # a point would mark thousands, so let float refuse it
                plain = ";".join(cells).replace(".", "?").replace(",", ".").split(";")
            numbers = list(map(float, plain))
            if len(numbers) == len(cells) and math.isfinite(sum(numbers)):
                return numbers
        return [self._number(place, cell) if cell or empty is None else empty for cell in cells]

    def _number(self, place: int, cell: str) -> float:
        with suppress(ValueError):
            if math.isfinite(value := number_of(cell, self._mark)):
                return value
        where = f"{quoted(cell)} under {self._header[place]!r}"
        raise InputError(f"{self._path}: {where} is not a number: correct or empty it")


def _name_and_unit(column: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*) \((\w+)\)", column := printable(column))
    return (match[1], match[2]) if match else (column, "")
