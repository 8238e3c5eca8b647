"""Small tools that several test files share."""

import functools
from itertools import pairwise
from pathlib import Path

import pytest
from click.testing import CliRunner

import tps61xx
from tps61xx_hil import Simulator
from tps61xx_hil._cli import main
from tps61xx_hil.emulator import EmulatedPico, FirmwareMissingError

ROOT = Path(__file__).parent.parent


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
