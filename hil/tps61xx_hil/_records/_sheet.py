"""A CSV file that spreadsheets open and save."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from pathlib import Path

from .._files import draft_of
from .._text import detect_encoding
from ..errors import InputError

Cell = str | float | None
Record = dict[str, Cell]  # a row, by its columns' names

# What a spreadsheet would not keep as it is: a formula, a number, a date such as MAR1, or TRUE.
_NOT_PLAIN = re.compile(
    r"[\W\d]|(true|false|wahr|falsch|vrai|faux)$"
    r"|(jan|f[eé][bv]|m[aä]r|mrz|a[pbv]r|ma[yi]|ju[nli]|aug|sep|o[ck]t|nov|d[eéi][cz])[a-z]*\W*\d",
    re.IGNORECASE,
)
_WRAPPED = re.compile(r'"[^" ,]+,[^" ,]+,')
_LONGEST_CELL = 32_000  # that Excel holds
_DECIMAL_COMMA = re.compile(r"-?(0,\d+|\d+,(?!\d{3}$)\d+)")  # and no mark of thousands
_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*([.,]\d+)?")


def text_of(cell: str) -> str:
    """A cell's text, without the apostrophe that kept it text."""
    return cell.strip().removeprefix("'")


def key_of(heading: str) -> str:
    """The same for a heading that was tidied by hand."""
    return heading.strip().lower().replace(" ", "_")


def number_of(cell: str, decimal_mark: str) -> float:
    digits = re.sub(r"[\s']", "", cell).replace("\u2212", "-")
    if (grouped := _THOUSANDS.fullmatch(digits)) and grouped[1] != decimal_mark:
        digits = digits.replace(grouped[1], "")
    return float(digits.replace(",", "."))


def _unwrapped(lines: Iterable[str], delimiter: str) -> Iterator[str]:
    """Where its separator is a semicolon, Excel opens and saves a line of commas as one cell."""
    for line in lines:
        is_split = ";" in line and (';" ' in line or line.rstrip().endswith(";"))
        if delimiter == "," and (is_split or _WRAPPED.match(line)):
            line = ";".join(next(csv.reader([line], delimiter=";"))).rstrip(";") + "\n"
        yield line


class Sheet:
    """The file as it was last saved. Its header is the first line that has all of `keys`."""

    def __init__(self, path: Path, data: bytes, keys: Sequence[str]) -> None:
        self._path, self._data = path, data
        self._is_marked = data.startswith(codecs.BOM_UTF8)
        self._encoding = "utf-8-sig" if self._is_marked else detect_encoding(data)
        self.delimiter, self.header, self.header_line = ",", [], 1
        self._added: list[list[str]] = []  # rows that are not in the file yet
        self._has_new_columns = False
        self._above = ""  # a title, or Excel's `sep=;`
        for line in islice(self._text(), 20):
            for delimiter in ",;\t|":
                lines = _unwrapped([line[:100_000]], delimiter)
                cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
                if set(keys) <= set(map(key_of, cells)):
                    self.delimiter, self.header = delimiter, [cell.strip() for cell in cells]
                    return
            self._above, self.header_line = self._above + line, self.header_line + 1
        if self._above.strip():
            raise InputError(
                f"{path} is no tps61xx log: it has no header with {', '.join(keys)}. "
                "If a spreadsheet saved it as a workbook, save it as CSV"
            )
        self._above = ""

    def _text(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(io.BytesIO(self._data), self._encoding, "replace", newline="")

    def rows(self) -> Iterator[list[str]]:
        """Those below the header, each at least as long as it."""
        lines = _unwrapped(islice(self._text(), self.header_line, None), self.delimiter)
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        width = len(self.header)
        try:
            for row in reader:
                yield row if len(row) >= width else row + [""] * (width - len(row))
        except csv.Error as error:
            where = f"{self._path}, line {self.header_line + reader.line_num}"
            raise InputError(f"{where}: {error}: look for a stray quote") from None
        yield from self._added

    def lacking(self, records: list[Record]) -> list[Record]:
        """Those that it has no row for. A power cut can leave one both waiting and added."""
        keys = list(map(key_of, self.header))
        if not (records and "started" in keys):
            return records
        started_at, serial_at = keys.index("started"), keys.index("serial")
        runs = {(row[started_at], text_of(row[serial_at])) for row in self.rows()}
        return [record for record in records if (record["started"], record["serial"]) not in runs]

    def add(self, records: list[Record]) -> None:
        """In memory, until `save`."""
        known, mark = set(map(key_of, self.header)), self.decimal_mark()
        new = {name: None for record in records for name in record if key_of(name) not in known}
        self.header, self._has_new_columns = [*self.header, *new], bool(new)
        for record in records:
            cells = {key_of(name): cell for name, cell in record.items()}
            self._added.append([_written(cells.get(key_of(name)), mark) for name in self.header])

    def save(self, file: io.FileIO) -> None:
        rows = "".join(map(self._line, self._added))
        # Only with its mark does a spreadsheet know UTF-8.
        fits = self._is_marked or (rows.isascii() and self._encoding in ("utf-8-sig", "cp1252"))
        if fits and not self._has_new_columns:
            self._append(file, rows.encode())
        else:
            file.close()  # Windows replaces no file that is open
            self._rewrite()

    def decimal_mark(self) -> str:
        cells = [cell for row in islice(self.rows(), 20) for cell in row]
        return "," if any(map(_DECIMAL_COMMA.fullmatch, cells)) else "."

    def _line(self, cells: list[str]) -> str:
        line = io.StringIO()
        csv.writer(line, delimiter=self.delimiter).writerow(cells)
        return line.getvalue()

    def _append(self, file: io.FileIO, row: bytes) -> None:
        # A spreadsheet may leave the last line open, and a power cut a quote too.
        last = self._data[max(self._data.rfind(b"\n"), self._data.rfind(b"\r")) + 1 :]
        if last.count(b'"') % 2 and not last.endswith(b'"'):
            row = b'"\r\n' + row
        elif last:
            row = b"\r\n" + row
        try:
            while row:
                row = row[file.write(row) :]
            os.fsync(file.fileno())
        except OSError:
            file.truncate(len(self._data))
            raise

    def _rewrite(self) -> None:
        """For a new column or a new encoding. The old file stays until the new one is whole."""
        path = self._path.resolve()
        with draft_of(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
            file.write(self._above + self._line(self.header))
            csv.writer(file, delimiter=self.delimiter).writerows(self.rows())


def _written(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell, str):
        is_time = re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+[+-]\d\d:\d\d", cell)  # stays text anyway
        text = cell[:_LONGEST_CELL]
        return f"'{text}" if _NOT_PLAIN.match(cell) and not is_time else text
    if cell is None:
        return ""
    # With no exponent, which a spreadsheet would cut to three digits.
    digits = format(Decimal(f"{cell + 0.0:.6g}"), "f")
    if digits[-4:-3] == ".":  # in another language, 0.529 is 529
        digits += "0"
    return digits.replace(".", decimal_mark)
