"""Options and output that the subcommands have in common."""

import json

import click
from rich import box
from rich.console import Console
from rich.table import Column, Table

from .._quantities import parse_quantity
from ..errors import InputError
from ..model import CHIPS


class Quantity(click.ParamType[float]):
    """A value above zero, typed as `20mA` or `4k7`."""

    def __init__(self, unit: str) -> None:
        self.name = unit

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            quantity = parse_quantity(value, self.name)
        except InputError as error:
            self.fail(str(error), param, ctx)
        if quantity <= 0:
            self.fail(f"{value!r} must be above 0", param, ctx)
        return quantity


CHIP = click.Choice(CHIPS, case_sensitive=False)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one object, in SI units.")
port_option = click.option("--port", help="The board's serial port, if there are several.")


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is. Style it with `rich.text.Text`."""
    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def table(*headers: str) -> Table:
    """A plain table that folds a long cell rather than cut it."""
    columns = (Column(header, overflow="fold") for header in headers)
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))
