"""A CSV file that spreadsheets open and save, and to which several programs add rows."""

import codecs
import csv
import io
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from .._files import draft_of, trying_to
from .._text import detect_encoding
from ..errors import InputError

Cell = str | float | None

_WAIT_S = 20  # for another writer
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

    def add(self, file: io.FileIO, record: dict[str, Cell]) -> None:
        known = {key_of(name) for name in self.header}
        header = self.header + [name for name in record if key_of(name) not in known]
        cells = {key_of(name): cell for name, cell in record.items()}
        mark = self.decimal_mark()
        row = self._line([_written(cells.get(key_of(name)), mark) for name in header])
        # Only with its mark does a spreadsheet know UTF-8.
        fits = self._is_marked or (row.isascii() and self._encoding in ("utf-8-sig", "cp1252"))
        if header == self.header and fits:
            self._append(file, row.encode())
        else:
            file.close()  # Windows replaces no file that is open
            self._rewrite(header, row)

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

    def _rewrite(self, header: list[str], row: str) -> None:
        """For a new column or a new encoding. The old file stays until the new one is whole."""
        path = self._path.resolve()
        with draft_of(path) as draft, draft.open("w", encoding="utf-8-sig", newline="") as file:
            file.write(self._above + self._line(header))
            padded = (old + [""] * (len(header) - len(old)) for old in self.rows())
            csv.writer(file, delimiter=self.delimiter).writerows(padded)
            file.write(row)


def _written(cell: Cell, decimal_mark: str) -> str:
    if isinstance(cell, str):
        is_time = re.fullmatch(r"\d{4}-\d\d-\d\dT[\d:.]+[+-]\d\d:\d\d", cell)  # stays text anyway
        text = cell[:_LONGEST_CELL]
        return f"'{text}" if _NOT_PLAIN.match(cell) and not is_time else text
    return "" if cell is None else f"{cell + 0.0:.6g}".replace(".", decimal_mark)


def read_sheet(path: Path, keys: Sequence[str]) -> Sheet:
    with trying_to(f"read the log {path}"):
        if path.exists() and not path.is_file():
            raise OSError("it is not a file")
        return Sheet(path, path.read_bytes(), keys)


def add_row(path: Path, keys: Sequence[str], record: dict[str, Cell] | None) -> None:
    """Whole, or not at all. With no record, only find out that it could be done."""
    from filelock import FileLock, Timeout

    real = path.resolve()
    try:
        if not real.parent.is_dir():  # perhaps a share that is not mounted, so do not make it
            raise OSError(0, "its folder does not exist")
        if real.exists() and not real.is_file():
            raise OSError(0, "it is not a file")
        lock = FileLock(real.with_name(f".{real.name}.lock"), _WAIT_S, mode=0o666)
        with lock, io.FileIO(real, "a+") as file:
            file.seek(0)
            sheet = Sheet(path, file.readall(), keys)
            if record:
                sheet.add(file, record)
    except Timeout:
        reason = f"another station has held it for {_WAIT_S} s"
    except PermissionError as error:
        reason = f"{error.strerror}: close it in the spreadsheet, or check who may write there"
    except OSError as error:
        reason = error.strerror or str(error)
    else:
        return
    raise InputError(f"cannot write the log {path}: {reason}")
