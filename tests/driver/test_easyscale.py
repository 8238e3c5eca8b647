"""EasyScale on simulated pins: codes, rules on the wire, the acknowledge, and interruptions."""

import gc
import itertools
from contextlib import suppress

import numpy as np
import pytest

import tps61xx
from datasheet import FB_MV
from helpers import IN_A_FRAME, at_line, count, edge_count, simulated
from tps61xx import TPS61165, NoAcknowledgeError, TimingError, TPS61xxError
from tps61xx.hal.bitbang import BitBangTransmitter
from tps61xx.hal.transmitter import NO_ACKNOWLEDGE
from tps61xx_hil import Simulator, Wiring


@pytest.mark.parametrize(
    ("chip", "options", "codes"),
    [("TPS61165", {"min_code": 1}, range(1, 32)), ("TPS61162A", {}, range(1, 512))],
)
def test_every_code_arrives_after_one_entry(chip, options, codes):
    sim, led = simulated(chip, **options)
    for code in [*codes, codes[-1]]:  # the same value is sent again
        led.code = code
    assert (sim.chip.codes, sim.chip.violations) == ([*codes, codes[-1]], [])
    assert count(sim.chip, "start-up") == 1


def test_brightness_takes_table_3s_nearest_step():
    _, led = simulated(min_code=1)
    for fb_mv in np.arange(0.1, 200, 0.5):
        led.brightness = fb_mv / 200
        assert led.code == min(range(1, 32), key=lambda code: abs(FB_MV[code] - fb_mv))
        assert led.brightness == FB_MV[led.code] / 200


def test_full_scale_follows_the_resistor():
    for chip, resistor, full_ma in (
        ("TPS61165", {"r_set": 0.56}, 357.1),
        ("TPS61163A", {"r_iset": 63.4e3}, 19.97),
    ):
        _, led = simulated(chip, **resistor)
        led.on()
        assert led.current == pytest.approx(full_ma, rel=1e-3)


def test_code_0_shuts_down_and_the_floor_is_code_3():
    sim, led = simulated()
    led.brightness = 0.001
    led.code = 0
    led.code = np.int64(5)
    assert (sim.chip.codes, count(sim.chip, "shutdown")) == ([3, 5], 1)


@pytest.mark.parametrize(
    ("name", "value", "error", "words"),
    [
        *(("code", code, ValueError, "from 3 to 31") for code in (32, -1, 1 << 40)),
        *(("code", code, TypeError, "whole number from") for code in (2.5, 14.0, "14", True, 0.0)),
        *(("code", code, ValueError, "erratum") for code in (1, 2)),
        ("current", 205.1, ValueError, "from 0 to 205"),
    ],
)
def test_a_bad_value_puts_nothing_on_the_wire(name, value, error, words):
    sim, led = simulated(r_set=1)
    led.code = 14
    edges = edge_count(sim.trace)
    with pytest.raises(error, match=words):
        setattr(led, name, value)
    assert (edge_count(sim.trace), led.code) == (edges, 14)


@pytest.mark.parametrize(
    ("chip", "options", "words"),
    [
        *(("TPS61165", {"r_set": ohms}, "r_set") for ohms in (0, -1, "1k", float("nan"))),
        ("TPS61165", {"mode": "analog"}, "'easyscale' or 'pwm'"),
        ("TPS61165", {"mode": "pwm", "ack": True}, "ack"),
        ("TPS61165", {"ack": "yes"}, "ack"),
        ("TPS61165", {"min_code": 0}, "from 1 to 31"),
        ("TPS61165", {"max_current": 100}, "r_set"),
        ("TPS61165", {"r_set": 1, "max_current": 10}, "from 10.9"),
        ("TPS61165", {"mode": "pwm", "frequency": 5000}, "6500.*select EasyScale"),
        ("TPS61165", {"mode": "pwm", "frequency": 100_001}, "6500 to 100000"),
        ("TPS61163A", {"r_iset": 42e3}, "30 mA"),
        ("TPS61163A", {"mode": "pwm", "pwm": None}, "pwm argument"),
        ("TPS61163A", {"en": None}, "not a pin"),
        ("TPS61183", {"r_iset": 40e3}, "30 mA"),
        ("TPS61183", {"frequency": 50_001}, "100 to 50000"),
        ("TPS61183", {"frequency": 22_001, "r_fpwm": 174e3}, "100 to 22000"),
        ("TPS61183", {"r_fpwm": 8000}, "r_fpwm"),
        ("TPS61183", {"en": 2.5}, "not a pin"),
        ("TPS61185", {"r_iset": 48e3}, "25 mA"),
        ("TPS61185", {"frequency": 99}, "100 to 20000"),
    ],
)
def test_a_bad_argument_touches_no_pin(chip, options, words):
    sim = Simulator(chip)
    with pytest.raises((ValueError, TypeError), match=words):
        simulated(chip, sim=sim, **options)
    assert sim.now_ns == 0


