"""CircuitPython's `microcontroller`."""

from .._inert import inert_members
from .._runtime import current
from . import board

pin, Pin = board, board.Pin
globals().update(inert_members("microcontroller", "cpu nvm watchdog"))


def delay_us(us: int) -> None:
    current().sleep(us / 1e6)
