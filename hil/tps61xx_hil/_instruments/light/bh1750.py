"""ROHM's BH1750, in its mode of half a lux."""

from collections.abc import Callable
from typing import Any

ADDRESSES = (0x23, 0x5C)
WINDOW_S = 0.18
_COUNTS_A_LUX = {0x10: 1.2, 0x11: 2.4}  # by mode


def connect(bus: Any, address: int) -> tuple[Any, float]:
    from adafruit_bh1750 import BH1750

    return BH1750(bus, address), 0xFFFF / _COUNTS_A_LUX[0x11]


class Twin:
    def __init__(self, lux: Callable[[int], float]) -> None:
        self._lux, self._mode = lux, 0  # powered down

    def transfer(self, written: bytes, count: int) -> bytes:
        """A mode in one byte, or a read of the last conversion."""
        if written:
            self._mode = written[0]
        counts = round(self._lux(120_000_000) * _COUNTS_A_LUX.get(self._mode, 0))
        return min(counts, 0xFFFF).to_bytes(2)[:count]
