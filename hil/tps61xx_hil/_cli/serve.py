"""`tps61xx serve`: the holder, which owns a Raspberry Pi's pins."""

import os
from typing import Any

import click

from .. import holder  # whose names load on first use: Windows lacks some, and has --help
from ..errors import InputError
from ._lights import board_options, client_for


@click.command("serve")
@click.argument("board", required=False)
@board_options
@click.option("--stop", is_flag=True, help="Turn the light off, and end its holder.")
@click.option("--print-unit", is_flag=True, help="Print a systemd unit that starts it at boot.")
@click.option(
    "--on/--off",
    "lit",
    default=None,
    help="Start at the saved level, as under systemd, or dark, as otherwise.",
)
@click.option("--group", help="Listen in /run/tps61xx, for this group too. A unit's is gpio.")
@click.option("--user", help="Whom the unit runs as, if not you.")
def command(
    board: str | None,
    stop: bool,
    print_unit: bool,
    lit: bool | None,
    group: str | None,
    user: str | None,
    **naming: Any,
) -> None:
    """Hold a Raspberry Pi's level, for `set` and `get`.

    `set` starts this in the background, so you need it only for --stop and --print-unit, or to
    watch it. Ctrl-C turns the light off and ends it.
    """
    if (stop and print_unit) or (user and not print_unit):
        raise InputError("--print-unit goes with --user, and not with --stop: leave one out")
    setup = holder.find_setup(board, **naming)
    client = client_for(setup)
    if stop:
        click.echo("off: the holder has ended" if client.stop() else "no holder was running")
    elif print_unit:
        click.echo(holder.unit_for(setup, user, group or "gpio"), nl=False)
    else:
        is_under_systemd = "INVOCATION_ID" in os.environ
        holder.serve(setup, lit=is_under_systemd if lit is None else lit, group=group)
