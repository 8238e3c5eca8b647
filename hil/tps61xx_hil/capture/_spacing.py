"""Tells a table of samples from a list of changes, which a square wave spaces evenly too."""

import numpy as np

from ._recorder import Array


class Spacing:
    """The times of a table's rows."""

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
