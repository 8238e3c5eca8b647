"""Gets the driver onto a board: for good, or lent from this computer for one run."""

import base64
import errno
import os
from pathlib import Path

import tps61xx

from .._driver import driver_contents, write_driver
from ..errors import BoardError, InputError
from ._serial import Repl

_FORGET = (
    "import sys\nfor _n in [n for n in sys.modules if n[:7] == 'tps61xx']: del sys.modules[_n]"
)
_DRIVES = ("media/*/CIRCUITPY", "run/media/*/CIRCUITPY", "Volumes/CIRCUITPY")


def _board_version(repl: Repl) -> str | None:
    """The version of the driver that the board imports, if any."""
    source = (
        "try: print(__import__('tps61xx').__version__)\nexcept (ImportError, AttributeError): pass"
    )
    return repl.exec(source).strip() or None


def _takes_bytecode(repl: Repl) -> bool:
    version = repl.eval("getattr(__import__('sys').implementation, '_mpy', 0) & 0xFF")
    return bool(repl.firmware == "micropython" and version == 6)


def lend_driver(repl: Repl) -> None:
    """Let the board import this release of the driver until its next reset, and write no file."""
    if _board_version(repl) == tps61xx.__version__:
        return
    if repl.firmware != "micropython":
        raise BoardError(f"the board lacks tps61xx {tps61xx.__version__}: run `tps61xx install`")
    repl.load("_agent_files.py", f"import binascii\n{_FORGET}")
    for name, data in driver_contents(compiled=_takes_bytecode(repl)).items():
        repl.exec(f"_files[{'/' + name!r}] = binascii.a2b_base64({base64.b64encode(data)!r})")


def install(repl: Repl, chip: str, drive: Path | None = None) -> str:
    """Write lib/tps61xx, see that the chip's class imports from there, and say where that is."""
    if drive or not _write_over_serial(repl):
        drives = [drive] if drive else [d for place in _DRIVES for d in Path("/").glob(place)]
        if len(drives) != 1:
            raise InputError("the board is written through its CIRCUITPY drive: pass --drive PATH")
        try:
            write_driver(drives[0] / "lib", compiled=False)
        except OSError as error:
            raise InputError(f"cannot write to {drives[0]}: {error.strerror}") from None
        getattr(os, "sync", lambda: None)()  # the folders too
    repl.exec(_FORGET)
    version, path = repl.eval("(lambda m: (m.__version__, m.__file__))(__import__('tps61xx'))", 5)
    folder = str(path).rpartition("/")[0]
    if version != tps61xx.__version__ or not folder.endswith("lib/tps61xx"):
        raise BoardError(f"the board imports another copy, {path}: remove that")
    repl.exec(f"from tps61xx import {chip}", 5)
    return folder


def _write_over_serial(repl: Repl) -> bool:
    """False if the board's file system is read-only."""
    files = driver_contents(compiled=_takes_bytecode(repl))
    repl.exec(
        "import binascii, os\n"
        "def _try(action, path):\n"
        " try: action(path)\n"
        " except OSError as e: return e.errno\n"
        "def _put(path, mode, text):\n"
        " with open(path, mode) as f: f.write(binascii.a2b_base64(text))"
    )
    for folder in ("lib", "lib/tps61xx", "lib/tps61xx/hal"):
        if repl.eval(f"_try(os.mkdir, {folder!r})") == errno.EROFS:
            return False
    for name, data in files.items():
        path = f"lib/{name}"
        # A source file would be imported in place of the bytecode beside it.
        source = f"_try(os.remove, {path[:-4] + '.py'!r})\n" if name.endswith(".mpy") else ""
        for at in range(0, len(data), 3000):
            text = base64.b64encode(data[at : at + 3000])
            repl.exec(f"{source}_put({path!r}, {'ab' if at else 'wb'!r}, {text!r})")
    return True
