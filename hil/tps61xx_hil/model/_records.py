"""What a model reports. Times are in nanoseconds of the trace, and all else is in SI units."""

from dataclasses import dataclass
from typing import Literal

from .._quantities import format_quantity

Bound = Literal["min", "max"]
Kind = Literal[
    "too-short",
    "too-long",
    "too-quick",
    "ratio",
    "address",
    "bit-order",
    "framing",
    "partial-frame",
    "entry-missed",
    "entry-accidental",
    "entry-repeated",
    "entry-unended",
    "out-of-step",
    "wrong-mode",
    "rise-from-zero",
    "restart",
    "frequency",
    "on-time",
    "contention",
    "slow-pwm",
    "pwm-on-enable",
    "low-level",
    "high-level",
    "rating",
    "probe",
]

# What is likely wrong, and what there is to add to that.
CAUSES: dict[Kind, tuple[str, str]] = {
    "too-short": ("the bit rate is too high, or a slow edge eats into the phase", ""),
    "too-long": (
        "an interrupt or a slow host stretched a phase, so the chip may drop the frame",
        "",
    ),
    "too-quick": ("quicker than TI's own driver", "this chip's limit is unconfirmed, so slow down"),
    "ratio": ("the long phase is under twice the short one", "each edge's overhead adds to both"),
    "address": ("a wrong address, so the chip ignores the frame", "is this the right chip?"),
    "bit-order": ("the frame is in the wrong bit order, so the chip ignores it", ""),
    "framing": ("the frame has another chip's framing, so this chip ignores or misreads it", ""),
    "partial-frame": ("the frame stopped early, or a pulse was lost", ""),
    "entry-missed": ("the entry was missed, so the chip is in PWM mode and ignores frames", ""),
    "entry-accidental": (
        "a low at start-up can select EasyScale by accident",
        "PWM must be faster, and an entry must keep its limits",
    ),
    "entry-repeated": ("an entry with no shutdown before it puts the receiver out of step", ""),
    "entry-unended": (
        "the line never rose between the entry and the frame, so that frame is lost",
        "end the entry with a high",
    ),
    "out-of-step": ("stray pulses came just before this frame, so the chip may misread it", ""),
    "wrong-mode": ("PWM reaches a chip that is in EasyScale mode", "shut it down first"),
    "rise-from-zero": ("raising the level from code 0 can destroy the chip", "shut down instead"),
    "restart": ("the restart came too early after the shutdown", ""),
    "frequency": ("the PWM frequency is outside the chip's range", ""),
    "on-time": ("the pulse is shorter than the chip can follow", ""),
    "contention": ("the host drove the line high against the acknowledge", "use open drain"),
    "slow-pwm": ("PWM so slow that the chip shuts down in every cycle", "raise the frequency"),
    "pwm-on-enable": (
        "PWM on EN, so the chip shuts down in every cycle",
        "hold EN high, and dim through the PWM pin",
    ),
    "low-level": (
        "the line does not go low enough, so the chip can take it for a steady high and give full"
        " scale",
        "look for a strong pull-up, a series resistor or a missing ground",
    ),
    "high-level": (
        "the line does not go high enough, so the chip can take it for a steady low and stay dark",
        "look for a divider, a weak pull-up or a host with too low a supply",
    ),
    "rating": (
        "a voltage that can destroy the chip. If it is not really there, set the scope to DC "
        "coupling, or correct the file's voltages with --probe",
        "",
    ),
    "probe": (
        "the scope is set to the wrong ratio for its probe, so the levels were judged as "
        "corrected. If the saved voltages are right, give --probe 1",
        "",
    ),
}


@dataclass(slots=True)
class Event:
    """Something the chip did.

    A "frame" lasts to `end_ns` and has `code`, `level` and `bits`; a space in `bits` is an end
    mark. A "pwm" stretch lasts to `end_ns` and has its mean `frequency_hz` and `duty`; a steady
    line has no frequency. `detail` names a "mode" or a "fault".
    """

    time_ns: int
    kind: Literal["start-up", "mode", "frame", "acknowledge", "pwm", "fault", "shutdown"]
    detail: str = ""
    end_ns: int = 0
    code: int | None = None
    level: float | None = None
    bits: str = ""
    frequency_hz: float | None = None
    duty: float | None = None
    cycles: int = 0


