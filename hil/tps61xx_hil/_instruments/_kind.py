"""What a kind of instrument provides, and what it is handed: the host, and the board's figures."""

import pkgutil
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from ..model import Figures
from ..trace import Trace

Step = tuple[str, Any]  # a level and its value, a method and its arguments, or a sleep


class Failure(NamedTuple):
    """An exception of the driver's, as a value."""

    name: str
    message: str
    outcome: str | None  # as `tps61xx.hal.transmitter` names it


Capture = Callable[[Sequence[Step]], tuple[Trace, Failure | None]]


class Host(Protocol):
    description: str

    def call(self, method: str, *arguments: object, seconds: float = 0) -> Any:
        """Call a method of the agent, which takes about `seconds`."""

    def perform(self, steps: Sequence[Step]) -> Failure | None:
        """Take the steps on the device, up to the first that fails."""

    def load_probe(self) -> bool:
        """Give the agent its method `probe`. False if this host cannot run it."""


def duration_s(steps: Sequence[Step]) -> float:
    """A generous time for the steps: each may be a slow frame, and one a start-up with retries."""
    waits_s = (v if name == "sleep" else v[1] if name == "fade" else 0.02 for name, v in steps)
    return float(sum(waits_s)) + 1


@dataclass(frozen=True)
class Circuit:
    """The board under test. The currents are one string's."""

    host: str | None
    chip: Figures
    ohms: float  # of `r_set` or `r_iset`
    ohms_tolerance: float
    strings: int
    sharing: int  # the strings in parallel on that resistor
    string_a: float  # at full scale
    string_most_a: float  # the same, at the worst tolerances
    max_current_a: float
    string_v: float
    string_ends_v: tuple[float, float]  # of the LEDs that a factory would get

    @property
    def fb_ohms(self) -> float:
        """FB's volts for each ampere in one string."""
        return self.ohms * self.sharing


class Keys:
    """A table under `[instruments]`. A subclass is a dataclass, whose fields are the keys."""

    def problems(self, circuit: Circuit) -> Iterable[str]:
        """What does not fit this board: the key, the cause and the mend."""
        return ()

    def gpios(self) -> dict[str, int]:
        """The host's pins that it needs to itself, by their keys."""
        return {}


class Meter(ABC):
    """Reads one string's current, to within `gain` of itself plus `offset_a`."""

    name: str
    gain: float
    offset_a: float
    noise_a: float  # how far two readings of one current may differ
    window_s = 0.0  # of a conversion that runs freely, and so may have begun before a change
    reads_fb = False  # so it works the current out, and is blind to a wrong resistor
    doubt = ""  # what else than the board can put every reading out by one ratio

    @abstractmethod
    def read_a(self) -> float: ...

    def how_to_reach(self, offset_a: float) -> str:
        """Advice, for a bench that needs an offset as small as this."""
        return "Use a multimeter"


class MeterKeys(Keys, ABC):
    """Those of a meter that the host reads."""

    @abstractmethod
    def open(self, host: Host, circuit: Circuit) -> Meter: ...


def kinds_in(path: Iterable[str]) -> tuple[str, ...]:
    """The values of a table's `kind`, which are the names of the files in its package."""
    return tuple(module.name for module in pkgutil.iter_modules(path))
