"""`tps61xx set`: a level that outlasts the command."""

import sys
from typing import Any

import click

import tps61xx

from ..holder import find_setup, read_fade, read_level, status_text
from ._lights import board_options, client_for, is_over_usb, over_usb
from ._shared import board_names, json_option, port_option


@click.command("set", context_settings={"ignore_unknown_options": True})  # for -10%
@click.argument(
    "words", nargs=-1, required=True, metavar="[BOARD] LEVEL", shell_complete=board_names
)
@click.option("--fade", metavar="SECONDS", help="Fade there. On a Pi the command does not wait.")
@click.option("--temporary", is_flag=True, help="Do not remember it: `on` returns to the last.")
@board_options
@port_option
@json_option
def command(words: tuple[str, ...], fade: str | None, temporary: bool, **options: Any) -> None:
    """Set the LEDs to a level that stays.

    LEVEL is 40% of full scale, 12mA through one string, on, off or toggle; or a step that is even
    to the eye: +10%, 10%+ or 10%-.

    On a Raspberry Pi a holder keeps the level, and is started if none runs. On a microcontroller
    it stops the board's own program, and the level holds until the board is reset.
    """
    port, as_json = options.pop("port"), options.pop("as_json")  # the rest name the light
    for word in words:
        if word.startswith("-") and not word[1:2].isdigit():
            raise click.NoSuchOption(word)
    if len(words) > 2 or (len(words) == 1 and not (options["chip"] or options["pin"])):
        raise click.UsageError("give a BOARD and a LEVEL, or --chip, --pin and a LEVEL")
    setup = find_setup(words[0] if words[1:] else None, **options, is_pi=not port)
    try:
        if is_over_usb(setup, port):
            level, fade_s = read_level(words[-1], setup), read_fade(fade)
            with over_usb(setup, port, make=True) as control:
                control.go(level, fade_s, temporary=temporary)
                status = control.status()
        else:
            status = client_for(setup).set(words[-1], fade, temporary)
    except tps61xx.TPS61xxError as error:
        click.echo(f"Error: {error}", file=sys.stderr)
        sys.exit(1)
    click.echo(status_text(status, as_json))
