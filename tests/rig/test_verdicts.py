"""Verdicts at their edges, where a slip would pass a bad board or fail a good one."""

import typing
from dataclasses import replace

import pytest

import tps61xx
from benches import PRODUCTION, SIM, detail, distort, edited, failing, production, saved, statuses
from helpers import cli
from tps61xx_hil import BoardError, InputError
from tps61xx_hil._cli import verify as verify_command
from tps61xx_hil._link import SimulatedAgent
from tps61xx_hil.profile import CheckName, load_profile
from tps61xx_hil.rig import _checks, _plan, open_bench, verify
from tps61xx_hil.rig._rig import Rig

PICO = load_profile("pico-tps61165")
CAPPED = ('"350 mA"', '"100 mA"')  # of 200 mA, so the highest level is code 22: 98 mA


def test_a_profile_can_require_each_check_and_no_other():
    names = [rule.name for rule in _checks.RULES if rule.name != "driver"]
    assert sorted([*names, "design rules"]) == sorted(typing.get_args(CheckName))


@pytest.mark.parametrize(("ratio", "limit"), [(1.8, "input_max = 5A"), (0.5, "input_min = 1mA")])
def test_an_input_limit_never_loosens_the_check(mocker, no_wire, ratio, limit):
    # At the highest level and `vin` alone, which is where the limits apply.
    distort(mocker, "input_a", lambda a, level, v: a * ratio if level == 1 and v < 5 else a)
    assert "input current" in failing(verify(production(limits=limit), "sim"))


def test_the_meters_tolerance_is_a_share_of_the_highest_level_that_is_allowed(mocker, no_wire):
    profile = edited("pico-tps61165", CAPPED, add='[limits]\ncurrent_tolerance = "4 %"')
    distort(mocker, "shunt_v", lambda volts, _: volts * 1.06)  # 3 % of full scale
    report = verify(profile, "sim")
    assert failing(report) == {"current"}
    assert "expected 98.00 mA +/- 3.92 mA" in detail(report, "current")


def test_a_fault_that_clears_still_fails(mocker, no_wire):
    answers = iter([False, True])
    mocker.patch.object(tps61xx.TPS61183, "fault", property(lambda led: next(answers, False)))
    report = verify(load_profile("pico-tps61183"), "sim")
    assert failing(report) == {"fault pin"}
    assert report.likely_cause.startswith("the chip reports over-voltage")


def test_a_probe_too_coarse_to_see_a_violation_does_not_pass_the_timing(mocker):
    judge = Rig.judge
    blurred = lambda rig, trace: judge(rig, replace(trace, resolution_ns=20_000))  # noqa: E731
    mocker.patch.object(Rig, "judge", blurred)
    report = verify(PICO, "sim")
    assert statuses(report)["timing"] == "skipped"
    assert "too coarse" in detail(report, "timing")
    assert "timing margin" not in [measurement.name for measurement in report.measurements]


def test_an_acknowledge_that_is_lost_in_mid_run_fails(mocker):
    perform = SimulatedAgent.perform

    def breaks_at_full_scale(agent, steps):
        if ("code", 31) in steps:
            agent._simulator.chip.set_supply(False)
        return perform(agent, steps)

    mocker.patch.object(SimulatedAgent, "perform", breaks_at_full_scale)
    report = verify(PICO, "sim")
    assert failing(report) == {"acknowledge"}
    assert report.likely_cause.startswith("the chip lights but ignores frames")


def test_a_run_cut_short_before_the_acknowledge_does_not_pass_it(mocker):
    mocker.patch.object(_plan, "_try_acknowledge", side_effect=BoardError("lost"))
    report = verify(PICO, "sim")
    assert report.verdict == "incomplete"
    assert set(statuses(report).values()) == {"passed", "skipped"}
    assert [name for name, status in statuses(report).items() if status == "passed"] == [
        "design rules"
    ]


def test_one_level_alone_cannot_rise_and_none_is_no_run(no_wire):
    with_a_fine_meter = ('"0R1"', '"10R"')
    report = verify(edited("pico-tps61165", ('"350 mA"', '"12 mA"'), with_a_fine_meter), "sim")
    assert detail(report, "monotonic") == "only one level was measured"  # code 3 is 11 mA
    with pytest.raises(InputError, match="below every level"):
        verify(edited("pico-tps61165", ('"350 mA"', '"10 mA"')), "sim")
    with pytest.raises(InputError, match="repeat must be 1 or more"):
        verify(PICO, "sim", repeat=0)


