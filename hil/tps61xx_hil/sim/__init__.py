"""Boards without hardware: a simulated host, or an emulated Pico, wired to a chip model."""

from typing import TYPE_CHECKING

from ._board import Board, Drive, Wiring
from ._program import NotSimulatedError, is_users_frame
from ._simulator import SimulatedPin, Simulator

if TYPE_CHECKING:  # importing it loads asyncio
    from ._virtual_board import VirtualBoard

__all__ = ["Board", "SimulatedPin", "Simulator", "Wiring"]
