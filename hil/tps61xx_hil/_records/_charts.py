"""Pictures of measurements: one run's by level, and the spread of many runs'."""

import math
import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ._log import Summary
from ._results import Measurement, display_scale_and_unit, with_unit
from ._spreads import Spread

_BLUE, _RED, _GREEN = "#1f5fa8", "#c62828", "#2e7d32"
_MARKS = {
    True: {"label": "measured", "marker": "o", "color": _BLUE, "markersize": 5},
    False: {"label": "failed", "marker": "X", "color": _RED, "markersize": 10},
}
_ALLOWED = {"color": _GREEN, "alpha": 0.25}


def plot_sweeps(measurements: list[Measurement]) -> Figure:
    sweeps: dict[str, list[Measurement]] = {}
    for measurement in measurements:
        if measurement.sweep:
            sweeps.setdefault(measurement.sweep, []).append(measurement)
    columns = min(len(sweeps), 2)
    rows = math.ceil(len(sweeps) / columns)
    figure = Figure(figsize=(11, 0.4 + 3.2 * rows), layout="constrained")
    for number, (name, points) in enumerate(sweeps.items(), 1):
        _draw_sweep(figure.add_subplot(rows, columns, number, title=name), points)
    keys = [Line2D([], [], linestyle="", **mark) for mark in _MARKS.values()]  # type: ignore[arg-type]
    handles = [Patch(label="allowed", **_ALLOWED), *keys]  # type: ignore[arg-type]
    figure.legend(handles=handles, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _draw_sweep(axes: Axes, points: list[Measurement]) -> None:
    scale, unit = display_scale_and_unit(points[0].unit)
    for point in points:
        percent, value = 100 * (point.level or 0), scale * point.value
        axes.plot([percent], [value], linestyle="", **_MARKS[point.is_right])  # type: ignore[arg-type]
        if point.low is not None:
            high = max(point.low, point.value) * 1.1 if point.high is None else point.high
            axes.bar(percent, scale * (high - point.low), 3, scale * point.low, **_ALLOWED)  # type: ignore[arg-type]
    axes.use_sticky_edges = False
    axes.set(xlabel="level (%)", ylabel=unit)


def plot_summary(summary: Summary) -> Figure:
    """Failures by cause, then a histogram for each measurement."""
    causes, spreads = list(summary.failures.items())[:10], summary.spreads
    rows, top_in = math.ceil(len(spreads) / 4), 1.1 + 0.3 * len(causes)
    figure = Figure(figsize=(14, top_in + 2.1 * rows + 0.1))
    halves = figure.add_gridspec(2, height_ratios=(top_in, 2.1 * rows + 0.1))
    above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    above.suptitle(summary.headline(), size=14)
    if causes:
        axes = above.add_axes((0.35, 0.35 / top_in, 0.6, 0.3 * len(causes) / top_in))
        names = [textwrap.shorten(cause, 60).replace("$", r"\$") for cause, _ in causes]
        bars = axes.barh(range(len(causes)), [n for _, n in causes], color=_RED, tick_label=names)
        axes.bar_label(bars, padding=3)
        axes.set(xticks=[], xlabel="units that failed", frame_on=False)
        axes.invert_yaxis()
    if spreads:
        edge = 0.45 / (2.1 * rows)
        margins = {"left": 0.04, "right": 0.99, "top": 1 - edge, "bottom": edge}
        grid = below.add_gridspec(rows, 4, hspace=0.75, **margins)
        for number, spread in enumerate(spreads):
            _draw_spread(below.add_subplot(grid[number]), spread)
    return figure


def _draw_spread(axes: Axes, spread: Spread) -> None:
    scale, unit = display_scale_and_unit(spread.unit)
    values = scale * np.asarray(spread.passed + spread.failed)
    limits = [scale * limit for limit in (spread.low, spread.high) if limit is not None]
    ends = (min([values.min(), *limits]), max([values.max(), *limits]))
    counts, edges = np.histogram(values, 50, ends)
    # A lone unit outside its limits must show beside thousands inside.
    axes.stairs(np.log1p(counts), edges, fill=True, color=_BLUE)
    for limit in limits:
        axes.axvline(limit, color=_RED, linestyle="--")
    title, color = with_unit(spread.name, unit), "black"
    if spread.outside:
        title, color = f"{title}: {spread.outside} out", _RED
    axes.set_title(textwrap.fill(title, 44), size=9, color=color, y=1, parse_math=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.set_yticks([np.log1p(counts.max())], [str(counts.max())], size=8)
