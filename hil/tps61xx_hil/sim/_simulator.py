"""Simulated pins and a virtual clock, on which the real driver runs."""

import asyncio

from ..errors import InputError
from ..model import model_for
from ._board import Board, Drive, Wiring

_TICKS = 1 << 30  # MicroPython's ticks wrap here
_READ_CLOCK_NS = 1000


class Simulator:
    """A chip model with pins that the driver takes in place of a board's.

    The driver's own bit-bang transmitter toggles them, and the model sees only edges. Time is
    virtual: it passes when the driver works or waits, and in `sleep`. An input of the chip for
    which `pin` was not called is tied high. `write_us` is what a pin write costs.
    """

    def __init__(
        self,
        chip: str = "TPS61165",
        *,
        r_set: float | None = None,
        r_iset: float | None = None,
        r_fpwm: float | None = None,
        wiring: Wiring | None = None,
        keeps_partial_frames: bool = False,
        write_us: float = 1.0,
    ) -> None:
        self.chip = model_for(
            chip,
            r_set=r_set,
            r_iset=r_iset,
            r_fpwm=r_fpwm,
            keeps_partial_frames=keeps_partial_frames,
        )
        self.board = Board(self.chip, wiring)
        self.trace = self.board.trace
        self.now_ns = 0
        self._write_ns = round(write_us * 1000)
        self._clock = _VirtualClock(self)
        self._pins: dict[str, SimulatedPin] = {}
        self._pwm: SimulatedPin | None = None
        self._is_wired = False

    def pin(self, name: str) -> "SimulatedPin":
        """The host's pin on "ctrl", "en", "pwm" or "fpo"; or "sense", on the EasyScale line."""
        figures = self.chip.figures
        names = [*figures.pins, *["fpo"] * figures.has_fpo, *["sense"] * bool(figures.easyscale)]
        if name not in names:
            raise InputError(f"the {figures.name} has no pin {name!r}: use {', '.join(names)}")
        if name not in self._pins:
            self._pins[name] = SimulatedPin(self, name)
        return self._pins[name]

    def sleep(self, seconds: float) -> None:
        """Let virtual time pass."""
        if not 0 <= seconds < 1e9:
            raise InputError(f"seconds must be 0 or more, not {seconds!r}")
        self._pass(round(seconds * 1e9))

    def _pass(self, ns: int) -> None:
        self.now_ns += ns
        if self._pwm:
            self._pwm._run_pwm()
        self.board.advance(self.now_ns)

    def _drive(self, name: str, drive: Drive) -> None:
        if not self._is_wired:
            self._is_wired = True
            for tied in set(self.chip.figures.pins) - set(self._pins):
                self.board.drive(self.now_ns, tied, "high")
        self._pass(self._write_ns)
        if name in self.chip.figures.pins:
            self.board.drive(self.now_ns, name, drive)


class SimulatedPin:
    """Acts as a `DigitalInOut` or as a `PWMOut`, whichever it is used as."""

    def __init__(self, simulator: Simulator, name: str) -> None:
        self.virtual_clock = simulator._clock
        self.frequency = 0
        self._simulator, self._name = simulator, name
        self._duty_cycle = 0
        self._period_ends_ns = 0
        self._falls_ns: int | None = None

    def __repr__(self) -> str:
        return f"<simulated {self._name}>"

    @property
    def value(self) -> bool:
        simulator = self._simulator
        simulator._pass(simulator._write_ns)
        pin = simulator.chip.figures.pins[0] if self._name == "sense" else self._name
        return bool(simulator.board.level(pin))

    @value.setter
    def value(self, value: bool) -> None:
        self._simulator._drive(self._name, "high" if value else "low")

    def switch_to_output(self, value: bool = False) -> None:
        self._stop_pwm()
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        self._stop_pwm()
        self._simulator._drive(self._name, "floating" if pull is None else "pulled up")

    def deinit(self) -> None:
        self.switch_to_input()

    @property
    def duty_cycle(self) -> int:
        return self._duty_cycle

    @duty_cycle.setter
    def duty_cycle(self, duty_cycle: int) -> None:
        """As in hardware, a new duty applies from the next period."""
        if not 0 <= duty_cycle <= 65535 or self.frequency <= 0:
            raise ValueError("duty_cycle must be from 0 to 65535, and frequency set before it")
        simulator = self._simulator
        if simulator._pwm is not self:
            self.value = False
            simulator._pwm, self._period_ends_ns = self, simulator.now_ns
        simulator._pass(simulator._write_ns)
        self._duty_cycle = duty_cycle

    def _stop_pwm(self) -> None:
        if self._simulator._pwm is self:
            self._simulator._pwm, self._duty_cycle, self._falls_ns = None, 0, None

    def _run_pwm(self) -> None:
        board, now_ns = self._simulator.board, self._simulator.now_ns
        period_ns = round(1e9 / self.frequency)
        while True:
            if self._falls_ns is not None and self._falls_ns <= now_ns:
                board.drive(self._falls_ns, self._name, "low")
                self._falls_ns = None
            if (start_ns := self._period_ends_ns) > now_ns:
                return
            board.drive(start_ns, self._name, "high" if self._duty_cycle else "low")
            self._period_ends_ns += period_ns
            if 0 < self._duty_cycle < 65535:
                self._falls_ns = start_ns + max(1, round(period_ns * self._duty_cycle / 65535))
            else:  # steady, however long the wait
                self._period_ends_ns += (now_ns - start_ns) // period_ns * period_ns


class _VirtualClock:
    def __init__(self, simulator: Simulator) -> None:
        self._simulator = simulator

    def ticks_us(self) -> int:
        # The board catches up at the next pin access or sleep, which keeps a busy wait cheap.
        self._simulator.now_ns += _READ_CLOCK_NS
        return self._simulator.now_ns // 1000 % _TICKS

    def ticks_diff(self, later: int, earlier: int) -> int:
        return (later - earlier + _TICKS // 2) % _TICKS - _TICKS // 2

    def sleep_us(self, us: int) -> None:
        self._simulator._pass(us * 1000)

    def sleep_ms(self, ms: int) -> None:
        self._simulator._pass(ms * 1_000_000)

    async def sleep_async(self, seconds: float) -> None:
        self._simulator.sleep(seconds)
        await asyncio.sleep(0)
