"""What `set`, `get` and `serve` have in common."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click

from .._link import held_device
from ..errors import InputError
from ..holder import TARGETS, Client, Control, Setup
from ._shared import CHIP, one_of


def board_options(command: Callable[..., None]) -> Callable[..., None]:
    modelled = "sim puts the chip's model behind the holder, on any PC."
    target = click.option("--target", type=one_of(*TARGETS), default="board", help=modelled)
    chip = click.option("--chip", type=CHIP, help="With --pin, in place of BOARD.")
    pin = click.option("--pin", metavar="GPIO", help="The GPIO that dims, by its number.")
    return chip(pin(target(command)))


def client_for(setup: Setup) -> Client:
    return Client(setup, lambda note: click.echo(note, file=sys.stderr))


def is_over_usb(setup: Setup, port: str | None) -> bool:
    if port and (setup.target == "sim" or (setup.profile and not setup.is_microcontroller)):
        raise InputError("a port is for a microcontroller on --target board: leave it out")
    return setup.is_microcontroller or bool(port)


@contextmanager
def over_usb(setup: Setup, port: str | None, *, make: bool) -> Iterator[Control]:
    with held_device(setup.settings(), port, make=make) as held:
        control = Control(held.led, setup, held.lit, waits=True)
        yield control
        held.lit = control.lit
