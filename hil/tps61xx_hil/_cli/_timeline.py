"""A model's events and findings as an engineer wants to read them: short, with repeats grouped."""

from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from math import isclose
from typing import NamedTuple, TypeVar

from .._quantities import format_quantity
from ..model import ChipModel, Event, Violation

Span = tuple[int, int]
_Timed = TypeVar("_Timed", Event, "Stretch")
_BRIEF_NS = 20_000_000  # PWM that changes sooner than this is a step of a fade, or jitter
_LEAST_ROUNDS = 3
_LONGEST_ROUND = 1100  # lines: a TPS6116xA's fade through every code, up and down
_MOST_TRIES = 16


@dataclass(frozen=True)
class Stretch:
    """PWM. Each pair is the least and the most; a steady line has no frequency."""

    time_ns: int
    end_ns: int
    frequency_hz: tuple[float, float] | None
    duty: tuple[float, float]

    def is_like(self, other: "Stretch") -> bool:
        """The same but for the jitter of a host and of the sampling."""
        lengths_ns = (stretch.end_ns - stretch.time_ns for stretch in (self, other))
        hertz = zip(self.frequency_hz or (0, 0), other.frequency_hz or (0, 0), strict=True)
        duties = zip(self.duty, other.duty, strict=True)
        alike = (isclose(a, b, rel_tol=0.01, abs_tol=0.001) for a, b in (*hertz, *duties))
        return isclose(*lengths_ns, rel_tol=0.1) and all(alike)

    def __str__(self) -> str:
        if not self.frequency_hz:
            return f"steady {'high' if self.duty[0] else 'low'}"
        frequency, duty = _range(self.frequency_hz, "Hz", 4), _range(self.duty, "%", 3)
        length = format_quantity((self.end_ns - self.time_ns) / 1e9, "s", 3)
        return f"PWM {frequency}, duty {duty}, for {length}"


def stretches(chip: ChipModel) -> list[Stretch]:
    def is_brief(event: Event) -> bool:
        return bool(event.cycles) and (event.end_ns - event.time_ns < _BRIEF_NS or event.cycles < 4)

    found = []
    for brief, group in groupby((e for e in chip.events if e.kind == "pwm"), is_brief):
        events = list(group)
        held = [event for event in events if event.cycles != 1]  # a lone cycle is a change
        if (brief and len(held) > 8) or (not held and len(events) > 1):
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


def milestones(chip: ChipModel) -> list[Event]:
    return [event for event in chip.events if event.kind in ("start-up", "mode", "shutdown")]


def within(span_ns: Span | None, happenings: list[_Timed]) -> list[_Timed]:
    """Those that reach into the span."""
    if not span_ns:
        return happenings
    from_ns, to_ns = span_ns
    return [h for h in happenings if h.time_ns <= to_ns and max(h.time_ns, h.end_ns) >= from_ns]


def timeline(chip: ChipModel, span_ns: Span | None = None) -> Iterator[tuple[int, str]]:
    """(time_ns, text), with whatever repeats told once."""
    modes = {"easyscale": "EasyScale mode", "pwm": "PWM mode"}
    texts = [(e.time_ns, modes.get(e.detail, e.kind)) for e in within(span_ns, milestones(chip))]
    texts += [
        (f.time_ns, f"frame: code {f.code}, {f.level:.1%} of full scale, {f.detail}".rstrip(", "))
        for f in within(span_ns, frames(chip))
    ]
    lines = [Line(time_ns, text, text) for time_ns, text in texts]
    recent: deque[Stretch] = deque(maxlen=16)
    for stretch in within(span_ns, stretches(chip)):
        if not (like := next(filter(stretch.is_like, recent), None)):
            recent.append(like := stretch)
        lines.append(Line(stretch.time_ns, str(stretch), like))
    return fold(sorted(lines, key=lambda line: line.time_ns))


def grouped(violations: list[Violation]) -> list[tuple[Violation, int]]:
    """The first of each sort, and how often it came."""
    sorts: dict[tuple[str, str], list[Violation]] = {}
    for violation in violations:
        sorts.setdefault((violation.kind, violation.limit), []).append(violation)
    return [(alike[0], len(alike)) for alike in sorts.values()]


class Line(NamedTuple):
    """Lines with equal keys count as the same."""

    time_ns: int
    text: str
    key: Hashable


def fold(lines: list[Line]) -> Iterator[tuple[int, str]]:
    """Like lines in a row as one, and a round of several told once: an hour of blinks fits."""
    lines = [_counted(list(run)) for _, run in groupby(lines, lambda line: line.key)]
    numbers: dict[Hashable, int] = {}
    keys = [numbers.setdefault(line.key, len(numbers)) for line in lines]
    at = 0
    while at < len(lines):
        size, rounds = _repeat_at(keys, at)
        yield from ((line.time_ns, line.text) for line in lines[at : at + size])
        if rounds > 1:
            starts_ns = [line.time_ns for line in lines[at : at + size * rounds : size]]
            period = _range([(b - a) / 1e9 for a, b in pairwise(starts_ns)], "s", 3)
            told = f"the last {size} lines repeat {rounds - 1} more times, every {period}"
            yield starts_ns[1], told
        at += size * rounds


def _counted(run: list[Line]) -> Line:
    time_ns, text, key = run[0]
    return Line(time_ns, f"{text} ({len(run)} times)" if len(run) > 1 else text, (key, len(run)))


def _repeat_at(keys: list[int], at: int) -> tuple[int, int]:
    """The size and the number of the rounds that cover most from here. With none, (1, 1)."""
    best, again = (1, 1), at
    for _ in range(_MOST_TRIES):
        try:
            again = keys.index(keys[at], again + 1, at + _LONGEST_ROUND)
        except ValueError:
            break
        size, end = again - at, again
        while end < len(keys) and keys[end] == keys[end - size]:
            end += 1
        rounds = (end - at) // size
        if rounds >= _LEAST_ROUNDS and size * rounds > best[0] * best[1]:
            best = size, rounds
    return best


def _range(values: Sequence[float], unit: str, digits: int) -> str:
    """`1 s to 1.5 s`, or `1 s` if the least and the most read the same."""
    least, most = (format_quantity(value, unit, digits) for value in (min(values), max(values)))
    return least if least == most else f"{least} to {most}"
