"""Makes a chip's model, and runs one over a trace that may begin anywhere."""

from collections.abc import Callable, Sequence
from itertools import islice, pairwise
from statistics import median
from typing import NamedTuple

from ..errors import InputError
from ..trace import Signal, Trace
from . import _frames
from ._backlight import BacklightModel
from ._chip import ChipModel
from ._figures import EasyScale, Figures, figures_of
from ._frames import ADDRESSES, LONGEST_NS, RISKY_LOW_NS
from ._hindsight import spot_slow_pwm
from ._single_wire import SingleWireModel

SAMPLE_EDGES = 200  # enough of a trace to tell how it begins


class Beginning(NamedTuple):
    """The state in which a trace finds a chip."""

    mode: str | None  # None: off
    skip_falls: int = 0  # what is left of a frame that began before the trace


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
    edge_count = sum(len(signal.edges_ns) for signal in trace.signals.values())

    def run(beginning: Beginning, most_edges: int | None) -> ChipModel:
        model = model_for(
            chip, r_set=r_set, r_iset=r_iset, r_fpwm=r_fpwm, resolution_ns=trace.resolution_ns
        )
        model.resume(trace.start_ns, inputs, beginning.mode, beginning.skip_falls)
        edges = islice(trace.edges(), most_edges)
        while batch := list(islice(edges, 50_000)):
            for edge in batch:
                model.edge(*edge)
            if progress and most_edges is None:
                progress((model.now_ns - trace.start_ns) / (trace.end_ns - trace.start_ns or 1))
        if most_edges is None or most_edges > edge_count:
            model.advance(max(trace.end_ns, model.now_ns))
        return model

    def score(beginning: Beginning) -> tuple[int, bool, bool]:
        model = run(beginning, SAMPLE_EDGES)
        has_entry = any(event.detail == "easyscale" for event in model.events)
        return len(model.codes), has_entry and not model.violations, not model.violations

    candidates = beginnings(trace, figures)
    best = max(candidates, key=score) if len(candidates) > 1 else candidates[0]
    model = run(best, None)
    spot_slow_pwm(trace, model)
    return model


def take_near_entries(trace: Trace, judged: ChipModel) -> ChipModel:
    """The trace again, as most real chips see it: they take an entry that is a little short."""
    if not isinstance(judged, SingleWireModel) or not judged.near_starts_ns:
        return judged
    model = judged.lenient_twin()
    for edge in trace.edges():
        model.edge(*edge)
    model.advance(judged.now_ns)
    spot_slow_pwm(trace, model)
    return model


def beginnings(trace: Trace, figures: Figures) -> list[Beginning]:
    """The states in which a trace may find the chip, the likeliest first."""
    wire, protocol = figures.pins[0], figures.easyscale
    signal = trace.signals.get(wire, Signal(1))
    if low := [p for p in trace.signals if _begins_off(trace, p, p == wire and bool(protocol))]:
        if protocol and low == [wire] and _may_begin_in_entry(signal, trace.start_ns, protocol):
            return [Beginning("easyscale")]
        return [Beginning(None)]
    if not protocol or (not signal.edges_ns and "pwm" in trace.signals):
        return [Beginning("pwm")]
    edges_ns = signal.edges_ns[1 - signal.initial : SAMPLE_EDGES]  # from a falling one
    if len(figures.pins) == 1 and len(edges_ns) > 4 and not carries_frames(edges_ns, trace.end_ns):
        return [Beginning("pwm")]
    high_ns = signal.edges_ns[0] - trace.start_ns if signal.edges_ns and signal.initial else 0
    skips = _falls_to_skip(edges_ns, protocol, high_ns, trace.end_ns)
    running = [Beginning("easyscale", skip) for skip in skips]
    return running if signal.initial else [*running, Beginning(None)]


