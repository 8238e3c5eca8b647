"""`tps61xx station`: one unit after another."""

import re
import sys
import time
import zlib
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import cache, partial
from itertools import count
from pathlib import Path
from typing import Any

import click
from rich.text import Text

from .. import _records
from .._quantities import quoted
from .._records import Report, Run, Summary
from .._stops import signals_raise
from ..errors import BoardError, InputError
from ..profile import Profile, load_profile
from ..rig import check_call, design_rules, never_passed, turn_supply_off
from . import _testing
from ._scanner import scans
from ._shared import board_names, console, port_option
from ._testing import EXITS, FILE, FOLDER, print_warning, run_and_record

_RETRY_S = 1
_BANNERS = {0: ("PASS", "green"), 1: ("FAIL", "red"), 2: ("ERROR", "dark_orange")}  # by exit status
_LETTERS = {
    "A": ".##. #..# #### #..# #..#",
    "E": "#### #... ###. #... ####",
    "F": "#### #... ###. #... #...",
    "I": "### .#. .#. .#. ###",
    "L": "#... #... #... #... ####",
    "O": ".##. #..# #..# #..# .##.",
    "P": "###. #..# ###. #... #...",
    "R": "###. #..# ###. #.#. #..#",
    "S": ".### #... .##. ...# ###.",
}


@click.command("station")
@click.argument("board", shell_complete=board_names)
@click.option("--log", type=FILE, metavar="FILE", required=True, help="The CSV file: a row a run.")
@click.option("--report", "folder", type=FOLDER, help="Keep a folder of reports a unit here.")
@_testing.operator_option
@_testing.station_option
@_testing.target_option
@port_option
@_testing.inject_option
def command(board: str, log: Path, folder: Path | None, target: str, **options: Any) -> None:
    """Test one unit after another, as `verify --strict` does.

    Scan or type each unit's serial number. Ctrl-D, Ctrl-C or `quit` ends it. Exits 0 if the last
    run of every unit passed.
    """
    profile, target = load_profile(board), target.lower()
    check_call(profile, target, options["port"], (options["inject"] or "").lower() or None)
    rules, warnings = design_rules(profile)
    if rules.status == "failed":
        raise InputError(f"{profile.name} breaks a limit, so no unit is driven: {rules.detail}")
    if never := [f"{name} is required, but {why}" for name, why in never_passed(profile).items()]:
        raise InputError(f"no unit could pass {profile.name}: {'; '.join(never)}")
    warnings += _records.catch_up_log(log)
    if folder:
        _records.make_folder(folder)
    statuses: dict[str, int] = {}  # of each unit's last run
    out, warn_once = console(), cache(print_warning)

    def announce(runs: list[Run], report: Report) -> None:
        statuses[report.serial] = EXITS[report.verdict]
        _print_result(report, is_retest=any(run.serial == report.serial for run in runs))
        for warning in report.warnings:
            warn_once(warning)
        out.print(Summary([*runs, Run(report.serial, report.verdict)], [], []).headline())

    with suppress(KeyboardInterrupt), signals_raise(KeyboardInterrupt, ctrl_c=True) as stops:
        out.print(Text(f"{profile.name}: {profile.chip}", "bold"))
        out.print(_records.target_note(target))
        for warning in warnings:
            warn_once(warning)
        _wait_for_supply_off(profile, target)
        with closing(scans()) as scanned:
            for serial in _serials(scanned, profile.station.serial_pattern):
                statuses[serial] = 2  # unless it comes to a verdict
                show = partial(announce, _earlier_runs(log, serial))
                # Each simulated unit has parts of its own.
                seed = None if target == "board" else zlib.crc32(serial.encode())
                options |= {"strict": True, "serial": serial, "seed": seed}
                reports = folder and _records.unit_folder(folder, serial)
                report = run_and_record(profile, target, reports, log, show, **options)
                if stops:
                    break
                if report.error:
                    _wait_for_supply_off(profile, target)
    with suppress(InputError):  # every run has already said what became of its row
        _records.catch_up_log(log)
    if not statuses:
        raise InputError("no unit was tested")
    sys.exit(max(statuses.values()))


def _wait_for_supply_off(profile: Profile, target: str) -> None:
    for tries in count():
        try:
            turn_supply_off(profile, target)
            return
        except BoardError as error:
            if not tries:
                console().print(f"No unit is taken until the supply is off: {error}", style="red")
        time.sleep(_RETRY_S)


def _serials(scanned: Iterator[str], pattern: str | None) -> Iterator[str]:
    for scan in scanned:
        if (serial := scan.strip(" ")).lower() in ("quit", "q", "exit"):
            return
        if not serial.isprintable():
            console().print(f"Refused: {quoted(serial)} has a control character", style="bold")
        elif pattern and not re.fullmatch(pattern, serial):
            console().print(f"Refused: {quoted(serial)} does not match {pattern}", style="bold")
        elif serial:
            yield serial


def _print_result(report: Report, *, is_retest: bool) -> None:
    out = console()
    word, colour = _BANNERS[EXITS[report.verdict]]
    out.print(_banner(word, colour))
    unit = f"{report.serial} (retest)" if is_retest else report.serial
    out.print(Text(f"{word} {unit}", f"bold {colour}"))
    for check in report.checks:
        if check.status == "failed":
            out.print(f"  {check.name}: {check.detail}")
    if report.likely_cause:
        out.print(Text(f"Likely cause: {report.likely_cause}", "bold"))
    if report.error:
        out.print(Text(f"No verdict, so test this unit again: {report.error}", "bold"))


def _earlier_runs(log: Path, serial: str) -> list[Run]:
    """Read each time, as another station may have added to it. Losing it is the run's to report."""
    try:
        runs = _records.summarise(log, with_spreads=False).runs
    except InputError as error:
        print_warning(str(error))
        return []
    if earlier := [run.verdict for run in runs if run.serial == serial]:
        retest = f"RETEST of {serial}: run {len(earlier) + 1}. Its last was: {earlier[-1]}"
        console().print(retest, style="bold")
    elif alike := [run.serial for run in runs if run.serial.casefold() == serial.casefold()]:
        print_warning(f"{serial} differs from {alike[0]} only in case: is Caps Lock on?")
    return runs


def _banner(word: str, colour: str) -> Text:
    out = console()
    scale = min(max(out.width // 26, 1), 4)
    ink = "█" if out.encoding.startswith("utf") else "#"
    rows = [".".join(_LETTERS[letter].split()[row] for letter in word) for row in range(5)]
    lines = ["".join((ink if dot == "#" else " ") * scale for dot in row) for row in rows]
    tall = [line for line in lines for _ in range((scale + 1) // 2)]
    block = "\n".join(line.center(out.width) for line in ("", *tall, ""))
    return Text(block, f"bright_white on {colour}")
