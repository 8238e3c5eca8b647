"""A PIO state machine under CircuitPython, which finds a free one and shares programs itself."""

from array import array

import rp2pio

from .._checks import error
from ._digitalio import board_pin

if False:  # for type checkers
    from typing import Any

_programs: "dict[tuple[int, ...], Any]" = {}  # rp2pio knows a program by its buffer's address


class Machine:
    def __init__(self, pin: object, machine_id: "int | None", pull_up: bool) -> None:
        if machine_id is not None:
            raise error("platform", "state_machine", "MicroPython")
        self._pin = board_pin(pin, "pin")
        self._pull_up = pull_up
        self._word = array("I", (0,))
        self._machine: Any = None

    def open(
        self, opcodes: "tuple[int, ...]", open_drain: bool, hertz: int, bits: int, setup: int
    ) -> None:
        self._hertz = hertz
        pulled = int(open_drain and self._pull_up)  # rp2pio pulls only a pin that starts as input
        try:
            self._machine = rp2pio.StateMachine(
                _programs.setdefault(opcodes, array("H", opcodes)),
                hertz,
                init=array("H", (0xE081, setup)),  # set pindirs, 1
                first_set_pin=self._pin,
                initial_set_pin_direction=1 - pulled,
                first_out_pin=self._pin,
                initial_out_pin_direction=1 - pulled,
                first_in_pin=self._pin,
                pull_in_pin_up=pulled,
                pull_threshold=bits,
                auto_push=True,
                push_threshold=1,
                in_shift_right=False,
                wait_for_txstall=False,
                user_interruptible=False,
            )
        except RuntimeError:
            raise error("no machine", "all")

    def put(self, word: int) -> None:
        self._word[0] = word
        self._machine.write(self._word)  # returns once the machine has taken it

    def get(self) -> int:
        self._machine.readinto(self._word)
        return self._word[0]

    def waiting(self) -> int:
        count: int = self._machine.in_waiting
        return count

    def start(self, words: object) -> None:
        self._machine.frequency = self._hertz  # divides the system clock as it now is
        self._machine.clear_rxfifo()
        self._machine.write(words)  # four words go by DMA, so nothing can come between them

    def stop(self, low: int) -> None:
        self._machine.clear_rxfifo()  # a full FIFO would stall it
        self.put(low)

    def close(self) -> None:
        if self._machine:
            self._machine.deinit()
            self._machine = None
