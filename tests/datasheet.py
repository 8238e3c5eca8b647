"""Figures and waveforms written out from the datasheets, apart from the driver and the models."""

from array import array
from itertools import accumulate

from tps61xx_hil import Signal, Trace

# SLVS790 table 3.
FB_MV = [0, 5, 8, 11, 14, 17, 20, 23, 26, 29, 32, 35, 38, 44, 50, 56]
FB_MV += [62, 68, 74, 80, 86, 92, 98, 104, 116, 128, 140, 152, 164, 176, 188, 200]

ENTRY = [120, 300]  # high, then low


def burst(bits, short=2.5, long=7.5):
    """A start mark, the bits and an end mark, in microseconds from a high phase."""
    pairs = [(short, long) if bit == "1" else (long, short) for bit in bits]
    return [short, *(us for pair in pairs for us in pair), short]


def two_bytes(code, *, address=0x72, rfa=0, **timing):
    return burst(f"{address:08b}", **timing) + burst(f"{rfa}00{code:05b}", **timing)


def one_burst(code, *, address=0x8F, rfa=0, **timing):
    return burst(f"{address:08b}00000{rfa}0{code:09b}"[::-1], **timing)


def pwm(hertz, duty, cycles):
    return [duty * 1e6 / hertz, (1 - duty) * 1e6 / hertz] * cycles


def idle(us, phases):
    """The phases, with their first high made longer."""
    return [us, *phases[1:]]


def off(us):
    return [1000, us]


def signal(phases, lead_us=5000, initial=0):
    return Signal(initial, array("q", (round(us * 1000) for us in accumulate([lead_us, *phases]))))


def trace_of(phases, pin="ctrl", *, lead_us=5000, tail_us=10_000, resolution_ns=0):
    """Low for a while, then the phases from a high one, then the next level to the end."""
    edges = signal(phases, lead_us)
    return Trace({pin: edges}, 0, edges.edges_ns[-1] + round(tail_us * 1000), resolution_ns)


def sampled(trace, rate_hz):
    """As a logic analyser sees it: each edge at the next sample, and no pulse between two."""
    period_ns, signals = 1e9 / rate_hz, {}
    for pin, exact in trace.signals.items():
        edges_ns = array("q")
        for time_ns in exact.edges_ns:
            late_ns = round(-(-time_ns // period_ns) * period_ns)
            edges_ns.pop() if edges_ns and edges_ns[-1] == late_ns else edges_ns.append(late_ns)
        signals[pin] = Signal(exact.initial, edges_ns)
    return Trace(signals, trace.start_ns, trace.end_ns, period_ns)
