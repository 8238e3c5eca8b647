"""The log in real LibreOffice, and while Excel holds it open."""

import errno
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from benches import PRODUCTION, SIM
from helpers import cli
from tps61xx_hil import InputError
from tps61xx_hil._records import _sharing, append_to_log, catch_up_log, summarise
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import Check, Measurement, Report, verify

RELEASED = Path(__file__).with_name("log-0.2.0.csv")  # as that release wrote it


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def add(log, serial, *values):
    report = Report("mine", "TPS61165", "board", serial=serial, checks=[Check("a", "passed", "")])
    report.measurements = [Measurement(f"m{n}", v, "A", v - 1, v + 1) for n, v in enumerate(values)]
    return append_to_log(log, report)


def summary(log):
    return json.loads(cli("summary", log, "--json").stdout)


def serials(log):
    return [run.serial for run in summarise(log).runs]


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    if not shutil.which("soffice"):
        pytest.skip("needs LibreOffice: install libreoffice-calc")
    settings = tmp_path_factory.mktemp("libreoffice").as_uri()

    def open_and_save(language, folder, *logs):
        options = [f"-env:UserInstallation={settings}", f"--infilter=CSV:44,34,76,1,,{language}"]
        options += ["--convert-to", "csv:Text - txt - csv (StarCalc):59,34,76", "--outdir", folder]
        subprocess.run(["soffice", "--headless", *options, *logs], check=True, capture_output=True)
        return [folder / log.name for log in logs]

    return open_and_save


@pytest.mark.parametrize(("language", "harms"), [(1031, True), (1036, False), (1040, True)])
def test_german_french_and_italian_settings(resaved, log, tmp_path, no_wire, language, harms):
    add(log, "007", 0.529, 4.415, -0.002, 998.123, 1.234e-5, 4.5, 1234567, 0)
    append_to_log(log, verify(load_profile(PRODUCTION), "sim", seed=1, serial="SN1"))
    new, old = resaved(language, tmp_path / "saved", log, RELEASED)
    assert summary(new) == summary(log)
    for path in (new, log):
        add(path, "B", 0.531)
    assert summary(new) == summary(log)
    assert ("2 runs that passed outside" in str(summary(old)["warnings"])) == harms


def test_a_log_of_the_first_release_reads_whole_and_takes_rows(log, no_wire):
    shutil.copy(RELEASED, log)
    found = summary(log)
    assert (found["units"], found["failures"]) == (3, {"wrong resistor": 1})
    assert len(found["measurements"]) == 28
    assert cli("verify", PRODUCTION, *SIM, "--log", log, "--serial", "SN3").exit_code == 0
    found = summary(log)
    (top,) = (m for m in found["measurements"] if m["name"] == "input current at 100%")
    assert (top["count"], top["min"], top["max"]) == (4, 0.265, 0.529)
    assert found["final_yield"] == 1


def test_a_harmed_row_counts_in_the_yield_and_not_in_the_spreads(log):
    log.write_text(
        "format,serial,verdict,i (A),i (A) min,i (A) max,e (lx),e (lx) min,e (lx) max\n"
        "1,A,passed,0.51,0.38,0.81,260,,\n1,B,passed,529,0.38,0.81,254285,,\n"
        "1,C,passed,0.53,0.38,0.81,,,\n1,D,passed,0.52,380,0.81,250,,\n1,E,failed,0.9,0.38,0.81,,,\n"
    )
    found = summary(log)
    current, light = found["measurements"]
    assert found["final_yield"] == 0.8
    assert "2 runs that passed outside the limits" in found["warnings"][0]
    assert (current["count"], current["max"], current["outside"]) == (3, 0.9, 1)
    assert (current["low"], current["high"]) == (0.38, 0.81)
    assert current["passed_mean"] == pytest.approx(0.52)
    assert current["passed_deviation"] == pytest.approx(0.02 / 2**0.5)
    assert (light["count"], light["max"], light["high"]) == (1, 260, None)


def test_with_no_pass_there_is_no_mean_of_passes(log):
    log.write_text("format,serial,verdict,i (A),i (A) min,i (A) max\n1,A,failed,2,0,1\n")
    assert summary(log)["measurements"][0]["passed_mean"] is None
    assert "only the runs that passed" not in cli("summary", log).words


@pytest.fixture
def excel(mocker):
    """As on Windows: while it has the file open, others may read it and no more."""

    def hold(number=errno.EACCES):
        denied = OSError(number, "Permission denied")
        held = mocker.patch.object(_sharing, "io")
        held.FileIO.side_effect = denied
        return lambda: mocker.stop(held)

    return hold


def test_rows_wait_while_excel_has_the_log_and_are_counted_meanwhile(log, excel, no_wire):
    add(log, "A", 0.5)
    before, close = log.read_bytes(), excel()
    result = cli("verify", PRODUCTION, *SIM, "--log", log, "--serial", "日本", "--json")
    assert (result.exit_code, json.loads(result.stdout)["verdict"]) == (0, "passed")
    assert "log.csv.waiting keeps 1 row until it is free" in " ".join(result.stderr.split())
    assert "keeps 2 rows" in add(log, "007", 0.7)[0]
    assert log.read_bytes() == before
    meanwhile = summary(log)
    assert "keeps 2 rows" in meanwhile["warnings"].pop(0)
    assert meanwhile["units"] == 3
    close()
    assert catch_up_log(log) == []
    assert summary(log) == meanwhile
    assert not Path(f"{log}.waiting").exists()


def test_a_row_that_waited_is_added_once_even_after_a_power_cut(log, excel):
    add(log, "A")
    close = excel(errno.EBUSY)
    add(log, "007")
    close()
    kept = (waiting := Path(f"{log}.waiting")).read_bytes()
    add(log, "C")
    waiting.write_bytes(kept)
    assert serials(log) == ["A", "007", "C"]
    add(log, "D")
    assert serials(log) == ["A", "007", "C", "D"]


def test_excel_opening_the_log_as_it_is_rewritten(log, mocker):
    add(log, "A")
    replace, denied = Path.replace, PermissionError(errno.EACCES, "Access is denied")

    def replace_unless_open(draft, path):
        if path == log:
            raise denied
        return replace(draft, path)

    mocker.patch.object(Path, "replace", replace_unless_open)
    assert add(log, "B", 0.5)
    assert serials(log) == ["A", "B"]


def test_no_row_waits_for_a_file_that_is_absent_or_no_log(log, excel):
    excel()
    with pytest.raises(InputError, match="cannot write the log .*Permission denied"):
        add(log, "A")
    log.write_text("a,b\n")
    with pytest.raises(InputError, match="no tps61xx log"):
        add(log, "A")


def test_waiting_rows_that_cannot_be_read_are_never_written_over(log):
    add(log, "A")
    (waiting := Path(f"{log}.waiting")).write_text("[{")
    with pytest.raises(InputError, match="mend or remove .*log.csv.waiting"):
        add(log, "B")
    assert waiting.read_text() == "[{"


def test_a_station_that_never_lets_go(log, mocker):
    from filelock import FileLock

    mocker.patch.object(_sharing, "_WAIT_S", 0.01)
    with FileLock(log.with_name(".log.csv.lock")), pytest.raises(InputError, match="has held it"):
        add(log, "A")


def test_a_stray_quote_is_named(log):
    log.write_text('format,serial,verdict\n1,"A,passed\n' + "1,B,passed\n" * 20_000)
    assert "look for a stray quote" in cli("summary", log).words
