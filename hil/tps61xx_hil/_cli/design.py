"""`tps61xx design`: picks a chip's parts for a job, or says which chips can do it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click
from rich.table import Table

from .._quantities import format_quantity, parse_supply
from ..design import DECIDING_RULES, Design, design
from ..errors import InputError
from ..model import CHIPS, figures_of
from ._shared import Quantity, console, json_option, one_of, print_json, table
from .check import print_findings

_VOLTS, _AMPERES, _HERTZ = Quantity("V"), Quantity("A"), Quantity("Hz")
_HOST = one_of("pico", "esp32", "pi")
_CONDUCTION = {
    "continuous": "At full scale the inductor never empties (continuous conduction).",
    "discontinuous": "The inductor empties in every cycle (discontinuous conduction).",
    "both": "At full scale the inductor empties in every cycle at some supplies, not at others.",
}


@click.command("design")
@click.option("--chip", metavar="CHIP", help="Or its part number. Left out: say which chips fit.")
@click.option("--vin", required=True, metavar="V", help="Supply: 5V, 3..4.2V or 5V+/-5%.")
@click.option("--leds", required=True, type=int, metavar="N", help="LEDs in one string.")
@click.option("--strings", default=1, metavar="N", help="Strings in parallel; 1 by default.")
@click.option("--vf", required=True, type=_VOLTS, help="One LED's forward voltage.")
@click.option("--vf-min", type=_VOLTS, help="Its lowest, for the limits.")
@click.option("--vf-max", type=_VOLTS, help="Its highest, for the limits.")
@click.option("--current", required=True, type=_AMPERES, help="In one string, as 20mA.")
@click.option("--max-current", type=_AMPERES, help="The most that one string may see.")
@click.option("--inductor", type=Quantity("H"), help="As 10uH.")
@click.option("--ripple", type=_VOLTS, help="On the output, peak to peak, as 50mV.")
@click.option("--fsw", type=_HERTZ, help="Switching frequency (TPS61183, TPS61185).")
@click.option("--clamp", type=_VOLTS, help="Over-voltage clamp (TPS61183, TPS61185).")
@click.option("--dimming-frequency", type=_HERTZ, help="Set by r_fpwm (TPS61183, TPS61185).")
@click.option("--ambient", type=float, metavar="CELSIUS", help="The hottest air; 85 by default.")
@click.option("--mode", type=one_of("easyscale", "pwm"), help="How to dim.")
@click.option("--frequency", type=_HERTZ, help="Of the host's PWM; implies --mode pwm.")
@click.option("--host", type=_HOST, default="pico", help="For the pins; pico by default.")
@click.option("--save", type=click.Path(dir_okay=False), help="Write a board profile.")
@click.option("--force", is_flag=True, help="Let --save overwrite the file.")
@json_option
def command(
    chip: str | None, vin: str, save: str | None, force: bool, as_json: bool, **job: Any
) -> None:
    """Pick the parts for a supply and its LEDs.

    Options that are left out get the datasheet's recommended value. Exits 1 if the design breaks
    a limit or, with no --chip, if no chip is known to do the job.
    """
    if save is not None and chip is None:
        raise click.UsageError("--save needs --chip: run without both to see which chips fit")
    try:
        lowest_v, highest_v = parse_supply(vin)
    except InputError as error:
        raise click.BadParameter(str(error), param_hint="'--vin'") from None
    job |= {"vin": lowest_v, "vin_max": highest_v if highest_v > lowest_v else None}
    if chip is not None:
        result = design(chip, **job)
        ok = result.verdict != "no"
        if save is not None and ok:
            _save(Path(save), result.profile_text, force)
        if as_json:
            print_json(_as_json(result) | {"ok": ok, "saved": save if ok else None})
        else:
            _print_design(result, job["strings"])
        if save is not None:
            note = f"Saved {save}" if ok else f"{save} is not saved: mend the errors first"
            click.echo(note, err=as_json or not ok)
    else:
        results = [design(name, **job) for name in CHIPS]
        results.sort(key=lambda result: ("yes", "unknown", "no").index(result.verdict))
        ok = results[0].verdict == "yes"
        if as_json:
            print_json({"ok": ok, "chips": [_as_json(result) for result in results]})
        else:
            _print_choice(results, ok)
    click.get_current_context().exit(0 if ok else 1)


def _save(path: Path, text: str, force: bool) -> None:
    try:
        with path.open("w" if force else "x", encoding="utf-8") as file:
            file.write(text)
    except FileExistsError:
        raise InputError(f"{path}: exists: give another name, or --force to overwrite") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}: give a file in a writable folder") from None


def _as_json(result: Design) -> dict[str, object]:
    return {
        "chip": result.chip,
        "verdict": result.verdict,
        "conduction": result.conduction,
        **{key: figure.value for key, figure in result.figures.items()},
        "sources": {key: figure.source for key, figure in result.figures.items()},
        "assumptions": result.assumptions,
        "constructor": result.constructor,
        "findings": [asdict(finding) for finding in result.findings],
    }


def _print_design(result: Design, strings: int) -> None:
    out, figures = console(), table(result.chip, "Value", "Datasheet section")
    for figure in result.figures.values():
        value = "not known" if figure.value is None else format_quantity(figure.value, figure.unit)
        figures.add_row(figure.label, value, figure.source.removeprefix(f"{result.chip} "))
    out.print(figures)
    out.print(f"\n{_CONDUCTION[result.conduction]}")
    out.print("\nAssumed", style="bold")
    assumed = Table.grid(padding=(0, 0, 0, 2), pad_edge=True)
    for name, text in result.assumptions.items():
        assumed.add_row(name if name == "efficiency" else f"--{name.replace('_', '-')}", text)
    out.print(assumed)
    out.print("\nIn a program", style="bold")
    click.echo(f"from tps61xx import {result.chip}\n{result.constructor}\n")  # never wrapped
    if strings > 1 and figures_of(result.chip).resistor == "r_set":
        out.print(f"Its current and max_current are the sum of the {strings} strings.\n")
    print_findings(result.findings)


def _print_choice(results: list[Design], ok: bool) -> None:
    chips = table("Chip", "Can do it", "Why")
    shown = {"yes": ["warning"], "unknown": ["warning", "unchecked"], "no": ["error"]}
    for result in results:
        reasons = [
            finding.message
            for finding in result.findings
            if finding.severity in shown[result.verdict]
            and (finding.severity != "unchecked" or finding.rule in DECIDING_RULES)
        ]
        chips.add_row(result.chip, result.verdict, "; ".join(reasons) or "breaks no known limit")
    console().print(chips)
    click.echo("\nAdd --chip for its parts." if ok else "\nNo chip is known to do this job.")
