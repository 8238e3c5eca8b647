"""Prints a judged trace, for `decode` and `run`. Only a plot needs an extra."""

from pathlib import Path

import click
from rich.text import Text

from .._quantities import format_quantity
from ..errors import InputError
from ..model import ChipModel, NearEntry, Violation
from ..trace import Trace
from . import _timeline
from ._shared import FILE, console, print_json
from ._timeline import Span, within

_NOT_FROM_SAMPLING = ("probe", "too-quick")  # uncertain at any sample rate


def _check_plot(ctx: click.Context, param: click.Parameter, path: Path | None) -> Path | None:
    """Before the work, which can be long."""
    if path and path.suffix.lower() not in (".png", ".svg"):
        raise InputError(f"cannot draw to {path}: give a name that ends in .png or .svg")
    if path:
        import matplotlib  # noqa: F401
    return path


_PLOT_HELP = "Draw the waveform and the LED level to a .png or .svg."
plot_option = click.option("--plot", type=FILE, callback=_check_plot, help=_PLOT_HELP)


def print_verdict(
    trace: Trace,
    chip: ChipModel,
    *,
    channels: dict[str, str] | None = None,
    span_ns: Span | None = None,
    unjudged: str | None = None,
    plot: Path | None = None,
    as_json: bool = False,
    more_json: dict[str, object] | None = None,  # keys that only one command has
) -> int:
    """Print what the chip made of a trace, and return the exit status.

    `channels` has a capture's channel for each pin. `span_ns` narrows the timeline and the plot,
    but not the verdict. `unjudged` says why the trace cannot pass even with no violation.
    """
    if plot:
        from .._plot import plot_trace, save_plot

        save_plot(plot_trace(trace, chip, span_ns), plot)
    unjudged = None if chip.violations else unjudged
    if as_json:
        judged = _as_json(trace, chip, channels, span_ns)
        print_json(judged | {"unjudged": unjudged} | (more_json or {}))
    else:
        _print_heading(trace, chip, channels)
        _print_timeline(chip, span_ns)
        _print_findings(trace, chip)
        if not unjudged:
            _print_totals(chip)
    if unjudged:
        click.echo(f"Error: nothing was judged: {unjudged}", err=True)
        return 2
    return 1 if chip.violations else 0


def _as_json(
    trace: Trace, chip: ChipModel, channels: dict[str, str] | None, span_ns: Span | None
) -> dict[str, object]:
    def finding(violation: Violation) -> dict[str, object]:
        names = ("kind", "limit", "measured", "allowed", "unit", "cause")
        return {"time": violation.time_ns / 1e9} | {n: getattr(violation, n) for n in names}

    return {
        "chip": chip.figures.name,
        "channels": channels or {pin: pin for pin in trace.signals},
        "resolution": trace.resolution_ns / 1e9 or None,
        "events": [
            {"time": event.time_ns / 1e9, "kind": event.kind, "mode": event.detail or None}
            for event in within(span_ns, _timeline.milestones(chip))
        ],
        "frames": [
            {"time": f.time_ns / 1e9, "code": f.code, "level": f.level, "ack": bool(f.detail)}
            for f in within(span_ns, _timeline.frames(chip))
        ],
        "pwm": [
            {"time": s.time_ns / 1e9, "end": s.end_ns / 1e9}
            | {"frequency": s.frequency_hz, "duty": s.duty}
            for s in within(span_ns, _timeline.stretches(chip))
        ],
        "violations": [finding(violation) for violation in chip.violations],
        "uncertain": [finding(violation) for violation in chip.uncertain],
        "sample_rate_needed": _rate_needed_hz(trace, chip),
    }


def _print_heading(trace: Trace, chip: ChipModel, channels: dict[str, str] | None) -> None:
    out, name = console(), chip.figures.name
    length = format_quantity((trace.end_ns - trace.start_ns) / 1e9, "s")
    if not channels:
        out.print(Text(name, "bold"), f"for {length}\n")
        return
    pins = (
        f"{p.upper()} on {channels[p]}" if p in channels else f"{p.upper()} taken as high"
        for p in chip.figures.pins
    )
    resolution = format_quantity(trace.resolution_ns / 1e9, "s", 3) if trace.resolution_ns else ""
    out.print(Text(f"{name}: {', '.join(pins)}", "bold"))
    out.print(f"{length} long, resolution {resolution or 'unknown, so taken as exact'}\n")


def _print_timeline(chip: ChipModel, span_ns: Span | None) -> None:
    lines = [f"{_at(time_ns):>15}  {text}" for time_ns, text in _timeline.timeline(chip, span_ns)]
    nothing = f"No start-up, whole frame or PWM{' then' if span_ns else ''}."
    click.echo("\n".join(lines) or nothing)
    kinds = {event.kind for event in chip.events}
    if not chip.is_on and "shutdown" not in kinds:
        click.echo("The chip is off throughout.")
    elif chip.codes and "start-up" not in kinds:
        click.echo("No start-up was captured, so the entry is taken as good.")
    if chip.codes and any(isinstance(found, NearEntry) for found in chip.violations):
        click.echo("The frames are listed as for a chip that takes the entry.")


def _print_findings(trace: Trace, chip: ChipModel) -> None:
    out = console()
    for word, style, found in (
        ("Violation", "red", chip.violations),
        ("Uncertain", "yellow", chip.uncertain),
    ):
        for violation, count in _timeline.grouped(found):
            when = _at(violation.time_ns) + (f", {count} times" if count > 1 else "")
            out.print(Text(f"\n{word} at {when}:", style), str(violation))
            if found is chip.violations or violation.kind in _NOT_FROM_SAMPLING:
                out.print(f"  Likely cause: {violation.cause}")
    if rate_hz := _rate_needed_hz(trace, chip):
        rate = format_quantity(rate_hz, "Hz")
        out.print(f"\nThe capture is too coarse to judge what is uncertain: sample at {rate}.")


def _print_totals(chip: ChipModel) -> None:
    out = console()
    out.print(f"\nFrames: {len(chip.codes)}. Violations: {len(chip.violations)}.")
    if chip.margins and not chip.violations and not chip.uncertain:
        out.print(f"Tightest margin: {chip.margins[0]}")


def _rate_needed_hz(trace: Trace, chip: ChipModel) -> float | None:
    """12 MHz settles the usual 2.5 us phase against its 2 us limit; past that, go ten times up."""
    times = (found for found in chip.uncertain if found.unit != "V")
    if not trace.resolution_ns or all(found.kind in _NOT_FROM_SAMPLING for found in times):
        return None
    return max(12e6, 10 * 1e9 / trace.resolution_ns)


def _at(time_ns: int) -> str:
    return f"{time_ns / 1e6:.4f} ms"
