"""Vishay's VEML7700, at its lowest gain."""

from collections.abc import Callable
from typing import Any

ADDRESSES = (0x10,)
WINDOW_S = 0.13  # its 100 ms may be 30 % out
_WINDOWS_MS = {0xC: 25, 0x8: 50, 0: 100, 1: 200, 2: 400, 3: 800}  # by the field ALS_IT
_GAINS = (1, 2, 1 / 8, 1 / 4)


def connect(bus: Any, address: int) -> tuple[Any, float]:
    from adafruit_veml7700 import VEML7700

    sensor = VEML7700(bus, address)
    sensor.light_integration_time = VEML7700.ALS_100MS
    return sensor, 0xFFFF * sensor.resolution()


class Twin:
    def __init__(self, lux: Callable[[int], float]) -> None:
        self._lux, self._config = lux, 1  # ALS_CONF: shut down

    def transfer(self, written: bytes, count: int) -> bytes:
        """Its registers are 16 bits, the low byte first."""
        if len(written) == 3 and written[0] == 0:
            self._config = int.from_bytes(written[1:], "little")
        value = self._config if written == b"\0" else 0
        if written == b"\4" and not self._config & 1:
            window_ms, gain = _WINDOWS_MS[self._config >> 6 & 0xF], _GAINS[self._config >> 11 & 3]
            step_lx = 0.0042 * 800 / window_ms * 2 / gain
            value = min(round(self._lux(window_ms * 1_000_000) / step_lx), 0xFFFF)
        return value.to_bytes(2, "little")[:count]
