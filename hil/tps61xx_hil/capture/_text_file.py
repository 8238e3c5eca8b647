"""A text file, read in blocks of whole lines."""

from collections.abc import Callable, Iterator
from typing import TextIO

from ..errors import InputError

HEAD_CHARS = 1 << 18
_BLOCK_CHARS = 1 << 20
_MAX_LINE_CHARS = 1_000_000


class TextFile:
    """Text that can be read more than once. `head` is its first lines."""

    def __init__(self, stream: TextIO, size_bytes: int) -> None:
        self._stream, self._size_bytes = stream, size_bytes
        stream.seek(0)
        self.head = self._read(HEAD_CHARS)

    def blocks(self, report: Callable[[float], None], skip_lines: int = 0) -> Iterator[str]:
        self._stream.seek(0)
        for _ in range(skip_lines):
            self._stream.readline()
        while block := self._read(_BLOCK_CHARS):
            yield block
            report(self._stream.buffer.tell() / self._size_bytes)

    def _read(self, chars: int) -> str:
        block, rest = self._stream.read(chars), self._stream.readline(_MAX_LINE_CHARS)
        if len(rest) == _MAX_LINE_CHARS:
            raise InputError(f"a line is over {_MAX_LINE_CHARS:,} characters: not a capture")
        # DOS ends a file with Ctrl-Z, and joining files leaves byte-order marks inside.
        return (block + rest).rstrip("\x1a").replace("\ufeff", "").replace("−", "-")
