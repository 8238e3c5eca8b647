"""Every rule, just inside and just outside. The edges are worked by hand from the datasheets."""

from dataclasses import replace

import pytest

from tps61xx_hil.design import check
from tps61xx_hil.profile import load_profile, parse_profile, shipped_profiles

E, W = "error", "warning"
PWM = {"mode": "pwm", "ack": False}
RAIL = {"pull_up.source": "supply", "pull_up.resistor": 10e3, "pull_up.voltage": 3.3}
FED = {"pull_up.source": "pin", "pull_up.resistor": 10e3, "pull_up.pin": 2}
SERIES = {"pull_up.source": "series", "pull_up.resistor": 10e3}
_BASES = {"TPS61162A": "TPS61163A"} | {f"TPS611{n}": "TPS61165" for n in (58, 60, 61, 69)}


def findings(chip, rule, changes):
    """What `rule` says of the Pico's profile for `chip`, with some keys changed."""
    profile = replace(load_profile(f"pico-{_BASES.get(chip, chip)}"), chip=chip)
    for path, value in changes.items():
        table, _, key = path.rpartition(".")
        if table:
            key, value = table, replace(getattr(profile, table), **{key: value})
        profile = replace(profile, **{key: value})
    return [finding for finding in check(profile) if finding.rule == rule]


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
    ("TPS61165", "full-scale", "leds.max_current", 0.2061, 0.2060, E, {}),
    # 9.8 V x 206.06 mV / (5 V x 0.85 x R) + 156 mA = 960 mA at R = 0.591
    ("TPS61165", "peak-current", "resistors.r_set", 0.592, 0.590, E, {}),
    # 120.4 mA x 31.35 V / (12 V x 0.9) + 7.407 V / (2 x 0.8 L x 640 kHz) = 2 A at 4.38 uH
    ("TPS61183", "peak-current", "parts.inductor", 4.4e-6, 4.36e-6, E, {}),
    # The peak is 475.2 + 156.3 mA here, and 462.9 + 583.1 mA in the next.
    ("TPS61165", "inductor-saturation", "parts.inductor_saturation", 0.632, 0.631, E, {}),
    ("TPS61185", "inductor-saturation", "parts.inductor_saturation", 1.365, 1.355, W, {}),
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
    ("TPS61183", "fault-pin", "pins.fault", None, 0, E, {}),
]


@pytest.mark.parametrize(("chip", "rule", "key", "inside", "outside", "severity", "other"), EDGES)
def test_edge(chip, rule, key, inside, outside, severity, other):
    assert findings(chip, rule, other | {key: inside}) == []
    (finding,) = findings(chip, rule, other | {key: outside})
    assert finding.severity == severity
    assert finding.source and finding.mend


@pytest.mark.parametrize(
    ("chip", "rule", "key", "warned", "broken", "other"),
    [
        ("TPS61165", "pull-up-current", "pull_up.resistor", 2.78e3, 2.77e3, FED),
        ("TPS61160", "long-string", "leds.vf", 3.225, 3.23, {"leds.series": 8}),
        ("TPS61185", "inductor-saturation", "parts.inductor_saturation", 1.05, 1.04, {}),
    ],
)
def test_a_warning_becomes_an_error(chip, rule, key, warned, broken, other):
    got = [findings(chip, rule, other | {key: value})[0].severity for value in (warned, broken)]
    assert got == [W, E]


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
    expected = {(rule, "unchecked") for rule in [*rules.split(), "switching-frequency"]}
    assert {(f.rule, f.severity) for f in check(parse_profile(text, "bare"))} == expected


@pytest.mark.parametrize("name", shipped_profiles())
def test_shipped_profiles_pass(name):
    assert [f for f in check(load_profile(name)) if f.severity != "unchecked"] == []
