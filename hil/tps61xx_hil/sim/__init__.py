"""Boards without hardware: a simulated host, or an emulated Pico, wired to a chip model."""

from ._board import Board, Wiring
from ._simulator import SimulatedPin, Simulator

__all__ = ["Board", "SimulatedPin", "Simulator", "Wiring"]
