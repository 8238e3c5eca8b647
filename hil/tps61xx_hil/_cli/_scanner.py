"""Scans from a barcode scanner, a keyboard or a pipe."""

import codecs
import io
import select
import sys
from collections.abc import Callable, Generator
from contextlib import suppress

_ENDS = ("\r", "\n", "\t")  # a scanner can be set to send any
_END_OF_INPUT = ("", "\x04", "\x1a")  # Ctrl-D, and Windows' Ctrl-Z
_WINDOWS_ARROW = "\xe0"  # comes before the letter of an arrow key


def scans() -> Generator[str, None, None]:
    """Prompts for each, up to the end of the input. Close it, to put the terminal back."""
    decoding = codecs.getreader(sys.stdin.encoding)
    if not sys.stdin.isatty():
        pipe = decoding(sys.stdin.buffer, "backslashreplace")
        yield from _scans(lambda: pipe.read(1), lambda: False)
    elif sys.platform == "win32":
        import msvcrt

        yield from _scans(lambda: msvcrt.getwch().replace(_WINDOWS_ARROW, "\x1b"), msvcrt.kbhit)
    else:
        import termios
        import tty

        keys = decoding(io.FileIO(sys.stdin.fileno(), closefd=False), "backslashreplace")
        before = termios.tcgetattr(sys.stdin)
        try:
            tty.setcbreak(sys.stdin, termios.TCSANOW)  # or a scan that ends with Tab is held back
            yield from _scans(lambda: keys.read(1), lambda: select.select([keys], [], [], 0)[0])
        finally:
            with suppress(termios.error):  # it has hung up
                termios.tcsetattr(sys.stdin, termios.TCSAFLUSH, before)


def _scans(read: Callable[[], str], is_waiting: Callable[[], object]) -> Generator[str, None, None]:
    while True:
        # A label scanned during a run would be given the board that is still in the fixture.
        last, scan = "\n", ""
        while last and is_waiting():
            last = read()
        print("\nSerial number, or quit: ", end="", flush=True)
        while (key := read()) not in _ENDS or (not scan and last in _ENDS):
            if key == "\x03":  # on Windows, it is no signal here
                raise KeyboardInterrupt
            if key in _END_OF_INPUT and not scan:
                return print()
            if not key:  # a pipe's last line, with no end
                break
            if key in ("\b", "\x7f") and sys.stdin.isatty():
                print("\b \b" if scan else "", end="", flush=True)
                scan = scan[:-1]
            elif key not in (*_ENDS, "\ufeff"):
                print(key if key.isprintable() else "?", end="", flush=True)
                scan += key
        print()
        if last in _ENDS + _END_OF_INPUT:
            yield scan
        else:
            print("Dropped, as it began during the run. Scan the unit again.")
