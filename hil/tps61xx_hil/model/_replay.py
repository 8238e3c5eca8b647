"""Makes a chip's model, and runs one over a trace that may begin in mid-stream."""

from collections.abc import Callable, Sequence
from itertools import islice, pairwise

from ..errors import InputError
from ..trace import Signal, Trace
from ._backlight import BacklightModel
from ._chip import ChipModel
from ._figures import EasyScale, figures_of
from ._frames import LONGEST_NS, edges_in
from ._single_wire import SingleWireModel

_SAMPLE_EDGES = 200  # enough of a trace to tell how it begins


def model_for(
    chip: str,
    *,
    r_set: float | None = None,
    r_iset: float | None = None,
    r_fpwm: float | None = None,
    resolution_ns: float = 0.0,
    keeps_partial_frames: bool = False,
) -> ChipModel:
    """A chip that is off, with its inputs low. The resistors are the driver's."""
    figures = figures_of(chip)
    ohms, wrong = (r_set, r_iset) if figures.resistor == "r_set" else (r_iset, r_set)
    if wrong is not None or (ohms is not None and not ohms > 0):
        raise InputError(f"the {figures.name} takes {figures.resistor}, in ohms above 0")
    if figures.programmable:
        return BacklightModel(figures, ohms, resolution_ns, r_fpwm)
    if r_fpwm is not None:
        raise InputError(f"the {figures.name} has no r_fpwm: leave it out")
    return SingleWireModel(figures, ohms, resolution_ns, keeps_partial_frames)


def judge(
    trace: Trace,
    chip: str,
    *,
    r_set: float | None = None,
    r_iset: float | None = None,
    r_fpwm: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> ChipModel:
    """What the chip made of a trace of its pins. A pin that the trace lacks counts as high."""
    figures = figures_of(chip)
    if strange := [pin for pin in trace.signals if pin not in figures.pins]:
        pins = " and ".join(figures.pins)
        raise InputError(f"the {figures.name} has no pin {strange[0]!r}: name the signals {pins}")
    inputs = {pin: trace.signals.get(pin, Signal(1)).initial for pin in figures.pins}

    def run(mode: str | None, skip_falls: int, most_edges: int | None) -> ChipModel:
        model = model_for(
            chip, r_set=r_set, r_iset=r_iset, r_fpwm=r_fpwm, resolution_ns=trace.resolution_ns
        )
        model._resume(trace.start_ns, inputs, mode)
        if skip_falls and isinstance(model, SingleWireModel):
            model._receiver.skip_falls = skip_falls
        edges = islice(trace.edges(), most_edges)
        while batch := list(islice(edges, 50_000)):
            for edge in batch:
                model.edge(*edge)
            if progress and most_edges is None:
                progress((model.now_ns - trace.start_ns) / (trace.end_ns - trace.start_ns or 1))
        if most_edges is None:
            model.advance(max(trace.end_ns, model.now_ns))
        return model

    def score(beginning: tuple[str | None, int]) -> tuple[int, int]:
        model = run(*beginning, _SAMPLE_EDGES)
        return len(model.codes), -len(model.violations)

    beginnings = _beginnings(trace, inputs, figures.pins[0], figures.easyscale)
    best = max(beginnings, key=score) if len(beginnings) > 1 else beginnings[0]
    return run(*best, None)


def _beginnings(
    trace: Trace, inputs: dict[str, int], wire: str, protocol: EasyScale | None
) -> list[tuple[str | None, int]]:
    """The states in which the trace may find the chip, as (mode, falling edges to skip)."""
    signal = trace.signals.get(wire, Signal(1))
    edges_ns = list(islice(signal.edges_ns, _SAMPLE_EDGES))
    lead_ns = (edges_ns[0] if edges_ns else trace.end_ns) - trace.start_ns
    for pin, level in inputs.items():
        other = trace.signals.get(pin)
        if not level and other:
            low_ns = (other.edges_ns[0] if other.edges_ns else trace.end_ns) - trace.start_ns
            phases_ns = [b - a for a, b in pairwise(islice(other.edges_ns, 2, _SAMPLE_EDGES))]
            # Longer than an acknowledge on the wire; longer than its own cycles on a PWM pin.
            most_ns = 1_000_000 if pin == wire else 2 * max(phases_ns[:4], default=0)
            if low_ns > most_ns or not other.edges_ns:
                return [(None, 0)]
    off: list[tuple[str | None, int]] = [] if inputs[wire] else [(None, 0)]
    if not protocol or _is_pwm(edges_ns[1 - signal.initial :], trace.resolution_ns):
        if (
            inputs[wire]
            or lead_ns <= max((b - a for a, b in pairwise(edges_ns[:6])), default=0) * 1.1
        ):
            return [("pwm", 0)]
        return off
    if not edges_ns:
        return [("pwm" if len(inputs) > 1 and trace.signals.get("pwm") else "easyscale", 0)]

    falls_ns = edges_ns[1 - signal.initial :: 2]
    burst = next((n for n, (a, b) in enumerate(pairwise(falls_ns), 1) if b - a > 2 * LONGEST_NS), 0)
    burst = burst or len(falls_ns)
    phases_ns = [b - a for a, b in pairwise(edges_ns[: 2 * burst - 1])]
    if inputs[wire] and lead_ns > min(LONGEST_NS, 1.5 * max(phases_ns, default=LONGEST_NS)):
        return [("easyscale", 0)]  # idle, so the first frame is whole
    whole = edges_in(protocol) // 2
    if trace.end_ns - edges_ns[-1] > LONGEST_NS or burst < len(falls_ns):
        skips = [burst % whole]  # the burst ends with a frame
    else:
        skips = list(range(whole))
    return off + [("easyscale", skip) for skip in skips]


def _is_pwm(edges_ns: Sequence[int], resolution_ns: float) -> bool:
    """Whether cycles from a falling edge keep their duty. Every address makes it jump often."""
    cycles = zip(edges_ns[::2], edges_ns[1::2], edges_ns[2::2], strict=False)
    lows = [(rise - fall, end - fall) for fall, rise, end in cycles]
    jumps = sum(
        abs(low - next_low) > period / 8 + resolution_ns or next_period > 2 * period
        for (low, period), (next_low, next_period) in pairwise(lows)
    )
    return len(lows) >= 2 and jumps <= len(lows) // 16
