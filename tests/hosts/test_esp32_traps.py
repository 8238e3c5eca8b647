"""What real ESP32s do to a driver: pads that remember, lost duties and coarse clocks."""

import pytest

from helpers import count
from hosts.stand_ins import run_on_esp32
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

RELEASES = pytest.mark.parametrize(("release", "idf"), [(25, "5.4.1"), (28, "5.5.1")])
MODES = pytest.mark.parametrize(
    "arguments",
    ["pin", "pin, ack=True", "pin, mode='pwm'", "BitBang(pin)", "BitBang(pin), ack=True"],
)
HEAD = """\
import machine
from machine import PWM, Pin
from tps61xx import TPS61165, TPS61185
from tps61xx.hal.bitbang import BitBangTransmitter as BitBang
def mark(): sleep(0.012); print(_pads.now_ns - 1_000_000, led.brightness)
"""


def run(script, chip="TPS61165", gpios=None, mcu="ESP32", **port):
    """The chip, and what the script printed. At each `mark()` the driver and the chip agree."""
    board = Board(model_for(chip))
    output = run_on_esp32(HEAD + script, board, gpios=gpios, mcu=mcu, **port).splitlines()
    levels = []
    for time_ns, brightness in (line.split() for line in output if line[0].isdigit()):
        levels.append(board.chip.level_at(int(time_ns)))
        assert levels[-1] == pytest.approx(float(brightness), abs=1e-4)
    return board.chip, levels, [line for line in output if not line[0].isdigit()]


@RELEASES
@MODES
@pytest.mark.parametrize(
    "earlier",
    [
        "Pin(18, Pin.OUT, value=0, hold=True); machine.deepsleep(10)",
        "Pin(18, Pin.OUT, value=1, hold=True); machine.deepsleep(10)",
        "Pin(18, Pin.OPEN_DRAIN, value=0)",
        "with TPS61165(18, ack=True) as led: led.on()",
        "PWM(Pin(18), freq=1000); machine.reset()",
    ],
)
def test_whatever_the_pad_was_left_as(earlier, arguments, release, idf):
    script = (
        f"{earlier}\npin = 18; led = TPS61165({arguments}); mark(); led.brightness = 0.25; mark()"
    )
    _, levels, _ = run(script, release=release, idf=idf)
    assert levels == pytest.approx([0, 0.25], abs=1e-4)


@pytest.mark.parametrize(
    "script",
    [
        "Pin(19, Pin.OUT, value=0, hold=True); led = TPS61185(18, Pin(19))",
        "led = TPS61185(18, 19); Pin(19, hold=True)",
        "led = TPS61185(18, 19); Pin(19, Pin.IN)",
    ],
)
def test_an_enable_pin_is_set_up_at_each_start(script):
    script += "; led.on(); mark()"
    _, levels, _ = run(script, "TPS61185", {18: "pwm", 19: "en"})
    assert levels == [1]


def test_a_ready_pwm_works_after_a_device_with_the_acknowledge():
    _, levels, _ = run(
        "with TPS61165(18, ack=True) as led: led.on()\n"
        "led = TPS61165(PWM(Pin(18), freq=20_000, duty_u16=0), mode='pwm'); led.on(); mark()"
    )
    assert levels == [1]


@RELEASES
@MODES
@pytest.mark.parametrize("use", ["", "led.on(); led.off()"])
def test_off_stays_dark_through_a_deep_sleep(use, arguments, release, idf):
    script = f"pin = 15; led = TPS61165({arguments}); {use}\nprint('at', _pads.now_ns)\n"
    chip, _, (line,) = run(
        f"{script}machine.deepsleep(50)", gpios={15: "ctrl"}, release=release, idf=idf
    )
    assert chip.level_at(int(line.split()[1]) + 40_000_000) == 0


@RELEASES
@MODES
@pytest.mark.parametrize(
    "library",
    ["Pin(18, Pin.OUT).value(1)", "Pin(18, Pin.OUT, value=0)", "Pin(18, Pin.IN, Pin.PULL_UP)"],
)
def test_a_library_that_takes_the_pin_of_a_dark_chip(library, arguments, release, idf):
    _, levels, _ = run(
        f"pin = 18; led = TPS61165({arguments})\n"
        f"{library}; sleep(0.01); led.brightness = 0.25; mark(); led.off()\n"
        f"{library}; sleep(0.01); led.off(); mark()",
        release=release,
        idf=idf,
    )
    assert levels == pytest.approx([0.25, 0], abs=1e-4)


