"""Programs written for a board, run as they are: in `as_board`, and by `tps61xx run`."""

import asyncio
import builtins
import json
import sys
import threading
import time

import pytest

from helpers import ROOT, cli
from tps61xx import TPS61165, TPS61183
from tps61xx_hil import InputError, Simulator

EXAMPLES = ROOT / "examples"


@pytest.fixture
def run(tmp_path):
    def run(source, *options, board="pico-tps61165"):
        (path := tmp_path / "main.py").write_text(f"from tps61xx import *\nimport time\n{source}")
        return cli("run", board, path, *options)

    return run


@pytest.mark.parametrize(
    "pin",
    ["15", "board.GP15", "board.D15", "machine.Pin(15)", "digitalio.DigitalInOut(board.GP15)"]
    + [
        "machine.PWM(15, freq=20_000), mode='pwm'",
        "pwmio.PWMOut(board.GP15, frequency=8000), mode='pwm'",
    ],
)
def test_every_way_to_give_a_pin_reaches_the_model(tps61xx_sim, pin):
    sim, _ = tps61xx_sim()
    exec(f"import board, digitalio, machine, pwmio\nTPS61165({pin}).brightness = 0.25")
    time.sleep(0.01)
    assert (sim.chip.level, sim.chip.violations) == (pytest.approx(0.25, abs=1e-4), [])


def test_a_pis_wiring_and_a_wrong_pin(tps61xx_sim):
    sim, virtual_board = tps61xx_sim("TPS61183", pwm=18, en=23, r_iset=62e3)
    import board

    TPS61183(15).on()
    assert virtual_board.other_lights == [15]
    assert not sim.chip.is_on
    TPS61183(board.D18, board.D23).on()
    sim.sleep(0.01)
    assert sim.chip.current_ma == pytest.approx(19.4, abs=0.05)


def test_every_clock_is_the_one_virtual_clock(tps61xx_sim):
    sim, _ = tps61xx_sim()
    import machine

    ticks = []
    machine.Timer(period=1000, callback=lambda _: ticks.append(time.ticks_ms()))
    began = time.monotonic()
    time.sleep(1.5)
    time.sleep_ms(500)
    asyncio.run(asyncio.sleep(3600.5))
    assert (time.monotonic() - began, sim.now_ns / 1e9) == pytest.approx((3602.5, 3602.5), abs=0.01)
    assert ticks == list(range(1000, 3_603_000, 1000))


def test_a_tasks_own_sleeps_keep_their_length_during_a_fade(tps61xx_sim):
    sim, board = tps61xx_sim()
    from machine import Pin

    async def main():
        fade, flag = asyncio.create_task(TPS61165(15).fade_async(1, 1)), asyncio.ThreadSafeFlag()
        began_ns = sim.now_ns
        await asyncio.sleep(0.01)
        assert sim.now_ns - began_ns == pytest.approx(10e6, abs=1.5e6)
        Pin(2, Pin.IN, Pin.PULL_UP).irq(lambda _: flag.set(), Pin.IRQ_RISING)
        board.press(2, 0.25, after=5)
        await flag.wait()
        assert fade.done()
        assert sim.now_ns / 1e9 == pytest.approx(5.26, abs=0.01)

    asyncio.run(main())


def test_a_timer_moves_a_fade_and_is_not_interrupted_by_another(tps61xx_sim):
    sim, _ = tps61xx_sim()
    from machine import Timer

    led, order = TPS61165(15), []
    Timer(
        period=10,
        callback=lambda _: (order.append(0), led.update(), time.sleep(0.004), order.append(1)),
    )
    Timer(period=3, callback=lambda _: order.extend([2, 3]))
    led.fade(1, 0.5, wait=False)
    time.sleep(0.6)
    assert (sim.chip.code, sim.chip.violations) == (31, [])
    assert set(zip(order[::2], order[1::2], strict=True)) == {(0, 1), (2, 3)}


def test_a_key_ends_a_light_sleep_and_the_calendar_is_virtual(tps61xx_sim):
    _, board = tps61xx_sim()
    import machine

    machine.Pin(2, machine.Pin.IN, machine.Pin.PULL_UP).irq(lambda _: None)
    board.press(2, after=7200)
    machine.lightsleep(86_400_000)
    assert time.localtime()[:5] == (2021, 1, 1, 2, 0)


def test_everything_is_put_back(tmp_path):
    def state():
        modules = [sys.modules.get(name) for name in ("machine", "board", "mine", "utime")]
        return vars(time).copy(), asyncio.create_task, sys.path[:], builtins.__import__, modules

    (tmp_path / "mine.py").write_text("from time import sleep")
    (tmp_path / "main.py").write_text("import mine\nwhile True: mine.sleep(1)")
    before, threads, sim = state(), set(threading.enumerate()), Simulator()
    with pytest.raises(KeyError), sim.as_board() as board:
        board.run(tmp_path / "main.py", 5)
        with pytest.raises(InputError, match="already"), Simulator().as_board():
            pass
        raise KeyError
    assert (state(), sim.now_ns) == (before, 5e9)
    for thread in set(threading.enumerate()) - threads:
        thread.join(10)
        assert not thread.is_alive()


