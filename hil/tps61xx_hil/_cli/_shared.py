"""Options and output that the subcommands have in common."""

import json
from pathlib import Path

import click
from click.shell_completion import CompletionItem
from rich import box
from rich.console import Console
from rich.table import Column, Table

from .._quantities import parse_quantity, quoted
from ..errors import InputError
from ..model import CHIPS, figures_of
from ..profile import shipped_profiles


class Quantity(click.ParamType[float]):
    """A value typed as `20mA` or `4k7`. It must be above zero, unless `signed`."""

    def __init__(self, unit: str, *, signed: bool = False) -> None:
        self.name, self._signed = unit, signed

    def convert(
        self, value: str, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        try:
            quantity = parse_quantity(value, self.name)
        except InputError as error:
            self.fail(str(error), param, ctx)
        if quantity <= 0 and not self._signed:
            self.fail(f"{quoted(value)} must be above 0", param, ctx)
        return quantity


class _Chip(click.ParamType[str]):
    """A chip's name or its part number."""

    name = "chip"

    def convert(self, value: str, param: click.Parameter | None, ctx: click.Context | None) -> str:
        try:
            return figures_of(value).name
        except InputError as error:
            self.fail(str(error), param, ctx)

    def get_missing_message(self, param: click.Parameter, ctx: click.Context | None) -> str:
        return f"Choose one of {', '.join(CHIPS)}."


CHIP, FILE = _Chip(), click.Path(dir_okay=False, path_type=Path)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one object, in SI units.")
port_option = click.option("--port", help="The board's serial port, if there are several.")


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError  # rich would exit 1, which means a failed check


def board_names(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    """For the shell: the shipped profiles that begin so, or else a file."""
    names = [name for name in shipped_profiles() if name.startswith(typed.lower())]
    return [*map(CompletionItem, names)] or [CompletionItem(typed, type="file")]


def one_of(*choices: str) -> click.Choice[str]:
    return click.Choice(choices, case_sensitive=False)


def console(*, stderr: bool = False) -> Console:
    """A console that prints users' text as it is. Style it with `rich.text.Text`."""
    return _Console(stderr=stderr, markup=False, emoji=False, highlight=False)


def table(*headers: str) -> Table:
    """A plain table that folds a long cell rather than cut it."""
    columns = (Column(header, overflow="fold") for header in headers)
    return Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)


def print_json(value: object) -> None:
    click.echo(json.dumps(value, indent=2, allow_nan=False))
