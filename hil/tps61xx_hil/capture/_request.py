"""What the caller asked for, and how that meets what a file states."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._quantities import format_quantity, parse_quantity, quoted
from ..errors import InputError

UNITS_NS = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0, "ps": 1e-3, "fs": 1e-6}
ASK_FOR_UNIT = "give --time-unit (s, ms, us or ns)"
RATES_HZ = (1e-3, 1e12)
_MAX_BYTES = 16_000_000_000  # 11 minutes of eight channels at 24 MHz
_MOST_LISTED = 32
_UNIT = re.compile(r"(_voltage| )?[(\[].*")  # "CH1 (V)", "CH1_Voltage(mV)"


@dataclass
class Request:
    """The arguments of `read_capture`."""

    channels: Sequence[str] | None
    threshold_v: float | None
    sample_rate_hz: float | None
    time_unit: str | None
    progress: Callable[[float], None] | None
    _done: float = 0.0

    def __post_init__(self) -> None:
        if (typed := self.time_unit) is not None:
            self.time_unit = re.sub("[µμ]", "u", typed.strip().lower())
            if self.time_unit not in UNITS_NS:
                raise InputError(f"{quoted(typed)} is no unit of time: {ASK_FOR_UNIT}")
        if self.threshold_v is not None and not abs(self.threshold_v) < 1e9:
            raise InputError(f"--threshold {self.threshold_v} is no voltage: write 1.2V")
        rate_hz = self.sample_rate_hz
        if rate_hz is not None and not RATES_HZ[0] <= rate_hz <= RATES_HZ[1]:
            raise InputError(f"--sample-rate {rate_hz:g} Hz is out of range: write 24MHz")

    def report(self, fraction: float) -> None:
        """Pass on progress, which never runs backwards."""
        self._done = min(max(self._done, fraction), 1.0)
        if self.progress:
            self.progress(self._done)

    def rate_hz(self, stated_hz: float | None) -> float | None:
        """The sample rate that the file states, or else the caller's."""
        given_hz = self.sample_rate_hz
        if stated_hz and given_hz and not math.isclose(stated_hz, given_hz, rel_tol=1e-3):
            rate = format_quantity(stated_hz, "Hz")
            raise InputError(f"the file states a rate of {rate}: leave out --sample-rate")
        return stated_hz or given_hz

    def unit_ns(self, stated: str | None) -> float | None:
        """The unit of time that the file states, or else the caller's."""
        if stated and self.time_unit and stated != self.time_unit:
            raise InputError(f"the file states its times in {stated}: leave out --time-unit")
        return UNITS_NS.get(stated or self.time_unit or "")

    def select(self, names: Sequence[str]) -> dict[str, int]:
        """The channels to read: each one's position among `names`, by a name that is unique."""
        names = _unique(names)
        if not names:
            raise InputError("the file holds no channel of levels or voltages")
        if self.channels is None:
            return {name: position for position, name in enumerate(names)}
        listed = ", ".join(names if len(names) <= _MOST_LISTED else [*names[:_MOST_LISTED], "..."])
        chosen: dict[str, int] = {}
        for typed in self.channels:
            found = _find(typed.strip(), names)
            if len(found) != 1 or names[found[0]] in chosen:
                fault = {0: "is unknown", 1: "is asked for twice"}.get(len(found), "is ambiguous")
                raise InputError(f"--channel {quoted(typed)} {fault}: the channels are {listed}")
            chosen[names[found[0]]] = found[0]
        return chosen


def check_size(size_bytes: int) -> None:
    if size_bytes > _MAX_BYTES:
        raise InputError(
            f"{size_bytes / 1e9:.1f} GB of data is over the limit of {_MAX_BYTES / 1e9:g} GB: "
            "capture a shorter time or at a lower rate"
        )


def stated_rate_hz(text: str) -> float | None:
    """A rate as a file writes it, or None if that is no usable rate."""
    try:
        rate_hz = parse_quantity(text, "Hz")
    except InputError:
        return None
    return rate_hz if RATES_HZ[0] <= rate_hz <= RATES_HZ[1] else None


def _find(typed: str, names: list[str]) -> list[int]:
    if typed in names:
        return [names.index(typed)]
    forms = [(name.casefold(), _UNIT.sub("", name.casefold())) for name in names]
    alike = [at for at, spellings in enumerate(forms) if typed.casefold() in spellings]
    return alike or [at for at in range(len(names)) if str(at) == typed]


def _unique(names: Sequence[str]) -> list[str]:
    unique: dict[str, None] = {}
    uses: Counter[str] = Counter()
    for position, raw in enumerate(names):
        printable = "".join(char if char.isprintable() else " " for char in raw)
        name = base = printable.strip() or str(position)
        while name in unique:
            uses[base] += 1
            name = f"{base}#{uses[base] + 1}"
        unique[name] = None
    return list(unique)
