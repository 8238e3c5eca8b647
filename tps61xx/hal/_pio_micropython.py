"""A PIO state machine under MicroPython, which has no allocator for them or for programs."""

import sys
import time

import rp2
from machine import Pin

from .._checks import error

if False:  # for type checkers
    from typing import Any

_programs: "dict[tuple[int, ...], Any]" = {}  # one object a program, or each would load again
_loaded: "list[tuple[int, tuple[int, ...]]]" = []  # the PIO block and program of each user


def _assemble(opcodes: "tuple[int, ...]") -> "Any":
    def program() -> None:
        for opcode in opcodes:
            word(opcode)  # type: ignore[name-defined]  # noqa: F821

    low = rp2.PIO.OUT_LOW
    return rp2.asm_pio(set_init=low, out_init=low, out_shiftdir=1, autopush=True, push_thresh=1)(
        program
    )


class Machine:
    def __init__(self, pin: object, machine_id: "int | None", pull_up: bool) -> None:
        if type(pin) not in (int, str, Pin):
            raise error("pin", pin, "transmitter")
        try:
            self._pin = Pin(pin)
        except ValueError:
            raise error("unknown pin", pin)
        # Before 1.26 an RP2350's third block takes a program in silence, and does not run it.
        ids = range(12 if sys.implementation.version >= (1, 26) else 8)
        if machine_id is not None and machine_id not in ids:
            raise error("no machine", [machine_id])
        self._ids = ids if machine_id is None else (machine_id,)
        self._pull_up = pull_up
        self._machine: Any = None

    def open(
        self, opcodes: "tuple[int, ...]", open_drain: bool, hertz: int, bits: int, setup: int
    ) -> None:
        self._settings = hertz, bits, setup, Pin.PULL_UP if open_drain and self._pull_up else None
        if opcodes not in _programs:
            _programs[opcodes] = _assemble(opcodes)
        full_block = -1
        for machine_id in self._ids:
            if machine_id >> 2 == full_block:
                continue  # merely looking at a machine claims it
            try:
                machine = rp2.StateMachine(machine_id)
            except ValueError:  # not on this chip, or held by C code such as Wi-Fi
                continue
            if not machine.active():
                self._use = machine_id >> 2, opcodes
                try:
                    self._run(machine, b"")
                except (OSError, ValueError):  # no room in the block, or it cannot reach the pin
                    full_block = machine_id >> 2
                    self._unload()
                    continue
                _loaded.append(self._use)
                self._machine = machine
                self.put, self.get, self.waiting = machine.put, machine.get, machine.rx_fifo
                return
        raise error("no machine", list(self._ids))

    def _run(self, machine: "Any", words: object) -> None:
        pin, (hertz, bits, setup, pull) = self._pin, self._settings
        pin.init(Pin.OUT, pull, value=0)
        while machine.rx_fifo():
            machine.get()
        # init() divides the system clock as it now is.
        program = _programs[self._use[1]]
        machine.init(program, hertz, set_base=pin, out_base=pin, in_base=pin, pull_thresh=bits)
        machine.exec(setup)
        machine.put(words)  # queued before it runs, so that nothing can come between them
        machine.active(1)

    def start(self, words: object) -> None:
        self._run(self._machine, words)

    def stop(self, low: int) -> None:
        machine, began_ms = self._machine, time.ticks_ms()  # type: ignore[attr-defined]
        sent = False
        # The longest backlog, five frames at the lowest rate, takes 70 ms.
        while time.ticks_diff(time.ticks_ms(), began_ms) < 100:  # type: ignore[attr-defined]
            if machine.rx_fifo():
                machine.get()  # a full FIFO would stall it
            if not sent and machine.tx_fifo() < 4:
                machine.put(low)
                sent = True
            if sent and not machine.tx_fifo():
                break
        self._pin.init(Pin.OUT, value=0)

    def close(self) -> None:
        if self._machine:
            self._pin.init(Pin.OUT, value=0)
            self._machine.active(0)
            self._machine = None
            _loaded.remove(self._use)
            self._unload()

    def _unload(self) -> None:
        if self._use not in _loaded:
            try:
                rp2.PIO(self._use[0]).remove_program(_programs[self._use[1]])
            except ValueError:  # it never was loaded
                pass