@RELEASES
@pytest.mark.parametrize("pwm", ["18", "PWM(Pin(18), freq=1000, duty_u16=0)"])
def test_the_first_esp32_loses_no_duty(pwm, release, idf):
    chip, levels, _ = run(
        f"led = TPS61185({pwm}); led.brightness = 0.25; mark()\n"
        "led.brightness = 0.5; led.brightness = 0.75; mark()\n"
        "led.frequency = 2000; mark()\n"
        "led.brightness = 0.5; led.off(); mark()",
        "TPS61185",
        release=release,
        idf=idf,
    )
    assert levels == pytest.approx([0.25, 0.75, 0.75, 0], abs=1e-4)
    assert chip.violations == []


def test_the_first_esp32_takes_a_duty_that_follows_the_owners_own():
    _, levels, _ = run(
        "pwm = PWM(Pin(18), freq=1000, duty_u16=0); led = TPS61185(pwm); led.on(); sleep(0.005)\n"
        "pwm.duty_u16(100); led.brightness = 0.5; mark()",
        "TPS61185",
    )
    assert levels == [0.5]


@pytest.mark.parametrize(
    ("mcu", "make"),
    [
        ("ESP32", "pin = PWM(Pin(18), freq=20_000, duty_u16=0, lightsleep=True)"),
        ("ESP32S3", "pin = PWM(Pin(18), freq=20_000, duty_u16=0, lightsleep=True)"),
        ("ESP32S3", "theirs = PWM(Pin(4), lightsleep=True); pin = 18"),
    ],
)
def test_a_pwm_on_the_slow_clock_has_only_the_levels_that_it_can_make(mcu, make):
    chip, levels, _ = run(
        f"{make}; led = TPS61165(pin, mode='pwm')\nfor led.brightness in 1e-6, 0.3, 1: mark()",
        mcu=mcu,
    )
    assert levels == pytest.approx([1 / 256, 0.3, 1], abs=0.5 / 256)
    assert chip.violations == []


def test_micropython_1_24_0_is_named_and_a_refused_frequency_leaves_the_level():
    _, levels, messages = run(
        "try: TPS61185(18, frequency=20_000)\n"
        "except ValueError as e: print(e)\n"
        "led = TPS61185(18); led.brightness = 0.25\n"
        "try: led.frequency = 20_000\n"
        "except ValueError as e: print(e)\n"
        "mark()",
        "TPS61185",
        mcu="ESP32S3",
        release=24,
        idf="5.2.2",
    )
    assert levels == [0.25]
    assert len(messages) == 2
    for message in messages:
        assert "1.24.0" in message
        assert "update" in message


@pytest.mark.parametrize("edge", [3, 10, 21, 34])
def test_a_callback_inside_a_bit_banged_frame_has_its_interrupts_and_costs_only_a_resend(edge):
    chip, levels, lines = run(
        "import micropython\n"
        "def callback(_): print('masked', machine.masked); _pads.spend(300)\n"
        "pad, edges = Pin(18).pad, []\n"
        "def update(*arguments, update=pad.update):\n"
        " before = pad.drive; update(*arguments)\n"
        " if pad.drive != before:\n"
        "  edges.append(0)\n"
        f"  if len(edges) == {edge}: micropython.schedule(callback, 0)\n"
        "led = TPS61165(BitBang(18)); led.on(); pad.update = update\n"
        "led.brightness = 0.25; mark()"
    )
    assert lines == ["masked 0"]
    assert levels == [0.25]
    assert count(chip, "start-up") == 1


def test_an_expanders_pwm_is_not_taken_for_ledc():
    _, _, lines = run(
        "class Channel:\n"
        " def freq(self): return 1000\n"
        " def duty_u16(self, duty): print('duty', duty)\n"
        "TPS61185(Channel()).brightness = 0.5"
    )
    assert lines == ["duty 0", "duty 32768"]
