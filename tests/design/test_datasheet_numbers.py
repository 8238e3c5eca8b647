"""The datasheets' worked numbers and tables, and their equations worked by hand."""

import pytest
from pytest import approx

from tps61xx_hil.design import design
from tps61xx_hil.design._chips import POWER
from tps61xx_hil.design._pick import _e96
from tps61xx_hil.design._stage import Boost
from tps61xx_hil.errors import InputError

LAMP = {"vin": 5, "leds": 3, "vf": 3.2, "current": 0.35}
PANEL = {"vin": 12, "leds": 10, "strings": 6, "vf": 3.2, "current": 0.02}


def figures(chip, job, **changes):
    return {key: f.value for key, f in design(chip, **job | changes).figures.items()}


def test_357_ma_takes_0r56():
    got = figures("TPS61165", LAMP, current=0.357)
    assert got["r_set"] == approx(0.56, abs=0.001)
    assert got["r_set_e96"] == 0.562
    assert got["current"] == approx(0.2 / 0.562)
    assert got["r_set_power"] == approx(0.04 / 0.562)
    assert got["current_tolerance"] == approx(0.02 + 0.01)


@pytest.mark.parametrize(("vin", "vout", "printed_a"), [(3, 26, 0.110), (5, 32, 0.150)])
def test_maximum_current_examples_of_10_1_1(vin, vout, printed_a):
    # They are at the typical 1.2 A, and no one efficiency gives both exactly.
    chip = POWER["TPS61165"]
    boost = Boost(vin, vout, 0, 22e-6, chip.fsw_hz, chip.efficiency, chip.diode_v)
    assert boost.most_output_a(1.2) == approx(printed_a, rel=0.03)


def test_tps61165_equations():
    got = figures("TPS61165", LAMP, vin_max=6, vf_max=3.5, inductor=15e-6, ripple=0.05, ambient=25)
    ripple = 1 / (15e-6 * 1.2e6 * (1 / (9.8 + 0.2 - 5) + 1 / 5))
    assert got["vout"] == approx(9.8)
    assert got["duty"] == approx(0.5)
    assert got["peak_current"] == approx(9.8 * 0.35 / (5 * 0.85) + ripple / 2)
    assert got["max_output_current"] == approx(5 * (0.96 - ripple / 2) * 0.85 / 9.8)
    assert got["c_out_min"] == approx(4.8 * 0.35 / (9.8 * 1.2e6 * 0.05))
    assert got["c_out"] == approx(3.3e-6)
    assert got["diode_reverse_voltage"] == 39
    assert got["max_dissipation_wson"] == approx(100 / 80.7)
    assert got["max_dissipation_sot23"] == approx(100 / 210.1)


@pytest.mark.parametrize(
    ("chip", "vout", "accuracy", "margin"),
    [("TPS61183", 32.35, 1.023, 1.0), ("TPS61185", 32.4, 1.014, 1.3)],
)
def test_backlight_equations(chip, vout, accuracy, margin):
    got = figures(chip, PANEL, vin=7, vin_max=24)
    ripple = 1 / (10e-6 * (1 / (vout - 7) + 1 / 7) * 1e6)
    assert got["r_iset"] == approx(1.229 * 980 / 0.02)
    assert got["peak_current"] == approx(vout * 0.12 / (7 * 0.9) + ripple / 2)
    most_a = 6 * 1.229 * 980 / 60.4e3 * accuracy / 0.99
    worst = vout * most_a / (7 * 0.9) + ripple / 0.8 / 0.8 * 1e6 / got["fsw"] / 2
    assert got["saturation_current"] == approx(worst * margin)
    assert (got["fet_voltage"], got["fet_resistance"]) == (30, 0.1)


def test_every_figure_of_a_light_load():
    got = figures("TPS61169", {"vin": 5, "leds": 7, "vf": 3.2, "current": 0.005}, ripple=0.01)
    vout, henries, hertz = 22.604, 4.7e-6, 1.2e6
    # The energy that the inductor hands over in a cycle carries the load above the supply.
    peak = (2 * 0.005 * (vout - 5) / (0.85 * henries * hertz)) ** 0.5
    assert (got["peak_current"], got["ripple_current"]) == approx((peak, peak))
    assert got["duty"] == approx(peak * henries / 5 * hertz)
    # The capacitor gains only while the diode's falling current tops the load.
    assert got["c_out_min"] == approx(0.005 * (1 - 0.005 / peak) ** 2 / hertz / 0.01, rel=0.01)


def test_the_most_current_of_an_inductor_that_empties_at_the_switch_limit():
    job = {"vin": 12, "leds": 7, "vf": 3.2, "inductor": 10e-6}  # its full ripple is 947 mA
    most_a = figures("TPS61160", job, current=0.02)["max_output_current"]
    assert most_a == approx(0.85 * 0.56**2 * 10e-6 * 600e3 / (2 * 10.8) * 22.8 / 22.6)
    assert figures("TPS61160", job, current=most_a)["peak_current"] == approx(0.56)