@pytest.mark.parametrize("bit_rate", [1699, 1800, 160_001, 0, float("nan"), "fast"])
def test_a_bad_bit_rate(bit_rate):
    with pytest.raises((ValueError, TypeError), match="bit_rate must be .*to 160000"):
        BitBangTransmitter(Simulator().pin("ctrl"), bit_rate=bit_rate)


def test_what_needs_an_argument_names_it():
    _, led = simulated()
    with pytest.raises(ValueError, match="r_set"):
        led.current = 5
    _, led = simulated(mode="pwm")
    with pytest.raises(ValueError, match="EasyScale"):
        led.code = 5


@pytest.mark.parametrize("earlier", ["easyscale", "pwm"])
@pytest.mark.parametrize("mode", ["easyscale", "pwm"])
@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A"])
def test_a_chip_that_an_earlier_program_left_on(chip, earlier, mode):
    sim, abandoned = simulated(chip, mode=earlier)
    abandoned.on()
    _, led = simulated(chip, sim=sim, mode=mode)
    led.brightness = 0.25
    sim.sleep(0.01)
    assert (sim.chip.mode, sim.chip.violations) == (mode, [])
    assert sim.chip.level == pytest.approx(0.25, abs=0.001)


@pytest.mark.parametrize("idle_s", [0, 0.05, 2**29 / 1e6 + 0.01, 2**30 / 1e6 + 0.01, 3 * 86400])
def test_a_start_waits_only_for_what_is_left_across_wraps_of_the_ticks(idle_s):
    sim, led = simulated("TPS61163A", tied=["pwm"])
    sim.sleep(2**30 / 1e6 - 0.01)
    led.on()
    led.off()
    sim.sleep(idle_s)
    began_ns = sim.now_ns
    led.on()
    assert (count(sim.chip, "start-up"), sim.chip.violations) == (2, [])
    assert sim.now_ns - began_ns < (65e6 if idle_s == 0.05 else 115e6)


def test_the_6116xas_pwm_pin_rises_first_and_stays_high():
    sim, led = simulated("TPS61163A")
    led.code = 5
    led.code = 6
    (rise_ns,) = sim.trace.signals["pwm"].edges_ns
    assert rise_ns < sim.trace.signals["en"].edges_ns[0]


def test_a_callback_that_starts_the_chip_during_the_wait_gets_no_second_entry(mocker):
    sim, led = simulated()
    clock = sim.pin("ctrl").virtual_clock

    def sleep_with_callback(us):
        mocker.stopall()
        led.code = 9

    mocker.patch.object(clock, "sleep_us", sleep_with_callback)
    led.code = 20
    assert (sim.chip.codes, sim.chip.violations) == ([20, 9], [])


def test_with_ack_the_line_is_never_driven_high(mocker):
    sim, led = simulated(ack=True)
    drive = mocker.spy(sim.board, "drive")
    led.code = 14
    led.code = 15
    assert count(sim.chip, "acknowledge") == 2
    assert {call.args[2] for call in drive.call_args_list} == {"low", "pulled up"}


@pytest.mark.parametrize(("deaf_frames", "starts"), [(1, 1), (4, 1), (5, 2)])
def test_a_missed_acknowledge_is_sent_again_and_only_then_restarts(mocker, deaf_frames, starts):
    sim, led = simulated(ack=True)
    led.code = 14
    frames, accept = itertools.count(), sim.chip._receiver._accept
    mocker.patch.object(
        sim.chip._receiver, "_accept", lambda *frame: next(frames) < deaf_frames or accept(*frame)
    )
    led.code = 20
    assert (sim.chip.code, count(sim.chip, "start-up")) == (20, starts)


def test_the_errors_share_a_root():
    assert issubclass(NoAcknowledgeError, TPS61xxError)
    assert issubclass(TimingError, TPS61xxError)
    with pytest.raises(AttributeError):
        tps61xx.TPS61164  # noqa: B018


def test_the_model_sees_a_host_that_fights_its_acknowledge():
    sim = Simulator(wiring=Wiring(series_resistor=False))
    led = TPS61165(BitBangTransmitter(sim.pin("ctrl"), sense=sim.pin("sense")), ack=True)
    with pytest.raises(NoAcknowledgeError):
        led.on()
    assert sim.chip.violations[0].kind == "contention"


