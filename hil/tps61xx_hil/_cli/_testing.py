"""What `verify` and `station` have in common: their options, and a run with its records."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from rich.text import Text

from .._records import Report, append_to_log, forget_reports, write_reports
from .._stops import uninterrupted
from ..errors import InputError
from ..profile import Profile
from ..rig import verify
from ._shared import console

EXITS = {"passed": 0, "failed": 1, "nothing observed": 1, "incomplete": 2}
FILE, FOLDER = click.Path(path_type=Path), click.Path(file_okay=False, path_type=Path)

target_option = click.option(
    "--target", default="board", metavar="board|emulator|sim", help="Default: board."
)
inject_option = click.option(
    "--inject",
    metavar="FAULT",
    help="Break a simulated or emulated board: no-chip, open-led, wrong-resistor, no-pull-up, "
    "stuck-low or slow-edges.",
)
operator_option = click.option("--operator", default="", help="Who tests, for the record.")
station_option = click.option("--station", help="For the record. Default: this computer's name.")


def print_warning(warning: str, *, stderr: bool = False) -> None:
    console(stderr=stderr).print(Text(f"Warning: {warning}", "yellow"))


def run_and_record(
    profile: Profile,
    target: str,
    folder: Path | None,
    log: Path | None,
    announce: Callable[[Report], None],
    **options: Any,
) -> Report:
    """A run without its records is incomplete. No signal comes between those and `announce`."""
    with console(stderr=True).status("") as status:
        report = verify(
            profile, target, progress=lambda doing: status.update(Text(doing)), **options
        )
    with uninterrupted():
        # The log comes last, as its row cannot be taken back.
        _write_reports(report, folder)
        try:
            for warning in append_to_log(log, report) if log else []:
                print_warning(warning, stderr=True)
        except InputError as error:
            report.error = "; ".join(filter(None, (report.error, str(error))))
            _write_reports(report, folder)
        announce(report)
    return report


def _write_reports(report: Report, folder: Path | None) -> None:
    if folder:
        try:
            write_reports(folder, report)
        except InputError as error:
            report.error = "; ".join(filter(None, (report.error, str(error))))
            with suppress(InputError):
                forget_reports(folder)
