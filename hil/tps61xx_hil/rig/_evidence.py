"""What one round asked for, and what the instruments saw."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .._instruments import Failure, Step
from .._records import Measurement, Reading
from ..model import ChipModel
from ..trace import Trace


@dataclass(frozen=True)
class Level:
    step: Step
    fraction: float  # of full scale, by the datasheet


@dataclass(frozen=True)
class Sample:
    """Every instrument at one level. The figures of one that is not fitted are 0."""

    level: float
    readings: list[Reading]  # one a meter, the best first
    set_v: float = 0.0
    rail_v: float = 0.0
    input_a: float = 0.0
    lux: float = 0.0

    @property
    def where(self) -> str:
        return f"at {100 * self.level:.3g}%" if self.level else "in shutdown"


@dataclass
class Evidence:
    """Only measurements, and what was asked for. None or empty: not observed."""

    levels: list[Level]
    skipped_levels: int
    acknowledged: bool | None = None
    ack_failure: Failure | None = None
    rose_for_ack: bool = False  # the probe saw the open-drain line rise at all
    failure: Failure | None = None  # any other error of the driver
    trace: Trace | None = None
    model: ChipModel | None = None
    idle: Sample = Sample(0, [])  # before the first start: the rail's other loads, and the room
    sweep: list[Sample] = field(default_factory=list)
    restarted: Sample | None = None
    at_vin_max: Sample | None = None
    unpowered_v: float = 0  # the rail, in the middle of the power cycle
    recovered: Sample | None = None
    dark: Sample | None = None
    fault: bool | None = None
    overdriven: bool = False
    overloaded: Sample | None = None  # the one at which the supply sagged
    tripped: bool = False  # or at which its output was dead

    @property
    def measured_levels(self) -> list[Level]:
        """The levels at which the instruments are read: up to eight, with both ends."""
        last = len(self.levels) - 1
        return [self.levels[i] for i in sorted({round(n * last / 7) for n in range(8)})]

    @property
    def top_level(self) -> float:
        return self.levels[-1].fraction

    @property
    def readings(self) -> list[Reading]:
        return [reading for sample in self.sweep for reading in sample.readings]

    @property
    def is_unsafe(self) -> bool:
        return self.overdriven or bool(self.overloaded)

    def note(self, failure: Failure | None) -> None:
        if failure and failure.name == "NoAcknowledgeError":
            self.acknowledged, self.ack_failure = False, failure
        else:
            self.failure = failure

    def as_sweep(self, name: str, found: Sequence[Measurement]) -> list[Measurement]:
        pairs = zip(found, self.sweep, strict=True)
        return [replace(one, sweep=name, level=sample.level) for one, sample in pairs]

    def drawn_a(self, sample: Sample) -> float:
        return sample.input_a - self.idle.input_a

    def light_lx(self, sample: Sample) -> float:
        return sample.lux - self.idle.lux
