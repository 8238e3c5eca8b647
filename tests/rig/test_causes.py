"""Each likely cause, from the measurements that should lead to it."""

import pytest

from benches import LIGHT, MULTIMETER, SUPPLY, distort, edited, failing, production, without_meters
from tps61xx_hil import Wiring
from tps61xx_hil._link import _virtual
from tps61xx_hil.model import Violation
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import verify
from tps61xx_hil.rig._rig import Rig

PICO, PWM = load_profile("pico-tps61165"), load_profile("pico-tps61185")
NO_PROBE = ('[instruments.probe]\nkind = "pio"', "")
WITH_A_SUPPLY = edited("pico-tps61165", add=SUPPLY)

# By the cause's group: the board, the quantity that is out, and how.
CASES = {
    "the LEDs stay lit in shutdown": (PICO, "shunt_v", lambda v, _: v or 0.0005),
    "the INA219 reads no current, or a negative one": (WITH_A_SUPPLY, "shunt_v", lambda v, _: -v),
    "wrong voltage on FB": (production(add=MULTIMETER % "fb"), "fb_v", lambda v, _: 0.8 * v),
    "only pulses are wrong, which suggests slow edges": (
        PWM,
        "shunt_v",
        lambda v, level: v if level == 1 else v / 2,
    ),
    "the current falls short at high levels": (PICO, "shunt_v", lambda v, _: min(v, 0.008)),
    "the current does not follow the level": (PICO, "shunt_v", lambda v, _: v and 0.02),
    "wrong input current": (WITH_A_SUPPLY, "input_a", lambda a, *_: a / 3),
    "wrong resistor": (production(), "input_a", lambda a, *_: a * 1.7),
    "wrong resistor or shorted LED": (production(), "input_a", lambda a, *_: a / 2),
    "light outside its limits": (
        production(limits="light_min = 900"),
        "lux",
        lambda lux, *_: lux * 0.8,
    ),
    "see the failed checks": (PICO, "fb_v", lambda v, _: v * 2),  # the coarser meter alone
}


@pytest.mark.parametrize("group", CASES)
def test_a_quantity_that_is_out(mocker, no_wire, group):
    profile, quantity, change = CASES[group]
    distort(mocker, quantity, change)
    report = verify(profile, "sim")
    assert (report.verdict, report.cause_group) == ("failed", group)
    assert report.likely_cause.partition(":")[0] == group  # as older logs are counted


@pytest.mark.parametrize(("ratio", "words"), [(0.4, "LEDs are shorted"), (1.8, "diode is lossy")])
def test_where_the_string_is_right_the_resistor_is_not_blamed(mocker, no_wire, ratio, words):
    distort(mocker, "input_a", lambda amperes, *_: amperes * ratio)
    cause = verify(WITH_A_SUPPLY, "sim").likely_cause
    assert words in cause
    assert "resistor" not in cause


def test_an_input_current_that_only_the_limits_refuse_blames_no_one_part(no_wire):
    report = verify(production(limits="input_max = 500mA"), "sim")
    assert report.cause_group == "wrong input current"


def test_too_much_light_is_not_put_down_to_too_little_current(mocker, no_wire):
    distort(mocker, "input_a", lambda amperes, *_: amperes * 0.85)
    report = verify(production(limits="light_max = 900"), "sim")
    assert report.cause_group == "light outside its limits"


def test_a_probe_that_the_host_cannot_run_is_the_benchs_fault(mocker):
    mocker.patch("tps61xx_hil._instruments.simulated_probe", return_value="this host has no PIO")
    report = verify(edited("pico-tps61165", add="[limits]\nrequire = timing"), "sim", strict=True)
    assert report.verdict == "incomplete"
    assert "this host has no PIO" in report.error


def test_a_multimeter_has_no_shunt_to_doubt(no_wire):
    profile = without_meters("pico-tps61165", add=MULTIMETER % "current")
    assert verify(profile, "sim", inject="wrong-resistor").likely_cause.endswith("near 2 ohm")
    assert "or the shunt" in verify(PICO, "sim", inject="wrong-resistor").likely_cause


def test_a_violation_gives_its_own_cause(mocker):
    judge = Rig.judge

    def with_contention(rig, trace):
        chip = judge(rig, trace)
        chip.violations.append(Violation(0, "contention", "acknowledge", 1, 0))
        return chip

    mocker.patch.object(Rig, "judge", with_contention)
    report = verify(PICO, "sim")
    assert failing(report) == {"timing"}
    assert report.cause_group == "the host drove the line high against the acknowledge"
    assert report.likely_cause.endswith(": use open drain")


def test_a_driver_that_raises(mocker, no_wire):
    mocker.patch("tps61xx.TPS61165.restart", side_effect=RuntimeError("at 12:30"))
    report = verify(PICO, "sim")
    assert report.checks[1].name == "driver"
    assert report.likely_cause == "the driver failed: at 12:30"


def test_a_restart_that_stays_dark(mocker, no_wire):
    mocker.patch("tps61xx.TPS61165.restart", lambda led: led.off())
    assert verify(PICO, "sim").cause_group == "no recovery from a restart"


def test_the_supply_is_believed_before_the_light(mocker, no_wire):
    levels = []

    def stays_on(value, level, *_):
        levels.append(level)
        return value * 1.5 + 0.02 if any(levels) and not level else value

    for quantity in "lux", "input_a":
        distort(mocker, quantity, stays_on)
    report = verify(production(), "sim")
    assert failing(report) == {"shutdown current", "light off"}
    assert report.cause_group == "current in shutdown"


@pytest.mark.parametrize(
    ("profile", "wiring", "cause"),
    [
        (
            edited("pico-tps61165", NO_PROBE),
            Wiring(pull_up="none"),
            "no pull-up: the line rises when it is driven, but not when it is released; or else it "
            "has slow edges",
        ),
        (
            edited("pico-tps61165", NO_PROBE),
            Wiring(stuck_low=True),
            "the line is stuck low: look for a short to ground, or a wrong pin number; or else it "
            "has no pull-up",
        ),
        (
            without_meters("pico-tps61185", NO_PROBE, add=LIGHT),
            Wiring(stuck_low=True),
            "no current: no chip, no supply or an open LED string, which these instruments see "
            "alike; or else the line is stuck low",
        ),
    ],
    ids=["no pull-up", "stuck, with the acknowledge", "stuck, without"],
)
def test_with_no_probe_both_causes_are_named(mocker, profile, wiring, cause):
    mocker.patch.object(_virtual, "wiring_for", return_value=wiring)
    assert verify(profile, "sim").likely_cause == cause
