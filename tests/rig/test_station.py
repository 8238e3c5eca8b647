"""`tps61xx station`, with serial numbers on its standard input."""

import json
import os
import signal
import sys

import pytest
from click.testing import CliRunner

from benches import PRODUCTION, SIM, edited, saved
from tps61xx_hil import BoardError
from tps61xx_hil._cli import main, station
from tps61xx_hil._records import summarise, unit_folder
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


def test_it_is_always_strict(scan, tmp_path):
    profile = edited(PRODUCTION, ('"power cycle"]', '"timing"]'))
    result = scan("A\n", board=saved(profile, tmp_path))
    assert result.exit_code == 1
    assert "requires timing" in result.words


def test_a_signal_in_a_run_records_it_and_ends_the_session(scan, default_signals):
    _plan._watch_wire.side_effect = lambda *_: signal.raise_signal(signal.SIGTERM)
    assert (scan("A\nB\n").exit_code, scan.logged()) == (2, [("A", "incomplete")])


def test_a_unit_that_is_stopped_outside_its_run_is_no_pass(mocker, scan):
    mocker.patch.object(station, "_logged_runs", side_effect=[[], KeyboardInterrupt])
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


def test_any_bytes_make_a_serial(scan):
    assert scan(b"\xef\xbb\xbf01\x1d21\x00\xff\x1b[2J\n").exit_code == 0
    assert scan.logged() == [(r"01\x1d21\x00\xff\x1b[2J", "passed")]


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


def test_a_label_scanned_during_a_run_is_not_taken_for_the_next_unit(mocker):
    keyboard, terminal = os.openpty()
    os.write(keyboard, b"EARLY\n")
    scan_now = lambda *_, **__: os.write(keyboard, b"NEXT\n")  # noqa: E731
    mocker.patch.object(station, "console").return_value.print = scan_now
    with open(terminal) as stdin:
        mocker.patch.object(sys, "stdin", stdin)
        assert station._next_serial() == "NEXT"
    os.close(keyboard)
