"""Holds the voltages of an analog capture against the thresholds and the rating of the pins."""

from dataclasses import replace
from math import isclose

from ..trace import Signal, Trace
from ._figures import Figures, PinVolts
from ._records import Bound, Kind, Log, Violation

Volts = tuple[float, float]  # a line's low level and its high level

_LOGIC_V = (1.8, 3.0, 3.3, 5.0)
_PROBE_RATIOS = (10.0, 0.1)
_GAIN_ERROR, _OFFSET_ERROR_V = 0.03, 0.05  # allowed for in any scope


def judge_levels(
    trace: Trace, volts: dict[str, Volts], chip: Figures, probe: float | None = None
) -> tuple[Trace, Log]:
    """The trace as the chip sees it, and what is wrong with the voltages of its pins.

    `probe` multiplies the voltages. Without it, levels that are wrong as they stand, but usual
    ones at ten times or a tenth, are judged at that ratio, with an uncertain finding to say so.
    """
    log, signals, time_ns = Log(0.0), dict(trace.signals), trace.start_ns
    if not (limits := chip.pin_volts):
        return trace, log
    ratios = dict.fromkeys(volts, probe) if probe else _likely_ratios(trace, volts, limits)
    for pin, levels_v in volts.items():
        ratio, name = ratios.get(pin, 1.0), pin.upper()
        low_v, high_v = (level_v * ratio for level_v in levels_v)
        if ratio != 1 and not probe:
            limit, allowed_v = f"{name}'s high, as saved", high_v
            log.report(Violation(time_ns, "probe", limit, levels_v[1], allowed_v, "V"), sure=False)
        signal = signals[pin]
        if low_v >= limits.high_v or high_v <= limits.low_v:
            signals[pin] = Signal(int(low_v >= limits.high_v))
        if not signal.edges_ns:  # a steady line has one level, and that is judged
            low_v, high_v = (0.0, high_v) if signals[pin].initial else (low_v, _LOGIC_V[-1])
        _check(log, time_ns, name, low_v, high_v, limits)
    return replace(trace, signals=signals), log


def _check(
    log: Log, time_ns: int, name: str, low_v: float, high_v: float, limits: PinVolts
) -> None:
    def check(kind: Kind, level: str, bound: Bound, level_v: float, allowed_v: float) -> None:
        error_v = _OFFSET_ERROR_V + _GAIN_ERROR * abs(allowed_v)
        log.check(time_ns, kind, f"{name}'s {level}", bound, level_v, allowed_v, "V", error_v)

    check("low-level", "low", "max", low_v, limits.low_v)
    check("high-level", "high", "min", high_v, limits.high_v)
    check("rating", "low", "min", low_v, limits.least_v)
    check("rating", "high", "max", high_v, limits.most_v)


def _likely_ratios(trace: Trace, volts: dict[str, Volts], limits: PinVolts) -> dict[str, float]:
    def is_usual(level_v: float) -> bool:
        return any(isclose(level_v, usual_v, rel_tol=0.1) for usual_v in _LOGIC_V)

    fits = {pin: r for pin in volts for r in _PROBE_RATIOS if is_usual(volts[pin][1] * r)}
    switching = [pin for pin in fits if trace.signals[pin].edges_ns]
    ratios = {
        pin: fits[pin]
        for pin in switching
        if not limits.least_v <= volts[pin][0] <= limits.low_v
        or not limits.high_v <= volts[pin][1] <= limits.most_v
    }
    # A steady 0.33 V is a good low, unless the probe on the other pin is out by as much.
    return ratios | {p: r for p, r in fits.items() if p not in switching and r in ratios.values()}
