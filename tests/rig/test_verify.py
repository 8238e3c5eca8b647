"""The plan on the simulator: its verdicts, its diagnoses and its reports."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from benches import distort, edited, statuses
from helpers import cli
from tps61xx_hil import BoardError, judge
from tps61xx_hil._instruments import Tap
from tps61xx_hil._instruments.probe import sigrok
from tps61xx_hil._link import SimulatedAgent
from tps61xx_hil.capture import read_capture
from tps61xx_hil.profile import load_profile, parse_profile, shipped_profiles
from tps61xx_hil.rig import _plan, open_bench, verify

PICO = load_profile("pico-tps61165")


PWM_MODE = (('"easyscale"', '"pwm"'), ("ack = true", ""))
SOUND = [
    *shipped_profiles().values(),
    edited("pico-tps61165", *PWM_MODE),
    edited("pico-tps61165", ("ack = true", "")),
    edited(
        "pico-tps61165",
        ("[supply]", '[pull_up]\nsource = "pin"\npin = 2\nresistor = "10k"\n[supply]'),
    ),
    edited("pico-tps61163a", *PWM_MODE),
    edited("pico-tps61183", ("r_fsw", 'r_fpwm = "9k09"\nr_fsw'), ("en = 14\n", "")),
    edited("pico-tps61185", ('"1 kHz"', '"100 Hz"')),
]


@pytest.mark.parametrize("profile", SOUND, ids=lambda profile: profile.name)
def test_a_sound_board_passes(profile):
    report = verify(profile, "sim", seed=1)
    skipped = {name for name, status in statuses(report).items() if status == "skipped"}
    assert (report.verdict, report.likely_cause) == ("passed", None)
    unfitted = set() if profile.instruments.probe else {"mode", "codes", "pwm", "timing"}
    unfitted |= set() if profile.instruments.ina219 else {"monotonic", "current", "shutdown"}
    assert skipped - {"acknowledge"} <= unfitted


@pytest.mark.parametrize("board", ["pico-tps61165", "pico-tps61185"])
def test_parts_at_the_edge_of_tolerance_pass_100_seeded_runs(no_wire, board):
    reports = [verify(load_profile(board), "sim", seed=seed) for seed in range(100)]
    assert [report.verdict for report in reports] == ["passed"] * 100
    errors = [r.readings[-2].measured / r.readings[-2].expected - 1 for r in reports]
    assert min(errors) < -0.03 < 0.03 < max(errors)


CAUSES = {
    "no-chip": "no chip",
    "open-led": "open LED",
    "wrong-resistor": "wrong resistor",
    "no-pull-up": "no pull-up",
    "stuck-low": "stuck low",
    "slow-edges": "slow edges",
}


@pytest.mark.parametrize("fault", CAUSES)
@pytest.mark.parametrize("board", shipped_profiles())
def test_each_fault_fails_with_its_cause(board, fault):
    profile = load_profile(board)
    result = cli("verify", board, "--target", "sim", "--inject", fault, "--json")
    if fault == "no-pull-up" and (not profile.ack or profile.host == "pi"):
        assert result.exit_code == 2
        assert "relies on no pull-up" in result.stderr
    else:
        cause = json.loads(result.stdout)["likely_cause"]
        named = [words for words in CAUSES.values() if words in cause]
        assert result.exit_code == 1
        assert CAUSES[fault] in named
        assert len(named) == 1 or board not in ("pico-tps61165", "pico-tps61163a", "pico-tps61183")


def test_choices_ignore_case_and_the_simulator_needs_no_mpremote():
    script = "import sys; sys.modules['mpremote'] = None; from tps61xx_hil._cli import main; main()"
    options = ["--target", "SIM", "--inject", "Open-LED", "--json"]
    command = [sys.executable, "-c", script, "verify", "pico-tps61165", *options]
    report = json.loads(subprocess.run(command, capture_output=True).stdout)
    assert (report["target"], report["likely_cause"][:8]) == ("sim", "open LED")


def test_a_wrong_resistors_value_is_estimated():
    assert "r_set is near 2 ohm" in verify(PICO, "sim", inject="wrong-resistor").likely_cause


@pytest.mark.parametrize(
    ("change", "failing"),
    [
        (lambda volts: volts * 0.9, {"current"}),
        (lambda volts: min(volts, 0.008), {"current"}),
        (
            lambda volts: 0.0152 if volts > 0.019 else volts * 1.04,
            {"monotonic", "current"},
        ),
        (lambda volts: volts or 0.0005, {"shutdown"}),
    ],
)
def test_each_current_check_can_fail(mocker, change, failing):
    distort(mocker, "shunt_v", lambda volts, _: change(volts))
    report = verify(PICO, "sim")
    assert {name for name, status in statuses(report).items() if status == "failed"} == failing


@pytest.mark.parametrize(
    ("board", "asked", "sent", "failing"),
    [
        ("pico-tps61165", ("code", 9), ("code", 8), "codes"),
        ("pico-tps61183", ("brightness", 0.25), ("brightness", 0.26), "pwm"),
    ],
)
def test_a_wrong_level_on_the_wire_fails(mocker, board, asked, sent, failing):
    perform = SimulatedAgent.perform
    swap = lambda agent, steps: perform(agent, [sent if s == asked else s for s in steps])  # noqa: E731
    mocker.patch.object(SimulatedAgent, "perform", swap)
    assert statuses(verify(load_profile(board), "sim"))[failing] == "failed"


def test_a_restart_that_stays_dark_fails(mocker):
    mocker.patch("tps61xx.TPS61165.restart", lambda led: led.off())
    assert statuses(verify(PICO, "sim"))["restart"] == "failed"


def test_a_wrong_frequency_or_mode_fails(mocker):
    opened = SimulatedAgent.open

    def retune(**changes):
        def wrongly(agent, chip, pins, options, *rest):
            opened(agent, chip, pins, options | changes, *rest)

        mocker.patch.object(SimulatedAgent, "open", wrongly)

    retune(frequency=1100)
    assert statuses(verify(load_profile("pico-tps61185"), "sim"))["pwm"] == "failed"
    retune(mode="easyscale")
    assert statuses(verify(edited("pico-tps61165", *PWM_MODE), "sim"))["mode"] == "failed"


def test_slow_edges_fail_the_timing_check():
    assert statuses(verify(PICO, "sim", inject="slow-edges"))["timing"] == "failed"


def test_with_no_instrument_nothing_passes(tmp_path):
    (path := tmp_path / "bare.toml").write_text(
        load_profile("pico-tps61185").text.split("# A spare")[0]
    )
    result = cli("verify", path, "--target", "sim", "--report", tmp_path)
    assert result.exit_code == 1
    assert "NOTHING OBSERVED" in result.output
    assert ElementTree.parse(tmp_path / "junit.xml").find("testsuite").get("errors") == "1"


def test_with_only_a_probe_the_chip_is_not_vouched_for():
    profile = parse_profile(load_profile("pico-tps61185").text.split("# The shunt")[0], "probe")
    assert "nothing of the chip" in verify(profile, "sim").warnings[-1]
    assert "can see no-chip" in verify(profile, "sim", inject="no-chip").error


def test_what_a_board_says_stays_text_in_the_page(mocker, tmp_path, no_pictures):
    mocker.patch("tps61xx.TPS61165.restart", side_effect=RuntimeError("<script>"))
    cli("verify", "pico-tps61165", "--target", "sim", "--report", tmp_path)
    page = (tmp_path / "report.html").read_text()
    assert (page.count("&lt;script&gt;"), page.count("<script>")) == (2, 0)


def test_levels_above_the_leds_limit_are_skipped_after_a_warning(mocker):
    events = []
    profile = edited("pico-tps61165", ('"350 mA"', '"100 mA"'))
    report = verify(profile, "sim", progress=events.append, warn=events.append)
    assert (report.verdict, events[0][:20]) == ("passed", "full scale is 200 mA")
    assert max(report.model.codes) == 22  # 98 mV


def test_the_sweep_stops_when_the_current_passes_the_leds_limit(mocker):
    distort(mocker, "shunt_v", lambda volts, _: 10 * volts)
    report = verify(PICO, "sim")
    assert report.verdict == "failed"
    assert report.readings[-1].level < 0.3
    assert report.trace is None


def test_a_broken_design_rule_stops_it_before_any_pin_moves():
    report = verify(edited("pico-tps61165", ('"5 V"', '"19 V"')), "sim")
    assert (statuses(report), report.host) == ({"design rules": "failed"}, "")


def test_a_soak_keeps_the_evidence_of_the_round_that_failed(mocker):
    readings = iter(range(1000))
    distort(mocker, "shunt_v", lambda volts, _: 0 if next(readings) == 17 else volts)
    report = verify(PICO, "sim", repeat=3)
    assert (report.rounds, report.failed_rounds, statuses(report)["current"]) == (3, 1, "failed")


@pytest.mark.parametrize("error", [KeyboardInterrupt(), BoardError("lost the port")])
def test_a_run_cut_short_writes_what_it_has(mocker, tmp_path, error, no_pictures):
    mocker.patch.object(_plan, "_watch_wire", side_effect=error)
    result = cli("verify", "pico-tps61165", "--target", "sim", "--report", tmp_path, "--json")
    report = json.loads(result.stdout)
    checks = {check["name"]: check["status"] for check in report["checks"]}
    assert (result.exit_code, report["verdict"]) == (2, "incomplete")
    assert (checks["current"], checks["codes"]) == ("passed", "skipped")
    assert "Ended early" in (tmp_path / "report.html").read_text()


def test_the_reports_name_the_target_and_keep_text_as_text(tmp_path):
    (path := tmp_path / "<b>&$x[red]\x01.toml").write_text(PICO.text)
    result = cli(
        "verify", path, "--target", "sim", "--inject", "open-led", "--report", tmp_path / "out"
    )
    page = (tmp_path / "out/report.html").read_text()
    suite = ElementTree.parse(tmp_path / "out/junit.xml").find("testsuite")
    assert "[red]" in result.output.replace("\n", "")
    assert "Target sim" in result.output
    assert "&lt;b&gt;&amp;$x" in page
    assert "Target sim" in page
    assert page.count("<img") == 2
    assert "http" not in page  # self-contained
    assert suite.get("name").endswith("<b>&$x[red]\ufffd.toml on sim")
    assert int(suite.get("failures")) == len(suite.findall("testcase/failure")) > 0
    assert "target sim" in (vcd := tmp_path / "out/trace.vcd").read_text()
    assert judge(read_capture(vcd), "TPS61165").codes == [*range(3, 32), 31]


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
def test_a_logic_analyser_is_called_through_sigrok_cli(mocker):
    mocker.patch.object(sigrok, "_ARMING_S", 0.1)
    probe = replace(
        PICO.instruments.probe, kind="sigrok", driver="demo", channel="D0", sample_rate=1e5
    )
    with open_bench(PICO, "sim") as bench:
        tap = Tap(bench._rig.host, "ctrl", 15, read_capture, None)
        trace, failure = probe.open(tap)([("code", 5)])
        assert (failure, bench.led.code, trace.resolution_ns) == (None, 5, 10_000)
        assert len(trace.signals["ctrl"].edges_ns) > 1000  # the demo device's pattern
        for wrong, words in ({"driver": "none"}, "finds no"), ({"channel": "D99"}, "D99"):
            with pytest.raises(BoardError, match=words):
                replace(probe, **wrong).open(tap)([])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("verify", "pico-tps61165", "--inject", "no-chip"), "--target sim"),
        (("verify", "pico-tps61165", "--target", "sim", "--inject", "fire"), "no-chip, open-led"),
        (("verify", "pico-tps61165", "--target", "cloud"), "board, emulator, sim"),
        (("verify", "pi-tps61165", "--target", "emulator"), "only a Pico"),
        (("set", "pi-tps61165", "40%", "--port", "COM3"), "leave it out"),
        (("set", "pico-tps61165", "40"), "40%, 12mA or off"),
        (("set", "pico-tps61165", "206mA"), "200 mA"),
    ],
)
def test_a_wrong_call(arguments, words):
    result = cli(*arguments)
    assert result.exit_code == 2
    assert words in result.words
