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
    values: "array[float]" = field(default_factory=lambda: array("d"))
    low: float | None = None
    high: float | None = None
    outside: int = 0

    def add(self, values: list[float], lows: list[float], highs: list[float]) -> None:
        self.values.fromlist(values)
        self.outside += sum(map(operator.lt, values, lows)) + sum(map(operator.gt, values, highs))

    def figures(self) -> dict[str, float]:
        values, count = self.values.tolist(), len(self.values)
        mean = math.fsum(values) / count
        deviation = math.dist(values, [mean] * count) / math.sqrt(max(count - 1, 1))
        ends = {"min": min(values), "max": max(values)}
        return {"count": count, "mean": mean, "deviation": deviation, **ends}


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
        self._batches: dict[str, list[str]] = {}  # rows end to end, so a column is a slice
        self._last_pass: dict[str, list[str]] = {}
        self._spreads: dict[tuple[str, int], Spread] = {}

    def add(self, profile: str, row: list[str], *, passed: bool) -> None:
        if passed:
            self._last_pass[profile] = row
        if self._columns:
            batch, width = self._batches.setdefault(profile, []), len(self._header)
            batch += row if len(row) == width else row[:width]
            if len(batch) == _BATCH_ROWS * width:
                self._read(profile, self._batches.pop(profile))

    def found(self) -> list[Spread]:
        for profile in list(self._batches):
            self._read(profile, self._batches.pop(profile))
        return [self._spreads[key] for key in sorted(self._spreads)]

    def _read(self, profile: str, batch: list[str]) -> None:
        # Two stations may keep one profile in different places.
        board = printable(PureWindowsPath(profile).name.removesuffix(".toml"))
        for places in self._columns:
            at, low_at, high_at = places
            columns = [batch[place :: len(self._header)] for place in places]
            if not all(filled := columns[0]):
                columns = [list(compress(column, filled)) for column in columns]
            if not columns[0]:
                continue
            if (board, at) not in self._spreads:
                self._spreads[board, at] = Spread(board, *_name_and_unit(self._header[at]))
            spread = self._spreads[board, at]
            spread.add(*map(self._numbers, places, columns, (None, -math.inf, math.inf)))
            # Some limits follow the board's own readings, so a dead board's would mislead.
            low, high = columns[1][-1], columns[2][-1]
            if (sound := self._last_pass.get(profile)) and sound[at]:
                low, high = sound[low_at], sound[high_at]
            spread.low = self._number(low_at, low) if low else None
            spread.high = self._number(high_at, high) if high else None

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
