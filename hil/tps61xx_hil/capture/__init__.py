"""Capture files: what a logic analyser or an oscilloscope saved, as a trace."""

from ._pins import assign_pins as assign_pins
from ._pins import on_pins as on_pins
from ._pins import split_choices as split_choices
from ._read import read_capture
from ._read import read_file as read_file
from ._request import Request as Request
from ._vcd import write_vcd

__all__ = ["read_capture", "write_vcd"]
