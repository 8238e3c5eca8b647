"""The production log, as stations and spreadsheets treat it, and its summary."""

import csv
import io
import json
import os
import re
import stat
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest

from benches import PRODUCTION, SIM
from helpers import cli
from tps61xx_hil import InputError
from tps61xx_hil._records import _sheet, append_to_log, summarise
from tps61xx_hil.rig import Check, Measurement, Report

_MINUTES = count()


@pytest.fixture
def log(tmp_path):
    return tmp_path / "log.csv"


def add(log, serial, cause=None, amperes=0.2, error=None, name="current", high=0.21):
    report = Report("boards/mine.toml", "TPS61165", "board", serial=serial, error=error)
    report.started = datetime(2026, 3, 1, tzinfo=UTC) + timedelta(minutes=next(_MINUTES))
    report.checks = [Check("current", "failed" if cause else "passed", "")]
    report.likely_cause, report.operator = cause, "Zoë, Ann"
    report.measurements = [Measurement(name, amperes, "A", 0.19, high)]
    append_to_log(log, report)


def rows_of(log):
    return list(csv.reader(io.StringIO(log.read_text("utf-8-sig"))))


def summary(log):
    return json.loads(cli("summary", log, "--json").stdout)


def a_day(log):
    add(log, "A")
    add(log, "007", "wrong resistor: 0.50 times; or else", 0.1)
    add(log, "=1+1", "wrong resistor: 2.00 times", 0.4)
    add(log, "=1+1", "wrong resistor: 2.01 times", 0.4)
    add(log, "7", error="lost the port", amperes=9)
    add(log, "7", amperes=0.2)
    add(log, "007", amperes=0.2)
    add(log, "E", "open LED string: no current", 0)
    add(log, "A", error="lost the port")
    add(log, "F", error="lost the port")


def test_the_summary_of_a_day(mocker, log, tmp_path):
    mocker.patch("tps61xx_hil._records._spreads._BATCH_ROWS", 3)
    a_day(log)
    found = summary(log)
    assert (found["units"], found["first_pass_yield"], found["final_yield"]) == (5, 0.4, 0.6)
    assert list(found["failures"].items()) == [("wrong resistor", 2), ("open LED string", 1)]
    assert (found["retested"], found["incomplete"], found["unfinished"]) == (2, 3, ["F"])
    assert found["measurements"] == [
        {"board": "mine", "name": "current", "unit": "A", "low": 0.19, "high": 0.21, "outside": 4}
        | {"count": 7, "min": 0, "max": 0.4, "mean": pytest.approx(1.5 / 7)}
        | {"deviation": pytest.approx(0.14639, rel=1e-4)}
        | {"passed_mean": pytest.approx(0.2), "passed_deviation": pytest.approx(0)}
    ]
    result = cli("summary", log, "--plot", tmp_path / "spread.svg")
    assert "first-pass yield 40.0% (2), final yield 60.0% (3)" in result.words
    assert "current (mA) 214.3 146.4 0 400 190 210 4" in result.words
    assert result.words.endswith("current (mA) 200 0")  # of the runs that passed
    assert "current (mA): 4 out" in (tmp_path / "spread.svg").read_text()


def test_each_run_is_held_to_its_own_limits_and_those_of_a_pass_are_shown(log):
    add(log, "A")
    add(log, "B", "dark", 0.195, high=0.192)
    (found,) = summary(log)["measurements"]
    assert (found["high"], found["outside"]) == (0.21, 1)


def test_runs_with_no_serial_are_a_unit_each(log):
    add(log, "", "open LED string")
    add(log, "")
    assert (summary(log)["units"], summary(log)["final_yield"]) == (2, 0.5)


SERIALS = ["=1+1", "007", "+1", "-1", "@A1", "1E5", "1-2", "MAR1", "true", "'a", 'a"b,c;d', "日本"]


def test_a_serial_stays_text(log):
    for serial in (*SERIALS, "SN-1"):
        add(log, serial)
    header, *rows = rows_of(log)
    cells = [row[header.index("serial")] for row in rows]
    assert cells == [*(f"'{serial}" for serial in SERIALS[:10]), *SERIALS[10:], "SN-1"]
    assert [run.serial for run in summarise(log).runs] == [*SERIALS, "SN-1"]
    assert {row[header.index("format")] for row in rows} == {"1"}