def test_the_figures_are_the_worst_of_the_supply_range():
    job = {"leds": 6, "vf": 3.3, "current": 0.3, "inductor": 22e-6}
    whole = figures("TPS61165", job, vin=5, vin_max=18)
    assert whole["ripple_current"] == approx(10.1 * 0.5 / (22e-6 * 1.2e6))  # at 10.1 V
    for vin in (5, 9, 14, 18):
        inside = figures("TPS61165", job, vin=vin)
        for key in ("duty", "peak_current", "ripple_current", "output_ripple", "dissipation"):
            assert whole[key] >= inside[key]
    assert design("TPS61183", **PANEL | {"vin": 7, "vin_max": 21}).conduction == "both"
    light = job | {"current": 0.001}  # the chip's own supply current outweighs the rest
    assert figures("TPS61165", light, vin=5, vin_max=18)["dissipation"] > 18 * 2.3e-3


@pytest.mark.parametrize(
    ("chip", "job"),
    [
        ("TPS61165", LAMP | {"current": 0.357, "inductor": 10e-6}),  # figure 8
        ("TPS61165", {"vin": 12, "leds": 6, "vf": 3.2, "current": 0.35, "inductor": 10e-6}),
        ("TPS61161", {"vin": 3, "vin_max": 18, "leds": 10, "vf": 3.2, "current": 0.02}),
        ("TPS61169", {"vin": 2.7, "vin_max": 5.5, "leds": 10, "vf": 3.2, "current": 0.02}),
        ("TPS61183", PANEL | {"vin": 4.5, "vin_max": 24}),
        ("TPS61185", PANEL | {"vin": 4.2, "vin_max": 24, "strings": 8}),
    ],
)
def test_typical_applications_pass(chip, job):
    assert design(chip, **job).verdict == "yes"


def test_tps61169_typical_application():
    """Figure 4 and table 1."""
    job = {"vin": 2.7, "vin_max": 5.5, "leds": 10, "vf": 3.2, "current": 0.02}
    assert design("TPS61169", **job, max_current=0.025).findings == []
    got = figures("TPS61169", job)
    parts = ("r_set_e96", "inductor", "c_in", "c_out", "diode_voltage", "c_out_voltage")
    assert [got[key] for key in parts] == [10.2, 4.7e-6, 4.7e-6, 1e-6, 40, 50]
    ripple = 1 / (4.7e-6 * (1 / (32.204 - 2.7) + 1 / 2.7) * 1.2e6)
    assert got["peak_current"] == approx(32.204 * 0.02 / (2.7 * 0.85) + ripple / 2)
    assert got["max_dissipation_sc70"] == approx(40 / 263.8)
    assert (got["dimming_ratio"], got["current_tolerance"]) == approx((100, 16 / 204 + 0.01))
    assert "c_comp" not in got


@pytest.mark.parametrize(
    ("chip", "changes", "parts"),
    [
        ("TPS61165", {}, {"c_comp": 220e-9, "c_comp_voltage": 6.3, "c_in_voltage": 16}),
        ("TPS61160", {"leds": 7}, {"c_comp": 220e-9, "diode_voltage": 30, "c_out_voltage": 35}),
        ("TPS61183", {"dimming_frequency": 20e3}, {"c_vdd": 1e-6, "r_pwmin": 10e3}),
        ("TPS61185", {"vin_max": 24}, {"c_vdd": 1e-6, "c_vin_voltage": 35, "c_out_voltage": 50}),
    ],
)
def test_the_parts_that_a_board_needs(chip, changes, parts):
    got = figures(chip, PANEL, **changes)
    assert {key: got[key] for key in parts} == parts


def test_sinks_drop_what_their_strings_leave():
    matched, spread = (figures("TPS61183", PANEL, vf_max=vf)["dissipation"] for vf in (3.2, 3.4))
    assert spread - matched == approx(5 * 2 * 1.229 * 980 / 60.4e3)  # five strings, 2 V lower


@pytest.mark.parametrize(
    ("chip", "strings", "most_v", "ohms"),
    [("TPS61165", 1, 0.204, 10.5), ("TPS61169", 3, 0.220 / 3, 3.74), ("TPS61183", 6, 1232, 63.4e3)],
)
def test_the_resistor_keeps_under_the_rating(chip, strings, most_v, ohms):
    job = {"vin": 5, "leds": 6, "vf": 3.2, "strings": strings, "current": 0.02}
    result = design(chip, **job, max_current=0.02)
    assert result.figures["r_iset_e96" if ohms > 1e3 else "r_set_e96"].value == ohms
    assert 0.02 / 1.025 < most_v / (0.99 * ohms) <= 0.02  # and the next value down would not
    assert "full-scale" not in [finding.rule for finding in result.findings]
    assert "current" in result.assumptions


def test_a_current_over_the_rating_is_lowered_with_a_warning():
    (finding,) = design("TPS61165", **LAMP, max_current=0.3).findings
    assert (finding.rule, finding.severity) == ("full-scale", "warning")


def test_rounding_keeps_to_the_tps61158s_30_ma():
    assert figures("TPS61158", LAMP, current=0.03)["r_set_e96"] == 6.81  # 6.65 is nearer


