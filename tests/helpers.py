"""Small tools that several test files share."""

import ast
import functools
import itertools
import sys
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner

import tps61xx
from tps61xx_hil import Simulator
from tps61xx_hil._cli import main
from tps61xx_hil.emulator import EmulatedPico, FirmwareMissingError

ROOT = Path(__file__).parent.parent
_DRIVER = f"{Path(tps61xx.__file__).parent}/"
IN_A_FRAME = (
    "_play",
    "waveform",
    "_time_phase_us",
    "_calibrate",
    "_drive",
    "_let_go",
    "_is_held_low",
)


def simulated(chip="TPS61165", *, tied=(), sim=None, **options):
    """A simulator, and the real driver on its pins."""
    resistors = {key: value for key, value in options.items() if key.startswith("r_")}
    sim = sim or Simulator(chip, **resistors)
    pins = {pin: None if pin in tied else sim.pin(pin) for pin in sim.chip.figures.pins}
    return sim, getattr(tps61xx, chip)(**pins | options)


def count(chip, kind):
    return sum(event.kind == kind for event in chip.events)


def edge_count(trace):
    return sum(len(signal.edges_ns) for signal in trace.signals.values())


def highs_us(signal):
    """The length of every whole high pulse."""
    phases = [(later - earlier) / 1000 for earlier, later in pairwise(signal.edges_ns)]
    return phases[signal.initial :: 2]


@contextmanager
def at_line(number, action, skipping=()):
    """Call `action` as the driver reaches its nth line. Gives a list that is empty until then."""
    lines, fired = itertools.count(), []

    def trace(frame, event, _):
        code = frame.f_code
        if fired or not code.co_filename.startswith(_DRIVER) or code.co_name in skipping:
            return None
        if event == "line" and code.co_name != "<module>" and next(lines) == number:
            fired.append(code.co_name)
            action()
        return trace

    earlier = sys.gettrace()
    sys.settrace(trace)
    try:
        yield fired
    finally:
        sys.settrace(earlier)


def imports(path, base, at_run_time=False):
    """The absolute names that a file imports."""
    package, pending = path.relative_to(base).parts[:-1], [ast.parse(path.read_text("utf-8"))]
    while pending:
        node = pending.pop()
        if (
            at_run_time
            and isinstance(node, ast.If)
            and ast.unparse(node.test) in ("False", "TYPE_CHECKING")
        ):
            continue
        pending += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            head = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, (*head, node.module, a.name))) for a in node.names)


def cli(*arguments):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments])
    if not isinstance(result.exception, SystemExit | None):
        raise result.exception
    result.words = " ".join(result.output.split())  # however the terminal wraps them
    return result


def emulated_pico(*arguments, **options):
    try:
        return EmulatedPico(*arguments, **options)
    except FirmwareMissingError as error:
        pytest.skip(str(error))


@functools.cache
def booted(firmware):
    """One Pico serves every test, because importing takes seconds."""
    pico = emulated_pico(firmware)
    pico.run(
        "import gc, time, tps61xx\n"
        "from tps61xx import TPS61165\n"
        "from tps61xx.hal.pio import PIOTransmitter\n"
        "def failure(action):\n"
        " try: action()\n"
        " except Exception as e: print(type(e).__name__, e)\n"
    )
    return pico