def _begins_off(trace: Trace, pin: str, may_have_entry: bool) -> bool:
    """Whether a pin begins with a low that is longer than any in the traffic after it."""
    signal = trace.signals[pin]
    if signal.initial:
        return False
    edges_ns = signal.edges_ns[:SAMPLE_EDGES]
    lows_ns = [rise - fall for fall, rise in zip(edges_ns[1::2], edges_ns[2::2], strict=False)]
    if may_have_entry and len(lows_ns) > 2:
        del lows_ns[0]
    # A second start-up's shutdown is no part of the traffic; slow PWM's lows are.
    usual_ns = 2 * median(lows_ns) if lows_ns else 0
    longest_ns = max((ns for ns in lows_ns if ns <= max(usual_ns, 1_000_000)), default=0)
    return not edges_ns or edges_ns[0] - trace.start_ns > 1.1 * longest_ns + trace.resolution_ns


def _may_begin_in_entry(signal: Signal, start_ns: int, protocol: EasyScale) -> bool:
    """Whether the first low could be the end of an entry's, as a frame follows with no other."""
    if not signal.edges_ns:
        return False
    rise_ns, *frame_ns = signal.edges_ns[: 1 + _frames.edges_in(protocol.bits)]
    is_frame = _frames.is_frame(frame_ns, protocol.bits, (protocol.address,))
    longest_ns = (protocol.entry_window_us - protocol.entry_delay_us) * 1000
    # Firmware sends its first code at once. After a long high, it left the entry out.
    return is_frame and max(rise_ns - start_ns, frame_ns[0] - rise_ns) < longest_ns


def _falls_to_skip(
    edges_ns: Sequence[int], protocol: EasyScale, high_ns: int, end_ns: int
) -> list[int]:
    if len(edges_ns) < 2:
        return [0]
    whole, burst = _frames.edges_in(protocol.bits) // 2, _bursts(edges_ns, end_ns)[:1]
    phases_ns = [b - a for a, b in pairwise(edges_ns[: 2 * whole - 1])]
    in_entry = phases_ns[0] >= max(RISKY_LOW_NS, 1.1 * max(phases_ns[2::2], default=0))
    entry_falls = 1 if in_entry else 0
    if high_ns > min(LONGEST_NS, 1.5 * max(phases_ns[entry_falls:], default=LONGEST_NS)):
        return [1, 0] if in_entry else [0, 1]  # idle, so the first frame is whole
    if len(edges_ns) == 2 * whole:
        return [0]
    first = burst[0] % whole if burst else entry_falls  # a burst ends with a frame
    return [first, *(skip for skip in range(whole) if skip != first)]


def _bursts(edges_ns: Sequence[int], end_ns: int) -> list[int]:
    """The falling edges in each run that ends with the line idling high."""
    sizes, first = [], 0
    cycle_ns = median(b - a for a, b in pairwise(edges_ns[::2])) if len(edges_ns) > 2 else 0
    ends_ns = [*edges_ns[2::2], end_ns if len(edges_ns) < SAMPLE_EDGES - 1 else 0]
    for n, (rise_ns, fall_ns) in enumerate(zip(edges_ns[1::2], ends_ns, strict=False), 1):
        if fall_ns - rise_ns > max(LONGEST_NS, 2 * cycle_ns):
            sizes.append(n - first)
            first = n
    return sizes


def carries_frames(edges_ns: Sequence[int], end_ns: int) -> bool:
    """Whether edges, from a falling one, look more like EasyScale than PWM, legal or not."""
    if len(edges_ns) < 3:
        return False
    if sum(size in (9, 17, 18, 19, 25, 26, 27) for size in _bursts(edges_ns, end_ns)) > 1:
        return True
    for bits, addresses in ADDRESSES.items():
        size = _frames.edges_in(bits)
        windows = (edges_ns[at : at + size] for at in range(0, len(edges_ns), 2))
        if any(_frames.is_frame(window, bits, addresses) for window in windows):
            return True
    # Every address has bits of both kinds, so the duty keeps jumping across a half.
    cycles = zip(edges_ns[::2], edges_ns[1::2], edges_ns[2::2], strict=False)
    duties = [(end - rise) / (end - fall or 1) for fall, rise, end in cycles]
    kinds = [duty > 0.5 for duty in duties if not 0.41 < duty < 0.59]
    return sum(a != b for a, b in pairwise(kinds)) >= max(2, len(duties) / 12)
