"""Reads a table of times and levels: the CSV of a logic analyser, a scope or a spreadsheet."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from .._quantities import quoted
from ..errors import InputError
from ._analog import Histogram
from ._cells import BLANK, is_remark, is_words, number, split
from ._layout import Layout, find_layout
from ._recorder import MAX_TIME_NS, UNKNOWN, Array, Capture, Recorder
from ._request import Request
from ._resolution import Spacing, infer_period_ns
from ._text_file import TextFile
from ._time_base import TimeBase, find_time_base

_OVER_RANGE = 1e30  # instruments write 9.9E+37 for a reading that they do not have
_KEPT_BYTES = 50_000_000  # up to this size, a second pass need not parse again
_MOST_AT_ONE_TIME = 8
_EMPTY_ROW = re.compile(r"\n[ \t,;|]+(?=\n)")


def read_table(text: TextFile, request: Request) -> Capture:
    layout = find_layout(text.head)
    chosen = request.select([column.name for column in layout.channels])
    base = find_time_base(layout, request)
    rows = Rows(text, layout, base)
    recorder, spacing = Recorder(chosen), Spacing()

    def samples(times_ns: Array, values: Array) -> Iterator[tuple[str, Array, Array]]:
        whole_ns = np.rint(times_ns).astype(np.int64) + base.origin_ns
        for name, position in chosen.items():
            present = values[:, position] != BLANK
            yield name, whole_ns[present], values[present, position]

    # A column is logic until it shows a value other than 0 and 1. Then it needs a second pass.
    histograms = {name: Histogram() for name in chosen}
    analog: set[str] = set()
    for times_ns, values in rows.blocks(lambda done: request.report(done / (2 if analog else 1))):
        spacing.add(times_ns, values)
        for name, whole_ns, volts in samples(times_ns, values):
            histograms[name].add(volts)
            unknown = np.isnan(volts)
            if name not in analog and ((volts == 0) | (volts == 1) | unknown).all():
                recorder.add(name, whole_ns, np.where(unknown, UNKNOWN, volts))
            else:
                analog.add(name)
                recorder.forget(name)
    buses = [name for name in chosen if name in analog and layout.channels[chosen[name]].may_be_bus]
    if buses and (request.channels or len(buses) == len(chosen)):
        raise InputError(
            f"column {quoted(buses[0])} is a bus's value: export each line as a column of its own "
            "(in WaveForms, as a signal and not as raw data). If it is volts, head it (V)"
        )
    analog.difference_update(buses)
    comparators = {name: histograms[name].comparator(request.threshold_v) for name in analog}
    if analog:
        for times_ns, values in rows.blocks(lambda done: request.report((1 + done) / 2)):
            for name, whole_ns, volts in samples(times_ns, values):
                if name in analog:
                    recorder.add(name, *comparators[name].levels(whole_ns, volts))

    if spacing.span_ns is None:
        raise InputError("the table holds no samples")
    start_ns, end_ns = (round(time_ns) + base.origin_ns for time_ns in spacing.span_ns)
    trace = recorder.trace(start_ns, end_ns, every_channel=request.channels is not None)
    trace.resolution_ns = base.period_ns or spacing.period_ns() or infer_period_ns(trace)
    return Capture(trace, {name: comparator.volts for name, comparator in comparators.items()})


class Rows:
    """The rows of a table. Whatever is no sample, remark or words at its end is an error."""

    def __init__(self, text: TextFile, layout: Layout, base: TimeBase) -> None:
        self._text, self._layout, self._base = text, layout, base
        self._columns = [layout.time, *layout.channels] if layout.time else layout.channels
        self._kept: list[tuple[Array, Array]] = []
        self._after_words: InputError | None = None  # to raise if a row follows them

    def blocks(self, report: Callable[[float], None]) -> Iterator[tuple[Array, Array]]:
        """Times in ns from the origin, not yet rounded, and a row of volts for each."""
        if self._kept:
            yield from self._kept
            return
        kept, size_bytes = [], 0
        for times_ns, values in self._read(report):
            kept.append((times_ns, values))
            size_bytes += times_ns.nbytes + values.nbytes
            if size_bytes > _KEPT_BYTES:
                kept.clear()
            yield times_ns, values
        self._kept = kept

    def _read(self, report: Callable[[float], None]) -> Iterator[tuple[Array, Array]]:
        layout, base = self._layout, self._base
        line, count, latest = len(layout.preamble) + 1, 0, np.empty(0)
        volts = np.array([column.volts for column in layout.channels])
        self._after_words = None
        for block in self._text.blocks(report, skip_lines=line - 1):
            self._check_ending(block, line)
            values = self._parse_plain(block)
            if values is None:
                values = self._parse_plain(_EMPTY_ROW.sub("", "\n" + block))
            if values is None:
                values = self._parse(block, line)[1]
            if layout.time:
                times, values = values[:, 0], values[:, 1:]
            else:
                times = np.arange(count, count + len(values), dtype=float)
            self._check_times(np.append(latest, times), len(latest), block, line)
            if len(values):
                values[np.abs(values) > _OVER_RANGE] = BLANK
                yield (times - base.zero) * base.scale_ns, values * volts
                latest = times[-1:]
            line, count = line + block.count("\n"), count + len(values)

    def _parse_plain(self, block: str) -> Array | None:
        """The fast way, for a block of nothing but numbers in rows of one length."""
        delimiter, width = self._layout.delimiter, self._layout.width
        lines = (block if delimiter == "," else block.replace(",", ".")).strip("\n").split("\n")
        cells = split(lines[0], delimiter)
        if not any(cells) or any(cells[width:]) or self._after_words:
            return None
        with suppress(ValueError, ArithmeticError):
            values = np.loadtxt(
                lines,
                delimiter=delimiter,
                usecols=[column.place for column in self._columns],
                converters={self._columns[0].place: self._base.parse} if self._base.parse else None,
                comments=None,
                quotechar='"',
                ndmin=2,
                encoding=None,
            )
            # loadtxt would overlook extra cells, as in two rows that have run together.
            found = block.count(delimiter) + len(values) if delimiter else len(block.split())
            if found == len(cells) * len(values):
                return values
        return None

    def _parse(self, block: str, first_line: int) -> tuple[list[int], Array]:
        """The careful way. Also gives each row's line number."""
        lines, rows = [], []
        for line, text in enumerate(block.split("\n"), first_line):
            cells = split(text, self._layout.delimiter)
            if not any(cells) or is_remark(text):
                continue
            try:
                rows.append(list(self._parse_row(cells, text, line)))
            except InputError as error:
                if not is_words(cells):
                    raise self._after_words or error from None
                self._after_words = self._after_words or error
                continue
            if self._after_words:
                raise self._after_words
            lines.append(line)
        return lines, np.array(rows, float).reshape(-1, len(self._columns))

    def _parse_row(self, cells: list[str], text: str, line: int) -> Iterator[float]:
        layout = self._layout
        if len(cells) <= max(c.place for c in self._columns) or any(cells[layout.width :]):
            raise InputError(
                f"line {line}: expected {layout.width} values, not {quoted(text)}: "
                "the file is cut off or corrupt"
            )
        for column in self._columns:
            parse = self._base.parse if column is layout.time and self._base.parse else number
            try:
                yield parse(cells[column.place])
            except (ValueError, ArithmeticError):
                kind = "time" if column is layout.time else "number"
                cell = quoted(cells[column.place])
                raise InputError(f"line {line}: {cell} is not a {kind}") from None

    def _check_ending(self, block: str, first_line: int) -> None:
        """A last row may lack its line end, but not its last value or that value's exponent."""
        rest, column = block.rpartition("\n")[2], self._columns[-1]
        cells = split(rest, self._layout.delimiter)
        if not any(cells) or is_remark(rest) or is_words(cells):
            return
        cell = cells[column.place] if column.place < len(cells) else ""
        exponents = [len(c.lower().partition("e")[2]) for c in [cell, *column.cells[:-1]]]
        has_lost_digits = exponents[0] < min(exponents[1:], default=0)
        if has_lost_digits or (not cell and len(column.cells) >= len(self._columns[0].cells) - 1):
            line = first_line + block.count("\n")
            raise InputError(f"line {line}: the file is cut off in {quoted(rest)}")

    def _check_times(self, times: Array, carried: int, block: str, first_line: int) -> None:
        def refuse(bad: Array, offset: int, fault: str) -> None:
            if bad.any():
                self._after_words = None
                lines = self._parse(block, first_line)[0]
                row = min(int(bad.argmax()) + offset - carried, len(lines) - 1)
                raise InputError(f"line {lines[row]}: {fault}")

        largest = MAX_TIME_NS / self._base.scale_ns
        refuse(~(np.abs(times) < largest), 0, "the time is missing or out of range")
        refuse(times[1:] < times[:-1], 1, "time runs backwards: keep one capture, sorted by time")
        coarse = "the times have too few digits to tell the rows apart: export them with more"
        refuse(times[_MOST_AT_ONE_TIME:] == times[:-_MOST_AT_ONE_TIME], _MOST_AT_ONE_TIME, coarse)
