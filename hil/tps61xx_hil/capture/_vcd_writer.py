"""Writes a trace as a value change dump."""

from pathlib import Path
from urllib.parse import quote

from vcd import VCDWriter

from ..trace import Trace


def write_vcd(trace: Trace, path: str | Path) -> None:
    """Save a trace for a waveform viewer. `read_capture` reads the same trace back."""
    # VCD has no negative times and no resolution, so a comment carries both.
    offset_ns = min(trace.start_ns, 0)
    comment = f"tps61xx offset_ns={offset_ns} resolution_ns={float(trace.resolution_ns)!r}"
    with open(path, "w", encoding="ascii") as file:
        writer = VCDWriter(
            file, "1 ns", date="", comment=comment, init_timestamp=trace.start_ns - offset_ns
        )
        wires = {
            name: writer.register_var("tps61xx", quote(name, "[]()#"), "wire", 1, signal.initial)
            for name, signal in trace.signals.items()
        }
        writer.flush()  # or an edge at the very start would replace the initial level
        for time_ns, name, level in trace.edges():
            writer.change(wires[name], time_ns - offset_ns, level)
        writer.close(max(trace.end_ns, trace.start_ns) - offset_ns)
