"""Every rule, just inside and just outside. The edges are worked by hand from the datasheets."""

import re
from dataclasses import replace

import eseries
import pytest

from tps61xx_hil._quantities import parse_quantity
from tps61xx_hil.design import check
from tps61xx_hil.profile import load_profile, parse_profile, shipped_profiles
from tps61xx_hil.profile._schema import PullDown

E, W = "error", "warning"
PWM = {"mode": "pwm", "ack": False}
RAIL = {"pull_up.source": "supply", "pull_up.resistor": 10e3, "pull_up.voltage": 3.3}
FED = {"pull_up.source": "pin", "pull_up.resistor": 10e3, "pull_up.pin": 2}
SERIES = {"pull_up.source": "series", "pull_up.resistor": 10e3}
DIODE = RAIL | PWM | {"pull_up.diode": True, "pull_up.voltage": 5, "pull_up.diode_vf": 0.3}
SEVEN = PWM | {"leds.series": 7, "resistors.r_set": 10}  # 22.6 V at 20 mA
WEAK = {"pull_down": PullDown(100e3)}
ESP32 = {"host": "esp32"}
TEN = {"leds.series": 10}
# 50 % x (0.807 A)^2 x 0.3 ohm + 9.8 V x 0.807 A x 5 ns x 1.2 MHz + 5 V x 2.3 mA = 157 mW
HOT = {"resistors.r_set": 0.2 / 0.35, "part_number": "TPS61165DBVR"}
_BASES = {"TPS61162A": "TPS61163A"} | {f"TPS611{n}": "TPS61165" for n in (58, 60, 61, 69)}
_PROFILES = shipped_profiles()


def board(chip, changes):
    """The Pico's profile for `chip`, with some keys changed."""
    profile = replace(_PROFILES[f"pico-{_BASES.get(chip, chip).lower()}"], chip=chip)
    lacks_comp = chip in ("TPS61158", "TPS61169")
    return changed(profile, {"parts.c_comp": None} | changes if lacks_comp else changes)


def findings(chip, rule, changes):
    return [finding for finding in check(board(chip, changes)) if finding.rule == rule]


def changed(profile, changes):
    for path, value in changes.items():
        table, _, key = path.rpartition(".")
        if table:
            key, value = table, replace(getattr(profile, table), **{key: value})
        profile = replace(profile, **{key: value})
    return profile


