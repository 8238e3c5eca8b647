"""Gets the driver onto a board: for good, or lent from this computer for one run."""

import ast
import base64
import errno
import os
import zlib
from pathlib import Path

from .._driver import Firmware, driver_contents, write_driver
from .._files import trying_to
from ..errors import BoardError, InputError
from ._repl import Repl

_FORGET = (
    "import sys\nfor _n in [n for n in sys.modules if n[:7] == 'tps61xx']: del sys.modules[_n]"
)
_DRIVES = ("media/*/CIRCUITPY", "run/media/*/CIRCUITPY", "Volumes/CIRCUITPY")


# Prints where the board imports the driver from, and each of these modules' file and checksum.
_SURVEY = """\
def _survey(names):
 import binascii
 folder, found = __import__("tps61xx").__file__.rpartition("tps61xx/")[0] or "./", {}
 for name in names:
  for path in name + ".mpy", name + ".py":  # the later one is imported, if both are there
   try:
    with open(folder + path, "rb") as file: found[name] = path, binascii.crc32(file.read())
   except OSError: pass
 return folder, list(found.values())
try: print(_survey(%r))
except Exception: print(("", []))
"""


def _firmware(repl: Repl) -> Firmware:
    return repl.firmware, repl.eval("__import__('sys').platform")


def _imported_copy(repl: Repl, firmware: Firmware) -> tuple[str, bool]:
    """The folder from which the board imports the driver, and whether that is this very one."""
    sources = driver_contents(compiled=False, firmware=firmware)
    answer = repl.exec(_SURVEY % [name[:-3] for name in sources], 5)
    folder, found = ast.literal_eval(answer.strip().rpartition("\n")[2])
    ours = dict(sources)
    if any(name.endswith(".mpy") for name, _ in found):
        ours |= driver_contents(compiled=True, firmware=firmware)
    is_same = all(zlib.crc32(ours[name]) == checksum for name, checksum in found)
    return folder, is_same and len(found) == len(sources)


def _takes_bytecode(repl: Repl) -> bool:
    version = repl.eval("getattr(__import__('sys').implementation, '_mpy', 0) & 0xFF")
    return bool(repl.firmware == "micropython" and version == 6)


def lend_driver(repl: Repl) -> None:
    """Let the board import this release of the driver until its next reset, and write no file."""
    firmware = _firmware(repl)
    if _imported_copy(repl, firmware)[1]:
        return
    if repl.firmware != "micropython":
        raise BoardError("the board has no tps61xx, or not this one: run `tps61xx install`")
    repl.load("_agent_files.py", f"import binascii\n{_FORGET}")
    for name, data in driver_contents(compiled=_takes_bytecode(repl), firmware=firmware).items():
        repl.exec(f"_files[{'/' + name!r}] = binascii.a2b_base64({base64.b64encode(data)!r})")


def install(repl: Repl, chip: str, drive: Path | None = None) -> str:
    """Write lib/tps61xx, see that the chip's class imports from there, and say where that is."""
    firmware = _firmware(repl)
    if drive or not _write_over_serial(repl, firmware):
        drives = [drive] if drive else [d for place in _DRIVES for d in Path("/").glob(place)]
        if len(drives) != 1:
            raise InputError("the board is written through its CIRCUITPY drive: pass --drive PATH")
        with trying_to(f"write to {drives[0]}"):
            write_driver(drives[0] / "lib", compiled=False, firmware=firmware)
        getattr(os, "sync", lambda: None)()  # the folders too
    repl.exec(_FORGET)
    folder, is_same = _imported_copy(repl, firmware)
    if folder and not folder.endswith("lib/"):
        raise BoardError(f"the board imports another copy, {folder}tps61xx: remove that")
    if not is_same:
        raise BoardError("the board does not import what was written: remove any other tps61xx")
    repl.exec(f"from tps61xx import {chip}", 5)
    return f"{folder}tps61xx"


def _write_over_serial(repl: Repl, firmware: Firmware) -> bool:
    """False if the board's file system is read-only."""
    files = driver_contents(compiled=_takes_bytecode(repl), firmware=firmware)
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
    for folder in ("lib/tps61xx", "lib/tps61xx/hal"):  # an earlier release's files
        repl.exec(
            f"for _n in os.listdir({folder!r}):\n"
            f" if _n.endswith('py'): os.remove({folder!r} + '/' + _n)",
            10,
        )
    for name, data in files.items():
        for at in range(0, len(data), 3000):
            text = base64.b64encode(data[at : at + 3000])
            repl.exec(f"_put({'lib/' + name!r}, {'ab' if at else 'wb'!r}, {text!r})")
    return True