def test_a_supply_range_is_not_passed_in_the_dark(no_wire):
    report = verify(production(), "sim", inject="open-led")
    assert detail(report, "supply range") == "the LEDs were not seen to light"


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        (production(limits="shutdown_max = 1mA"), "too coarse for limits.shutdown_max of 1 mA"),
        (production(('"1 A"', '"400 mA"')), "raise instruments.supply.current_limit"),
        (
            edited("pico-tps61165", add='[limits]\ncurrent_tolerance = "2 %"'),
            "too coarse for limits.current_tolerance: its own error is 3.0%",  # 2 % and 2 mA
        ),
    ],
    ids=["shutdown", "supply", "meter"],
)
def test_a_bench_that_cannot_meet_a_limit_is_warned_of(no_wire, profile, words):
    assert any(words in warning for warning in verify(profile, "sim").warnings)


@pytest.mark.parametrize(("changes", "pauses"), [([CAPPED], 1), ([('"10 uH"', '"4.7 uH"')], 0)])
def test_a_terminal_gets_time_to_stop_only_where_full_scale_can_hurt(
    mocker, tmp_path, changes, pauses
):
    terminal = mocker.patch.object(verify_command, "sys", wraps=verify_command.sys)
    terminal.stdout = terminal.stderr = mocker.MagicMock()
    clock = mocker.patch.object(verify_command, "time")
    profile = saved(edited("pico-tps61165", ('"5 V"', '"9 V"'), *changes), tmp_path)
    result = cli("verify", profile, "--port", tmp_path / "no-port", "--json")
    assert "Warning" in result.stderr
    assert clock.sleep.call_count == pauses


def test_a_soak_says_how_many_rounds_failed(no_wire):
    result = cli("verify", PRODUCTION, *SIM, "--repeat", 2, "--inject", "no-chip")
    assert "2 of 2 rounds failed" in result.words


@pytest.mark.parametrize(
    ("step", "words"),
    [
        (("deinit", ()), "unknown step 'deinit'"),
        (("off", 1), "a method takes a tuple"),
        (("code", "1); import os; (1"), "must be a finite int or float"),
    ],
)
def test_a_users_step_is_plain_data(step, words):
    with open_bench(PICO, "sim") as bench, pytest.raises(InputError, match=words):
        bench.capture(step)


def test_a_bench_names_the_instrument_that_it_lacks():
    with open_bench(PICO, "sim") as bench:
        bench.led.adjust(0.1)
        assert bench.led.is_on
        for read, words in (bench.light_lx, "no light"), (bench.input_ma, "no supply"):
            with pytest.raises(InputError, match=words):
                read()
    with open_bench(production(), "sim") as bench, pytest.raises(InputError, match="probe"):
        bench.capture(("code", 14))


def test_a_run_cut_short_does_not_pass_the_fault_pin(mocker):
    mocker.patch.object(_plan, "_measure", side_effect=BoardError("lost"))
    report = verify(load_profile("pico-tps61183"), "sim")
    assert (report.verdict, statuses(report)["fault pin"]) == ("incomplete", "skipped")


def test_another_error_at_the_acknowledge_is_the_drivers_and_no_missing_chip(mocker):
    mocker.patch.object(SimulatedAgent, "perform", return_value=("TimingError", "too slow", None))
    report = verify(PICO, "sim")
    assert failing(report) == {"driver"}
    assert statuses(report)["acknowledge"] == "skipped"
    assert report.likely_cause == "the driver failed: too slow"


@pytest.mark.parametrize(("ratio", "status"), [(1, "passed"), (2, "failed")])
def test_a_supply_alone_judges_the_highest_supply(mocker, no_wire, ratio, status):
    no_sensor = ('[instruments.light]\nkind = "veml7700"\nsda = 4\nscl = 5\n', "")
    distort(mocker, "input_a", lambda a, level, v: a * ratio if v > 5 else a)
    assert statuses(verify(production(no_sensor), "sim"))["supply range"] == status


def test_a_barcodes_control_character_is_recorded_as_an_escape(no_wire):
    assert verify(PICO, "sim", serial="A\x1d1").serial == r"A\x1d1"


def test_a_supplys_power_cycle_passes_in_pwm_mode_too(no_wire):
    report = verify(production(('"easyscale"', '"pwm"')), "sim")
    assert (report.verdict, statuses(report)["power cycle"]) == ("passed", "passed")
