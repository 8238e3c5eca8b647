"""Runs a user's script on the emulated Pico, with the modules that it imports from beside it."""

import ast
from contextlib import suppress
from pathlib import Path

from ..sim import Board
from ._firmware import driver_files
from ._pico import EmulatedPico

_CIRCUITPYTHON = "board digitalio pwmio analogio busio microcontroller supervisor"
_MAIN = "script/main.py"


def run_script(
    script: Path, board: Board, gpios: dict[str, int], seconds: float
) -> tuple[str, str]:
    """Return what it printed, and any traceback. Its imports choose the firmware."""
    files, imported = _files_for(script)
    is_circuitpython = imported.intersection(_CIRCUITPYTHON.split()) and "machine" not in imported
    firmware = "circuitpython" if is_circuitpython else "micropython"
    pico = EmulatedPico(firmware, files | driver_files(firmware))
    # Beforehand, as CircuitPython takes seconds to compile the driver.
    pico.run(f"from tps61xx import {board.chip.figures.name} as _", 20)
    pico.run("import tps61xx.hal.pio, tps61xx._fade, tps61xx._pwm", 20)
    pico.restart_clock()
    pico.wire(board, **gpios)
    pico.follow_pulls(set(range(2, 30)) - set(gpios.values()))
    code = f"compile(open({_MAIN!r}).read(), {script.name!r}, 'exec')"
    return pico.run_for(f"exec({code}, dict(__name__='__main__'))", seconds)


def _files_for(script: Path) -> tuple[dict[str, bytes], set[str]]:
    """The script's files by their paths on the board, and every module that they import."""
    files, imported, pending = {}, set[str](), [(_MAIN, script)]
    while pending:
        name, path = pending.pop()
        files[name] = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if path.suffix != ".py":
            continue
        for module in _imports(files[name]) - imported - {"tps61xx"}:
            imported.add(module)
            for pattern in (f"{module}.*py", f"{module}/**/*.*py"):
                found = [*script.parent.glob(pattern), *script.parent.glob(f"lib/{pattern}")]
                pending += [(p.relative_to(script.parent).as_posix(), p) for p in found]
    return files, imported


def _imports(source: bytes) -> set[str]:
    names = []
    with suppress(SyntaxError, ValueError):  # the firmware will say what is wrong
        for node in ast.walk(ast.parse(source)):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and not node.level:
                names.append(node.module or "")
    return {name.partition(".")[0] for name in names}
