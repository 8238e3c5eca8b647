"""`tps61xx install`: puts the driver on a board."""

from contextlib import closing
from pathlib import Path

import click
from rich.progress import Progress

import tps61xx

from .._link import Repl, example_lines, install
from ..profile import load_profile, require_drivable
from ._shared import board_names, console, json_option, port_option, print_json

_HOSTS = {"rp2": "pico", "RP2040": "pico", "RP2350": "pico", "esp32": "esp32", "Espressif": "esp32"}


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
        path, firmware = str(Path(tps61xx.__file__).parent), "cpython"
    else:
        screen = console(stderr=True)
        bar = Progress(console=screen, transient=True, disable=not screen.is_terminal)
        with closing(Repl(port)) as repl, bar:
            if (host := _HOSTS.get(repl.platform, profile.host)) != profile.host:
                screen.print(f"Warning: the profile's pins are for {profile.host}, not {host}.")
            task, firmware = bar.add_task("Installing", total=1), repl.firmware
            path = install(repl, profile.chip, drive, lambda done: bar.update(task, completed=done))
    if as_json:
        print_json({"version": tps61xx.__version__, "path": path})
    else:
        click.echo(f"tps61xx {tps61xx.__version__} is in {path}, and {profile.chip} imports.")
        click.echo("To light the LEDs, type this at the board's Python prompt:\n")
        click.echo("\n".join(example_lines(profile, firmware)))
