"""`tps61xx station`, with serial numbers on its standard input."""

import json
import os
import signal
import subprocess
from pathlib import Path

import pytest
from click.testing import CliRunner

from benches import MAIN, PRODUCTION, SIM, distort, edited, production, saved, without_meters
from tps61xx_hil import BoardError
from tps61xx_hil._cli import _testing, main, station
from tps61xx_hil._instruments.supply import Twin
from tps61xx_hil._records import _sharing, summarise, unit_folder
from tps61xx_hil.rig import _plan, _targets

pytestmark = pytest.mark.usefixtures("no_wire", "no_pictures")


@pytest.fixture
def scan(tmp_path):
    def run(typed, *options, board=PRODUCTION):
        call = ["station", board, *SIM, "--log", tmp_path / "log.csv", *options]
        result = CliRunner().invoke(main, [*map(str, call)], typed, catch_exceptions=False)
        result.words = " ".join(result.output.split())
        return result

    run.logged = lambda: [run[:2] for run in summarise(tmp_path / "log.csv").runs]
    return run


def test_a_failure_its_retest_in_a_later_session_and_the_yield(scan, tmp_path):
    reports = ("--report", tmp_path / "units")
    failed = scan("A1\n", "--inject", "open-led", *reports)
    assert failed.exit_code == 1
    assert "FAIL A1" in failed.words
    assert "Likely cause: open LED" in failed.words
    assert "███" in failed.output
    passed = scan("\r\n B2 \r\nA1\r\nQUIT\nC3\n", *reports)
    assert (passed.exit_code, passed.words.count("RETEST")) == (0, 1)
    assert (
        "PASS A1 (retest) 2 units: first-pass yield 50.0% (1), final yield 100.0%" in passed.words
    )
    assert scan.logged() == [("A1", "failed"), ("B2", "passed"), ("A1", "passed")]
    records = [tmp_path / "units/A1" / name for name in ("run-1/record.json", "record.json")]
    assert [json.loads(path.read_text())["verdict"] for path in records] == ["failed", "passed"]


def test_it_goes_on_after_a_board_is_unplugged_between_or_during_runs(mocker, scan):
    opened, troubles = _targets._simulated, iter([BoardError("no USB serial port"), *[None] * 9])

    def open_or_not(*arguments):
        if trouble := next(troubles):
            raise trouble
        return opened(*arguments)

    mocker.patch.object(_targets, "_simulated", open_or_not)
    _plan._watch_wire.side_effect = [BoardError("was the board unplugged?"), None, BoardError("?")]
    result = scan("A\nA\nA\n")
    assert (result.exit_code, result.words.count("ERROR A")) == (0, 2)
    assert "1 unit: first-pass yield 100.0%" in result.words
    assert scan("B\n").exit_code == 2


def test_it_is_always_strict(scan, mocker, tmp_path):
    distort(mocker, "input_a", lambda amperes, *_: amperes + 0.02)
    profile = production(limits='require = ["shutdown current"]')
    result = scan("A\n", board=saved(profile, tmp_path))
    assert result.exit_code == 1
    assert "requires shutdown current" in result.words


@pytest.mark.parametrize(
    ("profile", "words"),
    [
        (production(limits="require = timing"), "timing is required, but the profile has no [ins"),
        (production(limits="require = fault pin"), "the profile has no instrument for it"),
        (production(limits='current_tolerance = "3 %"'), "current is required"),
        (edited(PRODUCTION, ('vin_max = "5.5 V"', "")), "no supply.vin_max"),
        (edited(PRODUCTION, ('"350 mA"', '"100 mA"')), "power cycle is required"),
        (without_meters("pico-tps61185"), "chip present is required"),
    ],
)
def test_a_check_that_no_unit_could_pass_is_refused_at_once(scan, tmp_path, profile, words):
    result = scan("A\n", board=saved(profile, tmp_path))
    assert result.exit_code == 2
    assert words in result.words
    assert "Serial" not in result.words


@pytest.mark.parametrize(("readings", "verdict"), [(4, "passed"), (10, "incomplete")])
def test_a_rail_that_is_slow_to_fall_is_never_the_units_fault(scan, mocker, readings, verdict):
    measure, left = Twin.measure, [3.0] * readings

    def slowly(supply, action):
        value = measure(supply, action)
        return left.pop() if action == "read_voltage" and not value and left else value

    mocker.patch.object(Twin, "measure", slowly)
    result = scan("A\n")
    assert scan.logged() == [("A", verdict)]
    assert ("a fault of the bench" in result.words) == (verdict == "incomplete")


def test_a_supply_too_coarse_for_a_required_check_fails_no_unit(scan, tmp_path):
    result = scan("A\nB\n", board=saved(edited(PRODUCTION, ('"5 mA"', '"600 mA"')), tmp_path))
    assert scan.logged() == [("A", "incomplete"), ("B", "incomplete")]
    assert result.words.count("Warning: the supply is too coarse for the lowest level") == 1


def test_a_warning_about_the_profile_comes_once_and_before_the_first_unit(scan, tmp_path):
    unrated = saved(edited(PRODUCTION, ('max_current = "350 mA"', "")), tmp_path)
    before, _, after = scan("A\n", board=unrated).words.partition("Serial number")
    assert "max_current is not given" in before
    assert "max_current is not given" not in after


def test_a_report_that_cannot_be_written_is_an_error_everywhere(scan, mocker, tmp_path):
    replace = Path.replace

    def all_but_one(draft, path):
        if path.name == "junit.xml":
            raise PermissionError(13, "Access is denied")
        return replace(draft, path)

    mocker.patch.object(Path, "replace", all_but_one)
    result = scan("A\n", "--report", tmp_path / "units")
    assert result.exit_code == 2
    assert "ERROR A" in result.words
    assert scan.logged() == [("A", "incomplete")]
    assert os.listdir(tmp_path / "units/A") == []


