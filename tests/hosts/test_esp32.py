"""The real MicroPython interpreter, against stand-ins for the ESP32 port."""

import pytest

from helpers import count, highs_us
from hosts.stand_ins import run_on_esp32
from tps61xx_hil import Wiring
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

PORTS = [(25, "5.4.1"), (27, "5.3.2"), (28, "5.5.1")]


def run(script, chip="TPS61165", wiring=None, **port):
    board = Board(model_for(chip), wiring)
    return board, run_on_esp32(script, board, **port)


@pytest.mark.parametrize(("release", "idf"), PORTS)
@pytest.mark.parametrize("ack", [False, True])
def test_three_lines_pick_the_best_transmitter_and_never_glitch(release, idf, ack):
    board, output = run(
        "import esp32, machine\n"
        f"with tps61xx.TPS61165(18, ack={ack}) as led:\n"
        " led.brightness = 0.25\n"
        " print(type(led._dimmer._transmitter).__name__)\n"
        "sleep(0.005)\n"
        "print(esp32.channels, machine.masked)",
        wiring=Wiring(pull_up="external") if ack else None,
        release=release,
        idf=idf,
    )
    kind = "BitBang" if ack and release < 28 else "RMT"
    assert output == f"{kind}Transmitter\n[] 0\n"
    assert (set(board.chip.codes), board.chip.violations) == ({14}, [])
    line = board.trace.signals["ctrl"]
    assert 100 < highs_us(line)[0] < 200  # the first pulse is the entry's
    assert len(line.edges_ns) == 4 + 36 * len(board.chip.codes)


@pytest.mark.parametrize(
    ("release", "source_hz"), [(28, 32_000_000), (25, 40_000_000)], ids=["H2", "C6"]
)
def test_the_divider_follows_the_real_source_clock(release, source_hz):
    script = "with tps61xx.TPS61165(18) as led: led.code = 9"
    board, _ = run(script, release=release, source_hz=source_hz)
    assert (board.chip.codes, board.chip.violations) == ([9], [])


def test_a_late_release_of_the_pad_is_noticed():
    board, _ = run(
        "import machine\n"
        "init, stalls = machine.Pin.init, [3200]\n"
        "def late(self, *arguments, **options):\n"
        " if options == {'hold': False} and stalls: _pads.spend(stalls.pop())\n"
        " init(self, *arguments, **options)\n"
        "machine.Pin.init = late\n"
        "tps61xx.TPS61165(18).code = 9; sleep(0.005)",
        release=25,
    )
    assert (board.chip.mode, board.chip.code, count(board.chip, "start-up")) == ("easyscale", 9, 2)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("TPS61165(RMTTransmitter(18), ack=True)", "BitBangTransmitter"),
        ("a = TPS61165(19); a.on(); TPS61165(18).on()", "cannot take RMT channel 1"),
        ("TPS61165(99)", "no GPIO 99"),
        ("TPS61165(1.5)", "not a pin"),
        ("from tps61xx.hal.pio import PIOTransmitter as P; P(18)", "needs an RP2040"),
    ],
)
def test_what_cannot_work_is_explained(script, words):
    head = "from tps61xx import TPS61165\nfrom tps61xx.hal.rmt import RMTTransmitter\n"
    board, output = run(f"{head}try: {script}\nexcept Exception as e: print(e)", release=25)
    assert words in output
    assert not board.trace.signals["ctrl"].edges_ns


@pytest.mark.parametrize("release", [25, 28])
def test_pwm_has_no_flash_no_truncation_and_a_steady_full(release):
    board, output = run(
        "with tps61xx.TPS61165(18, mode='pwm') as led:\n"
        " for level in (1e-6, 1, 0.3):\n"
        "  led.brightness = level; sleep(0.01); print(led.brightness, _pads.now_ns - 1000000)\n"
        "sleep(0.005)",
        release=release,
    )
    reads = [(float(level), int(ns)) for level, ns in map(str.split, output.splitlines())]
    assert [level for level, _ in reads] == pytest.approx([5 / 2048, 1, 0.3], abs=0.5 / 2048)
    for level, time_ns in reads:
        assert board.chip.level_at(time_ns) == pytest.approx(level, abs=3e-5)
    highs = highs_us(board.trace.signals["ctrl"])
    assert 0.1 <= highs[0] < 0.13
    assert max(highs) > 9900
    assert board.chip.violations == []
    assert count(board.chip, "start-up") == 1
    assert not board.chip.is_on


def test_deinit_lets_the_last_pulse_end():
    script = (
        "with tps61xx.TPS61185(18) as led: led.brightness = 0.75; sleep(0.003); _pads.spend(200)"
    )
    board, _ = run(script, "TPS61185")
    assert set(highs_us(board.trace.signals["pwm"])) == {750}


