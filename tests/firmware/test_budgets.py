"""The driver's time and RAM under MicroPython 1.25. Emulated time repeats, so these are exact."""

import pytest

from firmware.measure import AGE_THE_HEAP, CODES, DRIVER, LEVELS, TIMERS, construct, timed
from helpers import emulated_pico
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board


def test_a_tps61165s_heap_and_calls():
    pico, board = emulated_pico("micropython"), Board(model_for("TPS61165"))
    pico.wire(board, ctrl=15)
    _, heap = construct(pico, DRIVER.format(chip="TPS61165", arguments="15"))
    assert heap <= 28_500
    pico.run(TIMERS)
    median_us, _, allocated = timed(pico, "set_code", CODES[:5])
    assert median_us <= 230
    assert allocated == 0
    frame = [event for event in board.chip.events if event.kind == "frame"][-1]
    frame_us = (frame.end_ns - frame.time_ns) / 1000
    assert timed(pico, "set_brightness", LEVELS)[0] - frame_us <= 380
    assert timed(pico, "set_lightness", LEVELS)[0] - frame_us <= 520
    pico.run(AGE_THE_HEAP)
    assert timed(pico, "set_code", CODES[:5])[0] <= 230
    assert board.chip.violations == []


@pytest.mark.parametrize(
    ("chip", "arguments", "budget"),
    [("TPS61183", "15, 14, fpo=13", 28_500), ("TPS61165", "15, mode='pwm'", 30_500)],
)
def test_the_heap_with_pwm(chip, arguments, budget):
    _, heap = construct(emulated_pico("micropython"), DRIVER.format(chip=chip, arguments=arguments))
    assert heap <= budget


def test_after_preload_a_fragmented_heap_fails_no_first_fade_and_no_first_error():
    pico = emulated_pico("micropython")
    output = pico.run(
        "import gc, sys, tps61xx\n"
        "led = tps61xx.TPS61165(15); tps61xx.preload(); loaded = len(sys.modules)\n"
        "def use():\n"
        " led.fade(0.5, 0.01, scale='lightness'); led.as_pwm().duty_u16(16384); led.fade_async(1, 1)\n"
        " try: led.code = 32\n"
        " except ValueError: print(led.code, len(sys.modules) - loaded)\n"
        "def fragment():  # so that no free piece is over 256 bytes\n"
        " kept = [None] * 1200; gc.collect()\n"
        " try:\n"
        "  for n in range(1200): kept[n] = bytes(230)\n"
        " except MemoryError:\n"
        "  for n in range(0, 1200, 2): kept[n] = None\n"
        " gc.collect(); use()\n"
        "fragment()"
    )
    assert output == "14 0\n"
