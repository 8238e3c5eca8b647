"""Capture files: what a logic analyser or an oscilloscope saved, as a trace."""

from ._pins import assign_pins, on_pins, split_choices
from ._read import read_capture, read_file
from ._request import Request
from ._vcd import write_vcd

__all__ = ["read_capture", "write_vcd"]