# chip, rule, key, a value inside, a value outside, the severity outside, other changes
EDGES = [
    ("TPS61165", "supply", "supply.vin", 3, 2.99, E, {}),
    ("TPS61165", "supply", "supply.vin_max", 18, 18.01, E, {}),
    ("TPS61183", "supply", "supply.vin", 4.5, 4.49, E, {}),
    ("TPS61183", "supply", "supply.vin", 24, 24.01, E, {}),
    ("TPS61185", "supply", "supply.vin", 4.2, 4.19, E, {}),
    ("TPS61163A", "supply", "supply.vin_max", 6.5, 6.51, E, {}),
    ("TPS61169", "supply", "supply.vin_max", 5.5, 5.51, E, {}),
    ("TPS61165", "long-string", "leds.vf_max", 3.68, 3.69, E, {"leds.series": 10}),
    ("TPS61161", "long-string", "leds.vf_max", 3.68, 3.69, W, {"leds.series": 10}),
    ("TPS61160", "long-string", "leds.vf", 3.1, 3.11, W, {"leds.series": 8}),  # 25 V
    # 1.90 V x (1 + 990k / 56.762k) = 35.04 V
    ("TPS61183", "long-string", "leds.vf_max", 3.46, 3.47, E, {}),
    ("TPS61185", "long-string", "leds.vf_max", 3.76, 3.77, E, {"resistors.r_ovp_lower": None}),
    ("TPS61165", "short-string", "supply.vin_max", 8.39, 8.41, E, {"leds.vf_min": 2.8}),
    ("TPS61183", "short-string", "supply.vin_max", 15.8, 15.9, E, {"leds.series": 5}),
    # 2.00 V x (1 + 1.01M / (0.99 x 53.7k)) = 40 V
    ("TPS61183", "clamp", "resistors.r_ovp_lower", 54.9e3, 53.6e3, E, {}),
    ("TPS61185", "clamp", "resistors.r_ovp_lower", 54.1e3, 54.0e3, W, {}),
    # 0.72 V x 19.15 = 13.79 V, less 4.4 V
    ("TPS61185", "output-floor", "leds.vf", 3.14, 3.12, E, {"leds.series": 3}),
    ("TPS61183", "strings", "leds.strings", 6, 7, E, {}),
    ("TPS61185", "strings", "leds.strings", 8, 9, E, {}),
    ("TPS61163A", "strings", "leds.strings", 2, 3, E, {}),
    ("TPS61165", "strings", "leds.strings", 1, 2, W, {}),
    ("TPS61183", "sink-current", "resistors.r_iset", 40.2e3, 40.1e3, E, {}),
    ("TPS61185", "sink-current", "resistors.r_iset", 48.2e3, 48.1e3, E, {}),
    ("TPS61162A", "sink-current", "resistors.r_iset", 42.2e3, 42.1e3, E, {}),
    # 204 mV / 0.99 ohm = 206.06 mA
    ("TPS61165", "full-scale", "leds.max_current", 0.2061, 0.2060, W, {}),
    # 9.8 V x 206.06 mV / (5 V x 0.85 x R) + 156 mA = 960 mA at R = 0.591
    ("TPS61165", "peak-current", "resistors.r_set", 0.592, 0.590, W, {}),
    # It empties: sqrt(2 x 120.4 mA x 19.35 V / (0.9 x 0.8 L x 640 kHz)) = 2 A at 2.53 uH
    ("TPS61183", "peak-current", "parts.inductor", 2.54e-6, 2.52e-6, W, {}),
    # 22.6 V x 222.2 mV / (5 V x 0.85 x R) + 3.894 V / (2 x 8 uH x 750 kHz) = 1.2 A at R = 1.350
    ("TPS61169", "peak-current", "resistors.r_set", 1.352, 1.348, W, SEVEN),
    # sqrt(2 x 206.06 mV / R x 17.64 V / (0.85 x 8 uH x 500 kHz)) = 560 mA at R = 6.82
    ("TPS61160", "peak-current", "resistors.r_set", 6.83, 6.81, W, SEVEN),
    ("TPS61158", "output-current", "resistors.r_set", 6.67, 6.66, E, {}),
    # The peak is 475.2 + 156.3 mA here, and 1.039 A in the next, which wants 30 % more.
    ("TPS61165", "inductor-saturation", "parts.inductor_saturation", 0.632, 0.631, E, {}),
    ("TPS61185", "inductor-saturation", "parts.inductor_saturation", 1.352, 1.349, W, {}),
    ("TPS61165", "duty", "supply.vin", 3.24, 3.23, E, {"leds.series": 10}),
    ("TPS61183", "duty", "supply.vin", 1.89, 1.87, E, {}),
    ("TPS61185", "duty", "supply.vin", 3.46, 3.45, E, {}),
    ("TPS61165", "inductor", "parts.inductor", 10e-6, 9.9e-6, W, {}),
    ("TPS61165", "inductor", "parts.inductor", 22e-6, 22.1e-6, W, {}),
    ("TPS61183", "inductor", "parts.inductor", 22e-6, 22.1e-6, W, {}),
    ("TPS61183", "inductor", "parts.inductor", 22e-6, 21.9e-6, W, {"resistors.r_fsw": 1e6}),
    ("TPS61183", "inductor", "parts.inductor", 47e-6, 47.1e-6, W, {"resistors.r_fsw": 1e6}),
    ("TPS61185", "inductor", "parts.inductor", 4.7e-6, 4.6e-6, W, {}),
    ("TPS61165", "input-capacitor", "parts.c_in", 1e-6, 0.99e-6, W, {}),
    ("TPS61165", "output-capacitor", "parts.c_out", 10e-6, 10.1e-6, W, {}),
    ("TPS61183", "output-capacitor", "parts.c_out", 1e-6, 0.99e-6, W, {}),
    ("TPS61185", "output-capacitor", "parts.c_out", 4.7e-6, 4.6e-6, W, {}),
    ("TPS61183", "switching-frequency", "resistors.r_fsw", 499e3, 498e3, E, {}),
    ("TPS61183", "switching-frequency", "resistors.r_fsw", 1.78e6, 1.79e6, E, {}),
    ("TPS61185", "switching-frequency", "resistors.r_fsw", 300e3, 299e3, E, {}),
    ("TPS61185", "switching-frequency", "resistors.r_fsw", 1e6, 1.01e6, E, {}),
    ("TPS61183", "dimming-frequency", "resistors.r_fpwm", 8.27e3, 8.25e3, E, {}),
    ("TPS61185", "dimming-frequency", "resistors.r_fpwm", 30e3, 29.9e3, E, {}),
    ("TPS61185", "dimming-frequency", "resistors.r_fpwm", 1.5e6, 1.51e6, E, {}),
    ("TPS61165", "pwm-frequency", "frequency", 6500, 6499, E, PWM),
    ("TPS61165", "pwm-frequency", "frequency", 100e3, 100.1e3, E, PWM),
    ("TPS61158", "pwm-frequency", "frequency", 20e3, 6499, E, PWM),
    ("TPS61158", "pwm-frequency", "frequency", 20e3, 19.9e3, W, PWM),
    ("TPS61163A", "pwm-frequency", "frequency", 40e3, 39.9e3, W, PWM),
    ("TPS61183", "pwm-frequency", "frequency", 50e3, 50.1e3, E, {}),
    ("TPS61183", "pwm-frequency", "frequency", 22e3, 22.1e3, E, {"resistors.r_fpwm": 9090}),
    ("TPS61185", "pwm-frequency", "frequency", 100, 99, E, {}),
    ("TPS61165", "logic-level", "supply.logic", 1.2, 1.19, E, {}),
    ("TPS61183", "logic-level", "supply.logic", 2.1, 2.09, E, {}),
    ("TPS61185", "logic-level", "supply.logic", 20, 20.1, E, {}),
    ("TPS61165", "bit-rate", "bit_rate", 1700, 1699, E, {}),
    ("TPS61165", "bit-rate", "bit_rate", 160e3, 161e3, E, {}),
    ("TPS61165", "pull-up-current", "pull_up.resistor", 6.67e3, 6.66e3, W, FED),
    # 80k against 400k: 2.75 V through 66.7k reaches 1.2 V in 38.2 ns a pF; 3.33 us are allowed.
    ("TPS61165", "pull-up-rise", "pull_up.capacitance", 87e-12, 88e-12, E, {}),
    ("TPS61163A", "pull-up-rise", "pull_up.capacitance", 87e-12, 88e-12, W, {}),
    ("TPS61165", "pull-up-rise", "bit_rate", 90e3, 91e3, E, {}),  # 2 us + 0.764 us, four times
    # 9.85k x ln(3.22 V / 0.4 V) = 20.5 ns a pF
    ("TPS61165", "pull-up-rise", "pull_up.capacitance", 161e-12, 163e-12, E, SERIES),
    ("TPS61165", "pull-up-rise", "pull_up.voltage", 1.24, 1.22, E, RAIL),
    ("TPS61165", "pull-up-voltage", "pull_up.voltage", 3.6, 3.61, E, RAIL),
    ("TPS61165", "pull-up-reset", "pull_up.voltage", None, 3.3, W, FED),
    ("TPS61163A", "pull-up-reset", "pins.pwm", 14, None, W, RAIL),
    ("TPS61165", "duty", "leds.vf_max", 3.25, 3.27, W, TEN | {"supply.vin": 3.3}),
    # At 12 uH and 1.5 MHz the full ripple is 151 mA, and 5.89 mA of load fill 90 % of a cycle.
    ("TPS61165", "duty", "resistors.r_set", 35.2, 34.8, W, TEN | {"supply.vin": 3}),
    ("TPS61165", "dissipation", "resistors.r_set", 0.57, 0.35, W, HOT),  # 157 and 350 mW
    ("TPS61165", "pwm-frequency", "frequency", None, 1e3, E, PWM | {"mode": None}),
    ("TPS61165", "dissipation", "ambient", 91, 93, W, HOT),
    ("TPS61165", "dissipation", "part_number", "TPS61165DRV", "", W, HOT | {"ambient": 93}),
    ("TPS61169", "supply", "supply.vin", 2.7, 2.69, E, {}),
    ("TPS61169", "long-string", "leds.vf_max", 3.579, 3.58, E, TEN),
    ("TPS61169", "full-scale", "leds.max_current", 0.02223, 0.02222, W, SEVEN),  # 220 mV / 9.9
    ("TPS61169", "inductor", "parts.inductor", 4.7e-6, 4.6e-6, W, SEVEN),
    ("TPS61169", "inductor", "parts.inductor", 10e-6, 10.1e-6, W, SEVEN),
    ("TPS61169", "inductor", "supply.vin_max", 5, 5.1, W, SEVEN),
    ("TPS61169", "input-capacitor", "parts.c_in", 1e-6, 0.99e-6, W, {}),
    ("TPS61169", "output-capacitor", "parts.c_out", 10e-6, 10.1e-6, W, {}),
    ("TPS61169", "pwm-frequency", "frequency", 5e3, 4.9e3, W, PWM),
    ("TPS61169", "pwm-frequency", "frequency", 100e3, 101e3, W, PWM),
    ("TPS61169", "logic-level", "supply.logic", 7, 7.1, E, {}),
    ("TPS61169", "comp-capacitor", "parts.c_comp", None, 220e-9, W, {}),
    ("TPS61158", "inductor", "parts.inductor", 10e-6, 9.9e-6, W, SEVEN),
    ("TPS61158", "input-capacitor", "parts.c_in", 10e-6, 220e-6, W, {}),
    ("TPS61158", "output-capacitor", "parts.c_out", 2.2e-6, 2.3e-6, W, {}),
    ("TPS61165", "comp-capacitor", "parts.c_comp", 100e-9, 68e-9, W, {}),
    ("TPS61165", "comp-capacitor", "parts.c_comp", 470e-9, 680e-9, W, {}),
    ("TPS61183", "vdd-capacitor", "parts.c_vdd", 1e-6, 0.47e-6, W, {}),
    ("TPS61165", "diode-voltage", "parts.diode_voltage", 39, 38.9, E, {}),
    ("TPS61160", "diode-voltage", "parts.diode_voltage", 30, 20, E, {}),
    ("TPS61165", "diode-current", "parts.diode_current", 0.2061, 0.2060, E, {}),
    ("TPS61169", "output-capacitor-voltage", "parts.c_out_voltage", 39, 38.9, E, {}),
    # 2.00 V x (1 + 1.01M / (0.99 x 56.2k)) = 38.31 V; with 5 % it is 41.33 V
    ("TPS61183", "output-capacitor-voltage", "parts.c_out_voltage", 38.4, 38.2, E, {}),
    ("TPS61183", "diode-voltage", "resistors.ovp_tolerance", 0.01, 0.05, E, {}),
    ("TPS61165", "input-capacitor-voltage", "parts.c_in_voltage", 6, 5.9, E, {"supply.vin_max": 6}),
    ("TPS61169", "pull-up-voltage", "pull_up.diode", True, False, E, DIODE),
    ("TPS61169", "pull-up-voltage", "pull_up.voltage", 7, 7.1, E, DIODE),
    ("TPS61169", "pull-up-diode", "pull_up.diode_vf", 0.4, 0.6, E, DIODE),
    # 5 V x 300k / (300k + 1.01 R) = 1.2 V at R = 941k
    ("TPS61169", "pull-up-rise", "pull_up.resistor", 940e3, 942e3, E, DIODE),
    # 80k against 400k and 100k in parallel: 1.65 V through 40k, so 52 ns a pF
    ("TPS61165", "pull-up-rise", "pull_up.capacitance", 64e-12, 65e-12, E, WEAK),
    ("TPS61165", "pull-up-rise", "pull_down", PullDown(100e3), PullDown(47e3), E, {}),
    ("TPS61165", "pull-down", "pull_down", PullDown(825), PullDown(820), W, PWM),
    ("TPS61165", "pull-up-reset", "pull_down", PullDown(1.3e3), PullDown(1.4e3), W, RAIL | PWM),
    *(("TPS61165", "boot-pull-up", "pins.ctrl", 4, gpio, W, ESP32) for gpio in (0, 5, 14, 15)),
    ("TPS61165", "boot-pull-up", "host", "pico", "esp32", W, {"pins.ctrl": 15}),
    # 3.3 V x R / (R + 45k) = 0.4 V at R = 6.2k
    ("TPS61165", "boot-pull-up", "pull_down", PullDown(6.2e3), PullDown(6.3e3), W, ESP32 | PWM),
    ("TPS61183", "fault-pin", "pins.fault", None, 0, E, {}),
]


