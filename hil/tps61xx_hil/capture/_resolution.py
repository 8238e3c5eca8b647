"""Infers the sample period of a capture that does not state it."""

import numpy as np

from ..trace import Trace
from ._recorder import Array

_EDGES_EXAMINED = 5000
_ROUNDING_NS = 1.5
_FINE = 8  # from this many periods up, nobody designs two phases one period apart
_ROUND_PERIODS_NS = 1e9 / np.outer(10.0 ** np.arange(7), np.arange(100, 1000)).ravel()


class Spacing:
    """Tells a table of samples from a list of changes, which a square wave spaces evenly too."""

    def __init__(self) -> None:
        self.span_ns: tuple[float, float] | None = None
        self._usual_ns = self._even_ns = 0.0
        self._steps = self._even = self._repeats = self._jumps = 0
        self._is_analog = False

    def add(self, times_ns: Array, values: Array) -> None:
        first_ns = self.span_ns[0] if self.span_ns else float(times_ns[0])
        self.span_ns = first_ns, float(times_ns[-1])
        steps_ns, changed = np.diff(times_ns), (values[1:] != values[:-1]).any(axis=1)
        later = steps_ns > 0
        # A list drawn as steps repeats its rows too, but changes with no time passing.
        self._jumps += int((changed & ~later).sum()) - int((changed & later).sum())
        self._repeats += int((~changed & later).sum())
        if not len(steps_ns := steps_ns[later]):
            return
        if not self._usual_ns:
            self._usual_ns = float(np.median(steps_ns))
            self._is_analog = any(len(np.unique(column)) > 4 for column in values.T)
        even = np.abs(steps_ns - self._usual_ns) < 0.55 * self._usual_ns  # times are rounded
        self._steps += len(steps_ns)
        self._even += int(even.sum())
        self._even_ns += float(steps_ns[even].sum())

    def period_ns(self) -> float:
        """The sample period, or 0 if the rows are not evenly spaced samples."""
        is_sampled = self._is_analog or (self._repeats > 1 + self._steps / 20 and self._jumps <= 0)
        if not is_sampled or self._even < 0.95 * self._steps:
            return 0.0
        return float(f"{self._even_ns / self._even:.6g}")


def infer_period_ns(trace: Trace) -> float:
    """The sample period of a list of changes, or 0 where the edges give no evidence of one.

    Round phase lengths share a grid too, so a grid alone proves nothing. What marks sampling is
    that one and the same phase comes out now n periods long, now n + 1.
    """
    phases_ns = [np.diff(signal.edges_ns[:_EDGES_EXAMINED]) for signal in trace.signals.values()]
    lengths_ns = np.unique(np.concatenate([[], *phases_ns]))
    gaps_ns = np.diff(lengths_ns)
    gaps_ns = gaps_ns[gaps_ns > 2 * _ROUNDING_NS]
    if not len(gaps_ns):
        return 0.0
    near = np.abs(_ROUND_PERIODS_NS - gaps_ns.min()) <= 2 * _ROUNDING_NS
    periods_ns = np.append(_ROUND_PERIODS_NS[near], gaps_ns.min())
    periods_ns = periods_ns[periods_ns > 2 * _ROUNDING_NS]
    misfits_ns = [np.abs(lengths_ns - np.rint(lengths_ns / p) * p).max() for p in periods_ns]
    if min(misfits_ns) > _ROUNDING_NS:
        return 0.0
    period_ns = float(periods_ns[np.argmin(misfits_ns)])
    by_level = [_wavering(np.rint(p[odd::2] / period_ns)) for p in phases_ns for odd in (0, 1)]
    fine = sum(length >= _FINE for lengths in by_level for length in lengths)
    enough = 2 if period_ns.is_integer() else 1  # a grid such as 41.67 ns is evidence in itself
    return period_ns if fine >= enough or any(len(lengths) >= 2 for lengths in by_level) else 0.0


def _wavering(phases: Array) -> list[int]:
    """Each length n that keeps trading places with n + 1. No length serves in two pairs."""
    lengths = np.unique(phases)
    found: list[int] = []
    for length in lengths[:-1][np.diff(lengths) == 1]:
        pair = phases[(phases == length) | (phases == length + 1)]
        if length - 1 not in found[-1:] and np.count_nonzero(np.diff(pair)) >= 3:
            found.append(int(length))
    return found
