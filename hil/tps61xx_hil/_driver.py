"""The driver's files, as they go on a microcontroller."""

from pathlib import Path

import tps61xx

_NOT_FOR_BOARDS = ("_blinka.py", "_types.py", "uart.py")


def driver_sources() -> dict[str, Path]:
    """Each file by its path below a board's `lib`."""
    folder = Path(tps61xx.__file__).parent
    paths = (path for path in sorted(folder.rglob("*.py")) if path.name not in _NOT_FOR_BOARDS)
    return {path.relative_to(folder.parent).as_posix(): path for path in paths}
