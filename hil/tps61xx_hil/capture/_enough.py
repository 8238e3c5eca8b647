"""Whether a capture shows enough for a pass to mean anything."""

from ..model import ChipModel, is_blink
from ..trace import Signal, Trace

_LEAST_CYCLES = 3
_CAPTURE_MORE = "capture a start-up, a whole frame or ten cycles of PWM"


def why_unjudged(trace: Trace, chip: ChipModel) -> str | None:
    """What the capture lacks, and the mend. None if it can pass."""
    if not any(signal.edges_ns for signal in trace.signals.values()):
        levels = (
            f"{p.upper()} stays {('low', 'high')[s.initial]}" for p, s in trace.signals.items()
        )
        return f"the line is flat ({', '.join(levels)}): check the probe, --channel and the trigger"
    events = chip.events
    cycles = sum(e.cycles for e in events if e.frequency_hz and not is_blink(1e9 / e.frequency_hz))
    if chip.figures.pwm_hz:
        is_pwm_judged = any(margin.limit == "PWM frequency" for margin in chip.margins)
    else:
        is_pwm_judged = cycles >= _LEAST_CYCLES
    if chip.codes or is_pwm_judged:
        return None
    if cycles or any(_may_be_pwm(signal, trace.end_ns) for signal in trace.signals.values()):
        return f"the capture is too short, with too few like pulses to judge: {_CAPTURE_MORE}"
    # The TPS6118x have no mode to choose, so their start-up is whole at once.
    whole = ("mode", "shutdown", "pwm", *["start-up"] * bool(chip.figures.programmable))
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
