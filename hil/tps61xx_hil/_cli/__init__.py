"""The `tps61xx` command. Each subcommand is the module of its name, imported when it is called."""

import difflib
import importlib
import io
import os
import pkgutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import click

from ..errors import BoardError, InputError

_COMMANDS = [module.name for module in pkgutil.iter_modules(__path__) if module.name[0] != "_"]
_HIL = (
    "mpremote mpy_cross adafruit_bus_device adafruit_ina219 adafruit_veml7700 adafruit_bh1750 "
    "pyvisa pyvisa_py filelock vcd numpy matplotlib eseries"
)
_EMULATOR = ("rp2040py", "littlefs", "pyfatfs")
_EXTRAS = dict.fromkeys(_HIL.split(), "hil") | dict.fromkeys(_EMULATOR, "hil,emulator")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if (name := name.lower()) not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        near = difflib.get_close_matches(name := args[0].lower(), _COMMANDS, n=1)
        if near and name not in _COMMANDS and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. Did you mean {near[0]!r}?")
        return super().resolve_command(ctx, args)

    def make_context(self, *args: Any, **options: Any) -> click.Context:
        with _exit_2_if_cut_short():  # --help and --version print from here
            return super().make_context(*args, **options)

    def invoke(self, ctx: click.Context) -> object:
        try:
            with _exit_2_if_cut_short():
                return super().invoke(ctx)
        except (InputError, BoardError) as error:
            message = str(error)
        except ModuleNotFoundError as error:
            if not (extra := _EXTRAS.get((error.name or "").partition(".")[0])):
                raise
            from tps61xx.hal._linux import install_line

            message = f"{error.name} is missing. To install it: {install_line(extra)}"
        click.echo(f"Error: {message}", file=sys.stderr)
        raise click.exceptions.Exit(2)


@contextmanager
def _exit_2_if_cut_short() -> Iterator[None]:
    """Click would exit 1, which means a failed check, or show a traceback."""
    try:
        try:
            yield
        finally:
            print(end="", flush=True)  # or a failure would come only as Python ends
        return
    except (KeyboardInterrupt, click.Abort):
        message = "\nInterrupted."
    except BrokenPipeError:  # as after `| head`, which wants no more
        message = ""
    except OSError as error:
        subject = error.filename or "input or output failed"
        message = f"Error: {subject}: {error.strerror or error}"
    with suppress(OSError):
        click.echo(message, file=sys.stderr, nl=bool(message))
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:  # Python would try again as it ends, and exit 120
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    raise click.exceptions.Exit(2)


@click.group(cls=_Commands)
@click.version_option(package_name="tps61xx")
def main() -> None:
    """Drive, test and design boards with TI's TPS61xx white-LED drivers.

    Exits 0 when all is well, 1 when a check fails, and 2 for a wrong call, unreadable input or a
    run that was cut short.
    """
    if isinstance(sys.stdout, io.TextIOWrapper):  # a pipe on Windows is cp1252
        sys.stdout.reconfigure(errors="backslashreplace")