def test_nothing_is_allocated_from_the_entry_to_the_end_of_the_frame():
    _, output = run(
        "import micropython\n"
        "from tps61xx.hal import bitbang, host\n"
        "host.guard, host.unguard = micropython.heap_lock, lambda _: micropython.heap_unlock()\n"
        "class Quiet:  # the stand-in's own pin allocates\n"
        " def value(self, level=None): return 1\n"
        " virtual_clock = __import__('utime')\n"
        "led = tps61xx.TPS61165(bitbang.BitBangTransmitter(Quiet()))\n"
        "print(led._dimmer._transmitter.start(5) in (None, 'lost', 'spoiled'))"
    )
    assert output == "True\n"


def test_asyncio_is_imported_only_when_used_and_one_chip_loads_no_other():
    _, output = run(
        "import sys\n"
        "from machine import Pin\n"
        "led = tps61xx.TPS61185(Pin(18), 19); led.fade(0.5, 0.01)\n"
        "print(sorted(sys.modules))",
        "TPS61185",
        gpios={18: "pwm", 19: "en"},
    )
    assert "_tps6118x" in output
    for name in ("asyncio", "_tps61165", "_tps6116xa", "_tps61169", "_easyscale", "_errors"):
        assert name not in output


@pytest.mark.parametrize("mcu", ["ESP32", "ESP32S3", "ESP32-C3FH4", "ESP32C5", "ESP32C6"])
@pytest.mark.parametrize(
    ("release", "arguments"),
    [(25, "18"), (28, "18"), (28, "18, ack=True"), (28, "BitBangTransmitter(18)")],
)
def test_the_level_holds_through_a_light_sleep_and_a_reset_and_ends_in_a_deep_sleep(
    mcu, release, arguments
):
    board, output = run(
        "import machine\n"
        "from tps61xx.hal.bitbang import BitBangTransmitter\n"
        f"led = tps61xx.TPS61165({arguments})\n"
        "for led.code in 9, 14: machine.lightsleep(50)\n"
        "machine.reset(); print(_pads.now_ns); machine.deepsleep(5)",
        release=release,
        mcu=mcu,
    )
    chip = board.chip
    assert (chip.level_at(int(output)), count(chip, "start-up"), chip.violations) == (0.25, 1, [])
    assert not chip.is_on


def test_an_enable_line_holds_through_a_light_sleep_too():
    board, _ = run(
        "led = tps61xx.TPS61163A(18, 19); led.code = 100; __import__('machine').lightsleep(50)",
        "TPS61163A",
        gpios={18: "en", 19: "pwm"},
    )
    assert (board.chip.code, count(board.chip, "shutdown")) == (100, 0)


def test_a_channel_used_before_does_not_raise_the_line_early():
    board, _ = run(
        "import esp32, machine\n"
        "theirs = esp32.RMT(5, pin=machine.Pin(4), clock_div=8)\n"
        "with tps61xx.TPS61165(18) as led: led.code = 14; led.restart()"
    )
    assert (board.chip.codes, board.chip.violations) == ([14, 14], [])
    assert count(board.chip, "start-up") == 2


@pytest.mark.parametrize("release", [25, 28])
def test_a_new_frequency_gives_no_flash(release):
    board, _ = run(
        "led = tps61xx.TPS61183(18); led.brightness = 0.1\n"
        "for frequency in 15_000, 40_000, 500, 15_000: sleep(0.01); led.frequency = frequency\n"
        "sleep(0.01)",
        "TPS61183",
        release=release,
    )
    pwm = [event for event in board.chip.events if event.cycles]
    assert max(event.duty for event in pwm) < 0.101
    assert board.chip.violations == []
    assert (pwm[-1].frequency_hz, pwm[-1].duty) == pytest.approx((15_000, 0.1), rel=0.01)


def test_a_new_device_retires_the_old_one_and_takes_its_channel():
    board, output = run(
        "from machine import Pin\n"
        "for pin in 18, Pin(18), 18, 18: led = tps61xx.TPS61165(pin); led.code = 14\n"
        "print(__import__('esp32').channels, 'current' in dir(led))",
        release=25,
    )
    assert (output, board.chip.codes, board.chip.violations) == ("[0] True\n", [14] * 4, [])


def test_after_preload_no_call_imports_any_more_of_the_driver():
    _, output = run(
        "import asyncio, sys\n"
        "led = tps61xx.TPS61165(18); tps61xx.preload(); before = set(sys.modules)\n"
        "led.lightness = 0.5; led.adjust(0.1); led.fade(1, 0); led.as_pin(); led.as_pwm()\n"
        "asyncio.run(led.fade_async(0, 0))\n"
        "try: led.code = 32\n"
        "except ValueError: print([n for n in set(sys.modules) - before if 'tps61xx' in n])"
    )
    assert output == "[]\n"
