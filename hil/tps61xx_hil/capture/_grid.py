"""Infers the sample period of a capture that lists only its changes.

Round phase lengths share a grid too, so a grid alone proves nothing. What marks sampling is that
one and the same phase comes out now n periods long, now n + 1.
"""

import numpy as np

from ..trace import Trace
from ._recorder import Array

_EDGES_EXAMINED = 5000
_ROUNDING_NS = 1.5
_FINE = 8  # from this many periods up, nobody designs two phases one period apart
_ROUND_PERIODS_NS = 1e9 / np.outer(10.0 ** np.arange(7), np.arange(100, 1000)).ravel()


def infer_period_ns(trace: Trace) -> float:
    """The sample period, or 0 where the edges give no evidence of one."""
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
