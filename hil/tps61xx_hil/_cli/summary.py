"""`tps61xx summary`: what a production log says."""

import gc
from pathlib import Path

import click
from rich.text import Text

from .._records import Spread, Summary, display_scale_and_unit, suggest_limits, summarise, with_unit
from ..errors import InputError
from ._shared import FILE, console, json_option, print_json, table


@click.command("summary")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--plot", type=FILE, help="Draw the failures and the spreads to a .png or .svg.")
@click.option("--suggest-limits", "suggests", is_flag=True, help="Print only a [limits] table.")
@json_option
def command(file: Path, plot: Path | None, suggests: bool, as_json: bool) -> None:
    """Give the yield, the failures by cause and each measurement's spread, from a log."""
    if plot and (plot.suffix.lower() not in (".png", ".svg") or plot.resolve() == file.resolve()):
        raise InputError(f"cannot draw to {plot}: give a new name that ends in .png or .svg")
    if suggests and as_json:
        raise InputError("--suggest-limits prints TOML: leave out --json")
    gc.disable()  # it would walk the growing list of runs again and again
    try:
        summary = summarise(file)
    finally:
        gc.enable()
    if not summary.units:
        whys = [f"{summary.incomplete} were cut short"] if summary.runs else []
        why = "; ".join(whys + summary.warnings) or "it has no rows"
        raise InputError(f"{file} has no run that came to a verdict: {why}")
    if plot:
        summary.save_plot(plot)
    if suggests:
        for warning in summary.warnings:
            click.echo(f"Warning: {warning}", err=True)
        click.echo(suggest_limits(summary))
    elif as_json:
        print_json(_as_json(summary))
    else:
        _print(summary)


def _as_json(summary: Summary) -> dict[str, object]:
    names = ("board", "name", "unit", "low", "high", "outside")
    return {
        "units": summary.units,
        "first_pass_yield": summary.first_passes / summary.units,
        "final_yield": summary.final_passes / summary.units,
        "runs": len(summary.runs),
        "retested": summary.retested,
        "incomplete": summary.incomplete,
        "unfinished": summary.unfinished,
        "warnings": summary.warnings,
        "failures": summary.failures,
        "measurements": [
            {name: getattr(spread, name) for name in names} | spread.figures()
            for spread in summary.spreads
        ],
    }


def _print(summary: Summary) -> None:
    out = console()
    out.print(Text(summary.headline(), "bold"))
    out.print(
        f"Runs: {len(summary.runs)}, of which {summary.incomplete} were cut short and do not "
        f"count. Units retested: {summary.retested}."
    )
    if unfinished := summary.unfinished:
        more = f" and {len(unfinished) - 10} more" if len(unfinished) > 10 else ""
        out.print(Text(f"Units with no verdict: {', '.join(unfinished[:10])}{more}", "yellow"))
    for warning in summary.warnings:
        out.print(Text(f"Warning: {warning}", "yellow"))
    if summary.failures:
        rows = table("Cause of failure", "Units")
        for cause, units in summary.failures.items():
            rows.add_row(cause, str(units))
        out.print("", rows, sep="")
    for board in dict.fromkeys(spread.board for spread in summary.spreads):
        rows = table("Measurement", "Mean", "SD", "Min", "Max", "Low", "High", "Out")
        rows.padding, passed = (0, 1, 0, 0), table("Measurement", "Mean", "SD")
        for spread in (spread for spread in summary.spreads if spread.board == board):
            figures = spread.figures()
            values = [figures[name] for name in ("mean", "deviation", "min", "max")]
            cells = _cells(spread, *values, spread.low, spread.high)
            rows.add_row(*cells, str(spread.outside), style="bold red" if spread.outside else "")
            if spread.passed:
                passed.add_row(*_cells(spread, figures["passed_mean"], figures["passed_deviation"]))
        out.print(f"\n{board}: Out counts the runs outside the limits, Low and High.", rows)
        if passed.rows:
            out.print(f"\n{board}: only the runs that passed.", passed)


def _cells(spread: Spread, *values: float | None) -> list[str]:
    scale, unit = display_scale_and_unit(spread.unit)
    numbers = ["" if v is None else f"{float(f'{round(scale * v, 3):.4g}') + 0:g}" for v in values]
    return [with_unit(spread.name, unit), *numbers]
