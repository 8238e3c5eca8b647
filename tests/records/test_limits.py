"""`summary --suggest-limits`, and what its limits catch."""

import importlib.util
import tomllib

import pytest

from helpers import ROOT, cli
from tps61xx_hil.profile import parse_profile

COLUMNS = {
    "string current at 50% by INA219 (A)": "0.1,0.09,0.11",
    "string current at 100% by INA219 (A)": "{string},0.18,0.22",
    "string current at 100% by ADC on FB (A)": "0.23,0.16,0.24",
    "input current at 9% (A)": "0.04,0,0.1",
    "input current at 100% (A)": "{input},0.3,0.9",
    "input current at 100% and 5.5 V (A)": "0.35,0.3,0.9",
    "input current in shutdown (A)": "0,,0.005",
    "light at 100% (lx)": "{light},700,1300",
}


def write(folder, units, more=()):
    rows = [(f"SN{n}", "passed", "mine", 0.2 + n / 5000, 0.5 + n / 1000, 1000 - n) for n in units]
    lines = ["format,serial,verdict,board," + ",".join(f"{c},{c} min,{c} max" for c in COLUMNS)]
    for serial, verdict, board, string_a, input_a, lux in [*rows, *more]:
        cells = ",".join(COLUMNS.values()).format(string=string_a, input=input_a, light=lux)
        lines.append(f"1,{serial},{verdict},{board},{cells}")
    (log := folder / "log.csv").write_text("\n".join(lines))
    return log


def test_the_limits_are_the_extremes_of_the_passes_and_a_guard_band(tmp_path):
    others = [("F", "failed", "other", 0.1, 0.2, 500), ("G", "failed", "mine", 0.1, 0.2, 500)]
    harmed = ("H", "passed", "mine", 0.2, 529, 1200)
    result = cli("summary", write(tmp_path, range(31), [*others, harmed]), "--suggest-limits")
    assert tomllib.loads(result.stdout) == {
        "limits": {
            "current_tolerance": "5.5 %",
            "input_min": "487.5 mA",
            "input_max": "543.2 mA",
            "light_min": "945.8 lx",
            "light_max": "1025.0 lx",
            "shutdown_max": "5 mA",
        }
    }
    assert "guard band of 2.5 %" in result.stdout
    assert "Keep your profile's `require`" in result.stdout
    assert "left out of the spreads" in result.stderr


@pytest.mark.parametrize(
    ("units", "more", "words"),
    [
        (range(29), [], "need 30 units that passed, and the log has 29"),
        ([*range(29), 0], [], "the log has 29"),
        (range(29), [("H", "passed", "mine", 0.2, 529, 1000)], "need 30 readings"),
        (range(30), [("X", "passed", "other", 0.2, 0.5, 1000)], "mixes mine and other"),
    ],
)
def test_too_few_units_of_one_board(tmp_path, units, more, words):
    result = cli("summary", write(tmp_path, units, more), "--suggest-limits")
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.words


def test_it_is_no_json(tmp_path):
    assert cli("summary", write(tmp_path, range(30)), "--suggest-limits", "--json").exit_code == 2


@pytest.fixture(scope="module")
def escapes():
    spec = importlib.util.spec_from_file_location("escapes", ROOT / "benchmarks/escapes.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_no_sound_corner_fails_and_most_with_a_resistor_20_percent_out_do(escapes):
    profile = escapes.with_suggested_limits(escapes.SHIPPED, range(30))
    assert escapes.share_failed(profile, [escapes.Flaw()]) == 0
    assert escapes.share_failed(profile, [escapes.Flaw(ohms=0.8), escapes.Flaw(ohms=1.2)]) >= 0.7


def test_a_shorted_led_is_named_beside_the_resistor_unless_a_meter_clears_that(escapes):
    shipped = parse_profile(escapes.SHIPPED, "shipped")
    reports = [escapes.run(shipped, escapes.Flaw(leds=2 / 3), seed) for seed in range(12)]
    failed = [report for report in reports if report.verdict == "failed"]
    assert {report.cause_group for report in failed} == {"wrong resistor or shorted LED"}
    only_light = [[c.name for c in r.checks if c.status == "failed"] == ["light"] for r in failed]
    assert any(only_light)
    metered = parse_profile(f"{escapes.SHIPPED}\n{escapes.METER}", "metered")
    for seed in range(2):
        cause = escapes.run(metered, escapes.Flaw(leds=0.6), seed).likely_cause
        assert "LEDs are shorted" in cause
        assert "resistor" not in cause
