"""Turns voltages into logic levels: one pass finds the two levels, a second the edges."""

from collections import Counter

import numpy as np

from ._recorder import UNKNOWN, Array

_DROPPED_BITS = 14  # of a float32: bins 0.2 % wide, whatever the range turns out to be
_HYSTERESIS = 0.2  # of the swing, each side of the threshold
_LOGIC_HIGH_V = 0.8  # between the chips' 0.4 V low and 1.2 V high
_FULL_SWING_V = 1.2
_FAINT_SWING_V = 0.25  # below even a 3.3 V line through a 10x probe set to 1x
_LEAST_SWING_V = 0.02


class Comparator:
    """A Schmitt trigger. It dates an edge at the last crossing of the threshold itself."""

    def __init__(self, threshold_v: float, margin_v: float, volts: tuple[float, float]) -> None:
        self.volts = volts  # the low and the high level of the signal that it was made for
        self._steps_v = (threshold_v - margin_v, threshold_v, threshold_v + margin_v)
        self._side: int | None = None
        self._crossed_ns = 0

    def levels(self, times_ns: Array, volts: Array) -> tuple[Array, Array]:
        """Times and levels for the next samples, in which NaN is an unknown level."""
        if not len(volts):
            return times_ns, volts
        low, middle, high = ((volts > step_v).view(np.int8) for step_v in self._steps_v)
        zones = np.where(np.isnan(volts), np.int8(-1), low + middle + high)
        changes = np.flatnonzero(np.diff(zones, prepend=np.int8(-2)))
        times_ns, zones = times_ns[changes], zones[changes]
        sides = np.where(zones < 0, UNKNOWN, zones // 2)
        sure = (zones != 1) & (zones != 2)
        if self._side is None:
            sure[0] = True
        crossed = np.diff(sides, prepend=-1 if self._side is None else self._side) != 0
        crossed_ns = np.append(self._crossed_ns, times_ns[crossed])[np.cumsum(crossed)]
        self._side, self._crossed_ns = int(sides[-1]), int(crossed_ns[-1])
        return crossed_ns[sure], sides[sure]


class Histogram:
    """How often a channel is at each voltage."""

    def __init__(self) -> None:
        self._counts: Counter[int] = Counter()

    def add(self, volts: Array) -> None:
        bits = volts[~np.isnan(volts)].astype(np.float32).view(np.uint32)
        bins, counts = np.unique(bits >> _DROPPED_BITS, return_counts=True)
        self._counts.update(dict(zip(bins.tolist(), counts.tolist(), strict=True)))

    def comparator(self, threshold_v: float | None) -> Comparator:
        """A comparator that suits the signal. On mere noise it finds no edge."""
        if not self._counts:
            return Comparator(0.0, 0.0, (0.0, 0.0))
        bins = (np.array(list(self._counts), np.uint32) << _DROPPED_BITS).view(np.float32)
        volts, places = np.unique(bins.astype(float), return_inverse=True)  # joins 0 and -0
        counts = np.bincount(places, list(self._counts.values()))
        below = np.append(0, np.cumsum(counts))
        levels_v = _two_levels(volts, below)
        ranks = below[-1] * np.array([0.01, 0.1, 0.5, 0.9, 0.99])
        trough_v, tenth_v, median_v, ninth_v, crest_v = _ranked(volts, below, ranks).tolist()
        low_v, high_v = levels_v or (tenth_v, ninth_v)
        margin_v = (high_v - low_v) * _HYSTERESIS
        # A wave too rounded to show two levels still switches the chip.
        is_rounded = high_v - low_v > _FULL_SWING_V and low_v < high_v / 2
        reached_v = levels_v or ((trough_v, crest_v) if is_rounded else (low_v, high_v))
        if threshold_v is not None:
            room_v = min(abs(threshold_v - low_v), abs(threshold_v - high_v))
            return Comparator(threshold_v, min(margin_v, room_v / 2), reached_v)
        if levels_v or is_rounded:
            return Comparator((low_v + high_v) / 2, margin_v, reached_v)
        return Comparator(-np.inf if median_v > _LOGIC_HIGH_V else np.inf, 0, (median_v, median_v))


def _ranked(volts: Array, below: Array, ranks: Array) -> Array:
    """The voltages of the samples that have these ranks."""
    return volts[np.searchsorted(below[1:], ranks)]


def _two_levels(volts: Array, below: Array) -> tuple[float, float] | None:
    """The low and the high level, tried at every split of the histogram.

    Each is the median of its own side, so a few pulses count as much as hours of idling.
    """
    if len(volts) < 2:
        return None
    lows, total = below[1:-1], below[-1]
    highs, quartiles = total - lows, np.array([[0.25], [0.5], [0.75]])
    low_1, low_v, low_3 = _ranked(volts, below, lows * quartiles)
    high_1, high_v, high_3 = _ranked(volts, below, lows + highs * quartiles)
    swing_v, middle_v = high_v - low_v, (high_v + low_v) / 2
    settled_lows = below[np.searchsorted(volts, low_v + swing_v / 3)]
    settled_highs = total - below[np.searchsorted(volts, high_v - swing_v / 3)]
    rarer = np.minimum(settled_lows, settled_highs)
    noise_v = np.where(lows > highs, low_3 - low_1, high_3 - high_1)
    # Crosstalk and a flickering last bit are faint too, but have no second flat level.
    blur_v = np.maximum(np.maximum(low_3 - low_1, high_3 - high_1), np.median(np.diff(volts)))
    clean = (swing_v > 5 * blur_v) & (swing_v > _LEAST_SWING_V) & (rarer >= 8)
    fits = (
        (volts[:-1] <= middle_v)
        & (middle_v < volts[1:])
        & (swing_v > 4 * noise_v)
        & (total - settled_lows - settled_highs <= 2 * rarer)  # a valley, not a tail of noise
        & (swing_v > np.abs(middle_v) / 2)  # not ripple on a supply
        & ((swing_v > _FAINT_SWING_V) | clean)
    )
    if not fits.any():
        return None
    # A full swing beats hum or ground bounce, however rare; a common level beats a stray spike.
    full = fits & (swing_v > _FULL_SWING_V) & (rarer >= 8)
    best = np.argmax(np.where(full if full.any() else fits, rarer * swing_v, 0))
    return float(low_v[best]), float(high_v[best])