@pytest.mark.parametrize(("chip", "rule", "key", "inside", "outside", "severity", "other"), EDGES)
def test_edge(chip, rule, key, inside, outside, severity, other):
    assert findings(chip, rule, other | {key: inside}) == []
    (finding,) = findings(chip, rule, other | {key: outside})
    assert finding.severity == severity
    assert finding.source
    assert finding.mend


@pytest.mark.parametrize(
    ("chip", "rule", "key", "warned", "broken", "other"),
    [
        ("TPS61165", "pull-up-current", "pull_up.resistor", 2.78e3, 2.77e3, FED),
        ("TPS61165", "full-scale", "leds.max_current", 0.2, 0.1999, {}),  # 200 mV / 1 ohm
        ("TPS61160", "long-string", "leds.vf", 3.225, 3.23, {"leds.series": 8}),
        ("TPS61185", "inductor-saturation", "parts.inductor_saturation", 1.04, 1.038, {}),
        # 9.8 V x 200 mV / (5 V x 0.85 x R) + 104.2 mA = 960 mA at R = 0.5389
        ("TPS61165", "peak-current", "resistors.r_set", 0.540, 0.538, {}),
        ("TPS61165", "duty", "supply.vin", 3.24, 3.23, TEN | {"leds.vf_max": 3.5}),
        ("TPS61165", "inductor", "parts.inductor", 220e-6, 221e-6, {}),
        ("TPS61165", "comp-capacitor", "parts.c_comp", 10e-9, 9.9e-9, {}),
        ("TPS61163A", "output-capacitor", "parts.c_out", 100e-9, 99e-9, {}),
        ("TPS61169", "pwm-frequency", "frequency", 500, 499, PWM),
        ("TPS61169", "pwm-frequency", "frequency", 1e6, 1.01e6, PWM),
        ("TPS61163A", "pwm-frequency", "frequency", 100, 99, PWM),
        # The loss is 157 mW, and 210.1 K/W make that 33 K.
        ("TPS61165", "dissipation", "ambient", 116, 118, HOT),
    ],
)
def test_a_warning_becomes_an_error(chip, rule, key, warned, broken, other):
    got = [findings(chip, rule, other | {key: value})[0].severity for value in (warned, broken)]
    assert got == [W, E]


