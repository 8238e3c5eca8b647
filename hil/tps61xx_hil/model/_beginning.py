"""The states in which a trace may find a chip. A capture can begin anywhere."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from ..trace import Signal, Trace
from . import _frames
from ._figures import EasyScale, Figures
from ._frames import ADDRESSES, LONGEST_NS, RISKY_LOW_NS

SAMPLE_EDGES = 200  # enough of a trace to tell how it begins

Beginning = tuple[str | None, int]  # the mode, or None for off; and falling edges to skip
OFF: Beginning = (None, 0)


def beginnings(trace: Trace, figures: Figures) -> list[Beginning]:
    """The likeliest first."""
    wire, protocol = figures.pins[0], figures.easyscale
    signal = trace.signals.get(wire, Signal(1))
    if low := [p for p in trace.signals if _begins_off(trace, p, p == wire and bool(protocol))]:
        if protocol and low == [wire] and _may_begin_in_entry(signal, trace.start_ns, protocol):
            return [("easyscale", 0)]
        return [OFF]
    if not protocol or (not signal.edges_ns and "pwm" in trace.signals):
        return [("pwm", 0)]
    edges_ns = signal.edges_ns[1 - signal.initial : SAMPLE_EDGES]  # from a falling one
    if len(figures.pins) == 1 and len(edges_ns) > 4 and not carries_frames(edges_ns, trace.end_ns):
        return [("pwm", 0)]
    lead_ns = signal.edges_ns[0] - trace.start_ns if signal.edges_ns else 0
    skips = _skips(edges_ns, protocol, lead_ns * signal.initial, trace.end_ns)
    return [("easyscale", skip) for skip in skips] + [OFF] * (not signal.initial)


def _begins_off(trace: Trace, pin: str, may_have_entry: bool) -> bool:
    """Whether a pin begins with a low that is longer than any in the traffic after it."""
    signal = trace.signals[pin]
    if signal.initial:
        return False
    edges_ns = signal.edges_ns[:SAMPLE_EDGES]
    lows_ns = [rise - fall for fall, rise in zip(edges_ns[1::2], edges_ns[2::2], strict=False)]
    lows_ns = lows_ns[may_have_entry and len(lows_ns) > 2 :]
    # A second start-up's shutdown is no part of the traffic; slow PWM's lows are.
    usual_ns = 2 * median(lows_ns) if lows_ns else 0
    longest_ns = max((ns for ns in lows_ns if ns <= max(usual_ns, 1_000_000)), default=0)
    return not edges_ns or edges_ns[0] - trace.start_ns > 1.1 * longest_ns + trace.resolution_ns


def _may_begin_in_entry(signal: Signal, start_ns: int, protocol: EasyScale) -> bool:
    """Whether the first low could be the end of an entry's, as a frame follows with no other."""
    frame_ns = signal.edges_ns[1 : 1 + _frames.edges_in(protocol.bits)]
    is_frame = _frames.is_frame(frame_ns, protocol.bits, (protocol.address,))
    longest_ns = (protocol.entry_window_us - protocol.entry_delay_us) * 1000
    # Firmware sends its first code at once. After a long high, it left the entry out.
    return (
        is_frame and signal.edges_ns[0] - start_ns < longest_ns > frame_ns[0] - signal.edges_ns[0]
    )


def _skips(edges_ns: Sequence[int], protocol: EasyScale, high_ns: int, end_ns: int) -> list[int]:
    if len(edges_ns) < 2:
        return [0]
    whole, burst = _frames.edges_in(protocol.bits) // 2, _bursts(edges_ns, end_ns)[:1]
    phases_ns = [b - a for a, b in pairwise(edges_ns[: 2 * whole - 1])]
    in_entry = phases_ns[0] >= max(RISKY_LOW_NS, 1.1 * max(phases_ns[2::2], default=0))
    if high_ns > min(LONGEST_NS, 1.5 * max(phases_ns[in_entry:], default=LONGEST_NS)):
        return [1, 0] if in_entry else [0, 1]  # idle, so the first frame is whole
    if len(edges_ns) == 2 * whole:
        return [0]
    first = burst[0] % whole if burst else int(in_entry)  # a burst ends with a frame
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
