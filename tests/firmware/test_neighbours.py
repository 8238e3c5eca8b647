"""The driver beside other code, callbacks and sleep, in stock firmware on the emulated Pico."""

import pytest

from helpers import booted, count, highs_us
from hosts.neighbours import BEEP, LIT_BY_PWM, PROGRAMS, check
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

MICROPYTHON, CIRCUITPYTHON = (
    pytest.param(name, marks=pytest.mark.xdist_group(name))
    for name in ("micropython", "circuitpython")
)
only_micropython = pytest.mark.parametrize("firmware", [MICROPYTHON])
both = pytest.mark.parametrize("firmware", [MICROPYTHON, CIRCUITPYTHON])

TIDY = """
import machine, rp2
for gpio in 2, 14, 15: machine.PWM(gpio, freq=20_000, duty_u16=0)
time.sleep_ms(1)  # until the slices have dropped the duties that a clash left in them
for gpio in 2, 14, 15: machine.Pin(gpio, machine.Pin.OUT, value=0)
for number in range(8): rp2.StateMachine(number).active(0)
for block in 0, 1:
    try: rp2.PIO(block).remove_program(strip)
    except (NameError, ValueError): pass
"""


@pytest.fixture
def pico(firmware):
    pico, tidy = booted(firmware), TIDY if firmware == "micropython" else ""
    pico.run(f"led = TPS61165(15); led.deinit()\n{tidy}")
    pico.run("gc.collect()")  # or earlier tests decide when a collection delays this one's calls
    yield pico
    pico.run(f"led.deinit()\n{tidy}")
    pico.unwire()


def wired(pico, chip="TPS61165", **gpios):
    board = Board(model_for(chip))
    pico.wire(board, **gpios or {"ctrl": 15})
    return board


@only_micropython
@pytest.mark.parametrize("name", PROGRAMS)
def test_beside_other_code(pico, name):
    chip, gpios, source, *_ = PROGRAMS[name]
    board = wired(pico, chip, **gpios)
    check(name, pico.run(f"{source}\ntime.sleep_ms(8)", 0.5), board.chip)


@only_micropython
@pytest.mark.parametrize(
    "clash",
    [
        f"{BEEP}time.sleep_us(us); beeper.deinit()",
        "machine.PWM(machine.Pin(14), freq=20_000, duty_u16=100)\n"
        "machine.Pin(15, machine.Pin.OUT, value=0); time.sleep_us(us)",
    ],
    ids=["a beeper has gone", "the pin was taken beside a second light"],
)
def test_a_pulse_that_the_slice_still_holds_selects_no_easyscale(pico, clash):
    """The slice keeps the old duty to the end of a period, so try all through one."""
    chip = wired(pico).chip
    for us in range(0, 500, 42):
        pico.run(f"us = {us}\n{LIT_BY_PWM}{clash}\nled.off(); led.brightness = 0.3")
        pico.run("time.sleep_ms(8)")
        assert (chip.mode, chip.level) == ("pwm", pytest.approx(0.3, abs=0.002))
        pico.run(f"led.deinit()\n{TIDY}")
    assert chip.violations == []


@pytest.mark.parametrize("firmware", [CIRCUITPYTHON])
def test_circuitpython_names_the_slice_and_retires_the_old_device(pico):
    chip = wired(pico).chip
    output = pico.run(
        "import board, pwmio\n"
        "with pwmio.PWMOut(board.GP14, frequency=50) as servo:\n"
        " failure(lambda: TPS61165(15, mode='pwm'))\n"
        "old = TPS61165(15); led = TPS61165(board.GP15); led.code = 14; old.deinit(); time.sleep(0.008)"
    )
    assert (output[:34], chip.level) == ("ValueError PWM slice 7, of GPIO 15", 0.25)