def test_a_log_that_is_spoilt_during_the_session_is_an_error_everywhere(scan, tmp_path):
    _plan._watch_wire.side_effect = lambda *_: (tmp_path / "log.csv").write_text("a,b\n") and None
    result = scan("A\nB\n", "--report", tmp_path / "units")
    assert result.exit_code == 2
    assert "ERROR A" in result.words
    assert "ERROR B" in result.words
    assert json.loads((tmp_path / "units/A/record.json").read_text())["verdict"] == "incomplete"


def test_a_signal_as_the_row_is_written_changes_no_verdict(scan, mocker, default_signals):
    append = _testing.append_to_log
    late = lambda *arguments: signal.raise_signal(signal.SIGINT) or append(*arguments)  # noqa: E731
    mocker.patch.object(_testing, "append_to_log", late)
    result = scan("A\nB\n")
    assert result.exit_code == 0
    assert "PASS A" in result.words
    assert scan.logged() == [("A", "passed")]


def test_rows_that_wait_are_added_as_the_session_ends(scan, mocker, tmp_path):
    scan("A\n")
    denied, opened = PermissionError(13, "Permission denied"), _sharing.io.FileIO
    answers = iter([denied, denied])

    def open_once_free(*arguments):
        if error := next(answers, None):
            raise error
        return opened(*arguments)

    mocker.patch.object(_sharing, "io").FileIO = open_once_free
    result = scan("B\n")
    assert result.exit_code == 0
    assert "keeps 1 row until it is free" in result.words
    assert b",B,passed," in (tmp_path / "log.csv").read_bytes()


def test_a_serial_that_a_windows_pipe_cannot_show_still_passes(tmp_path):
    call = [*MAIN, "verify", PRODUCTION, *SIM, "--serial", "日本"]
    done = subprocess.run(
        call, capture_output=True, env=os.environ | {"PYTHONIOENCODING": "cp1252"}
    )
    assert done.returncode == 0
    assert rb"serial \u65e5\u672c" in done.stdout


def test_a_signal_in_a_run_records_it_and_ends_the_session(scan, default_signals):
    _plan._watch_wire.side_effect = lambda *_: signal.raise_signal(signal.SIGTERM)
    assert (scan("A\nB\n").exit_code, scan.logged()) == (2, [("A", "incomplete")])


def test_a_unit_that_is_stopped_outside_its_run_is_no_pass(mocker, scan):
    mocker.patch.object(station, "_earlier_runs", side_effect=[[], KeyboardInterrupt])
    assert scan("A\nB\n").exit_code == 2


def test_a_run_that_is_cut_short_blames_no_check_that_it_did_not_reach(mocker, scan):
    mocker.patch.object(_plan, "_restart", side_effect=BoardError("was the board unplugged?"))
    assert "Likely cause" not in scan("A\n").words


def test_it_does_not_start_or_exit_0_with_nothing_to_judge(scan, tmp_path):
    assert scan("").exit_code == 2
    assert "no unit was tested" in scan("quit\n").words
    broken = saved(edited(PRODUCTION, ('"5.5 V"', '"25 V"')), tmp_path)
    for result, words in (
        (scan("A\n", board=broken), "no unit is driven"),
        (scan("A\n", "--log", tmp_path / "absent/log.csv"), "folder does not exist"),
        (scan("A\n", "--inject", "fire"), "unknown fault"),
    ):
        assert result.exit_code == 2
        assert words in result.words
        assert "Serial" not in result.words


def test_a_line_that_is_no_serial_is_no_run(scan):
    result = scan(b"\xef\xbb\xbfA\xff\n\x1b[A\n01\x1d21\n\x1d\nB\x04\nB\x7f\n \nC\tD")
    assert result.words.count("has a control character") == 5
    assert scan.logged() == [(r"A\xff", "passed"), ("C", "passed"), ("D", "passed")]


@pytest.mark.parametrize("word", ["q", "Exit", "\x04", "\x1a"])
def test_each_way_to_leave(scan, word):
    assert "no unit was tested" in scan(f"{word}\nA\n").words


def test_the_whole_serial_must_match_the_pattern(scan, tmp_path):
    profile = edited(PRODUCTION, add="[station]\nserial_pattern = 'SN\\d{2}'")
    result = scan("SN1\nSN01SN01\nxSN01\nSN01\nquit\n", board=saved(profile, tmp_path))
    assert result.exit_code == 0
    assert result.words.count(r"does not match SN\d{2}") == 3
    assert scan.logged() == [("SN01", "passed")]


def test_a_serial_that_differs_only_in_case(scan):
    result = scan("Sn1\nsN1\nSn1\n")
    assert result.words.count("only in case") == 1
    assert "sN1 differs from Sn1 only in case" in result.words


def test_each_serial_has_a_folder_of_its_own_inside_the_one_given(tmp_path):
    serials = [
        "..",
        ".",
        "/",
        "../x",
        "a/b",
        "a_b",
        "a?b",
        "NUL",
        "com1",
        "x" * 999,
        "日",
        "本",
        "a.",
    ]
    folders = [unit_folder(tmp_path / "units", serial) for serial in serials]
    assert sorted(folders) == sorted((tmp_path / "units").iterdir())
    assert folders == [unit_folder(tmp_path / "units", serial) for serial in serials]
    assert [folder.name for folder in folders if "+" not in folder.name] == ["a_b"]