def test_a_transmitter_serves_one_chip_at_a_time():
    sim = Simulator()
    transmitter = BitBangTransmitter(sim.pin("ctrl"))
    led = TPS61165(transmitter)
    with pytest.raises(ValueError, match="another chip"):
        TPS61165(transmitter)
    led.code = 5
    transmitter.deinit()
    with pytest.raises(ValueError, match="deinit"):
        led.on()
    TPS61165(transmitter).code = 6
    assert (sim.chip.codes, sim.chip.violations) == ([5, 6], [])


def interrupt_at(step, action):
    """Raise KeyboardInterrupt as the driver reaches its nth line, a frame's own aside."""

    def press():
        raise KeyboardInterrupt

    with suppress(KeyboardInterrupt), at_line(step, press, (*IN_A_FRAME, "locked")) as fired:
        action()
    gc.enable()  # a signal cannot land on every line, as this does: on `try:`, for one
    return bool(fired)


@pytest.mark.parametrize("options", [{}, {"ack": True}, {"mode": "pwm"}], ids=str)
@pytest.mark.parametrize(("before", "after"), [(0, 0.25), (0.5, 0.25), (0.5, 0)])
def test_ctrl_c_at_every_step_leaves_a_true_state(options, before, after):
    for step in itertools.count():
        sim, led = simulated(**options)
        led.brightness = before
        if not interrupt_at(step, lambda led=led: setattr(led, "brightness", after)):
            break
        sim.sleep(0.008)
        assert sim.chip.level == pytest.approx(led.brightness, abs=1e-4), step
        led.brightness = 0.7
        sim.sleep(0.008)
        assert sim.chip.level == pytest.approx(0.7, abs=1e-4), step
        assert 0 not in sim.chip.codes
    assert step > 10


@pytest.mark.parametrize("before", [0, 20], ids=["start-up", "frame"])
@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A"])
def test_a_pin_that_fails_at_every_write_leaves_the_chip_off(chip, before):
    for write in itertools.count():
        sim, led = simulated(chip)
        led.code, writes, drive = before, itertools.count(), sim.host.drive

        def failing(name, level, write=write, writes=writes, drive=drive):
            if next(writes) == write:
                raise OSError("the pin is gone")
            drive(name, level)

        sim.host.drive = failing
        try:
            led.code = 4
            break
        except OSError:
            sim.sleep(0.003)
        assert not led.is_on
        assert not sim.chip.is_on
        assert 0 not in sim.chip.codes
        led.code = 9
        assert (sim.chip.mode, sim.chip.code) == ("easyscale", 9), write
    assert write > 36


def test_the_current_designed_for_takes_full_scale_unless_max_current_forbids_it():
    _, led = simulated(r_set=0.576, max_current=350)
    led.current = 350
    assert (led.code, led.current) == (31, pytest.approx(347.2, abs=0.1))
    for max_current, current in ((None, 356), (348, 350), (340, 341)):
        with pytest.raises(ValueError, match="from 0 to"):
            simulated(r_set=0.576, max_current=max_current)[1].current = current


@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A"])
def test_with_ack_a_call_mends_a_dip_in_the_supply(chip):
    sim, led = simulated(chip, ack=True)
    led.brightness = 0.25
    sim.sleep(0.01)
    sim.chip.set_supply(False)
    sim.sleep(0.2)
    sim.chip.set_supply(True)
    sim.sleep(0.01)
    assert sim.chip.level == 1
    led.on()
    sim.sleep(0.01)
    assert sim.chip.level == pytest.approx(0.25, abs=0.001)
    sim.chip.set_supply(False)
    with pytest.raises(NoAcknowledgeError) as caught:
        led.on()
    assert caught.value.outcome == NO_ACKNOWLEDGE
    assert not led.is_on


def test_a_new_device_retires_the_old_one_but_a_refused_one_does_not():
    sim, old = simulated("TPS61163A")
    old.on()
    with pytest.raises(ValueError, match="r_iset"):
        simulated("TPS61163A", sim=sim, r_iset=1)
    assert old.is_on
    _, led = simulated("TPS61163A", sim=sim, mode="pwm")  # it dims on the other pin
    led.brightness = 0.5
    old.deinit()
    sim.sleep(0.03)
    assert (repr(old), sim.chip.violations) == ("<TPS61163A, easyscale, closed>", [])
    assert sim.chip.level == pytest.approx(0.5, abs=1e-4)


def test_a_device_whose_enable_is_an_old_ones_dimming_pin_retires_it():
    sim, old = simulated("TPS61163A", tied=["pwm"])
    simulated("TPS61163A", sim=sim, mode="pwm")
    with pytest.raises(ValueError, match="deinit"):
        old.on()
