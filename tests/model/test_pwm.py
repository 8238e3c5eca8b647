"""The PWM models and the protections, against the datasheets."""

import random

import pytest

from datasheet import pwm, signal, trace_of
from helpers import simulated
from tps61xx_hil import InputError, Signal, Trace, judge


def judged(chip, hertz, duty, **resistors):
    pin = "pwm" if chip.startswith("TPS6118") else "ctrl"
    return judge(trace_of(pwm(hertz, duty, 200), pin, tail_us=0.1), chip, **resistors)


@pytest.mark.parametrize(
    ("chip", "resistors", "full_ma"),
    [
        ("TPS61165", {"r_set": 0.56}, 357.1),
        ("TPS61169", {"r_set": 10.2}, 20),
        ("TPS61183", {"r_iset": 62e3}, 19.43),
        ("TPS61185", {"r_iset": 62e3}, 19.43),
    ],
)
def test_duty_frequency_and_current(chip, resistors, full_ma):
    model = judged(chip, 10e3, 0.3, **resistors)
    (stretch,) = (event for event in model.events if event.kind == "pwm")
    assert (stretch.frequency_hz, stretch.duty) == pytest.approx((10e3, 0.3))
    assert (model.current_ma, model.violations) == (pytest.approx(0.3 * full_ma, rel=1e-3), [])


@pytest.mark.parametrize(
    ("chip", "r_fpwm", "legal", "illegal", "kind"),
    [
        ("TPS61165", None, (100e3, 0.5), (101e3, 0.5), "frequency"),
        ("TPS61165", None, (5e3, 0.5), (4.95e3, 0.5), "frequency"),
        ("TPS61183", None, (50e3, 0.5), (50.5e3, 0.5), "frequency"),
        ("TPS61183", None, (100, 0.5), (99, 0.5), "frequency"),
        ("TPS61183", 174e3, (22e3, 0.5), (22.3e3, 0.5), "frequency"),
        ("TPS61185", None, (20e3, 0.5), (20.2e3, 0.5), "frequency"),
        ("TPS61183", None, (20e3, 0.01), (20e3, 0.0099), "on-time"),
        ("TPS61183", 9.09e3, (1e3, 0.1), (1e3, 0.099), "on-time"),  # 5 us at 20 kHz
        ("TPS61185", None, (2e3, 0.01), (2e3, 0.0099), "on-time"),
        ("TPS61185", 150e3, (10e3, 0.005), (10e3, 0.0049), "on-time"),  # 5 us at 1 kHz
        ("TPS61169", None, (20e3, 0.005), (20e3, 0.0049), "on-time"),
    ],
)
def test_each_limit(chip, r_fpwm, legal, illegal, kind):
    assert judged(chip, *legal, r_fpwm=r_fpwm).violations == []
    assert [v.kind for v in judged(chip, *illegal, r_fpwm=r_fpwm).violations] == [kind]


@pytest.mark.parametrize(
    ("hertz", "kinds"), [(20e3, []), (200e3, ["frequency"]), (1e3, ["frequency"])]
)
def test_a_jittery_fade_in_mid_stream_is_pwm_and_its_frequency_is_judged_once(hertz, kinds):
    choose = random.Random(5)
    ramp = [us for n in range(20, 80) for us in pwm(hertz, n / 100, 1)]
    edges = Signal(1, signal([us * choose.uniform(0.93, 1.07) for us in ramp[1:]], 1).edges_ns)
    chip = judge(Trace({"ctrl": edges}, 0, edges.edges_ns[-1]), "TPS61165")
    assert (chip.mode, [violation.kind for violation in chip.violations]) == ("pwm", kinds)


def test_the_tps61183_holds_a_programmable_duty_in_8_bits():
    assert judged("TPS61183", 1e3, 0.3005, r_fpwm=174e3).level == pytest.approx(77 / 255)


def test_en_gates_the_light():
    trace = Trace(
        {"pwm": signal(pwm(1e3, 0.5, 30), 0), "en": signal([10_000], 10_000)}, 0, 30_000_000
    )
    chip = judge(trace, "TPS61185")
    assert [chip.level_at(ms * 1_000_000) for ms in (5, 15, 25)] == [0, 0.5, 0]


@pytest.mark.parametrize("initial", [0, 1])
def test_pwm_in_mid_stream_is_no_start_up(initial):
    edges = Signal(initial, signal(pwm(5e3, 0.1, 20), 10).edges_ns)
    chip = judge(Trace({"ctrl": edges}, 0, edges.edges_ns[-1]), "TPS61165")
    assert ([event.kind for event in chip.events], chip.violations) == (["pwm"], [])


@pytest.mark.parametrize(
    ("chip", "fault", "strings", "latches"),
    [
        ("TPS61165", "open-string", 0, True),
        ("TPS61165", "over-temperature", 0, False),
        ("TPS61183", "open-string", 5, True),
        ("TPS61183", "all-strings-open", 0, True),
        ("TPS61183", "over-current", 0, True),
        ("TPS61183", "over-temperature", 0, True),
        ("TPS61185", "open-string", 7, False),
        ("TPS61185", "all-strings-open", 0, False),
        ("TPS61185", "over-current", 0, True),
        ("TPS61185", "over-temperature", 0, False),
    ],
)
def test_a_protection_latches_or_recovers_and_restart_clears_it(chip, fault, strings, latches):
    sim, led = simulated(chip)
    every = {"TPS61165": 1, "TPS61183": 6, "TPS61185": 8}[chip]
    led.brightness = 0.5
    sim.sleep(0.02)
    sim.chip.set_fault(fault)
    led.restart()
    sim.sleep(0.02)
    assert sim.chip.strings_lit == strings  # its cause is still there
    sim.chip.set_fault(fault, present=False)
    assert sim.chip.strings_lit == (strings if latches else every)
    led.restart()
    sim.sleep(0.02)
    assert sim.chip.strings_lit == every
    assert sim.chip.level == pytest.approx(led.brightness, abs=1e-4)


def test_a_protection_that_the_chip_lacks_is_refused():
    with pytest.raises(InputError, match="over-temperature"):
        simulated()[0].chip.set_fault("over-current")
