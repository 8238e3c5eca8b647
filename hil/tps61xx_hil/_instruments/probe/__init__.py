"""The probes, which turn a pin into a trace while the host takes some steps.

A file here is a `kind`. It has `problems(keys, circuit)`; `connect(keys, tap)`, which gives a
`Capture`, or the reason why there is none; and `RUNS_ON_THE_HOST`, and so on an emulated one too.
"""

import importlib
from array import array
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from types import ModuleType

from ..._quantities import Hertz
from ...sim import Board
from ...trace import Signal, Trace
from .._kind import Capture, Circuit, Failure, Host, Keys, Step, kinds_in


@dataclass(frozen=True)
class Tap:
    """Where a probe listens."""

    host: Host
    pin: str  # the chip's
    gpio: int  # the host's, on which that pin can be read
    read_capture: Callable[..., Trace]
    modelled: Board | None  # the wires, if they are not real


@dataclass(frozen=True)
class Probe(Keys):
    kind: str = field(metadata={"choices": kinds_in(__path__)})
    driver: str | None = None
    channel: str = "D0"  # the analyser's channel on the pin that dims
    sample_rate: Hertz = 12e6

    @property
    def _part(self) -> ModuleType:
        return importlib.import_module(f"{__name__}.{self.kind}")

    def problems(self, circuit: Circuit) -> Iterator[str]:
        yield from self._part.problems(self, circuit)

    def open(self, tap: Tap) -> Capture | str:
        if tap.modelled and not self._part.RUNS_ON_THE_HOST:
            return simulated_probe(tap.host, tap.modelled, tap.pin)
        capture: Capture | str = self._part.connect(self, tap)
        return capture


def simulated_probe(host: Host, board: Board, pin: str) -> Capture:
    """The twin of every kind."""

    def capture(steps: Sequence[Step]) -> tuple[Trace, Failure | None]:
        signal, start_ns = board.trace.signals[pin], board.trace.end_ns
        failure = host.perform(steps)
        edges_ns = signal.edges_ns[bisect_right(signal.edges_ns, start_ns) :]
        seen = Signal(signal.level_at(start_ns), array("q", (t - start_ns for t in edges_ns)))
        return Trace({pin: seen}, 0, board.trace.end_ns - start_ns), failure

    return capture
