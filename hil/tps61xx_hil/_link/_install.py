"""Gets the driver onto a board: for good, or lent from this computer for one run."""

import base64
import glob
import shutil
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._driver import driver_contents
from .._files import trying_to
from ..errors import BoardError, InputError
from ._agent_install import Installer
from ._raw import notice
from ._repl import Repl

_FORGET = "import sys; [sys.modules.pop(n) for n in list(sys.modules) if n[:7] == 'tps61xx']"
_MOUNTS = ("/media", "/media/*", "/run/media/*", "/Volumes")
_CHUNK_BYTES = 3000
_INLINE_BYTES, _LINK_BYTES = 512, 8  # littlefs's: a file with no block, and a block's overhead

# Gives the folder, by default the one that is imported, and each module's file and checksum.
_SURVEY = """\
def _survey(folder, names):
 import binascii
 folder, found = folder or __import__("tps61xx").__path__, {}
 for name in names:
  for path in name + ".mpy", name + ".py":  # the later one is imported, if both are there
   try:
    with open(folder + path, "rb") as file: found[name] = path, binascii.crc32(file.read())
   except OSError: pass
 return folder, list(found.values())
try: _tps61xx_value = _survey(%r, %r)
except Exception: _tps61xx_value = "", []
"""


def _contents(repl: Repl, *, compiled: bool = True) -> dict[str, bytes]:
    """The files that this board can use, by their paths within the package, such as /hal/pio.py."""
    compiled = compiled and repl.bytecode == 6
    files = driver_contents(compiled=compiled, firmware=(repl.firmware, repl.platform))
    return {name.removeprefix("tps61xx"): data for name, data in files.items()}


def _survey(repl: Repl, folder: str = "") -> tuple[str, bool]:
    """The folder, or the one that the board imports, and whether it holds this very driver."""
    sources = _contents(repl, compiled=False)
    folder, found = repl.exec(_SURVEY % (folder, [name[:-3] for name in sources]), 30)
    ours = sources | _contents(repl, compiled=any(name.endswith(".mpy") for name, _ in found))
    is_same = all(name in ours and zlib.crc32(ours[name]) == checksum for name, checksum in found)
    return folder, is_same and len(found) == len(sources)


def _send(repl: Repl, data: bytes, then: str) -> None:
    """Put bytes in the board's `_data`, and use them. Collecting keeps its heap in one piece."""
    for at in range(0, len(data) or 1, _CHUNK_BYTES):
        text = base64.b64encode(data[at : at + _CHUNK_BYTES])
        source = f"gc.collect()\n_data {'+=' if at else '='} binascii.a2b_base64({text!r})\n"
        repl.exec(f"import binascii, gc\n{source}{then if at + _CHUNK_BYTES >= len(data) else ''}")


def lend_driver(repl: Repl) -> None:
    """Let the board import this release of the driver until its next reset, and write no file."""
    if _survey(repl)[1]:
        return
    if repl.firmware != "micropython":
        raise BoardError("the board has no tps61xx, or not this one: run `tps61xx install`")
    repl.load("_agent_files.py", _FORGET)
    for name, data in _contents(repl).items():
        _send(repl, data, f"_files[{'/tps61xx' + name!r}] = _data")


def install(repl: Repl, chip: str, drive: Path | None, progress: Callable[[float], None]) -> str:
    """Write lib/tps61xx, see that the chip's class imports from there, and say where that is."""
    drive = _own_drive(repl, drive) if repl.firmware == "circuitpython" else None
    files = _contents(repl)
    repl.load("_agent_install.py", "_installer = Installer('lib')")
    _ask(repl, drive, "tidy")
    if others := repl.eval("[path for path in ('tps61xx', 'lib/tps61xx.py') if _kind(path)]"):
        raise BoardError(f"the board has another copy, {others[0]}: remove that")
    _make_room(repl, drive, {name: len(data) for name, data in files.items()})
    try:
        for count, (name, data) in enumerate(files.items()):
            progress(count / len(files))
            if drive:
                _ask(repl, drive, "write", f"tps61xx.new{name}", data)
            else:
                _send(repl, data, f"_installer.write({'tps61xx.new' + name!r}, _data)")
        _ask(repl, drive, "sync")
        if not _survey(repl, "lib/tps61xx.new")[1]:
            raise BoardError("the board does not read back what was written: is its flash damaged?")
        _ask(repl, drive, "swap")
    finally:
        if not repl.is_lost:
            _ask(repl, drive, "tidy")
    repl.exec(_FORGET)
    folder, is_same = _survey(repl)
    if not is_same or not folder.endswith("lib/tps61xx"):
        raise BoardError(f"the board imports another copy, {folder or 'tps61xx'}: remove that")
    repl.exec(f"from tps61xx import {chip}", 30)
    return folder


def _ask(repl: Repl, drive: Path | None, method: str, *arguments: object) -> Any:
    if not drive:
        return repl.eval(f"_installer.{method}(*{arguments!r})", 30)
    with trying_to(f"write to {drive}"):
        return getattr(Installer(str(drive / "lib")), method)(*arguments)


def _make_room(repl: Repl, drive: Path | None, sizes: dict[str, int]) -> None:
    _, block, _, free_blocks, *_ = repl.eval("tuple(os.statvfs(os.getcwd()))")
    # The board's count misses what a computer writes, and on littlefs can fall below zero.
    room = shutil.disk_usage(drive).free if drive else max(free_blocks, 0) * block
    if room >= (needed := _flash_bytes(sizes, block)):
        return
    # A small file may have no block to give back, so count it only against its like.
    small = {name for name, size in sizes.items() if size <= _INLINE_BYTES}
    old = _ask(repl, drive, "old_sizes").items()
    room += _flash_bytes({n: size for n, size in old if size > _INLINE_BYTES or n in small}, block)
    if room < needed:
        cause = f"the driver needs {needed // 1024} kB of flash, but has {room // 1024} kB"
        raise BoardError(f"{cause}: delete some of the board's files. Nothing was written")
    notice("Warning: there is room for only one copy, so the old driver is removed first.")
    _ask(repl, drive, "retire")
    _ask(repl, drive, "tidy")


def _flash_bytes(sizes: dict[str, int], block_bytes: int) -> int:
    """The most that files take, with two blocks for each folder from lib down."""
    folders = {folder for name in sizes for folder in Path(f"tps61xx{name}").parents}
    blocks = sum(size // (block_bytes - _LINK_BYTES) + 1 for size in sizes.values())
    return (blocks + 2 * len(folders)) * block_bytes


def _own_drive(repl: Repl, given: Path | None) -> Path | None:
    """The drive of the CircuitPython board on the port, or None if it writes its own files."""
    if not given and not repl.eval("__import__('storage').getmount('/').readonly"):
        return None
    uid = "UID:" + repl.eval("bytes(__import__('microcontroller').cpu.uid)").hex().upper()
    found = (path for mount in _MOUNTS for path in glob.glob(f"{mount}/CIRCUITPY*"))
    logs = [Path(drive, "boot_out.txt") for drive in ([given] if given else found)]
    own = [log for log in logs if log.is_file() and uid.encode() in log.read_bytes()]
    if len(own) != 1:
        cause = f"{given} is not this board's drive" if given else "cannot tell this board's drive"
        raise InputError(f"{cause}: pass --drive PATH, the one with {uid} in its boot_out.txt")
    return own[0].parent
