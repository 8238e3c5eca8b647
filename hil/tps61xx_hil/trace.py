"""The trace: timed edges of named pins. Every source makes one, and the chip models read it."""

import heapq
from array import array
from bisect import bisect_right
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass, field
from itertools import cycle, repeat
from typing import Any


class _Runs(MutableSequence[int]):
    """Rising times, kept as runs of two alternating steps, so that steady PWM takes no memory."""

    def __init__(self, times_ns: MutableSequence[int]) -> None:
        self._fill(times_ns)

    def _fill(self, times_ns: MutableSequence[int]) -> None:
        self._firsts: list[int] = []  # each run's first index
        self._runs: list[list[int]] = []  # its first three times
        self._length = 0
        self.extend(times_ns)

    def __len__(self) -> int:
        return self._length

    def __getitem__(self, index: Any) -> Any:
        if isinstance(chosen := range(self._length)[index], range):
            return array("q", map(self._time_ns, chosen))
        return self._time_ns(chosen)

    def _time_ns(self, index: int) -> int:
        at = -1 if index >= self._firsts[-1] else bisect_right(self._firsts, index) - 1
        run, n = self._runs[at], index - self._firsts[at]
        return run[n] if n < 3 else run[n & 1] + n // 2 * (run[2] - run[0])

    def __iter__(self) -> Iterator[int]:
        return map(self._time_ns, range(self._length))

    def __eq__(self, other: object) -> bool:
        return self[:] == (other[:] if isinstance(other, _Runs) else other)  # type: ignore[no-any-return]

    def append(self, time_ns: int) -> None:
        if self._runs and len(self._runs[-1]) < 3:
            self._runs[-1].append(time_ns)
        elif not self._runs or self._time_ns(self._length) != time_ns:
            self._firsts.append(self._length)
            self._runs.append([time_ns])
        self._length += 1

    def repeat(self, cycles: int) -> None:
        period_ns, count = self[-1] - self[-3], 2 * cycles
        # Once the last three times lie in one run, that run has this very shape.
        while count and self._length - self._firsts[-1] < 3:
            self.append(self[-2] + period_ns)
            count -= 1
        self._length += count

    def _edit(self, method: str, *arguments: object) -> None:
        getattr(times_ns := self[:], method)(*arguments)
        self._fill(times_ns)

    def __setitem__(self, index: Any, value: Any) -> None:
        self._edit("__setitem__", index, value)

    def __delitem__(self, index: Any) -> None:
        self._edit("__delitem__", index)

    def insert(self, index: int, value: int) -> None:
        self._edit("insert", index, value)


@dataclass
class Signal:
    """One pin: its level when the trace starts, and the rising times at which it toggles."""

    initial: int
    edges_ns: MutableSequence[int] = field(default_factory=lambda: array("q"))

    @property
    def final(self) -> int:
        """The level after the last edge."""
        return self.initial ^ len(self.edges_ns) & 1

    def level_at(self, time_ns: int) -> int:
        """The level at a time, an edge at that very time included."""
        return self.initial ^ bisect_right(self.edges_ns, time_ns) & 1

    def repeat(self, cycles: int) -> None:
        """The last two phases come `cycles` times more, at no cost in time or memory."""
        if not isinstance(self.edges_ns, _Runs):
            self.edges_ns = _Runs(self.edges_ns)
        self.edges_ns.repeat(cycles)


@dataclass
class Trace:
    """Pins by name. An edge may be up to `resolution_ns` late; 0 means exact, or not known."""

    signals: dict[str, Signal]
    start_ns: int = 0
    end_ns: int = 0
    resolution_ns: float = 0.0

    def record(self, time_ns: int, pin: str, level: int) -> bool:
        """Note a pin's level, and say whether that made an edge."""
        signal = self.signals[pin]
        self.end_ns = max(self.end_ns, time_ns)
        if level == signal.final:
            return False
        signal.edges_ns.append(time_ns)
        return True

    def edges(self) -> Iterator[tuple[int, str, int]]:
        """Every edge as (time_ns, pin, new level), in order of time."""
        by_pin = (
            zip(signal.edges_ns, repeat(pin), cycle((1 - signal.initial, signal.initial)))
            for pin, signal in self.signals.items()
        )
        return heapq.merge(*by_pin, key=lambda edge: edge[0])
