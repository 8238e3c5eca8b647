"""EasyScale from the PIO of an RP2040 or RP2350, under MicroPython or CircuitPython."""

from array import array

from .._checks import error
from . import _MICROPYTHON, _RP2
from ._transmitter import ENTRY_EXTRA_US, ENTRY_HIGH_US, Transmitter

if False:  # for type checkers
    from typing import Any


def _program(open_drain: bool, data_cycles: int) -> "tuple[int, ...]":
    """A short phase is 16 cycles, a long one 16 + data_cycles, and Y a group's bits less one.

    A FIFO word whose bit 0 is clear is a frame. Otherwise it holds the line at the level of its
    bit 1, for 8 cycles more than its other bits say, and then samples the line.
    """
    # Open drain writes pindirs in place of pins, so every level is inverted.
    low, high, out = (0xE081, 0xE080, 0x6081) if open_drain else (0xE000, 0xE001, 0x6001)
    return (
        0x80A0,  # 0:  pull
        0x6021,  #     out x, 1
        0x0028,  #     jmp !x, 8
        out,  #        out pins, 1       a hold
        0x603E,  #     out x, 30
        0x0045,  # 5:  jmp x--, 5
        0x4001,  #     in pins, 1        pushed at once
        0x0000,  #     jmp 0
        0xA022,  # 8:  mov x, y          a group of bits
        low | 15 << 8,  # 9
        out | data_cycles - 1 << 8,
        high | 14 << 8,
        0x0049,  #     jmp x--, 9
        low | 15 << 8,  # the end mark
        high | 15 << 8,  # the next start mark
        0x00E8,  #     jmp !osre, 8
    )


class PIOTransmitter(Transmitter):
    """Times the entry, the frames and the acknowledge sample in hardware.

    :param pin: a GPIO number or the platform's pin.
    :param bit_rate: in bit/s. By default 100,000, or 25,000 with `ack=True`.
    :param state_machine: its id, under MicroPython. By default the first idle one.
    :param pull_up: with `ack=True`, use the pin's own pull-up.
    """

    def __init__(
        self,
        pin: object,
        *,
        bit_rate: "float | None" = None,
        state_machine: "int | None" = None,
        pull_up: bool = True,
    ) -> None:
        super().__init__(pin, bit_rate)
        if not _RP2:
            raise error("platform", "PIOTransmitter", "an RP2040 or RP2350")
        if _MICROPYTHON:
            from ._pio_micropython import Machine
        else:
            from ._pio_circuitpython import Machine  # type: ignore[assignment]
        self._machine: Any = Machine(pin, state_machine, pull_up)

    def _open(self) -> None:
        framing, (short_us, long_us) = self._framing, self._phases_us()
        data_cycles = int(16 * long_us / short_us + 0.01) - 16
        self._hertz = int((32 + data_cycles) * 1e6 / (short_us + long_us) + 0.5)
        self._invert = 0
        if self._ack:
            from ._pio_acknowledge import acknowledge

            self._invert, self._acknowledge = (2 << framing.bits) - 2, acknowledge
        self._machine.open(
            _program(self._ack, data_cycles),
            self._ack,
            self._hertz,
            framing.bits + 1,
            0xE040 | framing.group_bits - 1,  # set y
        )
        self._put = self._machine.put

    def _hold(self, level: int, us: int) -> int:
        return us * (self._hertz // 1000) // 1000 << 2 | (level ^ self._ack) << 1 | 1

    def _start(self, code: int) -> "str | None":
        entry = (
            self._hold(1, ENTRY_HIGH_US),
            self._hold(0, self._framing.entry_low_us + ENTRY_EXTRA_US),
            self._hold(1, 0) | 12 << 2,  # the start mark
            self._words[code] << 1 ^ self._invert,
        )
        self._machine.start(array("I", entry))
        return self._acknowledge(self, True) if self._ack else None

    def _send(self, code: int) -> "str | None":
        self._put(self._words[code] << 1 ^ self._invert)
        return self._acknowledge(self, False) if self._ack else None

    def _stop(self) -> None:
        self._machine.stop(self._hold(0, 0))

    def _close(self) -> None:
        self._machine.close()
