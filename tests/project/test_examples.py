"""The examples run as they stand."""

import pytest

from helpers import ROOT, count
from hosts.stand_ins import run_on_esp32
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

EXAMPLES = {
    "simpletest": ("TPS61165", "brightness 0.25 is code 14\n", 0.25),
    "fade": ("TPS61165", "", 1),
    "acknowledge": ("TPS61165", "the chip confirmed 50.0 mA\n", 0.25),
    "backlight_asyncio": ("TPS61185", "awake at 15.5 mA a string\n", 0.8),
    "fault_recovery": (
        "TPS61183",
        "fault: restarting\n" * 3 + "the fault is still there: check the LEDs\n",
        0,
    ),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_under_micropython(name):
    path, (chip, output, brightest) = ROOT / f"examples/tps61xx_{name}.py", EXAMPLES[name]
    board = Board(model_for(chip))
    gpios = {15: "ctrl"} if chip == "TPS61165" else {15: "pwm", 14: "en", 13: "fpo"}
    if "fault" in path.stem:
        board.chip.set_fault("over-current")
    assert run_on_esp32(f"{path.read_text()}\nsleep(0.005)", board, gpios=gpios) == output
    peak = max((level for _, level in board.chip.levels()), default=0)
    assert peak == pytest.approx(brightest, abs=0.002)
    assert board.chip.violations == []
    assert not board.chip.is_on
    assert count(board.chip, "start-up") > 0
