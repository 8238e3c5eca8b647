"""`tps61xx design` and `tps61xx check`, as a user calls them."""

import json
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from tps61xx_hil._cli import main
from tps61xx_hil.model import CHIPS
from tps61xx_hil.profile import load_profile

JOB = "design --vin 5 --leds 6 --vf 3.1 --current 20mA"
LAMP = f"{JOB} --chip tps61165"


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(line, *more):
    return CliRunner().invoke(
        main, [*line.split(), *more], env={"COLUMNS": "80"}, catch_exceptions=False
    )


def test_json_is_one_object_with_exact_and_standard_values():
    got = json.loads(run(f"{JOB} --chip TPS61183 --fsw 800kHz --save b.toml --json").stdout)
    assert (got["r_fsw"], got["r_fsw_e96"]) == (625e3, 619e3)
    assert (got["r_iset"], got["r_iset_e96"]) == (pytest.approx(60221), 60.4e3)
    assert got["sources"]["peak_current"] == "TPS61183 eq. 7"
    assert "inductor" in got["assumptions"]
    assert "fsw" not in got["assumptions"]
    assert got["saved"] == "b.toml"


@pytest.mark.parametrize("mode", ["", "--mode pwm"])
@pytest.mark.parametrize("host", ["pico", "esp32", "pi"])
@pytest.mark.parametrize("chip", CHIPS)
def test_a_saved_profile_passes_check(chip, host, mode):
    result = run(f"{JOB} --chip {chip} --host {host} {mode} --save b.toml")
    assert result.exit_code == 0
    assert max(map(len, result.stdout.splitlines())) <= 80
    assert "0 errors, 0 warnings" in run("check b.toml").stdout
    profile = load_profile("b.toml")
    assert (profile.chip, profile.host) == (chip, host)
    assert profile.instruments.probe.kind == ("pio" if host == "pico" else "sigrok")


@pytest.mark.parametrize(
    ("chip", "host"),
    [*zip(CHIPS, ["pico", "esp32", "pi"] * 3, strict=True), ("TPS61165 --mode pwm", "pi")],
)
def test_a_saved_profile_passes_verify_and_its_rating_stays_unknown(chip, host):
    run(f"{JOB} --chip {chip} --host {host} --save b.toml")
    assert run("verify b.toml --target sim").exit_code == 0
    (finding, *_) = json.loads(run("check b.toml --json").stdout)["findings"]
    assert (finding["rule"], finding["severity"]) == ("full-scale", "unchecked")
    assert json.loads(run("boards b.toml --json").stdout)["leds"]["max_current"] is None


@pytest.mark.parametrize("chip", CHIPS)
@pytest.mark.parametrize("absurd", ["--leds 20 --current 1A --vin 3", "--current 2A", "--leds 20"])
def test_an_absurd_design_exits_1(chip, absurd):
    assert run(f"{JOB} --chip {chip} {absurd} --json").exit_code == 1


def test_parallel_strings_say_which_current_is_meant():
    said = run(f"{LAMP} --strings 3").stdout
    assert "current and max_current are the sum of the 3 strings" in said
    assert "the sum" not in run(f"{JOB} --chip TPS61183 --strings 3").stdout


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ("TPS61165 --max-current 15mA", "TPS61165(15, r_set=14)"),
        ("TPS61160 --frequency 25k", 'TPS61160(15, r_set=10, mode="pwm", frequency=25_000)'),
        ("tps61169dckr", "TPS61169(15, r_set=10.2, frequency=20_000)"),
        ("TPS61163A", "TPS61163A(15, 14, r_iset=63_400)"),
        (
            "TPS61163A --mode pwm --host pi",
            'TPS61163A(23, 18, r_iset=63_400, mode="pwm", frequency=50_000)',
        ),
        (
            "TPS61183 --dimming-frequency 20kHz",
            "TPS61183(15, 14, r_iset=60_400, r_fpwm=9_090, frequency=1_000)",
        ),
    ],
)
def test_constructor(options, line):
    assert f"\nled = {line}\n" in run(f"{JOB} --chip {options}").stdout


