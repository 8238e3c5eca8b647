"""Opens a capture and picks its reader by the content."""

import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from .._text import detect_encoding
from ..errors import InputError
from ..trace import Trace
from ._recorder import Capture
from ._request import Request, check_size
from ._session import EXPORT_FROM_SALEAE, read_session
from ._table import read_table
from ._text_file import HEAD_CHARS, TextFile
from ._vcd import read_vcd

_VCD_KEYWORD = re.compile(r"(?m)^\s*\$(comment|date|enddefinitions|scope|timescale|var|version)\s")


def read_capture(
    path: str | Path,
    *,
    channels: Sequence[str] | None = None,
    threshold_v: float | None = None,
    sample_rate_hz: float | None = None,
    time_unit: str | None = None,
    progress: Callable[[float], None] | None = None,
) -> Trace:
    """The trace in a sigrok session, a VCD or a table, with signals named as in the file.

    `channels` picks signals by name or by position from 0. `threshold_v` is for analog channels.
    `sample_rate_hz` and `time_unit` supply what the file does not state. `progress` is called with
    the fraction done. What cannot be read raises `InputError`.
    """
    request = Request(channels, threshold_v, sample_rate_hz, time_unit, progress)
    return read_file(Path(path), request).trace


def read_file(path: Path, request: Request) -> Capture:
    """The same, with the voltages that a trace leaves out."""
    try:
        capture = _read(path, request)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    request.report(1.0)
    return capture


def _read(path: Path, request: Request) -> Capture:
    size_bytes = path.stat().st_size
    if not path.is_file():
        raise InputError("not a regular file: give the path of a saved capture")
    check_size(size_bytes)
    with path.open("rb") as file:
        head = file.read(HEAD_CHARS)
        if head.startswith(b"PK\x03\x04"):
            return read_session(file, request)
        if head.startswith(b"<SALEAE>") or (path.suffix.lower() == ".logicdata" and b"\0" in head):
            raise InputError(EXPORT_FROM_SALEAE)
        with io.TextIOWrapper(file, detect_encoding(head), "replace") as stream:
            try:
                text = TextFile(stream, size_bytes)
            except UnicodeError:
                raise InputError("damaged Unicode text: export the capture again") from None
            if not text.head.strip():
                raise InputError("the file is empty")
            if "\0" in text.head:
                raise InputError("binary, but not a sigrok session: export it as CSV or VCD")
            if _VCD_KEYWORD.search(text.head):
                return Capture(read_vcd(text, request), {})
            return read_table(text, request)