@dataclass(frozen=True, slots=True)
class Violation:
    """A broken limit. `allowed` is the bound that `measured` lies beyond."""

    time_ns: int
    kind: Kind
    limit: str
    measured: float
    allowed: float
    unit: str = "s"
    bound: Bound | None = None  # needed where the two are equal, if uncertain

    @property
    def cause(self) -> str:
        """The likely cause."""
        return ": ".join(filter(None, CAUSES[self.kind]))

    def __str__(self) -> str:
        if self.unit == "address":
            return f"{self.limit}: {int(self.measured):#04x}, must be {int(self.allowed):#04x}"
        measured, allowed = (format_quantity(x, self.unit) for x in (self.measured, self.allowed))
        if self.kind == "probe":
            return f"{self.limit}: {measured}, taken as {allowed}"
        if self.kind == "too-quick":
            return f"{self.limit}: {measured}, where TI's driver gives {allowed}"
        is_max = self.bound == "max" if self.bound else self.measured > self.allowed
        if self.kind not in ("framing", "partial-frame", "out-of-step", "wrong-mode"):  # counts
            allowed = f"at most {allowed}" if is_max else f"at least {allowed}"
        return f"{self.limit}: {measured}, must be {allowed}"


class NearEntry(Violation):
    """An entry that breaks a limit, but whose low is long enough for real chips (TI E2E 762264)."""

    @property
    def cause(self) -> str:
        return "the entry may be missed: most chips take it, but one that does not ignores frames"


@dataclass(frozen=True, slots=True)
class Margin:
    """The closest that the trace came to one bound. `spare` is negative past it."""

    time_ns: int
    limit: str
    bound: Bound
    measured: float
    allowed: float
    unit: str = "s"

    @property
    def spare(self) -> float:
        """The room left, as a fraction of the bound."""
        return (self.measured / self.allowed - 1) * (1 if self.bound == "min" else -1)

    def __str__(self) -> str:
        measured, allowed = (format_quantity(x, self.unit) for x in (self.measured, self.allowed))
        return f"{self.limit} {measured} against a {self.bound} of {allowed} ({self.spare:+.0%})"


class Log:
    """A model's findings so far. It holds measurements to limits, knowing their resolution."""

    def __init__(self, resolution_ns: float) -> None:
        self.resolution_ns = resolution_ns
        self.events: list[Event] = []
        self.violations: list[Violation] = []
        self.uncertain: list[Violation] = []
        self.margins: dict[tuple[str, str], Margin] = {}

    def check(
        self,
        time_ns: int,
        kind: Kind,
        limit: str,
        bound: Bound,
        measured: float,
        allowed: float,
        unit: str = "s",
        error: float | None = None,
    ) -> None:
        """Judge a value that may be out by `error`. With the unit "s", values come in ns."""
        error = self.resolution_ns if error is None else error
        sign = 1 if bound == "min" else -1
        room = sign * (measured - allowed)
        if unit == "s":
            measured, allowed = measured / 1e9, allowed / 1e9
        closest = self.margins.get((limit, bound))
        if not closest or sign * measured < sign * closest.measured:
            self.margins[limit, bound] = Margin(time_ns, limit, bound, measured, allowed, unit)
        if room < error:
            violation = Violation(time_ns, kind, limit, measured, allowed, unit, bound)
            self.report(violation, sure=room <= -error)

    def report(self, violation: Violation, sure: bool = True) -> None:
        (self.violations if sure else self.uncertain).append(violation)

    def retract(self, since_ns: int) -> None:
        """Withdraw findings that a later, better explanation replaces."""
        for found in (self.violations, self.uncertain):
            while found and found[-1].time_ns >= since_ns:
                found.pop()
        self.margins = {key: m for key, m in self.margins.items() if m.time_ns < since_ns}
