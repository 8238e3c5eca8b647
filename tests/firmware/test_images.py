"""The short set, through the driver's public API, on the images that test_pico.py does not run.

`make test` runs it on one Pico and on the Pico 2. Each image boots once.
"""

import functools
from contextlib import ExitStack

import pytest

from firmware.pico2 import EmulatedPico2, node_or_skip
from helpers import count, emulated_pico
from tps61xx_hil import Wiring
from tps61xx_hil.emulator import FirmwareMissingError
from tps61xx_hil.emulator._images import IMAGES, find_image
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

# What each must say that it is.
RELEASES = {
    "micropython": "MicroPython v1.25.0",
    "micropython-1.23": "MicroPython v1.23.0",
    "micropython-1.28": "MicroPython v1.28.0",
    "circuitpython-10": "CircuitPython 10.0.0",
    "micropython-pico2": "MicroPython v1.25.0",
}
QUICK = ("micropython", "micropython-pico2")


def image(name):
    marks = [pytest.mark.xdist_group(f"short-{name}")]
    if name in QUICK:
        marks.append(pytest.mark.quick)
    return pytest.param(name, marks=marks, id=f"{IMAGES[name].chip}-{name}")


@pytest.fixture(params=map(image, RELEASES))
def name(request):
    return request.param


@pytest.fixture(scope="session")
def boot(tmp_path_factory):
    """Boots an image at its first test, in whatever order they come."""

    @functools.cache
    def boot(name):
        if IMAGES[name].chip == "rp2040":
            return emulated_pico(name)
        try:
            path = find_image(name, "rp2350")
        except FirmwareMissingError as error:
            pytest.skip(str(error))
        node_or_skip()
        return stack.enter_context(EmulatedPico2(path, tmp_path_factory.mktemp("pico2")))

    with ExitStack() as stack:
        yield boot


@pytest.fixture
def pico(boot, name):
    pico = boot(name)
    pico.run("import sys, time, tps61xx")
    yield pico
    pico.unwire()


def wired(pico, chip="TPS61165", wiring=None, **gpios):
    board = Board(model_for(chip), wiring)
    pico.wire(board, **gpios or {"ctrl": 15})
    return board.chip


def test_it_is_the_release_that_the_manual_names(pico, name):
    told = pico.run("print(sys.version, sys.implementation._machine)")
    assert RELEASES[name] in told
    assert IMAGES[name].chip in told.lower()


def test_the_three_lines(pico):
    chip = wired(pico)
    pico.run("from tps61xx import TPS61165\nled = TPS61165(15)\nled.brightness = 0.25")
    pico.run("time.sleep(0.004)")
    lit = (chip.mode, chip.level)
    pico.run("led.deinit(); time.sleep(0.004)")
    assert lit == ("easyscale", 0.25)
    assert chip.codes == [14]
    assert chip.violations == []
    assert not chip.is_on


@pytest.mark.parametrize("ack", [False, True], ids=["plain", "acknowledged"])
@pytest.mark.parametrize(
    ("part", "gpios", "codes"),
    [
        ("TPS61165", {"ctrl": 15}, [10, 21, 31]),
        ("TPS61163A", {"en": 15, "pwm": 14}, [170, 341, 511]),
    ],
    ids=["two-bytes", "one-burst"],
)
def test_both_framings(pico, part, gpios, codes, ack):
    chip = wired(pico, part, **gpios)
    pico.run(
        f"with tps61xx.{part}(*{list(gpios.values())}, ack={ack}) as led:\n"
        f" for code in {codes}: led.code = code"
    )
    assert (chip.codes, chip.violations) == (codes, [])
    assert count(chip, "acknowledge") == (3 if ack else 0)


def test_no_chip_is_no_acknowledge(pico):
    wired(pico, wiring=Wiring(has_chip=False))
    output = pico.run(
        "with tps61xx.TPS61165(15, ack=True) as led:\n"
        " try: led.on()\n"
        " except tps61xx.NoAcknowledgeError: print('raised', led.is_on)"
    )
    assert output == "raised False\n"


def test_pwm(pico):
    chip = wired(pico)
    pico.run(
        "with tps61xx.TPS61165(15, mode='pwm', frequency=25000) as led:\n"
        " for level in 0.3, 0.8: led.brightness = level; time.sleep(0.002)\n"
        "time.sleep(0.004)"
    )
    held = [(event.frequency_hz, event.duty) for event in chip.events if event.cycles > 10]
    assert held == [pytest.approx((25e3, duty), rel=0.002) for duty in (0.3, 0.8)]
    assert count(chip, "start-up") == 1
    assert chip.violations == []
    assert not chip.is_on


def test_a_fade(pico):
    chip = wired(pico)
    pico.run("with tps61xx.TPS61165(15) as led: led.code = 3; led.fade(1.0, 0.05)")
    frames = [event for event in chip.events if event.kind == "frame"]
    assert (chip.codes, chip.codes[-1], chip.violations) == (sorted(set(chip.codes)), 31, [])
    assert len(frames) > 5
    assert (frames[-1].time_ns - frames[1].time_ns) / 1e9 == pytest.approx(0.05, abs=0.015)


def test_a_restart_clears_a_fault_and_keeps_the_level(pico):
    chip = wired(pico)
    pico.run("led = tps61xx.TPS61165(15); led.code = 9; time.sleep(0.001)")
    chip.set_fault("open-string")
    chip.set_fault("open-string", present=False)
    latched = chip.level
    pico.run("led.restart(); time.sleep(0.002)")
    level = chip.level
    pico.run("led.deinit()")
    assert (latched, level, chip.codes, chip.violations) == (0, 29 / 200, [9, 9], [])
