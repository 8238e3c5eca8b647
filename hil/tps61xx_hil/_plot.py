"""Draws a trace: the waveform, the LED level, and a close-up with bits and violations marked."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ._files import trying_to
from ._quantities import format_quantity
from .model import ChipModel, Event, Violation
from .trace import Signal, Trace

Span = tuple[int, int]

_BLUE, _RED, _AMBER, _GREEN = "#1f5fa8", "#c62828", "#b26a00", "#2e7d32"
_MOST_POINTS = 4000
_MOST_MARKS = 200
_FRAME_EDGES = 50  # of the longest frame
# How many phases from its time a kind of violation is about. The others are about a whole frame.
_BAD_PHASES = {"too-short": 1, "too-long": 1, "on-time": 1, "entry-missed": 1}
_BAD_PHASES |= {"entry-accidental": 1, "ratio": 2, "frequency": 2, "slow-pwm": 2}
# By the length of a frame's `bits`: each field's name, and its slice of them.
_FIELDS = {
    17: (("address", 0, 8), ("RFA", 9, 10), ("A1 A0", 10, 12), ("code", 12, 17)),  # SLVS790 table 4
    24: (("code, LSB first", 0, 9), ("RFA", 10, 11), ("address, LSB first", 16, 24)),
}


def save_plot(figure: Figure, path: Path) -> None:
    with trying_to(f"write {path}"):
        figure.savefig(path)


def plot_trace(trace: Trace, chip: ChipModel, span_ns: Span | None = None) -> Figure:
    figure = Figure(figsize=(11, 7), layout="constrained")
    whole, level, close = figure.subplots(3, height_ratios=(2, 2, 3))
    level.sharex(whole)

    start_ns, end_ns = span_ns or _active_span(trace)
    _draw_wires(whole, trace, start_ns, end_ns, 0, 1e6)
    counts = f"frames {len(chip.codes)}, violations {len(chip.violations)}"
    whole.set_title(f"{chip.figures.name}: {counts}")
    for violation in chip.violations[:_MOST_MARKS]:
        whole.axvline(violation.time_ns / 1e6, color=_RED, linewidth=1, linestyle="--")

    times_ns = np.linspace(start_ns, end_ns, _MOST_POINTS)
    levels = [100 * chip.level_at(int(time_ns)) for time_ns in times_ns]
    level.fill_between(times_ns / 1e6, levels, step="post", color=_AMBER, alpha=0.25)
    level.step(times_ns / 1e6, levels, where="post", color=_AMBER)
    level.set(xlabel="time (ms)", ylabel="LED level (%)", ylim=(-3, 105))
    _draw_close_up(close, trace, chip, span_ns or (trace.start_ns, trace.end_ns))
    return figure


def _active_span(trace: Trace) -> Span:
    """From a little before the first edge to when the last one has had its effect."""
    edged = [signal.edges_ns for signal in trace.signals.values() if signal.edges_ns]
    if not edged:
        return trace.start_ns, max(trace.end_ns, trace.start_ns + 1)
    first_ns, last_ns = min(e[0] for e in edged), max(e[-1] for e in edged)
    pad_ns = (last_ns - first_ns) // 20 + 1000
    return max(trace.start_ns, first_ns - pad_ns), min(trace.end_ns, last_ns + pad_ns + 8_000_000)


def _draw_wires(
    axes: Axes, trace: Trace, start_ns: int, end_ns: int, zero_ns: int, unit_ns: float
) -> None:
    for row, signal in enumerate(reversed(trace.signals.values())):
        times_ns, levels = _outline(signal, start_ns, end_ns)
        times = (times_ns - zero_ns) / unit_ns
        axes.step(times, levels + 1.5 * row, where="post", color=_BLUE, lw=1)
    rows, names = len(trace.signals), [pin.upper() for pin in reversed(trace.signals)]
    axes.set_yticks([0.5 + 1.5 * row for row in range(rows)], names)
    axes.set(xlim=((start_ns - zero_ns) / unit_ns, (end_ns - zero_ns) / unit_ns))
    axes.set(ylim=(-0.2, 1.5 * rows - 0.3))


def _outline(signal: Signal, start_ns: int, end_ns: int) -> tuple[np.ndarray, np.ndarray]:
    first, last = bisect_right(signal.edges_ns, start_ns), bisect_left(signal.edges_ns, end_ns)
    chosen: Iterable[int] = range(first, last)
    if last - first > _MOST_POINTS:  # the first two and the last edge of each column look the same
        columns_ns = np.linspace(start_ns, end_ns, _MOST_POINTS)
        firsts = (bisect_left(signal.edges_ns, time_ns) for time_ns in columns_ns)
        near = {n + step for n in firsts for step in (-1, 0, 1)}
        chosen = sorted(n for n in near if first <= n < last)
    times_ns = [start_ns, *(signal.edges_ns[n] for n in chosen), end_ns]
    toggles = np.array([first, *(n + 1 for n in chosen), last])
    return np.array(times_ns), (signal.initial + toggles) % 2


def _draw_close_up(axes: Axes, trace: Trace, chip: ChipModel, span_ns: Span) -> None:
    """In the span, the first violation; or else the first frame, or a few cycles of PWM."""
    first_ns, last_ns = span_ns
    events = [e for e in chip.events if e.time_ns <= last_ns]
    events = [e for e in events if max(e.time_ns, e.end_ns) >= first_ns]
    violations = [v for v in chip.violations if first_ns <= v.time_ns <= last_ns]
    frames = [event for event in events if event.kind == "frame"]
    stretch = max((e for e in events if e.frequency_hz), key=lambda e: e.cycles, default=None)
    title, (start_ns, end_ns) = "the whole trace", span_ns
    bad_ns: list[int] = []
    if violations:
        title = f"first violation: {violations[0]}"
        (start_ns, end_ns), bad_ns = _around(violations[0], trace)
    elif frames:
        title = f"first frame: code {frames[0].code}"
        start_ns, end_ns = frames[0].time_ns, frames[0].end_ns
        until_ns = frames[1].time_ns if len(frames) > 1 else last_ns
        acks = (e for e in events if e.kind == "acknowledge" and start_ns < e.time_ns < until_ns)
        end_ns = next((ack.end_ns for ack in acks), end_ns)
    elif stretch and stretch.frequency_hz:
        title = f"PWM: {stretch.frequency_hz:.5g} Hz, duty {stretch.duty:.2%}"
        start_ns = max(stretch.time_ns, first_ns)
        end_ns = start_ns + round(4e9 / stretch.frequency_hz)

    pad_ns, top = (end_ns - start_ns) // 30 + 1, 1.5 * len(trace.signals) - 0.3
    _draw_wires(axes, trace, start_ns - pad_ns, end_ns + pad_ns, start_ns, 1e3)
    label = f"microseconds from {start_ns / 1e6:.6g} ms"
    axes.set(xlabel=label, title=title, ylim=(-0.2, top * 1.4))
    notes = _Notes(axes, start_ns, end_ns, top)
    for event in events:
        if event.kind == "frame" and event.time_ns < end_ns and event.end_ns > start_ns:
            _name_bits(notes, event, trace.signals[chip.figures.pins[0]])
        elif event.kind == "acknowledge":
            notes.name(event.time_ns, event.end_ns, "acknowledge")
    for phase in pairwise(bad_ns):
        notes.blame(*phase)
    for violation in violations[:_MOST_MARKS]:
        if start_ns <= violation.time_ns <= end_ns:
            axes.axvline((violation.time_ns - start_ns) / 1e3, color=_RED, linestyle="--")


def _around(violation: Violation, trace: Trace) -> tuple[Span, list[int]]:
    """A span in which the violation can be seen, and the edges of the phases that are at fault."""
    time_ns = violation.time_ns

    def coming(signal: Signal) -> list[int]:
        at = bisect_left(signal.edges_ns, time_ns)
        return list(signal.edges_ns[at : at + _FRAME_EDGES])

    signal = min(trace.signals.values(), key=lambda signal: coming(signal)[:1] or [2**63])
    edges_ns = coming(signal)
    if len(edges_ns) < 2:
        return (time_ns - 1_000_000, time_ns + 1_000_000), []
    if not (phases := _BAD_PHASES.get(violation.kind)):  # a frame's fault: up to the next pause
        pause_ns = 10 * median(later - earlier for earlier, later in pairwise(edges_ns))
        ends_ns = (a_ns for a_ns, b_ns in pairwise(edges_ns[1:]) if b_ns - a_ns > pause_ns)
        return (time_ns, next(ends_ns, edges_ns[-1])), []
    bad_ns, at = edges_ns[: phases + 1], bisect_left(signal.edges_ns, time_ns)
    # Two bits on each side, unless they would dwarf it.
    most_ns = 4 * max(bad_ns[-1] - bad_ns[0], 500)
    start_ns = max(signal.edges_ns[max(at - 4, 0)], bad_ns[0] - most_ns)
    return (min(start_ns, time_ns), min(edges_ns[: phases + 5][-1], bad_ns[-1] + most_ns)), bad_ns


def _name_bits(notes: "_Notes", frame: Event, signal: Signal) -> None:
    at = bisect_left(signal.edges_ns, frame.time_ns)
    falls_ns = signal.edges_ns[at : at + 2 * len(frame.bits) + 1][::2]
    for n, bit in enumerate(frame.bits):
        notes.bit(falls_ns[n], falls_ns[n + 1], bit, is_shaded=bool(n % 2))
    for name, first, end in _FIELDS[len(frame.bits)]:
        notes.name(falls_ns[first], falls_ns[end], name, is_narrow=end - first < 3)


class _Notes:
    """Writes on a close-up, above the wires. What lies outside it is left out."""

    def __init__(self, axes: Axes, start_ns: int, end_ns: int, top: float) -> None:
        self._axes, self._start_ns, self._end_ns, self._top = axes, start_ns, end_ns, top

    def _visible_us(self, left_ns: int, right_ns: int) -> tuple[float, float] | None:
        left_ns, right_ns = max(left_ns, self._start_ns), min(right_ns, self._end_ns)
        ends_us = ((left_ns - self._start_ns) / 1e3, (right_ns - self._start_ns) / 1e3)
        return ends_us if left_ns < right_ns else None

    def bit(self, left_ns: int, right_ns: int, bit: str, *, is_shaded: bool) -> None:
        if ends := self._visible_us(left_ns, right_ns):
            self._axes.axvspan(*ends, color="black", alpha=0.05 if is_shaded else 0, linewidth=0)
            self._axes.text(sum(ends) / 2, self._top - 0.12, bit, ha="center", color=_GREEN)

    def name(self, left_ns: int, right_ns: int, name: str, *, is_narrow: bool = False) -> None:
        if ends := self._visible_us(left_ns, right_ns):
            height = self._top * 1.05
            self._axes.plot(ends, (height, height), "|-", color=_GREEN, linewidth=1)
            angle = 90 if is_narrow else 0
            style: dict[str, Any] = {"ha": "center", "va": "bottom", "rotation": angle}
            self._axes.text(sum(ends) / 2, height * 1.03, name, size=9, **style)

    def blame(self, left_ns: int, right_ns: int) -> None:
        if ends := self._visible_us(left_ns, right_ns):
            self._axes.axvspan(*ends, color=_RED, alpha=0.15, linewidth=0)
            length = format_quantity((right_ns - left_ns) / 1e9, "s", 3)
            style: dict[str, Any] = {"ha": "center", "va": "center", "rotation": 90}
            self._axes.text(sum(ends) / 2, 0.5, length, color=_RED, **style)
