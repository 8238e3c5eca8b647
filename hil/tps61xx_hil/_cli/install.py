"""`tps61xx install`: puts the driver on a board."""

from contextlib import closing
from pathlib import Path

import click

import tps61xx

from .._link import Repl, install
from ..profile import load_profile, require_drivable
from ._shared import board_names, console, json_option, port_option, print_json


@click.command("install")
@click.argument("board", shell_complete=board_names)
@port_option
@click.option(
    "--drive",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A CircuitPython board's drive, if it is not found.",
)
@json_option
def command(board: str, port: str | None, drive: Path | None, as_json: bool) -> None:
    """Put the driver in a connected board's lib, and confirm that it imports."""
    profile = load_profile(board)
    require_drivable(profile)
    if profile.host == "pi":  # this command runs there, so pip has done it
        getattr(tps61xx, profile.chip)
        path = str(Path(tps61xx.__file__).parent)
    else:
        with closing(Repl(port)) as repl, console(stderr=True).status("writing"):
            path = install(repl, profile.chip, drive)
    if as_json:
        print_json({"version": tps61xx.__version__, "path": path})
    else:
        click.echo(f"tps61xx {tps61xx.__version__} is in {path}, and {profile.chip} imports.")