@both
def test_the_line_is_low_when_off_returns(pico, firmware):
    ours, marker = wired(pico, "TPS61185", pwm=15), wired(pico, "TPS61185", pwm=12)
    pico.run(
        "from tps61xx.hal import host\n"
        "mark = host.line(12); mark.output(); led = tps61xx.TPS61185(15)\n"
        "for n in range(5):\n"
        " led.brightness = 0.8; host.clock_for(0).sleep_us(1100 + 200 * n)\n"
        " led.off(); mark.write(1); mark.write(0)\n"
        "mark.deinit()"
    )
    returns_ns, line = marker.trace.signals["pwm"].edges_ns[::2], ours.trace.signals["pwm"]
    assert [line.level_at(time_ns) for time_ns in returns_ns] == [0] * 5
    assert {round(us, -1) for us in highs_us(line)} <= {790, 800, 810}


@only_micropython
def test_a_frame_has_left_when_a_brightness_is_set(pico):
    ours, marker = wired(pico), wired(pico, ctrl=12)
    pico.run(
        "mark = machine.Pin(12, machine.Pin.OUT); led = TPS61165(PIOTransmitter(15, bit_rate=20_000))\n"
        "for led.brightness in 0.25, 0.5: mark(1); mark(0)"
    )
    frames = [event for event in ours.chip.events if event.kind == "frame"]
    returns_ns = marker.trace.signals["ctrl"].edges_ns[::2]
    assert len(frames) == 2
    for frame, returned_ns in zip(frames, returns_ns, strict=True):
        assert frame.end_ns < returned_ns


@only_micropython
@pytest.mark.parametrize("mode", ["easyscale", "pwm"])
def test_off_from_a_callback_during_a_fade_is_never_lost(pico, mode):
    chip = wired(pico).chip
    output = pico.run(
        f"led = TPS61165(15, mode={mode!r}); timer = machine.Timer(); lit = 0\n"
        "for n in range(16):\n"
        " led.brightness = 0.1\n"
        " timer.init(mode=timer.ONE_SHOT, period=600 + 370 * n, tick_hz=1_000_000, callback=lambda _: led.off())\n"
        " led.fade(1, 0.05); lit += led.is_on\n"
        "time.sleep_ms(4); print(lit)"
    )
    assert output == "0\n"
    assert not chip.is_on
    assert chip.violations == []


@only_micropython
def test_a_timer_moves_a_fade_while_the_program_sets_levels(pico):
    chip = wired(pico).chip
    output = pico.run(
        "led = TPS61165(15); timer = machine.Timer(period=2, callback=lambda _: led.update())\n"
        "led.fade(1, 0.03, wait=False); time.sleep_ms(40); print(led.code)\n"
        "for n in range(8): led.fade(0, 0.02, wait=False); time.sleep_us(1300 + 90 * n); led.code = 14\n"
        "time.sleep_ms(25); timer.deinit()"
    )
    assert (output, chip.code, chip.violations, count(chip, "start-up")) == ("31\n", 14, [], 1)


@both
@pytest.mark.parametrize(
    ("chip", "arguments", "frequencies"),
    [("TPS61183", "15", [15_000, 200, 1000]), ("TPS61165", "15, mode='pwm'", [100_000, 6500])],
)
def test_a_new_frequency_keeps_the_level_with_no_flash(pico, chip, arguments, frequencies):
    pin = "ctrl" if "pwm" in arguments else "pwm"
    model = (board := wired(pico, chip, **{pin: 15})).chip
    pico.run(
        f"led = tps61xx.{chip}({arguments}); led.brightness = 0.1; time.sleep(0.007)\n"
        f"for led.frequency in {frequencies}: time.sleep(0.002 + 5 / led.frequency)"
    )
    held = [event.frequency_hz for event in model.events if event.cycles > 3]
    assert held[1:] == pytest.approx(frequencies, rel=0.03)
    assert (model.violations, count(model, "shutdown")) == ([], 0)
    assert max(event.duty for event in model.events if event.cycles > 1) < 0.102
    assert max(highs_us(board.trace.signals[pin])) < 0.104e6 / min(frequencies)
    assert model.level == pytest.approx(0.1, abs=0.001)


@both
def test_dir_and_repr_at_the_repl(pico):
    output = pico.run(
        "led = TPS61165(15, mode='pwm'); led.brightness = 0.5\n"
        "print(repr(led), 'current' in dir(led), 'fade' in dir(led))"
    )
    assert output == "<TPS61165, pwm at 20000 Hz, brightness 0.5> True True\n"
