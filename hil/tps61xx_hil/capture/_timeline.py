"""A model's events and findings as an engineer wants to read them: short, with repeats grouped."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

from .._quantities import format_quantity
from ..model import ChipModel, Event, Violation

_BRIEF_NS = 20_000_000  # PWM that changes sooner than this is a step of a fade, or jitter


@dataclass(frozen=True)
class Stretch:
    """PWM. Each pair is the least and the most; a steady line has no frequency."""

    time_ns: int
    end_ns: int
    frequency_hz: tuple[float, float] | None
    duty: tuple[float, float]

    def __str__(self) -> str:
        if not self.frequency_hz:
            return f"steady {'high' if self.duty[0] else 'low'}"
        frequency = " to ".join(dict.fromkeys(format_quantity(f, "Hz") for f in self.frequency_hz))
        duty = " to ".join(dict.fromkeys(format_quantity(d, "%", 3) for d in self.duty))
        length = format_quantity((self.end_ns - self.time_ns) / 1e9, "s", 3)
        return f"PWM {frequency}, duty {duty}, for {length}"


def stretches(chip: ChipModel) -> list[Stretch]:
    def is_brief(event: Event) -> bool:
        return bool(event.cycles) and (event.end_ns - event.time_ns < _BRIEF_NS or event.cycles < 4)

    found = []
    for brief, group in groupby((e for e in chip.events if e.kind == "pwm"), is_brief):
        events = list(group)
        held = [event for event in events if event.cycles != 1]  # a lone cycle is a change
        if brief and len(held) > 8 or not held and len(events) > 1:
            found.append(_merged(held or events, events[0].time_ns, events[-1].end_ns))
        else:
            found += [_merged([event], event.time_ns, event.end_ns) for event in held]
    return found


def _merged(events: list[Event], time_ns: int, end_ns: int) -> Stretch:
    hertz = [event.frequency_hz for event in events if event.frequency_hz]
    duties = [event.duty or 0.0 for event in events]
    span_hz = (min(hertz), max(hertz)) if hertz else None
    return Stretch(time_ns, max(end_ns, time_ns), span_hz, (min(duties), max(duties)))


def frames(chip: ChipModel) -> list[Event]:
    """Each with "acknowledged" as its detail if it was."""
    found: list[Event] = []
    for event in chip.events:
        if event.kind == "frame":
            found.append(event)
        elif event.kind == "acknowledge":
            found[-1] = replace(found[-1], detail="acknowledged")
    return found


def timeline(chip: ChipModel) -> Iterator[tuple[int, str]]:
    """(time_ns, text), with a run of like lines as one."""
    modes = {"easyscale": "EasyScale mode", "pwm": "PWM mode"}
    lines = [
        (event.time_ns, modes.get(event.detail, event.kind))
        for event in chip.events
        if event.kind in ("start-up", "mode", "shutdown")
    ]
    lines += [
        (f.time_ns, f"frame: code {f.code}, {f.level:.1%} of full scale, {f.detail}".rstrip(", "))
        for f in frames(chip)
    ]
    lines += [(stretch.time_ns, str(stretch)) for stretch in stretches(chip)]
    for text, group in groupby(sorted(lines, key=lambda line: line[0]), lambda line: line[1]):
        times_ns = [time_ns for time_ns, _ in group]
        yield times_ns[0], text + f" ({len(times_ns)} times)" * (len(times_ns) > 1)


def grouped(violations: list[Violation]) -> list[tuple[Violation, int]]:
    """The first of each sort, and how often it came."""
    sorts: dict[tuple[str, str], list[Violation]] = {}
    for violation in violations:
        sorts.setdefault((violation.kind, violation.limit), []).append(violation)
    return [(alike[0], len(alike)) for alike in sorts.values()]


def rate_to_judge_hz(resolution_ns: float) -> float:
    """12 MHz settles the usual 2.5 us phase against its 2 us limit; past that, go ten times up."""
    return max(12e6, 10 * 1e9 / resolution_ns)