def test_the_knob(tps61xx_sim):
    sim, board = tps61xx_sim()
    board.run(EXAMPLES / "tps61xx_knob.py", 0.1)
    for knob_b, detents, code in ((1, 12, 31), (0, 25, 3), (1, 2, 5)):
        board.set_input(11, knob_b)
        for _ in range(detents):
            board.press(10, 0.01)
            board.wait(0.02)
        assert sim.chip.code == code
    for is_on in (False, True):
        board.press(12)
        board.wait(0.2)
        assert (sim.chip.is_on, sim.chip.code, sim.chip.violations) == (is_on, 5, [])


def test_the_screen_times_out_and_wakes(tps61xx_sim):
    sim, board = tps61xx_sim()
    board.run(EXAMPLES / "tps61xx_screen_timeout.py", 29)
    levels = [sim.chip.level]
    for presses, seconds in ((False, 2), (True, 29), (False, 4), (True, 0.2)):
        if presses:
            board.press(12)
        sim.sleep(seconds)
        levels.append(sim.chip.level)
    assert levels == [0.4, pytest.approx(0.17, abs=0.03), 0.4, 0, 0.4]


def test_the_light_sensor(tps61xx_sim):
    sim, board = tps61xx_sim()
    board.run(EXAMPLES / "tps61xx_light_sensor.py", 1)
    assert sim.chip.code == 3
    board.set_volts(26, 3.3)
    board.wait(10)
    assert sim.chip.codes == sorted(sim.chip.codes)
    assert sim.chip.code >= 30


FOR_BOARDS = sorted(set(EXAMPLES.glob("*.py")) - set(EXAMPLES.glob("tps61xx_pi_*.py")))


@pytest.mark.parametrize("path", FOR_BOARDS, ids=lambda path: path.stem)
def test_each_example_runs_and_repeats(path):
    chips = {"tps61xx_backlight_asyncio": "tps61185", "tps61xx_fault_recovery": "tps61183"}
    board = f"pico-{chips.get(path.stem, 'tps61165')}"
    first, second = (cli("run", board, path, "--json") for _ in range(2))
    verdict = json.loads(first.stdout)
    assert (first.exit_code, verdict["violations"], first.stdout) == (0, [], second.stdout)
    assert verdict["frames"] or verdict["pwm"]


@pytest.mark.parametrize(
    "loop",
    [
        "while True: pass",
        "while True: led.update()",
        "while True:\n try: time.sleep(0.1)\n except BaseException: pass",
        "import machine\ndef spin(_):\n while True: pass\n"
        "machine.Timer(period=10, callback=spin)\ntime.sleep(9)",
        "led.fade(0.25, 1000)",
        "import signal; signal.signal(signal.SIGTERM, print); signal.pause()",
        "import argparse, threading; argparse.ArgumentParser().parse_args()\n"
        "threading.Event().wait()",
        "import machine; machine.lightsleep()",
        "import asyncio\nasyncio.get_event_loop().run_forever()",
    ],
)
def test_an_endless_program_ends_at_its_time_as_it_then_is(run, loop):
    body = loop.replace("\n", "\n ")
    result = run(f"with TPS61165(15) as led:\n led.code = 14\n {body}", "--seconds", "0.5")
    assert result.exit_code == 0, result.output
    assert "TPS61165 for 500 ms" in result.words
    assert "code 14" in result.words
    assert "shutdown" not in result.words


def test_timers_outlast_the_script(run):
    source = "import machine\nled = TPS61165(15); led.fade(1, 2, wait=False)\n"
    result = run(source + "machine.Timer(period=20, callback=lambda _: led.update())", "--json")
    assert json.loads(result.stdout)["frames"][-1]["code"] == 31


def test_the_scripts_output_and_traceback_go_to_standard_error_under_json(run):
    result = run("print('hello'); TPS61165(15).code = 2", "--json")
    assert (result.exit_code, json.loads(result.stdout)["frames"]) == (1, [])
    assert result.stderr.startswith("hello\nTraceback")
    assert 'main.py", line 3' in result.stderr
    assert "erratum" in result.stderr
    assert "runpy" not in result.stderr


@pytest.mark.parametrize(
    ("source", "status", "words"),
    [
        ("import ssd1306", 1, "--target emulator"),
        (
            "import machine, rp2; rp2.StateMachine(0, set_base=machine.Pin(15))",
            1,
            "--target emulator",
        ),
        ("from tps61xx.hal.pio import *; PIOTransmitter(15)", 1, "--target emulator"),
        ("import threading; threading.Timer(2, print).start()", 1, "one thread"),
        ("import _thread; _thread.start_new_thread(print, ())", 1, "one thread"),
        (
            "import asyncio\nasync def bad(): 1 / 0\nt = asyncio.create_task(bad())\n"
            "asyncio.get_event_loop().run_forever()",
            1,
            "ZeroDivisionError",
        ),
        (
            "import asyncio\nasync def bad(): 1 / 0\nasync def main():\n"
            " try: await asyncio.create_task(bad())\n except ZeroDivisionError: TPS61165(15).on()\n"
            "asyncio.run(main())",
            0,
            "code 31",
        ),
        ("def (", 1, "SyntaxError"),
        ("raise SystemExit(3)", 1, "SystemExit: 3"),
        ("TPS61165(15).on(); raise SystemExit", 0, "code 31"),
        ("print('nothing')", 2, "never raised GPIO 15"),
        ("import machine; machine.PWM(15, freq=100, duty_u16=9000); time.sleep(0.2)", 1, "100 Hz"),
    ],
)
def test_how_a_run_ends(run, source, status, words):
    result = run(source)
    assert result.exit_code == status, result.output
    assert words in result.words