def test_heat_is_no_error_while_a_cooler_package_would_do():
    keys = HOT | {"ambient": 118, "part_number": "TPS61165"}
    assert [f.severity for f in findings("TPS61165", "dissipation", keys)] == [W]


def test_a_near_miss_shows_both_numbers():
    (finding,) = findings("TPS61165", "supply", {"supply.vin": 2.9999})
    assert finding.message == "the lowest supply is 2.9999 V, below the limit of 3 V"
    assert finding.source == "TPS61165 8.2"


def test_an_unconfirmed_limit_says_so():
    (finding,) = findings("TPS61163A", "inductor", {"parts.inductor": 22e-6})
    assert finding.severity == W
    assert "unconfirmed" in finding.message


def test_without_an_inductor_the_dc_current_is_still_judged():
    for ohms, severity in ((1.0, "unchecked"), (0.4, E)):
        changes = {"parts.inductor": None, "resistors.r_set": ohms}
        assert [f.severity for f in findings("TPS61165", "peak-current", changes)] == [severity]


def test_a_bare_profile_says_what_was_not_checked():
    text = """format = 1
    host = "pico"
    chip = "TPS61183"
    mode = "pwm"
    pins.pwm = 15
    resistors.r_iset = "62k"
    supply.vin = 12
    leds = { series = 10, vf = 3.1, max_current = "25mA" }
    """
    rules = "clamp peak-current inductor-saturation inductor input-capacitor output-capacitor"
    rules += " switching-frequency vdd-capacitor diode-voltage diode-current"
    rules += " input-capacitor-voltage output-capacitor-voltage"
    expected = {(rule, "unchecked") for rule in rules.split()}
    assert {(f.rule, f.severity) for f in check(parse_profile(text, "bare"))} == expected


