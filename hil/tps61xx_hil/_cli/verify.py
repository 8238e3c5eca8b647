"""`tps61xx verify`: the hardware-in-the-loop run."""

import sys
import time
from pathlib import Path
from typing import Any

import click
from rich.text import Text

from .. import _records
from .._stops import signals_raise
from ..profile import load_profile
from ..rig import Report, full_scale_warning
from . import _testing
from ._shared import board_names, console, json_option, port_option, print_json, table
from ._testing import EXITS, FILE, FOLDER, print_warning, run_and_record

_STYLES = {"passed": "green", "failed": "bold red", "skipped": "dim"}
_TIME_TO_THINK_S = 3


class _Verify(click.Command):
    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Not even a mistyped call leaves the last board's pass in the folder."""
        typed = list(args)
        try:
            return super().parse_args(ctx, args)
        except click.UsageError:
            ctx.resilient_parsing = ctx.ignore_unknown_options = True
            if isinstance(folder := self.make_parser(ctx).parse_args(typed)[0].get("folder"), str):
                _records.forget_reports(Path(folder))
            raise


@click.command("verify", cls=_Verify)
@click.argument("board", shell_complete=board_names)
@_testing.target_option
@port_option
@click.option(
    "--strict",
    is_flag=True,
    help="Fail a run that saw nothing of the chip, or skipped a check that the profile requires.",
)
@click.option("--serial", default="", help="The unit's serial number, for the record.")
@_testing.operator_option
@_testing.station_option
@click.option("--log", type=FILE, metavar="FILE", help="Add a row to this CSV file.")
@click.option(
    "--report",
    "folder",
    type=FOLDER,
    help="Write report.html, junit.xml, record.json and trace.vcd here.",
)
@click.option("--repeat", type=click.IntRange(min=1), default=1, help="Rounds, to soak the board.")
@_testing.inject_option
@json_option
def command(
    board: str, target: str, folder: Path | None, log: Path | None, as_json: bool, **options: Any
) -> None:
    """Say whether a board works, and if not, why."""

    def warn(warning: str) -> None:
        gives_time = target.lower() == "board" and warning == full_scale_warning(profile)
        # A terminal that shows both streams gets it below, with the result.
        if as_json or gives_time or not (sys.stdout.isatty() and sys.stderr.isatty()):
            print_warning(warning, stderr=True)
        if gives_time and sys.stderr.isatty():
            click.echo(f"Starting in {_TIME_TO_THINK_S} s. Ctrl-C stops it.", file=sys.stderr)
            time.sleep(_TIME_TO_THINK_S)

    def announce(report: Report) -> None:
        if as_json:
            print_json(_records.as_json(report))
        elif report.host or not report.error:
            _print(report)

    with signals_raise(KeyboardInterrupt, ctrl_c=True):
        if folder:
            _records.forget_reports(folder)
        profile = load_profile(board)
        if folder:
            _records.make_folder(folder)
        report = run_and_record(profile, target, folder, log, announce, warn=warn, **options)
    if report.error:
        click.echo(f"Error: {report.error}", file=sys.stderr)
    sys.exit(EXITS[report.verdict])


def _print(report: Report) -> None:
    out, known = console(), _records.run_identity(report)
    out.print(Text(f"{report.board}: {report.chip}", "bold"))
    out.print(_records.target_note(report.target))
    if report.host_id:
        out.print(f"Host: {report.host}, id {report.host_id}")
    elif report.host:
        out.print(f"Host: {report.host}")
    names = ("serial", "operator", "station", "started", "duration")
    out.print("Run:", ", ".join(f"{name} {known[name]}" for name in names if known[name]))
    rows = table("Check", "Result", "Evidence")
    for check in report.checks:
        rows.add_row(check.name, Text(check.status, _STYLES[check.status]), check.detail)
    out.print("", rows, "", sep="")
    if report.readings and report.parallel_strings > 1:
        out.print(_records.current_note(report))
    for warning in report.warnings:
        print_warning(warning)
    counts = ", ".join(f"{sum(c.status == s for c in report.checks)} {s}" for s in _STYLES)
    if report.rounds > 1:
        counts += f"; {report.failed_rounds} of {report.rounds} rounds failed"
    style = _STYLES["passed" if report.verdict == "passed" else "failed"]
    out.print(Text(report.verdict.upper(), style), f"({counts})")
    if report.likely_cause:
        out.print(f"Likely cause: {report.likely_cause}")
