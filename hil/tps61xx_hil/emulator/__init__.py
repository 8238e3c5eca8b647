"""Stock MicroPython or CircuitPython on an emulated Pico, with chip models on its pins."""

from ._firmware import driver_files
from ._images import FirmwareMissingError
from ._pico import EmulatedPico
from ._script import run_script

__all__ = ["EmulatedPico", "FirmwareMissingError", "driver_files"]
