"""Simulated pins and a virtual clock, on which the real driver runs."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ..errors import InputError
from ..model import model_for
from ._board import Board, Wiring
from ._host import Pwm, SimulatedHost

if TYPE_CHECKING:
    from ._virtual_board import VirtualBoard


class Simulator:
    """A chip model with pins that the driver takes in place of a board's.

    The driver's own bit-bang transmitter toggles them, and the model sees only edges. Time is
    virtual: it passes when the driver works or waits, and in `sleep`. An input of the chip for
    which `pin` was not called is tied high. `write_us` is what a pin write costs, and `line` the
    pin that `wiring` describes, if not the chip's first.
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
        line: str = "",
    ) -> None:
        self.chip = model_for(
            chip,
            r_set=r_set,
            r_iset=r_iset,
            r_fpwm=r_fpwm,
            keeps_partial_frames=keeps_partial_frames,
        )
        self.board = Board(self.chip, wiring, line)
        self.trace = self.board.trace
        self.host = SimulatedHost(self.board, round(write_us * 1000))
        self._pins: dict[str, SimulatedPin] = {}
        self._sleep_on_board: Callable[[float], None] | None = None

    @property
    def now_ns(self) -> int:
        """The virtual time."""
        return self.host.clock.now_ns

    @now_ns.setter
    def now_ns(self, time_ns: int) -> None:
        self.host.clock.now_ns = time_ns

    def pin(self, name: str) -> "SimulatedPin":
        """The host's pin on "ctrl", "en", "pwm" or "fpo"; or "sense", on the EasyScale line."""
        figures = self.chip.figures
        names = self._chip_pins()
        if figures.easyscale:
            names.append("sense")
        if name not in names:
            raise InputError(f"the {figures.name} has no pin {name!r}: use {', '.join(names)}")
        if name not in self._pins:
            self._pins[name] = SimulatedPin(self, name)
        return self._pins[name]

    def _chip_pins(self) -> list[str]:
        figures = self.chip.figures
        return [*figures.pins, "fpo"] if figures.has_fpo else list(figures.pins)

    def sleep(self, seconds: float) -> None:
        """Let virtual time pass."""
        if not 0 <= seconds < 1e9:
            raise InputError(f"seconds must be 0 or more, and under 1e9, not {seconds!r}")
        if self._sleep_on_board:  # which lets a paused program go on
            self._sleep_on_board(seconds)
        else:
            self.host.clock.wait(round(seconds * 1e9))

    @contextmanager
    def as_board(self, **gpios: int) -> "Iterator[VirtualBoard]":
        """Within this, a program written for a board runs as it is, on the virtual clock.

        `gpios` wire the chip's pins, as in `ctrl=18`. By default they are on 15, 14 and 13.
        """
        from ._virtual_board import virtual_board

        gpios = gpios or dict(zip(self._chip_pins(), (15, 14, 13), strict=False))
        if len(set(gpios.values())) < len(gpios) or {type(n) for n in gpios.values()} != {int}:
            raise InputError(f"give each pin a GPIO number of its own, not {gpios}")
        wires = {gpio: self.pin(name) for name, gpio in gpios.items()}
        with virtual_board(self.host.clock, wires) as board:
            self._sleep_on_board = time.sleep
            try:
                yield board
            finally:
                self._sleep_on_board = None


class SimulatedPin:
    """Acts as a `DigitalInOut` or as a `PWMOut`, whichever it is used as."""

    def __init__(self, simulator: Simulator, name: str) -> None:
        self._host, self._name = simulator.host, name
        self._host.wired.add(name)
        self.virtual_clock = self._host.clock
        self._frequency: float = 0

    def __repr__(self) -> str:
        return f"<simulated {self._name}>"

    @property
    def value(self) -> bool:
        return self._host.read(self._name)

    @value.setter
    def value(self, value: bool) -> None:
        self._host.drive(self._name, "high" if value else "low")

    def switch_to_output(self, value: bool = False) -> None:
        self._stop_pwm()
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        self._stop_pwm()
        self._host.drive(self._name, "floating" if pull is None else "pulled up")

    def deinit(self) -> None:
        self.switch_to_input()

    @property
    def frequency(self) -> float:
        return self._frequency

    @frequency.setter
    def frequency(self, frequency: float) -> None:
        self._frequency = frequency
        if (pwm := self._pwm) and frequency > 0:
            self._host.clock.spend(0)
            pwm.period_ns = round(1e9 / frequency)

    @property
    def duty_cycle(self) -> int:
        return self._pwm.duty_u16 if self._pwm else 0

    @duty_cycle.setter
    def duty_cycle(self, duty_cycle: int) -> None:
        """As in hardware, a new duty applies from the next period."""
        if not 0 <= duty_cycle <= 65535 or self.frequency <= 0:
            raise ValueError("duty_cycle must be from 0 to 65535, and frequency set before it")
        host = self._host
        if not (pwm := self._pwm):
            self.value = False
            period_ns = round(1e9 / self.frequency)
            pwm = host.pwm = Pwm(host.board, self._name, period_ns, host.clock.now_ns)
        host.access()
        pwm.duty_u16 = duty_cycle

    @property
    def _pwm(self) -> Pwm | None:
        pwm = self._host.pwm
        return pwm if pwm and pwm.name == self._name else None

    def _stop_pwm(self) -> None:
        if self._pwm:
            self._host.clock.spend(0)
            self._host.pwm = None