def test_save_overwrites_only_with_force():
    Path("b.toml").write_text("mine")
    result = run(f"{LAMP} --save b.toml")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--force" in result.stderr
    assert Path("b.toml").read_text() == "mine"
    assert run(f"{LAMP} --save b.toml --force").exit_code == 0
    assert load_profile("b.toml").resistors.r_set == 10


@pytest.mark.parametrize(
    "broken", ["--leds 12", "--leds 1", "--vin 18.8", "--chip TPS61169 --frequency 1k"]
)
def test_a_broken_design_exits_1_and_is_not_saved(broken):
    result = run(f"{LAMP} {broken} --save b.toml")
    assert result.exit_code == 1
    assert "not saved" in result.stderr
    assert not Path("b.toml").exists()


@pytest.mark.parametrize("typed", ["3..4.2", "3-4.2V", "3 V to 4,2 V", "3V:4V2", "3000mV - 4.2"])
def test_supply_range(typed):
    run(f"{LAMP} --save b.toml --vin", typed)
    supply = load_profile("b.toml").supply
    assert (supply.vin, supply.vin_max) == (3, 4.2)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--current 20", "needs its unit"),
        ("--fsw 1,200", "ambiguous"),
        ("--fsw 1m", "fsw: 0.001 Hz"),
        ("--vin 5..3", "lowest first"),
        ("--vin 3..", "3..4.2V"),
        ("--vin -5", "above 0"),
        ("--chip TPS61161A", "unknown chip"),
        ("--leds 0", "leds: 0"),
        ("--vf-max 3", "between"),
        ("--ambient nan", "ambient"),
        ("--mode easyscale --frequency 20k", "no PWM"),
        ("--save none/b.toml", "writable folder"),
    ],
)
def test_bad_input_exits_2(options, said):
    result = run(f"{LAMP} {options} --json")
    assert (result.exit_code, result.stdout) == (2, "")
    assert said in result.stderr


def test_save_needs_a_chip():
    assert run(f"{JOB} --save b.toml").exit_code == 2


def test_without_a_chip_each_gets_a_verdict():
    line = "design --vin 7..21 --leds 10 --strings 8 --vf 3.2 --current 20mA"
    verdicts = {c["chip"]: c["verdict"] for c in json.loads(run(f"{line} --json").stdout)["chips"]}
    assert verdicts == dict.fromkeys(CHIPS, "no") | {"TPS61185": "yes"}
    result = run(line)
    assert result.exit_code == 0
    assert "is 8, above the sink count of 6" in " ".join(result.stdout.split())


def test_a_chip_with_unknown_limits_is_no_answer():
    verdicts = {c["chip"]: c["verdict"] for c in json.loads(run(f"{JOB} --json").stdout)["chips"]}
    assert verdicts == dict.fromkeys(CHIPS, "yes") | {"TPS61158": "unknown"}
    result = run(f"{JOB} --leds 30 --json")
    assert result.exit_code == 1
    assert {chip["verdict"] for chip in json.loads(result.stdout)["chips"]} == {"no"}


@pytest.mark.parametrize(
    ("old", "new", "code", "said"),
    [
        ('"10 uH"', '"33 uH"', 0, "warning inductor"),
        ('"350 mA"', '"150 mA"', 1, "error full-scale"),
    ],
)
def test_check_exits_1_only_for_a_broken_limit(old, new, code, said):
    Path("b.toml").write_text(load_profile("pico-tps61165").text.replace(old, new))
    result = run("check b.toml")
    assert result.exit_code == code
    assert said in result.stdout
    assert json.loads(run("check b.toml --json").stdout)["ok"] == (code == 0)


def test_check_needs_no_eseries():
    code = "import sys; sys.modules['eseries'] = None; from tps61xx_hil._cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, "check", "pico-tps61183"], check=False)
    assert done.returncode == 0


def test_an_esp32_gets_pins_that_are_neither_pulled_up_nor_usb():
    run(f"{JOB} --chip TPS61183 --host esp32 --save b.toml")
    pins = load_profile("b.toml").pins
    assert not {pins.pwm, pins.en} & {0, 5, 14, 15, 18, 19, 20}
