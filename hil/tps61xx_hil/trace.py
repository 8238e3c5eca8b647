"""The trace: timed edges of named pins. Every source makes one, and the chip models read it."""

import heapq
from array import array
from bisect import bisect_right
from collections.abc import Iterator, MutableSequence
from dataclasses import dataclass, field
from itertools import cycle, repeat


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
        return heapq.merge(
            *(
                zip(signal.edges_ns, repeat(pin), cycle((1 - signal.initial, signal.initial)))
                for pin, signal in self.signals.items()
            ),
            key=lambda edge: edge[0],
        )
