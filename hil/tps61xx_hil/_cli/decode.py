"""`tps61xx decode`: what the chip made of a captured waveform."""

import sys
from collections.abc import Callable
from pathlib import Path

import click
from rich.progress import Progress
from rich.text import Text

from .._quantities import format_quantity, parse_quantity
from ..errors import InputError
from ..model import ChipModel, Violation, figures_of, judge
from ..trace import Trace
from ._shared import CHIP, Quantity, console, json_option, print_json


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
@click.option("--threshold", metavar="V", help="For analog samples. Default: found from them.")
@click.option("--sample-rate", type=Quantity("Hz"), help="If the file does not give it.")
@click.option("--time-unit", metavar="s|ms|us|ns", help="If the file does not give it.")
@click.option("--r-fpwm", type=Quantity("ohm"), help="For a TPS61183 or 85 in programmable mode.")
@click.option("--plot", type=click.Path(dir_okay=False, path_type=Path), help="A .png or .svg.")
@json_option
def command(
    file: Path,
    chip: str,
    choices: tuple[str, ...],
    threshold: str | None,
    sample_rate: float | None,
    time_unit: str | None,
    r_fpwm: float | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    """Run a chip's model over a logic analyser's or an oscilloscope's FILE."""
    from ..capture import _pins, read_capture

    if plot and (plot.suffix.lower() not in (".png", ".svg") or plot.resolve() == file.resolve()):
        raise InputError(f"cannot draw to {plot}: give a new name that ends in .png or .svg")
    figures, errors = figures_of(chip), console(stderr=True)
    pins, names = _pins.split_choices(figures, choices)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bars:

        def bar(name: str) -> Callable[[float], None]:
            task = bars.add_task(name, total=1)
            return lambda done: bars.update(task, completed=done)

        trace = read_capture(
            file,
            channels=names or None,
            threshold_v=None if threshold is None else parse_quantity(threshold, "V"),
            sample_rate_hz=sample_rate,
            time_unit=time_unit,
            progress=bar("reading"),
        )
        channels = _pins.assign_pins(trace, figures, pins)
        trace = _pins.on_pins(trace, channels)
        model = judge(trace, chip, r_fpwm=r_fpwm, progress=bar("decoding"))
    if plot:
        from .._plot import plot_trace

        try:
            plot_trace(trace, model).savefig(plot)
        except OSError as error:
            raise InputError(f"cannot write {plot}: {error.strerror}") from None
    (_print_json if as_json else _print_text)(trace, channels, model)
    sys.exit(bool(model.violations))


def _print_json(trace: Trace, channels: dict[str, str], chip: ChipModel) -> None:
    from ..capture import _timeline

    def finding(violation: Violation) -> dict[str, object]:
        names = ("kind", "limit", "measured", "allowed", "unit", "cause")
        return {"time": violation.time_ns / 1e9} | {n: getattr(violation, n) for n in names}

    rate_hz = _timeline.rate_to_judge_hz(trace.resolution_ns) if chip.uncertain else None
    print_json(
        {
            "chip": chip.figures.name,
            "channels": channels,
            "resolution": trace.resolution_ns / 1e9 or None,
            "events": [
                {"time": event.time_ns / 1e9, "kind": event.kind, "mode": event.detail or None}
                for event in chip.events
                if event.kind in ("start-up", "mode", "shutdown")
            ],
            "frames": [
                {"time": f.time_ns / 1e9, "code": f.code, "level": f.level, "ack": bool(f.detail)}
                for f in _timeline.frames(chip)
            ],
            "pwm": [
                {"time": s.time_ns / 1e9, "end": s.end_ns / 1e9}
                | {"frequency": s.frequency_hz, "duty": s.duty}
                for s in _timeline.stretches(chip)
            ],
            "violations": [finding(violation) for violation in chip.violations],
            "uncertain": [finding(violation) for violation in chip.uncertain],
            "sample_rate_needed": rate_hz,
        }
    )


def _print_text(trace: Trace, channels: dict[str, str], chip: ChipModel) -> None:
    from ..capture import _timeline

    def at(time_ns: int) -> str:
        return f"{time_ns / 1e6:12.4f} ms"

    out = console()
    pins = (
        f"{p.upper()} on {channels[p]}" if p in channels else f"{p.upper()} taken as high"
        for p in chip.figures.pins
    )
    length = format_quantity((trace.end_ns - trace.start_ns) / 1e9, "s")
    resolution = format_quantity(trace.resolution_ns / 1e9, "s", 3) if trace.resolution_ns else ""
    out.print(Text(f"{chip.figures.name}: {', '.join(pins)}", "bold"))
    out.print(f"{length} long, resolution {resolution or 'unknown, so taken as exact'}\n")
    lines = [f"{at(time_ns)}  {text}" for time_ns, text in _timeline.timeline(chip)]
    click.echo("\n".join(lines) or "No start-up, whole frame or PWM.")
    kinds = {event.kind for event in chip.events}
    if not chip.is_on and "shutdown" not in kinds:
        out.print("The chip is off throughout.")
    elif chip.codes and "start-up" not in kinds:
        out.print("No start-up was captured, so the entry is taken as good.")

    for word, style, found in (
        ("Violation", "red", chip.violations),
        ("Uncertain", "yellow", chip.uncertain),
    ):
        for violation, count in _timeline.grouped(found):
            repeats = f", {count} times" * (count > 1)
            out.print(
                Text(f"\n{word} at {at(violation.time_ns).strip()}{repeats}:", style),
                str(violation),
            )
            if found is chip.violations:
                out.print(f"  Likely cause: {violation.cause}")
    if chip.uncertain:
        rate = format_quantity(_timeline.rate_to_judge_hz(trace.resolution_ns), "Hz")
        out.print(f"\nThe capture is too coarse to judge what is uncertain: sample at {rate}.")
    out.print(f"\nFrames: {len(chip.codes)}. Violations: {len(chip.violations)}.")
    if chip.margins and not chip.violations and not chip.uncertain:
        out.print(f"Tightest margin: {chip.margins[0]}")