def test_a_limit_that_only_tolerances_break_shows_both_figures():
    # sqrt(2 x 29.99 mA x 17.64 V / (0.85 x 10 uH x 600 kHz)), then 30.89 mA, 8 uH and 500 kHz
    (finding,) = findings("TPS61160", "peak-current", SEVEN | {"resistors.r_set": 6.67})
    assert finding.severity == W
    assert re.findall(r"\d+ mA", finding.message) == ["455 mA", "566 mA", "560 mA"]


def test_a_light_load_shortens_the_duty_unless_the_inductor_is_large():
    light = TEN | {"supply.vin": 3, "resistors.r_set": 40}  # 90.7 % if it never emptied
    assert findings("TPS61165", "duty", light) == []
    for henries, severity in ((None, W), (22e-6, E)):
        (finding,) = findings("TPS61165", "duty", light | {"parts.inductor": henries})
        assert finding.severity == severity


@pytest.mark.parametrize("ohms", [3, 6.67, 10, 200])
@pytest.mark.parametrize("chip", ["TPS61160", "TPS61165", "TPS61169"])
def test_a_range_is_never_judged_better_than_a_supply_inside_it(chip, ohms):
    def ranks(low, high):
        keys = {"supply.vin": low, "supply.vin_max": high, "resistors.r_set": ohms}
        found = check(board(chip, SEVEN | keys | {"ambient": 110}))
        return {f.rule: ("unchecked", W, E).index(f.severity) for f in reversed(found)}

    whole = ranks(3.3, 18)
    for volts in (3.3, 5, 11.3, 18):
        assert all(whole[rule] >= rank for rule, rank in ranks(volts, volts).items())


