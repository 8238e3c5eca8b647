"""`tps61xx get`: the level that `set` left."""

from typing import Any

import click

from ..holder import find_setup, status_text
from ._lights import board_options, client_for, is_over_usb, over_usb
from ._shared import board_names, json_option, port_option


@click.command("get")
@click.argument("board", required=False, shell_complete=board_names)
@board_options
@port_option
@json_option
def command(board: str | None, port: str | None, as_json: bool, **naming: Any) -> None:
    """Print the level that `set` left. The current is one string's.

    It starts no holder, and exits 2 if nothing holds a level. On a microcontroller it stops the
    board's own program, as `set` does.
    """
    setup = find_setup(board, **naming, is_pi=not port)
    if is_over_usb(setup, port):
        with over_usb(setup, port, make=False) as control:
            status = control.status()
    else:
        status = client_for(setup).get()
    click.echo(status_text(status, as_json))
