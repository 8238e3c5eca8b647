"""Capture files: what a logic analyser or an oscilloscope saved, as a trace."""

from ._read import read_capture
from ._vcd_writer import write_vcd

__all__ = ["read_capture", "write_vcd"]
