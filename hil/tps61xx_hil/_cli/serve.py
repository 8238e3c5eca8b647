"""`tps61xx serve`: the holder, which owns a Raspberry Pi's pins."""

import os
from typing import Any

import click

from .. import holder  # whose names load on first use: Windows lacks some, and has --help
from ..errors import InputError
from ._lights import board_options, client_for
from ._shared import board_names


@click.command("serve")
@click.argument("board", required=False, shell_complete=board_names)
@board_options
@click.option("--stop", is_flag=True, help="Turn the light off, and end its holder.")
@click.option("--install", is_flag=True, help="With sudo: hand the light to a service, for good.")
@click.option("--uninstall", is_flag=True, help="With sudo: remove that service.")
@click.option("--print-unit", is_flag=True, help="Print the systemd unit that --install writes.")
@click.option("--on/--off", "lit", default=None, help="Start lit, as under systemd, or else dark.")
@click.option("--group", help="Listen in /run/tps61xx, for this group too. A unit's is gpio.")
@click.option("--user", help="Whom the unit runs as, if not you.")
def command(
    board: str | None,
    stop: bool,
    install: bool,
    uninstall: bool,
    print_unit: bool,
    lit: bool | None,
    group: str | None,
    user: str | None,
    **naming: Any,
) -> None:
    """Hold a Raspberry Pi's level, for `set` and `get`.

    `set` starts this in the background, so you need it only for --stop and --install, or to
    watch it. Ctrl-C turns the light off and ends it.
    """
    if sum([stop, install, uninstall, print_unit]) > 1:
        raise InputError("--stop, --install, --uninstall and --print-unit differ: leave one out")
    if user and not (install or print_unit):
        raise InputError("--user goes with --install or --print-unit: add one, or leave it out")
    if install and lit is False:
        raise InputError("the service starts lit, as this may be the only screen: leave --off out")
    lit = "INVOCATION_ID" in os.environ if lit is None else lit  # which systemd sets
    is_service = lit and os.name == "posix" and not (stop or install or uninstall or print_unit)
    if is_service and group and board and not (naming["chip"] or naming["pin"]):
        holder.serve_or_fall_back(board, naming["target"], group)
        return
    setup = holder.find_setup(board, **naming)
    client = client_for(setup)
    if stop:
        click.echo("off: the holder has ended" if client.stop() else "no holder was running")
    elif install:
        click.echo(holder.install(setup, user, group))
    elif uninstall:
        click.echo(holder.uninstall(setup))
    elif print_unit:
        click.echo(holder.unit_for(setup, user, group).text, nl=False)
    else:
        holder.serve(setup, lit=lit, group=group)