@pytest.mark.parametrize(("ohms", "hertz"), [(833e3, 600e3), (625e3, 800e3), (499e3, 1e6)])
def test_tps61183_table_2(ohms, hertz):
    assert figures("TPS61183", PANEL, fsw=hertz)["r_fsw"] == approx(ohms, rel=0.003)
    assert design("TPS61183", **PANEL, fsw=hertz).verdict == "yes"


@pytest.mark.parametrize(
    ("chip", "ohms", "hertz", "off_by"),
    [
        ("TPS61183", 866e3, 210, 0),
        ("TPS61183", 437e3, 420, -0.009),
        ("TPS61183", 174e3, 1050, -0.005),
        ("TPS61183", 9.09e3, 20e3, 0),
        ("TPS61185", 715e3, 210, 0),
        ("TPS61185", 309e3, 500, -0.029),
        ("TPS61185", 150e3, 1000, 0),
        ("TPS61185", 72.3e3, 2000, 0.037),
    ],
)
def test_dimming_tables(chip, ohms, hertz, off_by):
    """TPS61183 table 3 and TPS61185 table 1. Some rows stray from equation 3, which is kept."""
    got = figures(chip, PANEL, dimming_frequency=hertz)
    assert got["r_fpwm"] / ohms - 1 == approx(off_by, abs=0.0011)


def test_tps61185_typical_application():
    got = figures("TPS61185", PANEL, clamp=37.5)
    assert (got["r_ovp_upper"], got["r_ovp_lower"], got["r_fsw_e96"]) == (1e6, 54.9e3, 604e3)
    assert got["clamp_voltage"] == approx(37.5, abs=0.05)
    assert got["over_voltage"] == approx(39.0, abs=0.05)


def test_tps61163a_full_scale():
    got = figures("TPS61163A", PANEL, vin=5, strings=2)
    assert got["r_iset_e96"] == 63.4e3
    assert got["current"] == approx(19.97e-3, abs=5e-6)


def test_parallel_strings_share_r_set():
    got = figures("TPS61165", LAMP, strings=9, current=0.02)
    assert got["r_set"] == approx(0.2 / 0.18)
    assert got["current"] == approx(0.02, rel=0.012)


@pytest.mark.parametrize(
    ("chip", "changes", "ratio"),
    [
        ("TPS61165", {}, 200 / 11),
        ("TPS61163A", {}, 511),
        ("TPS61163A", {"mode": "pwm"}, 100),
        ("TPS61183", {"frequency": 20e3}, 100),
        ("TPS61183", {"frequency": 200}, 10_000),
        ("TPS61183", {"dimming_frequency": 210}, 255),
        ("TPS61183", {"dimming_frequency": 20e3}, 10),
        ("TPS61185", {"frequency": 2e3}, 100),
    ],
)
def test_dimming_range(chip, changes, ratio):
    assert figures(chip, PANEL, **changes)["dimming_ratio"] == approx(ratio)


@pytest.mark.parametrize(
    ("chip", "changes"),
    [
        ("TPS61183", {"current": 0.03}),
        ("TPS61183", {"fsw": 280e3}),
        ("TPS61183", {"fsw": 600e3, "inductor": 47e-6}),
        ("TPS61183", {"dimming_frequency": 22e3}),
        ("TPS61183", {"dimming_frequency": 100}),
        ("TPS61183", {"vf_max": 3.5}),
        ("TPS61185", {"current": 0.025}),
        ("TPS61185", {"fsw": 600e3}),
        ("TPS61185", {"fsw": 2e6}),
        ("TPS61185", {"leds": 4}),
    ],
)
def test_standard_parts_stay_inside_the_limits(chip, changes):
    assert design(chip, **PANEL | changes, max_current=0.04).findings == []


def test_e96_is_the_nearest_unless_that_breaks_a_limit():
    assert _e96(100.5) == 100
    assert _e96(100.5, lambda ohms: ohms > 100.2) == 102
    assert _e96(100.5, lambda ohms: ohms > 101) == 100  # the request itself breaks it


@pytest.mark.parametrize(
    ("rule", "option"),
    [
        ("mode", {"mode": "easyscale"}),
        ("switching-frequency", {"fsw": 1e6}),
        ("dimming-frequency", {"dimming_frequency": 200}),
        ("clamp", {"clamp": 30}),
    ],
)
def test_an_option_that_the_chip_lacks_is_an_error(rule, option):
    result = design("TPS61169", **LAMP, **option)
    assert [f.rule for f in result.findings if f.severity == "error"] == [rule]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("vin", None),
        ("vin", float("nan")),
        ("vf", "3.2"),
        ("current", 20),
        ("current", True),
        ("leds", 2.5),
        ("strings", 0),
        ("inductor", 0),
        ("mode", "fast"),
        ("host", "uno"),
    ],
)
def test_a_senseless_argument_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name}: "):
        design("TPS61165", **LAMP | {name: value})


def test_a_supply_range_begins_with_its_lowest():
    with pytest.raises(InputError, match="lowest first"):
        design("TPS61165", **LAMP, vin_max=3)
