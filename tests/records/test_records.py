"""One record in every report, and a folder that never keeps another run's."""

import csv
import errno
import html
import json
import os
import signal
import subprocess
from datetime import datetime
from xml.etree import ElementTree

import pytest

import tps61xx
from benches import MAIN, PRODUCTION, SIM, edited, saved
from helpers import cli
from tps61xx_hil._records import _folder
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import _plan

pytestmark = pytest.mark.usefixtures("no_pictures", "default_signals")

TEXT = load_profile("pico-tps61185").text
PROBE_ONLY = edited("pico-tps61185", (TEXT[TEXT.index("# The shunt") :], ""))


@pytest.fixture
def out(tmp_path):
    """A folder with an earlier run's pass."""
    (folder := tmp_path / "out").mkdir()
    for name in ("junit.xml", "report.html", "record.json", "trace.vcd", "notes.txt"):
        (folder / name).write_text("passed")
    return folder


def verdict_in(folder):
    return json.loads((folder / "record.json").read_text())["verdict"]


def rows_of(log):
    with log.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_every_report_has_the_same_record(out, tmp_path):
    log, named = tmp_path / "log.csv", ("--serial", "<A&1>", "--operator", "Zoë", "--station", "B2")
    began = datetime.now().astimezone().replace(microsecond=0)
    result = cli("verify", PRODUCTION, *SIM, *named, "--report", out, "--log", log, "--json")
    record, page = json.loads(result.stdout), (out / "report.html").read_text("utf-8")
    suite = ElementTree.parse(out / "junit.xml").find("testsuite")
    junit = {p.get("name"): p.get("value") for p in suite.iter("property")}
    (row,) = rows_of(log)
    assert (result.exit_code, json.loads((out / "record.json").read_text())) == (0, record)
    known = {"serial": "<A&1>", "operator": "Zoë", "station": "B2", "host_id": "simulated"}
    for name, text in (known | {"started": record["started"], "verdict": "passed"}).items():
        assert (record[name], junit[name], row[name].removeprefix("'")) == (text, text, text)
        assert html.escape(text) in page
    assert began <= datetime.fromisoformat(record["started"])
    assert float(row["duration_s"]) == float(suite.get("time")) == record["duration"] > 0
    assert f"tps61xx {tps61xx.__version__}, Python 3" in junit["versions"]
    assert record["profile_text"] == junit["profile_text"] == load_profile(PRODUCTION).text
    assert html.escape(record["profile_text"]) in page
    light = next(m for m in record["measurements"] if m["name"] == "light at 100%")
    assert (light["unit"], light["low"], light["high"]) == ("lx", 700, 1300)
    cells = [float(row[f"light at 100% (lx){end}"]) for end in ("", " min", " max")]
    assert cells == pytest.approx([light["value"], 700, 1300], rel=1e-5)
    assert junit["light at 100%"].endswith("lx, allowed 700 lx to 1300 lx")
    assert "<td>700 lx to 1300 lx</td>" in page
    assert "serial <A&1>, operator Zoë, station B2" in cli("verify", PRODUCTION, *SIM, *named).words


def test_a_run_that_saw_no_chip_warns_everywhere_and_fails_if_strict(out, tmp_path):
    call = ("verify", saved(PROBE_ONLY, tmp_path), *SIM, "--report", out)
    result = cli(*call, "--log", tmp_path / "log.csv")
    files = [out / "junit.xml", out / "report.html", out / "record.json", tmp_path / "log.csv"]
    for text in (result.stdout, result.stderr, *(file.read_text("utf-8") for file in files)):
        assert "saw nothing of the chip" in text
    assert (result.exit_code, cli(*call, "--strict").exit_code, verdict_in(out)) == (0, 1, "failed")
    assert ElementTree.parse(out / "junit.xml").find("testsuite").get("failures") == "1"


def test_parallel_strings_are_told_from_their_sum(out, tmp_path, no_wire):
    profile = edited("pico-tps61165", ("series = 3", "series = 3\nstrings = 4"))
    result = cli("verify", saved(profile, tmp_path), *SIM, "--report", out)
    assert "mA a string" in result.words
    for text in (result.words, (out / "report.html").read_text()):
        assert "one string; the 4 in parallel on r_set carry 4 times as much" in text


@pytest.mark.parametrize(
    "mistake",
    [["pico-tps6116"], [PRODUCTION, "--target", "simm"], [PRODUCTION, "--repeat", "x"]]
    + [["--sreial", "1", PRODUCTION], []],
)
def test_a_mistyped_call_leaves_no_earlier_pass(out, mistake):
    assert (cli("verify", *mistake, "--report", out).exit_code, os.listdir(out)) == (
        2,
        ["notes.txt"],
    )


def test_help_removes_nothing(out):
    assert (cli("verify", "--report", out, "--help").exit_code, len(os.listdir(out))) == (0, 5)


def test_a_folder_that_cannot_be_written_holds_nothing(mocker, out, no_wire):
    mocker.patch.object(_folder.Path, "write_text", side_effect=OSError(errno.ENOSPC, "full"))
    result = cli("verify", PRODUCTION, *SIM, "--report", out)
    assert result.exit_code == 2
    assert "PASSED" not in result.stdout
    assert os.listdir(out) == ["notes.txt"]


def test_a_signal_waits_until_the_records_are_written(mocker, out, no_wire):
    junit = _folder.as_junit
    late = lambda report: signal.raise_signal(signal.SIGTERM) or junit(report)  # noqa: E731
    mocker.patch.object(_folder, "as_junit", late)
    result = cli("verify", PRODUCTION, *SIM, "--report", out, "--inject", "no-chip")
    assert (result.exit_code, verdict_in(out)) == (2, "failed")


@pytest.mark.parametrize(
    ("stop", "words"),
    [
        (lambda *_: signal.raise_signal(signal.SIGTERM), "stopped by SIGTERM"),
        (BrokenPipeError, "stopped by a closed pipe"),
    ],
)
def test_a_run_that_is_stopped_writes_what_it_has(mocker, out, tmp_path, stop, words):
    mocker.patch.object(_plan, "_watch_wire", side_effect=stop)
    result = cli("verify", PRODUCTION, *SIM, "--report", out, "--log", tmp_path / "log.csv")
    (row,) = rows_of(tmp_path / "log.csv")
    assert (result.exit_code, verdict_in(out), row["error"]) == (2, "incomplete", words)
    assert float(row["light at 100% (lx)"]) > 700


def test_a_second_signal_lets_the_first_end_the_run_in_good_order(mocker):
    terminate = lambda *_: signal.raise_signal(signal.SIGTERM) or []  # noqa: E731
    mocker.patch.object(_plan, "_watch_wire", terminate)
    mocker.patch("tps61xx_hil._cli.verify._print", terminate)
    assert "Error: stopped by SIGTERM" in cli("verify", PRODUCTION, *SIM).stderr


def test_a_pipe_that_is_closed_loses_no_result(out, tmp_path):
    text = load_profile("pico-tps61165").text  # with the acknowledge alone, so nothing is drawn
    profile = saved(edited("pico-tps61165", (text[text.index("# A spare") :], "")), tmp_path)
    read, write = os.pipe()
    os.close(read)
    call = [*MAIN, "verify", profile, *SIM, "--inject", "no-chip", "--report", out]
    done = subprocess.run(call, stdout=write, stderr=subprocess.PIPE, text=True)
    os.close(write)
    assert (done.returncode, done.stderr, verdict_in(out)) == (2, "", "failed")
