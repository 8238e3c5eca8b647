"""Traces and files for the readers' tests."""

import random
from array import array
from collections.abc import Iterable
from itertools import accumulate
from pathlib import Path
from typing import Any

from tps61xx_hil.capture import read_capture
from tps61xx_hil.trace import Signal, Trace


def from_phases(phases_ns: Iterable[int], start_ns: int = 0) -> Trace:
    """A CTRL line that starts high."""
    *edges_ns, end_ns = (start_ns + time_ns for time_ns in accumulate(phases_ns))
    return Trace({"CTRL": Signal(1, array("q", edges_ns))}, start_ns, end_ns)


def frames(rng: random.Random, short_ns: int, long_ns: int, count: int = 4) -> list[int]:
    """The phases of EasyScale bytes, from an idle high."""
    phases_ns = [40 * short_ns]
    for _ in range(2 * count):
        for _ in range(8):
            phases_ns += rng.choice([(short_ns, long_ns), (long_ns, short_ns)])
        phases_ns += 2 * short_ns, 4 * short_ns
    return phases_ns


def traffic(seed: int) -> Trace:
    """Frames of any ratio, legal or not, beside a line that toggles at random and one at rest."""
    rng = random.Random(seed)
    short_ns = rng.randrange(1100, 3000)
    phases_ns = frames(rng, short_ns, int(short_ns * rng.uniform(1, 4)), count=2)
    trace = from_phases(phases_ns, rng.randrange(-300_000, 300_000))
    times_ns = range(trace.start_ns + 2000, trace.end_ns, 1777)
    trace.signals["EN"] = Signal(rng.randrange(2), array("q", sorted(rng.sample(times_ns, 5))))
    trace.signals["VIN"] = Signal(rng.randrange(2))
    return trace


def read_text(folder: Path, text: str, encoding: str = "utf-8", **options: Any) -> Trace:
    path = folder / "capture"
    path.write_bytes(text.encode(encoding))
    return read_capture(path, **options)


def edges(trace: Trace) -> dict[str, tuple[int, Any]]:
    return {name: (s.initial, list(s.edges_ns)) for name, s in trace.signals.items()}
