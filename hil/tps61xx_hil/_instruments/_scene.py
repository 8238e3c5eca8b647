"""What there is to measure on a modelled board."""

import math
import random

from ..model import ChipModel
from ._kind import Circuit

_ROOM_LX = 120


class Scene:
    """With a seed, every part is at one edge of its tolerance, and readings are noisy."""

    def __init__(
        self, circuit: Circuit, chip: ChipModel, seed: int | None, *, ohms_ratio: float = 1
    ) -> None:
        self.circuit, self.chip = circuit, chip
        self.lit_share = 1.0  # of the LEDs: the rest are shorted, or their string is open
        self._random = None if seed is None else random.Random(seed)
        self._reference = 1 + self.edge(circuit.chip.accuracy)
        self._ohms_ratio = ohms_ratio * (1 + self.edge(circuit.ohms_tolerance))
        self._string_v = circuit.string_v
        if side := self.edge(1):
            self._string_v = min(circuit.string_ends_v) if side < 0 else max(circuit.string_ends_v)
        self._efficiency, self._optics = 0.84 + self.edge(0.07), 1 + self.edge(0.1)
        self._room_lx = _ROOM_LX * (1 + self.edge(0.9))

    def edge(self, tolerance: float) -> float:
        """One part's error."""
        return self._random.choice((-tolerance, tolerance)) if self._random else 0

    def noise(self, deviation: float) -> float:
        """One reading's error."""
        return self._random.gauss(0, deviation) if self._random else 0

    def string_a(self, window_ns: int = 0) -> float:
        """Now; or the mean over a free-running converter's last finished window."""
        level = self.chip.level
        if window_ns:
            end_ns = self.chip.now_ns // window_ns * window_ns
            level = sum(self.chip.level_at(end_ns - window_ns * n // 32) for n in range(32)) / 32
        return level * self.circuit.string_a * self._reference / self._ohms_ratio

    def fb_v(self) -> float:
        return self.chip.level * self.circuit.chip.full_scale_v * self._reference

    def input_a(self, vin_v: float) -> float:
        string_a = self.string_a()
        # An LED's voltage falls with its current.
        string_v = self._string_v * (0.85 + 0.15 * math.sqrt(string_a / self.circuit.string_a))
        load_v = string_v * self.lit_share + 0.2
        watts = load_v * string_a * self.circuit.strings / self._efficiency
        quiescent_a = 0.002 if self.chip.is_on else 0
        return watts / vin_v + quiescent_a + self.noise(0.0003)

    def lux(self, full_scale_lx: float, window_ns: int) -> float:
        share = self.string_a(window_ns) / self.circuit.string_a * self.lit_share
        return (self._room_lx + share * full_scale_lx * self._optics) * (1 + self.noise(0.004))
