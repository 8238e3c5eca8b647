"""Stock MicroPython or CircuitPython on an emulated Pico, with chip models on its pins."""

from ._firmware import FirmwareMissingError, driver_files
from ._pico import EmulatedPico

__all__ = ["EmulatedPico", "FirmwareMissingError", "driver_files"]
