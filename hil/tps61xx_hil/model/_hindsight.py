"""What only a whole trace can tell: whether its restarts are slow PWM, and whether it shows enough.

A model that is fed live takes every start-up as meant.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Iterator
from itertools import pairwise
from math import isclose

from ..trace import Signal, Trace
from ._chip import ChipModel
from ._figures import Figures
from ._meter import BLINK_HZ, is_blink
from ._records import Violation

_LEAST_PERIODS = 3  # as for any other frequency
_WAVER = 0.25  # of a period
_CAPTURE_MORE = "capture a start-up, a whole frame or ten cycles of PWM"


def spot_slow_pwm(trace: Trace, chip: ChipModel) -> None:
    """Add one violation for each pin whose PWM restarts the chip, in place of its symptoms."""
    starts_ns = [event.time_ns for event in chip.events if event.kind == "start-up"]
    for pin, signal in trace.signals.items():
        if runs := [run for run in _runs(starts_ns, signal) if len(run) > _LEAST_PERIODS]:
            violation = _violation(chip.figures, pin, runs[0])
            for found in (chip.violations, chip.uncertain):
                found[:] = [v for v in found if not _is_symptom(v, violation, runs)]
            insort(chip.violations, violation, key=lambda v: v.time_ns)


def _violation(chip: Figures, pin: str, run: list[int]) -> Violation:
    hertz = (len(run) - 1) * 1e9 / (run[-1] - run[0])
    if pin == "en":
        return Violation(run[0], "pwm-on-enable", "PWM on EN", hertz, BLINK_HZ, "Hz", "max")
    least_hz = chip.pwm_hz[0] if chip.pwm_hz else 1e6 / (chip.pwm_shutdown_us or chip.shutdown_us)
    return Violation(run[0], "slow-pwm", "PWM frequency", hertz, least_hz, "Hz")


def _is_symptom(found: Violation, cause: Violation, runs: list[list[int]]) -> bool:
    if found.kind == "frequency":  # the same PWM, at a duty whose lows are too short to shut down
        return isclose(found.measured, cause.measured, rel_tol=_WAVER)
    after = bisect_right(runs, found.time_ns, key=lambda run: run[0])
    return found.kind == "restart" and after > 0 and found.time_ns <= runs[after - 1][-1]


def _runs(starts_ns: list[int], signal: Signal) -> Iterator[list[int]]:
    """Start-ups at a steady rate, too fast for a blink, with one plain pulse after each."""
    edges_ns, run = signal.edges_ns, starts_ns[:1]
    for earlier_ns, later_ns in pairwise(starts_ns):
        at, period_ns = bisect_left(edges_ns, earlier_ns), later_ns - earlier_ns
        is_pulse = list(edges_ns[at : at + 3 : 2]) == [earlier_ns, later_ns]
        if not is_pulse or is_blink(period_ns):
            yield run
            run = []
        elif len(run) > 1 and abs(period_ns - (run[-1] - run[-2])) > period_ns * _WAVER:
            yield run
            run = [earlier_ns]
        run.append(later_ns)
    yield run


def why_unjudged(trace: Trace, chip: ChipModel) -> str | None:
    """What the capture lacks, and the mend. None if it can pass."""
    if not any(signal.edges_ns for signal in trace.signals.values()):
        levels = (
            f"{pin.upper()} stays {'high' if signal.initial else 'low'}"
            for pin, signal in trace.signals.items()
        )
        return f"the line is flat ({', '.join(levels)}): check the probe, --channel and the trigger"
    events = chip.events
    cycles = sum(e.cycles for e in events if e.frequency_hz and not is_blink(1e9 / e.frequency_hz))
    if chip.figures.pwm_hz:
        is_pwm_judged = any(margin.unit == "Hz" for margin in chip.margins)
    else:
        is_pwm_judged = cycles >= _LEAST_PERIODS
    if chip.codes or is_pwm_judged:
        return None
    if cycles or any(_may_be_pwm(signal, trace.end_ns) for signal in trace.signals.values()):
        return f"the capture is too short, with too few like pulses to judge: {_CAPTURE_MORE}"
    # The TPS6118x have no mode to choose, so their start-up is whole at once.
    whole = ("start-up" if chip.figures.programmable else "mode", "shutdown", "pwm")
    if not any(event.kind in whole for event in events):
        return f"the capture is too short to judge: {_CAPTURE_MORE}"
    return None


def _may_be_pwm(signal: Signal, end_ns: int) -> bool:
    """Whether the capture ends in pulses that are too fast for a blink, and may have gone on."""
    if len(signal.edges_ns) < 3:
        return False
    last_ns = signal.edges_ns[-1]
    period_ns = last_ns - signal.edges_ns[-3]
    return not is_blink(period_ns) and end_ns - last_ns < period_ns