def resave(log, encoding="utf-8", change=lambda rows: rows, above="", strip=False, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(change(rows_of(log)))
    log.write_bytes(
        (above + (text.getvalue().rstrip() if strip else text.getvalue())).encode(encoding)
    )


def commas(rows):
    return [[re.sub(r"^(\d+)\.(\d+)$", r"\1,\2", cell) for cell in row] for row in rows]


def in_one_column(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    cells = [line.split(";") for line in text.getvalue().splitlines()]
    return [row + [""] * (2 - len(row)) for row in cells]


SAVED = {
    "Excel, ANSI": {"encoding": "cp1252"},
    "Excel in Germany": {"encoding": "cp1252", "delimiter": ";", "change": commas},
    "Excel in France, all in one column": {"delimiter": ";", "change": in_one_column},
    "LibreOffice in Germany": {"change": commas, "lineterminator": "\n"},
    "Unicode text": {"encoding": "utf-16", "delimiter": "\t"},
    "an old Mac": {"encoding": "utf-8-sig", "lineterminator": "\r"},
    "no last newline": {"encoding": "utf-8-sig", "strip": True, "quoting": csv.QUOTE_ALL},
    "a separator line": {"above": "sep=;\r\n", "delimiter": ";"},
    "sorted": {"change": lambda rows: [rows[0], *rows[:0:-1]]},
    "columns moved": {"change": lambda rows: [["my\nnotes", *row[::-1], ""] for row in rows]},
    "headings tidied": {
        "change": lambda rows: [[c.replace("y_c", "y C") for c in r] for r in rows]
    },
    "empty rows": {"change": lambda rows: [*rows, [""] * 9, []]},
    "no apostrophes": {"change": lambda rows: [[c.lstrip("'") for c in row] for row in rows]},
    "dates": {"change": lambda rows: [rows[0], *(["1/3/26 0:00", *row[1:]] for row in rows[1:])]},
}


@pytest.mark.parametrize("how", SAVED)
def test_a_log_that_a_spreadsheet_saved_reads_alike_and_takes_rows(log, tmp_path, how):
    a_day(log)
    (clean := tmp_path / "clean.csv").write_bytes(log.read_bytes())
    resave(log, **SAVED[how])
    assert summary(log) == summary(clean)
    for path in (log, clean):
        add(path, "E", amperes=0.205)
        add(path, "日本", name="another")
    assert summary(log) == summary(clean)
    assert summarise(log).runs[-1].serial == "日本"
    assert (b"0,205" in log.read_bytes()) == ("Germany" in how)


@pytest.mark.parametrize(("mark", "cell"), [(".", "1,300"), (",", "1.300"), (",", "1.300,0")])
def test_a_mark_of_thousands_is_no_decimal_mark(log, mark, cell):
    add(log, "A", high=1300)
    add(log, "B", high=1300)
    grouped = lambda rows: [[cell if c == "1300" else c for c in row] for row in rows]  # noqa: E731
    resave(log, change=lambda rows: grouped(commas(rows) if mark == "," else rows))
    add(log, "C", amperes=1299.5, high=1300)
    (found,) = summary(log)["measurements"]
    assert (found["max"], found["high"], found["outside"]) == (1299.5, 1300, 0)
    resave(log, change=lambda rows: [[cell if c[:4] == "1299" else c for c in r] for r in rows])
    assert summary(log)["measurements"][0]["max"] == 1300


def test_stations_at_once_lose_no_row_even_as_columns_are_added(log):
    def station(name):
        for number in range(6):
            add(log, f"{name}{number}", name=f"{name}{number % 3}")

    with ThreadPoolExecutor() as pool:
        list(pool.map(station, "ABCD"))
    found = summary(log)
    assert (found["units"], [m["count"] for m in found["measurements"]]) == (24, [2] * 12)
    assert len({len(row) for row in rows_of(log)}) == 1


@pytest.mark.parametrize("name", ["current", "a new column"])
def test_a_full_disk_leaves_no_part_of_a_row(mocker, log, name):
    add(log, "A")
    before = log.read_bytes()
    mocker.patch.object(_sheet.os, "fsync", side_effect=OSError(28, "No space left on device"))
    with pytest.raises(InputError, match="cannot write the log .*No space"):
        add(log, "B", name=name)
    assert (log.read_bytes(), list(log.parent.glob("*.new"))) == (before, [])


def test_a_new_column_keeps_a_link_and_the_permissions(log, tmp_path):
    add(log, "A")
    log.chmod(0o664)
    (link := tmp_path / "link.csv").symlink_to(log)
    add(link, "B", name="another")
    assert (summary(log)["units"], stat.S_IMODE(log.stat().st_mode)) == (2, 0o664)


def test_a_row_torn_by_a_power_cut_is_named_and_spoils_no_other(log):
    add(log, "A")
    log.write_bytes(log.read_bytes() + b'2026-03-01,1,"B,')
    add(log, "C")
    found = summary(log)
    assert found["units"] == 2
    assert found["warnings"][0].endswith("row 3")


@pytest.mark.parametrize("name", ["absent/log.csv", ".", "other.csv"])
def test_a_log_that_cannot_be_written_is_never_a_pass(tmp_path, name, no_wire, no_pictures):
    (tmp_path / "other.csv").write_text("a,b\n1,2\n")
    result = cli("verify", PRODUCTION, *SIM, "--log", tmp_path / name, "--report", tmp_path / "out")
    assert result.exit_code == 2
    assert "PASSED" not in result.stdout
    assert "log" in result.stderr
    assert json.loads((tmp_path / "out/record.json").read_text())["verdict"] == "incomplete"
    assert (tmp_path / "other.csv").read_text() == "a,b\n1,2\n"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (",1,A,", ",2,A,", "row 2: format 2 is newer"),
        (",0.2,", ",#REF!,", "'#REF!' under 'current (A)' is not a number"),
        (",0.2,", ",inf,", "is not a number"),
        (",passed,", ",incomplete,", "no run that came to a verdict"),
        ("verdict", "result", "no header with format, serial, verdict"),
    ],
)
def test_a_log_that_cannot_be_summarised(log, old, new, words):
    add(log, "A")
    log.write_bytes(log.read_bytes().replace(old.encode(), new.encode()))
    result = cli("summary", log)
    assert result.exit_code == 2
    assert words in result.words


def test_no_log_at_all(log):
    assert "No such file" in cli("summary", log).words
    assert "not a file" in cli("summary", os.devnull).words


def test_a_row_whose_format_cell_was_spoilt_still_counts(log):
    add(log, "A")
    header, row = rows_of(log)
    row[header.index("format")] = "one"
    with log.open("w", newline="") as file:
        csv.writer(file).writerows([header, row])
    assert summarise(log).final_passes == 1
