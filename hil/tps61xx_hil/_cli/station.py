"""`tps61xx station`: one unit after another."""

import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from rich.text import Text

from .. import _records
from .._records import Report, Run, Summary
from .._stops import signals_raise
from .._text import printable
from ..errors import InputError
from ..profile import Profile, load_profile
from ..rig import check_call, design_rules
from . import _testing
from ._shared import console, port_option
from ._testing import EXITS, FILE, FOLDER, print_warning, run_and_record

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
@click.argument("board")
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
    _records.check_log(log)
    if folder:
        _records.make_folder(folder)
    out = console()
    statuses: dict[str, int] = {}  # of each unit's last run
    with suppress(KeyboardInterrupt), signals_raise(KeyboardInterrupt, ctrl_c=True) as stops:
        out.print(Text(f"{profile.name}: {profile.chip}", "bold"))
        out.print(_records.target_note(target))
        for warning in warnings:
            print_warning(warning)
        while not stops and (serial := _next_serial()):
            statuses[serial] = 2  # unless it comes to a verdict
            report = _test(profile, target, serial, log, folder, warnings, options)
            statuses[serial] = EXITS[report.verdict]
    if not statuses:
        raise InputError("no unit was tested")
    sys.exit(max(statuses.values()))


def _next_serial() -> str | None:
    out = console()
    if sys.stdin.isatty():
        _drop_typed_ahead()
    while True:
        out.print("\nSerial number, or quit: ", end="")
        # As bytes, so that what a scanner sends in another encoding is kept and not refused.
        line = sys.stdin.buffer.readline().decode(sys.stdin.encoding, "backslashreplace")
        if not sys.stdin.isatty() or not line:
            out.print()
        serial = printable(line.removeprefix("\ufeff"))
        if not line or serial.lower() == "quit":
            return None
        if serial:
            return serial


def _drop_typed_ahead() -> None:
    """A label scanned during a run would be given the board that is still in the fixture."""
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        with suppress(termios.error):
            termios.tcflush(sys.stdin, termios.TCIFLUSH)


def _test(
    profile: Profile,
    target: str,
    serial: str,
    log: Path,
    folder: Path | None,
    warned: list[str],
    options: dict[str, Any],
) -> Report:
    out = console()
    runs = _logged_runs(log)
    earlier = [run.verdict for run in runs if run.serial == serial]
    if earlier:
        retest = f"RETEST of {serial}: run {len(earlier) + 1}. Its last was: {earlier[-1]}"
        out.print(Text(retest, "bold"))
    folder = folder and _records.unit_folder(folder, serial)
    # Each simulated unit has parts of its own.
    seed = None if target == "board" else zlib.crc32(serial.encode())
    report = run_and_record(
        profile, target, folder, log, strict=True, serial=serial, seed=seed, **options
    )
    word, colour = _BANNERS[EXITS[report.verdict]]
    out.print(_banner(word, colour))
    unit = f"{serial} (retest)" if earlier else serial
    out.print(Text(f"{word} {unit}", f"bold {colour}"))
    for check in report.checks:
        if check.status == "failed":
            out.print(f"  {check.name}: {check.detail}")
    if report.likely_cause:
        out.print(Text(f"Likely cause: {report.likely_cause}", "bold"))
    if report.error:
        out.print(Text(f"No verdict, so test this unit again: {report.error}", "bold"))
    for warning in report.warnings:
        if warning not in warned:
            warned.append(warning)
            print_warning(warning)
    out.print(Summary([*runs, Run(serial, report.verdict)], [], []).headline())
    return report


def _logged_runs(log: Path) -> list[Run]:
    """Read each time, as another station may have added to it. Losing it is the run's to report."""
    try:
        return _records.summarise(log, with_spreads=False).runs
    except InputError as error:
        print_warning(str(error))
        return []


def _banner(word: str, colour: str) -> Text:
    out = console()
    scale = min(max(out.width // 26, 1), 4)
    ink = "█" if out.encoding.startswith("utf") else "#"
    rows = [".".join(_LETTERS[letter].split()[row] for letter in word) for row in range(5)]
    lines = ["".join((ink if dot == "#" else " ") * scale for dot in row) for row in rows]
    tall = [line for line in lines for _ in range((scale + 1) // 2)]
    block = "\n".join(line.center(out.width) for line in ("", *tall, ""))
    return Text(block, f"bright_white on {colour}")
