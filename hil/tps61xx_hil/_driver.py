"""The driver's files, as they go on a microcontroller."""

import os
import tempfile
from pathlib import Path

import tps61xx

_NOT_FOR_BOARDS = ("_blinka.py", "_types.py", "uart.py")


def driver_sources() -> dict[str, Path]:
    """Each file by its path below a board's `lib`."""
    folder = Path(tps61xx.__file__).parent
    paths = (path for path in sorted(folder.rglob("*.py")) if path.name not in _NOT_FOR_BOARDS)
    return {path.relative_to(folder.parent).as_posix(): path for path in paths}


def driver_contents(*, compiled: bool) -> dict[str, bytes]:
    """Each file's bytes by its path: the source, or MicroPython's bytecode of format 6."""
    if not compiled:
        return {name: path.read_bytes() for name, path in driver_sources().items()}
    import mpy_cross

    files = {}
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        for name, source in driver_sources().items():
            if mpy_cross.run("-s", name, "-o", str(output), str(source)).wait():
                raise RuntimeError(f"mpy-cross cannot compile {source}")
            files[f"{name[:-3]}.mpy"] = output.read_bytes()
    return files


def write_driver(folder: Path, *, compiled: bool) -> None:
    """Put the package `tps61xx` in a folder."""
    for name, data in driver_contents(compiled=compiled).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())  # a board's drive must have it before the board imports it
