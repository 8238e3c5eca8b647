"""`as_pin()` and `as_pwm()`, judged by the chip's model."""

import pytest

from helpers import edge_count, simulated
from tps61xx import TPS61165
from tps61xx_hil import Simulator


def level_of(sim):
    sim.sleep(0.01)
    return sim.chip.level


@pytest.mark.parametrize(
    ("high", "low"),
    [
        ("pin.value(1)", "pin.value(0)"),
        ("pin(True)", "pin(False)"),
        ("pin.on()", "pin.off()"),
        ("pin.high()", "pin.low()"),
        ("pin.toggle()", "pin.toggle()"),
        ("pin.init(pin.OUT, value=1)", "pin.init(mode=pin.OUT, pull=None, value=0)"),
        ("pin.value = True", "pin.value = False"),
        ("pin.value = not pin.value", "pin.value = not pin.value"),
        ("pin.switch_to_output(value=True)", "pin.switch_to_output()"),
        ("pin.on(); pin.init(pin.OUT)", "pin.deinit()"),
    ],
)
def test_high_is_the_last_level_and_low_is_off(high, low):
    sim, led = simulated()
    led.brightness = 0.25
    led.off()
    pin = led.as_pin()
    for line, level in [(high, 0.25), (low, 0)] * 2:
        exec(line, {"pin": pin})
        assert level_of(sim) == level
        assert pin.value() == pin() == int(pin.value) == (level > 0)
        assert pin.value == (level > 0)
    assert sim.chip.violations == []


def test_a_value_that_was_read_stays_as_it_was_and_one_that_is_called_does_not():
    _, led = simulated()
    pin = led.as_pin()
    before = pin.value
    before(1)
    assert before() == 1
    pin.value = before
    assert not led.is_on


def test_the_direction_is_an_output_and_setting_it_leaves_the_pin_low():
    with Simulator().as_board():
        from digitalio import Direction

        pin = TPS61165(15).as_pin()
        pin.on()
        pin.direction = Direction.OUTPUT
        assert pin.direction is Direction.OUTPUT
        assert not pin.value


@pytest.mark.parametrize("chip", ["TPS61165", "TPS61185"])
@pytest.mark.parametrize(
    ("write", "read", "full"),
    [
        ("pwm.duty_u16(duty)", "pwm.duty_u16()", 65535),
        ("pwm.duty(duty)", "pwm.duty()", 1023),
        ("pwm.duty_cycle = duty", "pwm.duty_cycle", 65535),
        ("pwm.init(freq=50, duty_u16=duty)", "pwm.duty_u16()", 65535),
    ],
)
def test_the_duty_is_the_brightness(chip, write, read, full):
    sim, led = simulated(chip)
    for level in (0.25, 1, 0):
        exec(write, names := {"pwm": led.as_pwm(), "duty": round(level * full)})
        assert level_of(sim) == pytest.approx(level, abs=0.001)
        assert eval(read, names) == round(level * full)
    assert sim.chip.violations == []


@pytest.mark.parametrize("line", ["pwm.duty_u16(65536)", "pwm.duty(1024)", "pwm.value = 1"])
def test_full_duty_is_held_to_max_current(line):
    sim, led = simulated(r_set=1, max_current=50)
    exec(line, {"pwm": (pwm := led.as_pwm())})
    assert pwm.value == 0.25
    assert level_of(sim) == 0.25


def test_a_frequency_is_remembered_and_never_reaches_the_chip():
    sim, led = simulated(mode="pwm")
    pwm = led.as_pwm()
    pwm.freq(1000)
    assert pwm.frequency == 1000
    pwm.frequency = 50
    assert pwm.freq() == 50
    pwm.duty_cycle = 32768
    sim.sleep(0.01)
    assert {round(e.frequency_hz) for e in sim.chip.events if e.cycles} == {20_000}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("pwm.duty_u16(65537)", "duty_u16 must be a number from 0 to 65536"),
        ("pwm.duty(-1)", "duty must be a number from 0 to 1024"),
        ("pwm.duty_cycle = None", "duty_cycle must be a number from 0 to 65535"),
        ("pwm.init(freq=0, duty_u16=9)", "frequency in Hz must be"),
        ("pwm.init(freq=50, duty_u16=-9)", "duty_u16 must be"),
    ],
)
def test_a_bad_value_changes_nothing(line, words):
    sim, led = simulated()
    led.code, pwm = 14, led.as_pwm()
    before = edge_count(sim.trace), pwm.freq()
    with pytest.raises((ValueError, TypeError), match=words):
        exec(line, {"pwm": pwm})
    assert (edge_count(sim.trace), pwm.freq()) == before


@pytest.mark.parametrize("shape", ["as_pin", "as_pwm"])
def test_deinit_darkens_leaves_the_device_usable_and_may_follow_its_own(shape):
    sim, led = simulated()
    adapter = getattr(led, shape)()
    led.on()
    adapter.deinit()
    assert level_of(sim) == 0
    led.brightness = 0.25
    assert level_of(sim) == 0.25
    led.deinit()
    adapter.deinit()
    assert level_of(sim) == 0
