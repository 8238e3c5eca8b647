"""`tps61xx demo`: the real driver on a simulated chip."""

import sys
from bisect import bisect_left
from itertools import pairwise

import click
from rich.text import Text

import tps61xx

from .._quantities import format_quantity
from ..model import Event, figures_of
from ..sim import Simulator
from ._shared import CHIP, console, json_option, print_json, table

_CALLS = ("led.brightness = 0.25", "led.current = 12", "led.fade(1.0, seconds=0.2)", "led.off()")
_WIDTH = 72


@click.command("demo")
@click.option("--chip", type=CHIP, default="TPS61165", metavar="CHIP", help="Default: TPS61165.")
@json_option
def command(chip: str, as_json: bool) -> None:
    """Drive a simulated chip with the real driver, and show what happened."""
    figures = figures_of(chip)
    ohms = 2.0 if figures.resistor == "r_set" else 62e3
    sim = Simulator(chip, **{figures.resistor: ohms})  # type: ignore[arg-type]
    steps = []
    with getattr(tps61xx, chip)(*map(sim.pin, figures.pins), **{figures.resistor: ohms}) as led:
        for call in _CALLS:
            began_ns = sim.now_ns
            exec(call, {"led": led})  # so that what is shown is what ran
            sim.sleep(0.03)
            events = [event for event in sim.chip.events if event.time_ns >= began_ns]
            steps.append((call, _describe_events(events), sim.chip.current_ma / 1000))
    model = sim.chip
    tightest = str(model.margins[0]) if model.margins else "none: its limits are unconfirmed"
    if as_json:
        taken = [dict(zip(("call", "decoded", "current"), step, strict=True)) for step in steps]
        found = [str(violation) for violation in model.violations]
        print_json({"chip": chip, "steps": taken, "tightest_margin": tightest, "violations": found})
    else:
        out, rows = console(), table("Asked", "The chip decoded", "LED current")
        out.print(Text(f"{chip}: the real driver, on a simulated chip", "bold"))
        out.print(f"led = {chip}({', '.join(figures.pins)}, {figures.resistor}={ohms:g})\n")
        for call, decoded, amperes in steps:
            rows.add_row(call, decoded, f"{amperes * 1000:.1f} mA")
        out.print(rows)
        title, wave, marks = _draw_waveform(sim, "_‾" if out.encoding.startswith("utf") else "_-")
        out.print(f"\n{title}", Text(wave, "cyan"), *marks, sep="\n", soft_wrap=True)
        out.print(f"\nTightest margin: {tightest}")
        out.print(f"Violations: {len(model.violations)}", *map(str, model.violations[:3]), sep="\n")
    sys.exit(1 if model.violations else 0)


def _describe_events(events: list[Event]) -> str:
    frames = [event.code for event in events if event.kind == "frame"]
    pwm = [event for event in events if event.kind == "pwm"]
    kinds = {event.kind for event in events}
    if "shutdown" in kinds:
        return "shutdown"
    words = ["start-up"] if "start-up" in kinds else []
    if len(frames) > 1:
        words.append(f"{len(frames)} frames, to code {frames[-1]}")
    elif frames:
        words.append(f"entry, code {frames[0]}" if "start-up" in kinds else f"code {frames[0]}")
    elif pwm and pwm[-1].frequency_hz:
        words.append(f"{format_quantity(pwm[-1].frequency_hz, 'Hz')}, {pwm[-1].duty:.1%}")
    elif pwm:
        words.append(f"rising duty, to {pwm[-1].duty:.0%}")
    return ", ".join(words)


def _draw_waveform(sim: Simulator, glyphs: str) -> tuple[str, str, list[str]]:
    """A title, the first frame or cycles from the trace, and the rows of marks beneath."""
    first = next(e for e in sim.chip.events if e.kind == "frame" or e.cycles > 3)
    pins = sim.chip.figures.pins
    signal = sim.trace.signals[pins[0]]
    length = format_quantity((first.end_ns - first.time_ns) / 1e9 / (first.cycles or 1), "s")
    if first.frequency_hz:
        step_ns = 3e9 / first.frequency_hz / _WIDTH
        times_ns = (first.time_ns + round((n + 0.5) * step_ns) for n in range(_WIDTH))
        wave = "".join(glyphs[signal.level_at(time_ns)] for time_ns in times_ns)
        marks = f"|{f'duty {first.duty:.1%}':^23}" * 3 + "|"
        return f"{pins[0].upper()}, three periods of {length}:", wave, [marks]

    at, has_24_bits = bisect_left(signal.edges_ns, first.time_ns), len(first.bits) >= 24
    long_width = 2 if has_24_bits else 3
    edges_ns = signal.edges_ns[at : at + 2 * len(first.bits) + 2]
    phases_ns = [later - earlier for earlier, later in pairwise(edges_ns)]
    widths = [long_width if 2 * phase_ns > max(phases_ns) else 1 for phase_ns in phases_ns]
    wave = "".join(glyphs[n % 2] * width for n, width in enumerate(widths)) + glyphs[1]
    bits = "".join(b.center(widths[2 * n] + widths[2 * n + 1]) for n, b in enumerate(first.bits))
    assert sim.chip.figures.easyscale
    address, code = f"address {sim.chip.figures.easyscale.address:#x}", f"code {first.code}"
    fields = [(address, 32), ("", 2), ("RFA, 0, 0", 12), (code, 20)]
    if has_24_bits:
        fields = [(f"{code}, LSB first", 27), ("0, RFA, zeros", 21), (address, 24)]
    labels = "".join(f"[{name:^{width - 2}}]" if name else " " * width for name, width in fields)
    return f"{pins[0].upper()}, the first frame ({length}, not to scale):", wave, [bits, labels]
