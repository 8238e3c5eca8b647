"""The simulated host: its clock, what it does to each pin, and its one PWM channel."""

from ._board import Board, Drive
from ._clock import VirtualClock


class SimulatedHost:
    def __init__(self, board: Board, write_ns: int) -> None:
        self.board, self.clock = board, VirtualClock(self._catch_up)
        self.wired: set[str] = set()  # an input that is not among these is tied high
        self.pwm: Pwm | None = None
        self.write_ns = write_ns
        self._has_power = False

    def access(self) -> None:
        """Take the time of one read or write."""
        self.clock.spend(self.write_ns)

    def drive(self, name: str, drive: Drive) -> None:
        pins = self.board.chip.figures.pins
        if not self._has_power:
            self._has_power = True
            for tied in set(pins) - self.wired:
                self.board.drive(self.clock.now_ns, tied, "high")
        self.access()
        if name in pins:
            self.board.drive(self.clock.now_ns, name, drive)

    def read(self, name: str) -> bool:
        self.access()
        return bool(self.board.level(self.board.chip.figures.pins[0] if name == "sense" else name))

    def _catch_up(self) -> None:
        if self.pwm:
            self.pwm.run(self.clock.now_ns)
        self.board.advance(self.clock.now_ns)


class Pwm:
    """As in hardware, a new duty or period applies from the next period."""

    def __init__(self, board: Board, name: str, period_ns: int, now_ns: int) -> None:
        self.name, self.period_ns, self.duty_u16 = name, period_ns, 0
        self._board, self._starts_ns = board, now_ns
        self._falls_ns: int | None = None
        self._shape, self._alike = (0, 0), 0

    def run(self, now_ns: int) -> None:
        board, period_ns, duty = self._board, self.period_ns, self.duty_u16
        if self._shape != (period_ns, duty):
            self._shape, self._alike = (period_ns, duty), 0
        while True:
            if self._falls_ns is not None and self._falls_ns <= now_ns:
                board.drive(self._falls_ns, self.name, "low")
                self._falls_ns = None
            if self._starts_ns > now_ns:
                return
            whole = (now_ns - self._starts_ns) // period_ns
            pulses = 0 < duty < 65535
            if pulses and whole and self._alike > 3 and board.repeat(self.name, period_ns, whole):
                self._starts_ns += whole * period_ns
            board.drive(self._starts_ns, self.name, "high" if duty else "low")
            if pulses:
                self._falls_ns = self._starts_ns + max(1, round(period_ns * duty / 65535))
                self._alike += 1
            self._starts_ns += period_ns * (1 if pulses else whole + 1)
