"""Boards without hardware: a simulated host, or an emulated Pico, wired to a chip model."""

from typing import TYPE_CHECKING

from ._board import Board, Wiring
from ._board import Drive as Drive
from ._program import format_failure as format_failure
from ._simulator import SimulatedPin, Simulator

if TYPE_CHECKING:  # importing it loads asyncio
    from ._virtual_board import VirtualBoard as VirtualBoard

__all__ = ["Board", "SimulatedPin", "Simulator", "Wiring"]
