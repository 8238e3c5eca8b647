"""The wires between a host and a chip model: pulls, slow edges, shorts and the acknowledge."""

from dataclasses import dataclass
from typing import Literal

from ..model import ChipModel, Violation
from ..trace import Signal, Trace

Drive = Literal["low", "high", "pulled up", "floating"]


@dataclass(frozen=True)
class Wiring:
    """The line on which the chip is dimmed. The defaults are a sound one."""

    has_chip: bool = True
    stuck_low: bool = False
    pull_up: Literal["host", "external", "none"] = "host"  # "none" defeats the host's own too
    pull_up_ns: int = 1000  # how long a released line takes to rise
    rise_ns: int = 0  # added to every rising edge
    series_resistor: bool = False  # between the host and the chip, so an acknowledge wins


class Board:
    """Works out each line's level, records it in `trace`, and gives its edges to `chip`."""

    def __init__(self, chip: ChipModel, wiring: Wiring | None = None, line: str = "") -> None:
        self.chip = chip
        self.wiring = wiring or Wiring()
        self.trace = Trace({pin: Signal(0) for pin in chip.figures.pins})
        self._line = line or chip.figures.pins[0]  # the one that `wiring` describes
        self._drives: dict[str, Drive] = dict.fromkeys(chip.figures.pins, "floating")
        self._rises_ns: int | None = None
        self._now_ns = 0
        self._is_fighting = False
        chip.advance(0)

    @property
    def next_change_ns(self) -> int | None:
        """When the line may next change by itself."""
        until_ns = self.chip.pulls_until_ns
        return until_ns if until_ns > self._now_ns else self._rises_ns

    def level(self, pin: str) -> int:
        """What a host reads on one of the chip's pins. FPO is taken as pulled up."""
        return int(not self.chip.reports_fault) if pin == "fpo" else self.trace.signals[pin].final

    def drive(self, time_ns: int, pin: str, drive: Drive) -> None:
        """The host changes what it does to a pin."""
        self.advance(time_ns)
        self._drives[pin] = drive
        if pin == self._line:
            self._resolve()
        else:
            self._set(pin, drive in ("high", "pulled up"))

    def advance(self, time_ns: int) -> None:
        """Time passes."""
        while (change_ns := self.next_change_ns) is not None and change_ns <= time_ns:
            self._now_ns = change_ns
            self._resolve()
        self._now_ns = self.trace.end_ns = time_ns
        self.chip.advance(time_ns)

    def repeat(self, pin: str, period_ns: int, cycles: int) -> bool:
        """The host's last period on a pin comes again. False if that needs each edge played."""
        signal = self.trace.signals[pin]
        if signal.edges_ns and signal.edges_ns[-1] > self._now_ns - period_ns:
            if len(signal.edges_ns) < 3 or signal.edges_ns[-1] - signal.edges_ns[-3] != period_ns:
                return False
            if self.wiring.has_chip and not self.chip.repeat(pin, period_ns, cycles):
                return False
            signal.repeat(cycles)
        self._now_ns += cycles * period_ns
        return True

    def _resolve(self) -> None:
        wiring, drive, now_ns = self.wiring, self._drives[self._line], self._now_ns
        pulled = self.chip.pulls_until_ns > now_ns
        fights = pulled and drive == "high" and not wiring.series_resistor
        if fights and not self._is_fighting:
            left_s = (self.chip.pulls_until_ns - now_ns) / 1e9
            limit = "time driven high in an acknowledge"
            self.chip.violations.append(Violation(now_ns, "contention", limit, left_s, 0))
        self._is_fighting = fights
        is_pulled_up_by_host = wiring.pull_up == "host" and drive == "pulled up"
        has_pull_up = wiring.pull_up == "external" or is_pulled_up_by_host
        rises = drive == "high" or (drive != "low" and has_pull_up)
        if wiring.stuck_low or not rises or (pulled and not fights):
            self._rises_ns = None
            self._set(self._line, False)
        elif not self.level(self._line):
            if self._rises_ns is None:
                slowness_ns = 0 if drive == "high" else wiring.pull_up_ns
                self._rises_ns = now_ns + wiring.rise_ns + slowness_ns
            if self._rises_ns <= now_ns or fights:
                self._rises_ns = None
                self._set(self._line, True)

    def _set(self, pin: str, level: bool) -> None:
        if self.trace.record(self._now_ns, pin, level) and self.wiring.has_chip:
            self.chip.edge(self._now_ns, pin, int(level))
