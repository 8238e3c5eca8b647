"""Shares the log with other stations. While Excel holds it open, rows wait in a file beside it."""

import errno
import io
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from .._files import draft_of, trying_to
from .._quantities import plural
from ._sheet import Record, Sheet

_WAIT_S = 20  # for another writer
_HELD = (errno.EACCES, errno.EBUSY)  # on Windows, and on a share of Windows' that Linux mounts


def read_sheet(path: Path, keys: Sequence[str]) -> tuple[Sheet, list[str]]:
    """With the rows that wait, and a warning of those."""
    with trying_to(f"read the log {path}"):
        if path.exists() and not path.is_file():
            raise OSError("it is not a file")
        waiting = _read_waiting(path)  # first, as a station may be moving them to the log
        sheet = Sheet(path, path.read_bytes(), keys)
    sheet.add(waiting := sheet.lacking(waiting))
    return sheet, _warnings(path, waiting)


def add_rows(path: Path, keys: Sequence[str], records: list[Record]) -> list[str]:
    """After those that wait; whole, or not at all. Gives a warning if they must wait too."""
    from filelock import FileLock, Timeout

    real = path.resolve()
    with trying_to(f"write the log {path}"):
        if not real.parent.is_dir():  # perhaps a share that is not mounted, so do not make it
            raise OSError("its folder does not exist")
        if real.exists() and not real.is_file():
            raise OSError("it is not a file")
        try:
            with FileLock(real.with_name(f".{real.name}.lock"), _WAIT_S, mode=0o666):
                return _warnings(path, _add_or_keep(path, keys, records))
        except Timeout:
            raise OSError(f"another station has held it for {_WAIT_S} s") from None


def _add_or_keep(path: Path, keys: Sequence[str], records: list[Record]) -> list[Record]:
    waiting = _read_waiting(path)
    try:
        with io.FileIO(path, "a+") as file:
            file.seek(0)
            sheet = Sheet(path, file.readall(), keys)
            if new := sheet.lacking(waiting) + records:
                sheet.add(new)
                sheet.save(file)
    except OSError as error:
        if error.errno not in _HELD or not path.exists():
            raise
        Sheet(path, path.read_bytes(), keys)  # no row waits for a file that is no log
        with draft_of(_waiting_path(path)) as draft:
            draft.write_text(json.dumps(waiting + records, indent=1))
        return waiting + records
    with suppress(OSError):  # the rows are in, and are never added twice
        _waiting_path(path).unlink()
    return []


def _waiting_path(path: Path) -> Path:
    return Path(f"{path.resolve()}.waiting")


def _read_waiting(path: Path) -> list[Record]:
    try:
        return list(json.loads(_waiting_path(path).read_bytes()))
    except FileNotFoundError:
        return []
    except ValueError as error:
        raise OSError(f"mend or remove {_waiting_path(path)}: {error}") from None


def _warnings(path: Path, waiting: list[Record]) -> list[str]:
    kept = f"{_waiting_path(path).name} keeps {plural(len(waiting), 'row')} until it is free"
    return [f"{path} was open in another program, or read-only: {kept}"] if waiting else []
