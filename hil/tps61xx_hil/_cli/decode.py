"""`tps61xx decode`: what the chip made of a captured waveform."""

import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import click
from rich.progress import Progress

from .._quantities import format_quantity
from ..errors import InputError
from ..model import figures_of, judge, judge_levels, take_near_entries, why_unjudged
from ..trace import Trace
from ._shared import CHIP, Quantity, console, json_option
from ._timeline import Span
from ._verdict import plot_option, print_verdict

_TIME = Quantity("s", signed=True)


def _read_ratio(ctx: click.Context, param: click.Parameter, typed: str | None) -> float | None:
    if typed is None:
        return None
    with suppress(ValueError):
        if 1e-6 <= (ratio := float(typed.lower().strip(" x×").replace(",", "."))) <= 1e6:
            return ratio
    raise click.BadParameter("give a ratio above 0, such as 10 or 0.1")


@click.command("decode")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--chip", type=CHIP, required=True, metavar="CHIP", help="Such as TPS61165.")
@click.option(
    "--channel",
    "choices",
    multiple=True,
    metavar="[PIN=]NAME",
    help="By name or number. For two pins: --channel en=D0 --channel pwm=D1.",
)
@click.option(
    "--threshold",
    type=Quantity("V", signed=True),
    help="Where analog samples turn from low to high. Default: midway between their levels.",
)
@click.option(
    "--probe",
    callback=_read_ratio,
    metavar="RATIO",
    help="Multiplies the voltages: 10 for a 10x probe on a scope set to 1x, 0.1 for the reverse.",
)
@click.option("--sample-rate", type=Quantity("Hz"), help="If the file does not give it.")
@click.option("--time-unit", metavar="s|ms|us|ns", help="If the file does not give it.")
@click.option("--r-fpwm", type=Quantity("ohm"), help="For a TPS61183 or 85 in programmable mode.")
@click.option("--from", "from_s", type=_TIME, metavar="TIME", help="Show from here, as in 120ms.")
@click.option("--to", "to_s", type=_TIME, metavar="TIME", help="Show up to here. All is judged.")
@plot_option
@json_option
def command(
    file: Path,
    chip: str,
    choices: tuple[str, ...],
    threshold: float | None,
    probe: float | None,
    sample_rate: float | None,
    time_unit: str | None,
    r_fpwm: float | None,
    from_s: float | None,
    to_s: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Run a chip's model over a logic analyser's or an oscilloscope's FILE."""
    from ..capture import Request, assign_pins, on_pins, read_file, split_choices

    if plot and plot.resolve() == file.resolve():
        raise InputError(f"--plot would overwrite the capture {plot}: give it another name")
    figures, errors = figures_of(chip), console(stderr=True)
    pins, names = split_choices(figures, choices)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bars:

        def bar(name: str) -> Callable[[float], None]:
            task = bars.add_task(name, total=1)
            return lambda done: bars.update(task, completed=done)

        request = Request(names or None, threshold, sample_rate, time_unit, bar("reading"))
        trace, volts = read_file(file, request)
        span_ns = _span_ns(trace, from_s, to_s)
        channels = assign_pins(trace, figures, pins)
        volts = {pin: volts[name] for pin, name in channels.items() if name in volts}
        trace, levels = judge_levels(on_pins(trace, channels), volts, figures, probe)
        model = judge(trace, chip, r_fpwm=r_fpwm, progress=bar("decoding"))
        model = take_near_entries(trace, model)
    model.violations[:0] = levels.violations
    model.uncertain[:0] = levels.uncertain
    unjudged = why_unjudged(trace, model)
    if volts and not figures.pin_volts:
        unjudged = f"the {figures.name}'s figures have no pin_volts to hold the voltages against"
    status = print_verdict(
        trace,
        model,
        channels=channels,
        span_ns=span_ns,
        unjudged=unjudged,
        plot=plot,
        as_json=as_json,
    )
    sys.exit(status)


def _span_ns(trace: Trace, from_s: float | None, to_s: float | None) -> Span | None:
    """The part of the trace that lies between --from and --to."""
    if from_s is None and to_s is None:
        return None
    from_ns = trace.start_ns if from_s is None else max(from_s * 1e9, trace.start_ns)
    to_ns = trace.end_ns if to_s is None else min(to_s * 1e9, trace.end_ns)
    if to_ns - from_ns < 1:
        start, end = (format_quantity(ns / 1e9, "s", 12) for ns in (trace.start_ns, trace.end_ns))
        runs = f"the capture runs from {start} to {end}"
        raise InputError(f"nothing lies between --from and --to: {runs}")
    return round(from_ns), round(to_ns)