@pytest.mark.parametrize(
    ("chip", "rule", "key", "sane", "absurd"),
    [
        ("TPS61158", "peak-current", "parts.inductor", 22e-6, 0.1e-6),
        ("TPS61163A", "duty", "supply.vin", 3, 0.5),
        ("TPS61163A", "logic-level", "supply.logic", 3.3, 48),
        ("TPS61160", "output-capacitor", "parts.c_out", 1e-6, 1e-12),
    ],
)
def test_an_unknown_limit_is_no_pass_and_stops_the_absurd(chip, rule, key, sane, absurd):
    base = SEVEN if chip == "TPS61158" else {}
    got = [findings(chip, rule, base | {key: value})[0].severity for value in (sane, absurd)]
    assert got == ["unchecked", E]


def test_a_rating_with_no_divider_is_held_against_the_output():
    for volts, severity in ((32, "unchecked"), (31, E)):
        keys = {"resistors.r_ovp_lower": None, "parts.diode_voltage": volts}
        assert [f.severity for f in findings("TPS61183", "diode-voltage", keys)] == [severity]


@pytest.mark.parametrize(
    ("keys", "rule"),
    [
        ({"leds.max_current": float("inf")}, "full-scale"),
        ({"host": None}, "pull-up-rise"),
        (DIODE | {"pull_up.diode_vf": None}, "pull-up-diode"),
    ],
)
def test_what_is_not_given_is_unchecked(keys, rule):
    assert [f.severity for f in findings("TPS61165", rule, keys)] == ["unchecked"]


