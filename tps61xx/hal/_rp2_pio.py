"""The PIO of an RP2040 or RP2350 under MicroPython, which lets any code take any state machine."""

import sys
from time import ticks_diff, ticks_ms  # type: ignore[attr-defined, unused-ignore]

import rp2
from machine import Pin, freq, mem32

from .._checks import error
from ._micropython import numbers_in

if False:  # for type checkers
    from typing import Any

# The datasheets' address maps, and their tables of GPIO functions.
_IO_BANK0 = 0x40014000
if "RP2350" in sys.implementation._machine:  # noqa: SLF001  (MicroPython's documented name)
    _IO_BANK0 = 0x40028000
_PIO0_PINCTRL = 0x502000DC
_SIO_FUNCTION = 5

_programs: "dict[tuple[int, ...], Any]" = {}  # one object a program, or each would load again
_loaded: "list[tuple[int, tuple[int, ...]]]" = []  # the PIO block and program of each user


def _idle_machine(machine_id: int) -> "rp2.StateMachine | None":
    try:
        machine = rp2.StateMachine(machine_id)  # merely looking at it claims it
    except ValueError:  # not on this chip, or held by C code such as Wi-Fi
        return None
    return None if machine.active() else machine


class StateMachine:
    def __init__(self, pin: Pin, machine_id: "int | None", pull_up: bool) -> None:
        self._pin = pin
        self._function_at = _IO_BANK0 + 8 * numbers_in(pin)[0] + 4
        # Libraries hard-code the low numbers, and Wi-Fi takes the highest block's first.
        self._ids = [7, 6, 5, 3, 2, 1, 4, 0]
        if sys.implementation.version >= (1, 26):  # before that, an RP2350's third does not run
            self._ids = [7, 6, 5, 11, 10, 9, 3, 2, 1, 8, 4, 0]
        if machine_id is not None:
            if machine_id not in self._ids:
                raise error("no machine", [machine_id])
            self._ids = [machine_id]
        self._pull_up = pull_up
        self._machine: rp2.StateMachine = None
        self.is_intact = self.is_intact  # type: ignore[method-assign]  # found sooner on the instance

    def open(
        self, opcodes: "tuple[int, ...]", open_drain: bool, hertz: int, bits: int, setup: int
    ) -> None:
        if opcodes not in _programs:
            low = rp2.PIO.OUT_LOW
            assemble = rp2.asm_pio(
                set_init=low, out_init=low, out_shiftdir=1, autopush=True, push_thresh=1
            )
            # It empties the function's globals meanwhile, and a callback may need this module's.
            _programs[opcodes] = assemble(eval("lambda: [word(w) for w in %r]" % (opcodes,), {}))
        self._opcodes = opcodes
        self._lost: list[int] = []
        self._settings = hertz, bits, setup, Pin.PULL_UP if open_drain and self._pull_up else None
        self._claim()

    def _claim(self) -> None:
        """Run on the best idle machine whose block can take the program."""
        full_blocks = []
        for machine_id in self._best_first():
            block = machine_id >> 2
            if block in full_blocks or machine_id in self._lost:
                continue
            if machine := _idle_machine(machine_id):
                if self._load(machine_id, machine):
                    return
                full_blocks.append(block)
        raise error("no machine", self._ids)

    def _best_first(self) -> "list[int]":
        """Last are those where a second program of ours would leave no room for Wi-Fi's."""
        ids = self._ids[:]
        for block, opcodes in _loaded:
            for machine_id in self._ids:
                if block and block == machine_id >> 2 and opcodes != self._opcodes:
                    ids.remove(machine_id)
                    ids.append(machine_id)
        return ids

    def _load(self, machine_id: int, machine: "rp2.StateMachine") -> bool:
        self._id = machine_id
        _loaded.append((machine_id >> 2, self._opcodes))
        try:
            self._run(machine, b"")
        except (OSError, ValueError):  # no room in the block, or it cannot reach the pin
            self._unload()
            return False
        return True

    def _run(self, machine: "rp2.StateMachine", words: "Any") -> None:
        pin, (hertz, bits, setup, pull) = self._pin, self._settings
        pin.init(Pin.OUT, pull, value=0)
        while machine.rx_fifo():
            machine.get()
        # init() divides the system clock as it now is.
        program, self._clock_hz = _programs[self._opcodes], freq()
        machine.init(program, freq=hertz, set_base=pin, out_base=pin, in_base=pin, pull_thresh=bits)
        self._pins_at = _PIO0_PINCTRL + 0x100000 * (self._id >> 2) + 0x18 * (self._id & 3)
        self._instruction_at = self._pins_at - 4
        self._pins, self._function = mem32[self._pins_at], mem32[self._function_at]
        self._machine, self.get, self.waiting = machine, machine.get, machine.rx_fifo
        while machine.tx_fifo():  # or put() would wait for ever
            machine.exec(0x8080)  # pull noblock
        # `set pins, 0` and `set pindirs, 1`: before 1.27, init() misses GPIO 32 and up.
        for opcode in (0xE000, 0xE081, setup):
            machine.exec(opcode)
        machine.put(words)  # queued before it runs, so that nothing can come between them
        machine.active(1)

    def _is_ours(self) -> object:
        return mem32[self._pins_at] == self._pins

    def is_intact(self) -> object:
        return (
            self._machine
            and mem32[self._pins_at] == self._pins
            and mem32[self._function_at] == self._function
            and self._machine.active()
            and freq() == self._clock_hz  # which a light sleep puts back to its default
        )

    def is_low(self) -> object:
        function = mem32[self._function_at]
        return function in (_SIO_FUNCTION, self._function) and not self._pin.value()

    def start(self, words: object) -> None:
        if self._machine and not self._is_ours():
            self._lost.append(self._id)  # its new owner may not have started it yet
            self._unload()
        if not self._machine:
            self._claim()
        self._run(self._machine, words)

    def put(self, word: int, ahead: int) -> bool:
        """Queue it behind so many at most. False if the machine has been taken or has stopped."""
        machine = self._machine
        if self.is_intact() and (machine.tx_fifo() <= ahead or self._wait(ahead, False)):
            machine.put(word)
            return True
        return False

    def finish(self, frame_us: int = 0) -> None:
        self._wait(0, True)

    def _wait(self, words: int, until_idle: bool) -> bool:
        """Until only so many words are queued; and perhaps until it is back at its first `pull`."""
        queued, instruction_at = self._machine.tx_fifo, self._instruction_at
        first = self._opcodes[0]
        began_ms = ticks_ms()
        while queued() > words or (until_idle and mem32[instruction_at] != first):
            # The longest backlog, a start and a frame at the lowest rate, takes 30 ms.
            if ticks_diff(ticks_ms(), began_ms) > 100:
                return bool(queued() <= words)
        return True

    def stop(self, low: int) -> None:
        if self.is_intact():
            while self.waiting():
                self.get()  # a full FIFO would stall it
            if self.put(low, 3):
                self.finish()
        self._pin.init(Pin.OUT, value=0)

    def close(self) -> None:
        if self._machine:
            self._pin.init(Pin.OUT, value=0)
            if self._is_ours():
                self._machine.active(0)
            self._unload()

    def _unload(self) -> None:
        self._machine, use = None, (self._id >> 2, self._opcodes)
        _loaded.remove(use)
        if use not in _loaded:
            try:
                rp2.PIO(use[0]).remove_program(_programs[self._opcodes])
            except ValueError:  # it never was loaded
                pass
