"""Collects the edges in blocks of logic levels, so that no sample has to be kept."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._quantities import format_quantity
from ..errors import InputError
from ..trace import Signal, Trace

Array = NDArray[Any]
UNKNOWN = 2  # the level of a channel that has no data
MAX_TIME_NS = 4e18  # a difference of two times still fits 64 bits
_MAX_EDGES = 50_000_000  # 400 MB, or 20 minutes of PWM at 20 kHz


class Capture(NamedTuple):
    """What a file holds."""

    trace: Trace
    volts: dict[str, tuple[float, float]]  # the low and the high level of each analog channel


class Recorder:
    """The signals of a trace in the making."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)
        self._signals: dict[str, Signal] = {}
        self._lost_ns: dict[str, int] = {}
        self._edges = 0

    def add(self, name: str, times_ns: Array, levels: Array) -> None:
        """Take a channel's next levels: 0, 1 or UNKNOWN."""
        times_ns, levels = self._known(name, times_ns, levels.astype(np.int8))
        if not len(levels):
            return
        signal = self._signals.setdefault(name, Signal(int(levels[0])))
        edges_ns = times_ns[np.diff(levels, prepend=np.int8(signal.final)) != 0]
        self._edges -= len(signal.edges_ns)
        if len(edges_ns) and signal.edges_ns and signal.edges_ns[-1] == edges_ns[0]:
            edges_ns = np.insert(edges_ns, 0, signal.edges_ns.pop())
        if not np.diff(edges_ns).all():  # a pulse of no width is no pulse
            edges_ns, counts = np.unique(edges_ns, return_counts=True)
            edges_ns = edges_ns[counts % 2 == 1]
        self._edges += len(signal.edges_ns) + len(edges_ns)
        if self._edges > _MAX_EDGES:
            raise InputError(
                f"over the limit of {_MAX_EDGES:,} edges: "
                "pick the chip's pins with --channel, or capture a shorter time"
            )
        signal.edges_ns.frombytes(edges_ns.astype(np.int64).tobytes())  # type: ignore[attr-defined]

    def forget(self, name: str) -> None:
        """Drop what a channel has so far."""
        self._edges -= len(self._signals.pop(name, Signal(0)).edges_ns)
        self._lost_ns.pop(name, None)

    def trace(self, start_ns: int, end_ns: int, *, every_channel: bool) -> Trace:
        """The result. A channel with no data at all is left out, unless `every_channel`."""
        signals = {name: self._signals[name] for name in self._names if name in self._signals}
        empty = [name for name in self._names if name not in signals]
        if empty and (every_channel or not signals):
            raise InputError(f"channel {empty[0]} holds no data")
        # A level held on through missing data could pass for a shutdown.
        end_ns = min([end_ns, *self._lost_ns.values()])
        end_ns = max([end_ns, *(s.edges_ns[-1] for s in signals.values() if s.edges_ns)])
        return Trace(signals, start_ns, end_ns)

    def _known(self, name: str, times_ns: Array, levels: Array) -> tuple[Array, Array]:
        """Data may start late or stop early, but a gap in it would hide edges."""
        known = levels != UNKNOWN
        if name not in self._lost_ns and known.all():
            return times_ns, levels
        lost = ~known & (np.logical_or.accumulate(known) | (name in self._signals))
        first = 0
        if name not in self._lost_ns and lost.any():
            first = int(lost.argmax())
            self._lost_ns[name] = int(times_ns[first])
        if name in self._lost_ns and known[first:].any():
            time = format_quantity(self._lost_ns[name] / 1e9, "s", 9)
            raise InputError(
                f"channel {name} has a gap of unknown level at {time}: "
                "export a range without it, or pick another with --channel"
            )
        return times_ns[known], levels[known]
