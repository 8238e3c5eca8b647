"""An analog capture's voltages, against the thresholds and ratings in the datasheets."""

import json
from dataclasses import replace

import pytest

from datasheet import pwm, trace_of
from helpers import cli
from tps61xx_hil.model import CHIPS, _figures, figures_of


def square(low_v, high_v):
    """20 kHz at 30 %, a sample a microsecond."""
    return [high_v if us % 50 < 15 else low_v for us in range(400)]


@pytest.fixture
def scope(tmp_path):
    def scope(chip, *options, **channels):
        rows = [",".join(map(str, row)) for row in zip(range(400), *channels.values(), strict=True)]
        (tmp_path / "a.csv").write_text("\n".join([f"Time (us),{','.join(channels)}", *rows, ""]))
        command = ("decode", tmp_path / "a.csv", "--chip", chip, *options)
        result, found = cli(*command), json.loads(cli(*command, "--json").stdout)
        result.json = found
        result.kinds = [[v["kind"] for v in found[key]] for key in ("violations", "uncertain")]
        return result

    return scope


@pytest.mark.parametrize(
    ("chip", "good", "bad", "kind", "allowed"),
    [
        ("TPS61165", (0.25, 3.3), (0.55, 3.3), "low-level", 0.4),
        ("TPS61165", (0, 1.3), (0, 1.05), "high-level", 1.2),
        ("TPS61165", (0, 19), (0, 24), "rating", 20),
        ("TPS61165", (-0.15, 3.3), (-1, 2.3), "rating", -0.3),
        ("TPS61158", (0, 6.5), (0, 7.5), "rating", 7),
        ("TPS61169", (0, 6.5), (0, 7.5), "rating", 7),
        ("TPS61183", (0.65, 3.3), (0.95, 3.3), "low-level", 0.8),
        ("TPS61183", (0, 2.3), (0, 1.8), "high-level", 2.1),
        ("TPS61185", (0, 2.3), (0, 1.8), "high-level", 2.1),
    ],
)
def test_each_limit(scope, chip, good, bad, kind, allowed):
    passed, failed = scope(chip, A=square(*good)), scope(chip, A=square(*bad))
    assert (passed.exit_code, passed.kinds) == (0, [[], []])
    assert (failed.exit_code, failed.kinds) == (1, [[kind], []])
    assert failed.json["violations"][0]["allowed"] == allowed
    assert failed.json["pwm"][0]["duty"] == pytest.approx([0.3, 0.3])


@pytest.mark.parametrize(("levels_v", "words"), [((1.5, 3.3), "full scale"), ((0, 0.38), "dark")])
def test_a_wave_that_never_crosses_the_thresholds_is_a_steady_line(scope, levels_v, words):
    result = scope("TPS61165", A=square(*levels_v))
    assert result.exit_code == 1
    assert result.json["pwm"] == []
    assert words in result.words


def test_a_level_within_a_scopes_error_of_its_limit_is_uncertain(scope):
    result = scope("TPS61165", A=square(0.45, 3.3))
    assert (result.exit_code, result.kinds) == (0, [[], ["low-level"]])
    assert result.json["sample_rate_needed"] is None
    assert "coarse" not in result.output


@pytest.mark.parametrize(
    ("levels_v", "ratio"),
    [((0.01, 0.33), "10x"), ((0, 0.5), "10"), ((1, 33), "0.1"), ((1, 18), ".1")],
)
def test_a_probe_at_the_wrong_ratio_is_allowed_for_and_named(scope, levels_v, ratio):
    result = scope("TPS61165", A=square(*levels_v))
    assert (result.exit_code, result.kinds) == (0, [[], ["probe"]])
    assert "Likely cause: the scope is set to the wrong ratio for its probe" in result.words
    assert result.json["pwm"][0]["frequency"] == [20e3, 20e3]
    assert scope("TPS61165", "--probe", ratio, A=square(*levels_v)).kinds == [[], []]
    assert scope("TPS61165", "--probe", "1", A=square(*levels_v)).exit_code == 1


def test_the_wrong_ratio_hides_no_bad_level(scope):
    assert scope("TPS61165", A=square(0.06, 0.33)).kinds == [["low-level"], ["probe"]]


@pytest.mark.parametrize(
    ("pwm_v", "en_v", "violations", "uncertain"),
    [
        (3.3, 3.3, [], []),
        (3.3, 1.5, ["high-level"], []),
        (3.3, 33, ["rating"], []),
        (0.33, 0.33, [], ["probe", "probe"]),
    ],
)
def test_a_steady_pin_is_judged_too(scope, pwm_v, en_v, violations, uncertain):
    result = scope("TPS61183", PWM=square(0, pwm_v), EN=[en_v] * 400)
    assert result.kinds == [violations, uncertain]
    assert "off throughout" not in result.output


def test_a_steady_third_of_a_volt_is_a_good_low(scope):
    result = scope("TPS61183", PWM=square(0, 3.3), EN=[0.33] * 400)
    assert result.kinds == [[], []]
    assert "off throughout" in result.output


# A low, a high and the absolute maximum. A new chip needs its row: it may not inherit 20 V unseen.
PIN_VOLTS = {
    **dict.fromkeys(("TPS61165", "TPS61160", "TPS61161", "TPS61162A", "TPS61163A"), (0.4, 1.2, 20)),
    **dict.fromkeys(("TPS61158", "TPS61169"), (0.4, 1.2, 7)),
    **dict.fromkeys(("TPS61183", "TPS61185"), (0.8, 2.1, 20)),
}


@pytest.mark.parametrize("chip", CHIPS)
def test_every_chip_has_its_datasheets_pin_voltages(chip):
    volts = figures_of(chip).pin_volts
    assert (volts.low_v, volts.high_v, volts.most_v) == PIN_VOLTS[chip]


def test_without_pin_voltages_a_scopes_capture_is_unjudged(scope, monkeypatch):
    bare = replace(figures_of("TPS61169"), pin_volts=None)
    monkeypatch.setitem(_figures._FIGURES, "TPS61169", bare)
    result = scope("TPS61169", A=square(0, 10))
    assert result.exit_code == 2
    assert "no pin_volts" in result.json["unjudged"]
    assert scope("TPS61169", A=square(0, 1)).exit_code == 0  # a logic analyser's has no voltages


def test_a_rounded_wave_is_judged_by_what_it_reaches(scope):
    ramp = [3.3 * (1 - abs(us % 50 / 25 - 1)) + 0.2 for us in range(400)]
    assert scope("TPS61165", A=ramp).kinds == [[], []]


def test_logic_levels_are_no_voltages(scope):
    assert scope("TPS61165", A=square(0, 1)).kinds == [[], []]


def test_a_sessions_analog_channel_is_judged(decode):
    trace = trace_of(pwm(20e3, 0.3, 9), "A", lead_us=10, tail_us=1)
    result = decode(trace, "--probe", "10", "--json", writer="sigrok_session_analog")
    assert result.json["violations"][-1]["measured"] == pytest.approx(33, abs=0.5)


@pytest.mark.parametrize("ratio", ["0", "-1", "nan", "ten"])
def test_a_wrong_ratio_is_refused(ratio):
    result = cli("decode", "a.csv", "--chip", "TPS61165", "--probe", ratio)
    assert result.exit_code == 2
    assert "such as 10 or 0.1" in result.words
