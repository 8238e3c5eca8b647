"""A spare state machine of the Pico, which times each edge."""

import base64
import struct
from array import array
from collections.abc import Iterator, Sequence

from ...errors import BoardError
from ...trace import Signal, Trace
from .._kind import Capture, Circuit, Failure, Step, duration_s
from . import Probe, Tap

RUNS_ON_THE_HOST = True
_MOST_EDGES = 4096  # 16 kB of the Pico's RAM


def problems(keys: Probe, circuit: Circuit) -> Iterator[str]:
    if circuit.host != "pico":
        yield 'instruments.probe.kind: only a Pico has PIO: use "sigrok", or remove the table'


def connect(keys: Probe, tap: Tap) -> Capture | str:
    if not tap.host.load_probe():
        return "the PIO probe needs MicroPython"

    def capture(steps: Sequence[Step]) -> tuple[Trace, Failure | None]:
        call = ("probe", tap.gpio, list(steps), _MOST_EDGES)
        failure, hertz, span_us, encoded = tap.host.call(*call, seconds=duration_s(steps))
        counts = [0xFFFFFFFF - x for (x,) in struct.iter_unpack("<I", base64.b64decode(encoded))]
        if len(counts) == _MOST_EDGES:
            raise BoardError(f"the probe holds {_MOST_EDGES} edges: capture a shorter stretch")
        edges_ns = [round(2 * (count + n) * 1e9 / hertz) for n, count in enumerate(counts)]
        if counts[:1] == [1]:  # the program's first look takes a low for a falling edge
            signal = Signal(0, array("q", edges_ns[1:]))
        else:
            signal = Signal(1, array("q", edges_ns))
        # An edge is seen within 2 cycles, or 4 right after another.
        trace = Trace({tap.pin: signal}, 0, max([span_us * 1000, *edges_ns[-1:]]), 2e9 / hertz)
        return trace, Failure(*failure) if failure else None

    return capture
