"""The production log, a row a run and three columns a measurement, and what it says."""

import hashlib
import typing
from collections import Counter
from contextlib import suppress
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import NamedTuple

from .._quantities import plural
from .._text import printable
from ..errors import InputError
from ._reports import run_identity
from ._results import Report, Verdict, with_unit
from ._sharing import add_rows, read_sheet
from ._sheet import Record, key_of, number_of, text_of
from ._spreads import Spread, Spreads

FORMAT = 1
KEYS = ("format", "serial", "verdict")
_VERDICTS = typing.get_args(Verdict)


def catch_up_log(path: Path) -> list[str]:
    """Add the rows that wait, or warn that it is held. Raise InputError if it would take none."""
    return add_rows(path, KEYS, [])


def append_to_log(path: Path, report: Report) -> list[str]:
    """Gives a warning if the row has to wait."""
    known = run_identity(report)
    record: Record = {
        "started": known["started"],  # first, to take the byte-order mark in a simple reader
        "format": FORMAT,
        "serial": report.serial,
        "verdict": report.verdict,
        "likely_cause": report.likely_cause,
        "failed_checks": ", ".join(c.name for c in report.checks if c.status == "failed"),
        "error": report.error,
        "warnings": " | ".join(report.warnings),
        "target": report.target,
        "strict": "yes" if report.strict else "no",
        "duration_s": report.duration,
        **{name: text for name, text in known.items() if name not in ("started", "duration")},
        "profile_sha256": hashlib.sha256(report.profile_text.encode()).hexdigest()[:12],
        "cause_group": report.cause_group,
    }
    for name, cell in record.items():
        if isinstance(cell, str):
            record[name] = printable(cell)
    for m in report.measurements:
        name = with_unit(m.name, m.unit)
        record |= {name: m.value, f"{name} min": m.low, f"{name} max": m.high}
    return add_rows(path, KEYS, [record])


class Run(NamedTuple):
    serial: str
    verdict: str
    cause: str = ""
    started: str = ""


class Summary:
    """A run that was cut short is no verdict on its unit. A run with no serial is its own unit."""

    def __init__(self, runs: list[Run], spreads: list[Spread], warnings: list[str]) -> None:
        self.runs, self.spreads, self.warnings = runs, spreads, warnings
        units: dict[str | int, list[Run]] = {}
        for number, run in enumerate(runs):
            if run.verdict != "incomplete":
                units.setdefault(run.serial or number, []).append(run)
        self.units = len(units)
        self.incomplete = len(runs) - sum(map(len, units.values()))
        self.unfinished = sorted({run.serial for run in runs if run.serial} - set(units))
        self.retested = sum(len(judged) > 1 for judged in units.values())
        self.first_passes = sum(judged[0].verdict == "passed" for judged in units.values())
        self.final_passes = sum(judged[-1].verdict == "passed" for judged in units.values())
        failed = {(unit, r.cause) for unit in units for r in units[unit] if r.verdict != "passed"}
        causes = Counter(cause for _, cause in failed)
        self.failures = dict(sorted(causes.items(), key=lambda item: (-item[1], item[0])))

    def headline(self) -> str:
        if not self.units:
            return "No unit has been judged yet"
        first = f"{self.first_passes / self.units:.1%} ({self.first_passes})"
        final = f"{self.final_passes / self.units:.1%} ({self.final_passes})"
        return f"{plural(self.units, 'unit')}: first-pass yield {first}, final yield {final}"

    def save_plot(self, path: Path) -> None:
        from .._plot import save_plot  # matplotlib is slow to load
        from ._charts import plot_summary

        save_plot(plot_summary(self), path)


def summarise(path: Path, *, with_spreads: bool = True) -> Summary:
    sheet, warnings = read_sheet(path, KEYS)
    at = {key_of(name): number for number, name in enumerate(sheet.header)}
    names = (*KEYS, "cause_group", "likely_cause", "started", "target", "board")
    places = [at.get(name) for name in names]
    spreads = Spreads(path, sheet.header if with_spreads else [], sheet.decimal_mark())
    runs: list[Run] = []
    unread: list[int] = []
    simulated = 0
    for number, row in enumerate(sheet.rows(), sheet.header_line + 1):
        cells = ["" if place is None else text_of(row[place]) for place in places]
        version, serial, verdict, group, cause, started, target, board = cells
        if verdict[:1].isalpha() and _is_newer(version):  # and no row of totals
            raise InputError(f"{path}, row {number}: format {version} is newer: upgrade tps61xx")
        if (verdict := verdict.lower()) not in _VERDICTS:
            if verdict != "verdict" and any(map(str.strip, row)):  # no repeated header, or gap
                unread.append(number)
            continue
        runs.append(Run(printable(serial), verdict, _group(group, cause or verdict), started))
        if target.lower() in ("sim", "emulator"):
            simulated += 1
        if verdict != "incomplete":
            spreads.add(board, row, passed=verdict == "passed")
    with suppress(ValueError, TypeError):  # a spreadsheet may have sorted it, or changed the times
        runs = sorted(runs, key=lambda run: datetime.fromisoformat(run.started))
    if simulated:
        warnings.append(f"{simulated} of {len(runs)} runs were not on a real board")
    if unread:
        rows = ", ".join(map(str, unread[:5])) + (" and more" if len(unread) > 5 else "")
        warnings.append(f"left out, for want of a verdict that can be read: row {rows}")
    found = spreads.found()
    if spreads.misread:
        rows = f"{plural(spreads.misread, 'run')} that passed outside the limits in the same row"
        warnings.append(f"left out of the spreads: {rows}. Has a spreadsheet read 0.529 as 529?")
    return Summary(runs, found, warnings)


@cache
def _is_newer(version: str) -> bool:
    with suppress(ValueError):
        return number_of(version, ",") > FORMAT
    return False


@cache
def _group(cause_group: str, likely_cause: str) -> str:
    """Release 0.2 logged no `cause_group`, and began each cause with it and a colon."""
    return printable(cause_group or likely_cause.partition(":")[0])