# The key that "use 1 uF" and its like mean, by rule.
KEYS = {
    "inductor": "parts.inductor",
    "input-capacitor": "parts.c_in",
    "output-capacitor": "parts.c_out",
    "comp-capacitor": "parts.c_comp",
    "vdd-capacitor": "parts.c_vdd",
    "input-capacitor-voltage": "parts.c_in_voltage",
    "output-capacitor-voltage": "parts.c_out_voltage",
    "diode-voltage": "parts.diode_voltage",
    "diode-current": "parts.diode_current",
    "pwm-frequency": "frequency",
}
# Mends with a figure: the words before it, and the keys to set to it.
FIGURES = {
    r"use (?:a part rated for )?(?=\d)": "",
    r"use an inductor of ": "parts.inductor",
    r"use an inductor that saturates at ": "parts.inductor_saturation",
    r"use a supply of ": "supply.vin supply.vin_max",
    r"raise the lowest supply to ": "supply.vin",
    r"lower the highest supply to ": "supply.vin_max",
    r"(?:use an |lower the current .* \()(r_\w+) (?:of|=) ": r"resistors.\1",
    r"put (?=\d)": "leds.series",
    r"keep the air .*ambient = ": "ambient",
    r"use a rail of ": "pull_up.voltage",
    r"use a pull-up of ": "pull_up.resistor",
    r"use a pull-down of ": "pull_down",
    r"use a bit_rate of ": "bit_rate",
    r"use a Schottky diode that drops ": "pull_up.diode_vf",
}
# Mends with none: their words, and the change.
NO_PULL_UP = {"pull_up.source": "internal", "pull_up.resistor": None, "pull_up.voltage": None}
WORDS = {
    "use the WSON package": lambda p: {"part_number": "TPS61165DRV"},
    "put a level shifter": lambda p: {"supply.logic": 3.3},
    "use fewer, longer strings": lambda p: {"leds.strings": p.leds.strings - 1},
    "put fewer LEDs": lambda p: {"leds.series": p.leds.series // 2},
    "put more LEDs": lambda p: {"leds.series": p.leds.series * 2},
    "lower the current": lambda p: {"resistors.r_set": p.current_resistor * 10_000},
    "use a larger r_ovp_lower": lambda p: {"resistors.r_ovp_lower": 60e3},
    "use a smaller pull-up": lambda p: {"pull_up.resistor": p.pull_up.resistor / 2},
    "add a pull-up": lambda p: FED,
    "use a larger pull-down": lambda p: {"pull_down": PullDown(p.pull_down.resistor * 2)},
    "use a higher rail": lambda p: {"pull_up.voltage": 3.3},
    "shorten the line": lambda p: {"pull_up.capacitance": p.pull_up.capacitance / 2},
    "remove the pull-up": lambda p: NO_PULL_UP | {"pull_up.diode": False},
    "keep it from the host with a diode": lambda p: {"pull_up.diode": True},
    "remove bit_rate": lambda p: {"bit_rate": None},
    "remove parts.c_comp": lambda p: {"parts.c_comp": None},
    "move it to a pin such as GPIO 4": lambda p: {"pins.ctrl": 4},
    "take the wire off": lambda p: {"pins.fault": None},
}
# What takes another chip, or what a profile cannot show.
BEYOND = "another chip|a chip with more sinks|use a chip with current sinks|match the LEDs"
CONVERTER = ("peak-current", "duty", "dissipation", "long-string", "short-string", "clamp")


def follow(mend, rule, profile):
    """The changes that a reader would make: one for each end of a range."""
    for words, keys in FIGURES.items():
        if said := re.match(words, mend):
            figures = re.match(r"(\S+)(?: ([^\s):]+))?(?: to (\S+) ([^\s:]+))?", mend[said.end() :])
            keys = (said.expand(keys) or KEYS[rule]).split()
            if keys == ["leds.series"]:
                return [{keys[0]: int(figures[1])}]
            ends = [figures.group(1, 2), figures.group(3, 4)]
            if figures[2] == "to":  # as in "3 to 18 V"
                ends = [(end, "V") for end in re.findall(r"[\d.]+", mend)]
            values = [
                parse_quantity(number + unit, re.search("(ohm|bit/s|Hz|.)$", unit)[1])
                for number, unit in ends
                if number
            ]
            return [dict.fromkeys(keys, PullDown(v) if "pull_down" in keys else v) for v in values]
    (change,) = (change for words, change in WORDS.items() if mend.startswith(words))
    return [change(profile)]


def broken(profile):
    return {f.rule: f for f in reversed(check(profile)) if f.severity != "unchecked"}


# Boards that are sound but for one thing, and one that nothing saves.
FAULTY = [
    ("TPS61160", "peak-current", SEVEN | {"resistors.r_set": 6.67}),
    ("TPS61160", "peak-current", SEVEN | {"resistors.r_set": 2.5, "parts.inductor": 22e-6}),
    ("TPS61169", "peak-current", SEVEN | {"resistors.r_set": 1.5, "parts.inductor": 4.7e-6}),
    ("TPS61183", "peak-current", {"supply.vin": 4.5, "resistors.r_iset": 35e3}),
    ("TPS61165", "inductor", {"resistors.r_set": 0.58, "parts.inductor": 47e-6}),
    ("TPS61183", "long-string", {"resistors.r_ovp_lower": 100e3}),
    ("TPS61183", "long-string", {"leds.vf": 3.7}),
    ("TPS61165", "dissipation", HOT | {"resistors.r_set": 0.5}),
    ("TPS61165", "pull-up-rise", RAIL | {"pull_up.voltage": 1.0}),
    ("TPS61169", "peak-current", SEVEN | {"resistors.r_set": 0.001}),
]


@pytest.mark.parametrize(
    ("chip", "rule", "changes"),
    [(chip, rule, other | {key: value}) for chip, rule, key, _, value, _, other in EDGES] + FAULTY,
)
def test_every_mend_clears_its_finding(chip, rule, changes):
    profile = board(chip, changes)
    before = broken(profile)
    for mend in before[rule].mend.split(", or "):
        for change in [] if re.match(BEYOND, mend) else follow(mend, rule, profile):
            after = changed(profile, change)
            if (after.supply.vin_max or 99) < after.supply.vin:
                after = changed(
                    after, dict.fromkeys(("supply.vin", "supply.vin_max"), *change.values())
                )
            assert rule not in broken(after), mend
            if rule in CONVERTER and re.search(r"\d", mend):  # and it brings on no other
                assert set(broken(after)) <= set(before), mend


def test_no_mend_leaves_the_recommended_inductors_or_the_supply_range():
    keys = SEVEN | {"resistors.r_set": 1, "parts.inductor": 10e-6, "supply.vin": 3}
    (finding,) = findings("TPS61169", "peak-current", keys)
    assert re.fullmatch(r"lower the current to [^,]+", finding.mend)


@pytest.mark.parametrize("name", shipped_profiles())
def test_shipped_profiles_pass(name):
    assert [f for f in check(load_profile(name)) if f.severity != "unchecked"] == []


def test_with_no_inductance_a_saturation_rating_is_no_pass():
    keys = {"parts.inductor": None, "parts.inductor_saturation": 5}
    (finding,) = findings("TPS61165", "inductor-saturation", keys)
    assert finding.severity == "unchecked"


def test_a_line_too_slow_for_any_bit_rate_is_offered_none():
    (finding,) = findings("TPS61165", "pull-up-rise", {"pull_up.capacitance": 10e-9})
    assert "bit_rate" not in finding.mend


@pytest.mark.parametrize(
    ("chip", "key", "is_warned"),
    [
        ("TPS61183", "pins.en", True),
        ("TPS61183", "pins.fpo", False),
        ("TPS61165", "pins.sense", True),
        ("TPS61165", "pull_up.pin", True),
    ],
)
def test_a_boot_pull_up_matters_on_each_pin_that_reaches_an_input(chip, key, is_warned):
    safe = ESP32 | {"pins.ctrl": 4, "pins.pwm": 4, "pins.en": 21, "pull_down": None}
    assert bool(findings(chip, "boot-pull-up", safe | {key: 5})) == is_warned


def test_a_tps61160s_least_open_led_threshold_is_named():
    (finding,) = findings("TPS61160", "long-string", {"leds.series": 8, "leds.vf": 3.15})
    assert "as low as 25 V (unconfirmed)" in finding.message


def test_every_resistor_in_a_mend_is_sold():
    boards = [board(chip, other | {key: value}) for chip, _, key, _, value, _, other in EDGES]
    mends = " ".join(finding.mend for profile in boards for finding in check(profile))
    named = {parse_quantity(text, "ohm") for text in re.findall(r"[\d.]+ \w?ohm", mends)}
    assert len(named) > 10
    for ohms in named - {4700}:  # which is of E24
        assert eseries.find_nearest(eseries.E96, ohms) == pytest.approx(ohms)


@pytest.mark.parametrize(
    ("rule", "keys", "named"),
    [
        ("full-scale", {"leds.max_current": 0.15}, "1.4 ohm"),  # 204 mV / 150 mA / 0.99 = 1.374
        ("output-capacitor-voltage", {"parts.c_out_voltage": 25}, "50 V"),  # for 39 V
        ("diode-voltage", {"parts.diode_voltage": 30}, "40 V"),
        ("diode-current", {"parts.diode_current": 0.1}, "500 mA"),  # for 206 mA
    ],
)
def test_a_mend_names_the_next_value_that_is_sold(rule, keys, named):
    (finding,) = findings("TPS61165", rule, keys)
    assert f" {named} or more" in finding.mend
