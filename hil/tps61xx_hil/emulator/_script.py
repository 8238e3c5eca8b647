"""Runs a user's script on the emulated Pico, with the modules that it imports from beside it."""

import re
import sys
from pathlib import Path

from ..errors import InputError
from ..sim import Board
from ._firmware import driver_files
from ._pico import EmulatedPico

_CIRCUITPYTHON = "board digitalio pwmio analogio busio microcontroller supervisor"
_FOLDER = "script"  # at the root, the firmware would itself run a main.py, boot.py or code.py
_MOST_S, _AFTER_LIGHT_S, _PROGRESS_S, _SHORT_RUN_S = 5, 0.2, 0.25, 1
_Presses = list[tuple[int, float, float]]  # each a GPIO, a time and a length, in seconds


def run_script(
    script: Path, board: Board, gpios: dict[str, int], seconds: float | None, presses: _Presses
) -> tuple[str, str]:
    """Return what it printed, and any traceback. Its imports choose the firmware.

    With no `seconds`, it ends a little after the chip has lit and the last press is over.
    """
    files, imported = _files_for(script)
    is_circuitpython = imported.intersection(_CIRCUITPYTHON.split()) and "machine" not in imported
    firmware = "circuitpython" if is_circuitpython else "micropython"
    files = {f"{_FOLDER}/{name}": data for name, data in files.items()}
    pico = EmulatedPico(firmware, files | driver_files(firmware))
    pico.run(f"import os, sys; os.chdir('/{_FOLDER}'); sys.path.append('/{_FOLDER}/lib')")
    # Only where the import would take up the run, as it splits the heap that a frame buffer needs.
    if is_circuitpython or (seconds and seconds < _SHORT_RUN_S):
        pico.run(f"from tps61xx import {board.chip.figures.name} as _", 20)
        pico.run("import gc, tps61xx.hal.pio, tps61xx._fade, tps61xx._pwm; gc.collect()", 20)
    pico.restart_clock()
    pico.wire(board, **gpios)
    free = set(range(2 if is_circuitpython else 0, 30)) - set(gpios.values())
    pico.follow_pulls(free)
    pressed_until_s = shown_s = 0.0
    for gpio, time_s, length_s in presses:
        if gpio not in free:
            raise InputError(f"GPIO {gpio} is not free on the emulated Pico: press another")
        pico.press(gpio, length_s, after=time_s)
        pressed_until_s = max(pressed_until_s, time_s + length_s)
    limit_s = seconds or pressed_until_s + _MOST_S

    def has_seen_enough() -> bool:
        nonlocal shown_s
        now_s = pico.now_ns / 1e9
        board.advance(pico.now_ns)
        lit_s = next((e.time_ns / 1e9 for e in board.chip.events if e.kind == "start-up"), None)
        if now_s >= shown_s + _PROGRESS_S:
            shown_s += _PROGRESS_S
            state = "has not lit yet" if lit_s is None else "has lit"
            print(f"{shown_s:g} s of at most {limit_s:g} s: the chip {state}", file=sys.stderr)
        if seconds or lit_s is None:
            return False
        return now_s >= max(lit_s, pressed_until_s) + _AFTER_LIGHT_S

    start = f"execfile({script.name!r}, dict(__name__='__main__'))"  # which reads it bit by bit
    if is_circuitpython:
        code = f"compile(open({script.name!r}).read(), {script.name!r}, 'exec')"
        start = f"exec({code}, dict(__name__='__main__'))"
    return pico.run_for(start, limit_s, has_seen_enough)


def _files_for(script: Path) -> tuple[dict[str, bytes], set[str]]:
    """The script's files by their paths on the board, and every module that they import."""
    files, imported, pending = {}, set[str](), [(script.name, script)]
    while pending:
        name, path = pending.pop()
        files[name] = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if path.suffix == ".mpy":
            continue
        for module in _imports(files[name]) - imported - {"tps61xx"}:
            imported.add(module)
            for pattern in (f"{module}.*py", f"{module}/**/*.*py"):
                found = [*script.parent.glob(pattern), *script.parent.glob(f"lib/{pattern}")]
                pending += [(p.relative_to(script.parent).as_posix(), p) for p in found]
    return files, imported


def _imports(source: bytes) -> set[str]:
    """By pattern, as MicroPython takes files that CPython cannot parse."""
    text = source.decode(errors="replace").replace("\\\n", " ")
    names = re.findall(r"\bfrom\s+(\w+)[\w.]*\s+import\b", text)
    for listed in re.findall(r"(?:^|[;:])[ \t]*import[ \t]+([^#;\n]+)", text, re.MULTILINE):
        names += re.findall(r"(?:^|,)\s*(\w+)", listed)
    return set(names)
