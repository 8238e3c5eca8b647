"""EasyScale from the PIO of an RP2040 or RP2350, under MicroPython or CircuitPython."""

from array import array

from .._checks import error
from ._host import host
from .transmitter import IDLE_US, LINE_LOW, NO_ACKNOWLEDGE, SENT, STOPPED, Transmitter

__all__ = ["PIOTransmitter"]


def _program(open_drain: bool, data_cycles: int, idle_cycles: int) -> "tuple[int, ...]":
    """A short phase is 16 cycles, a long one 16 + data_cycles, and Y a group's bits less one.

    A FIFO word whose bit 0 is clear is a frame. Otherwise it holds the line at the level of its
    bit 1, for 8 cycles more than its other bits say, and then samples the line. Either begins
    with `idle_cycles`, 62 at most, so that frames are 21 + idle_cycles apart at the least.
    """
    # Open drain writes pindirs in place of pins, so every level is inverted.
    low, high, out = (0xE081, 0xE080, 0x6081) if open_drain else (0xE000, 0xE001, 0x6001)
    return (
        0x80A0,  # 0:  pull
        0x6021 | idle_cycles // 2 << 8,  # out x, 1
        0x0028 | (idle_cycles + 1) // 2 << 8,  # jmp !x, 8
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
    :param bit_rate: in bit/s. By default 62,500, or 25,000 with `ack=True`.
    :param state_machine: its id, under MicroPython. By default an idle one that few libraries
        hard-code.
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
        if not host.state_machine:
            raise error("platform", "PIOTransmitter", "an RP2040 or RP2350")
        self._machine = machine = host.state_machine(pin, state_machine, pull_up)
        self._put = machine.put
        self.is_intact, self.is_low = machine.is_intact, machine.is_low  # type: ignore[method-assign]

    def open(self) -> None:
        framing, (short_us, long_us) = self.framing, self.phases_us()
        data_cycles = int(16 * long_us / short_us + 0.01) - 16
        self._hertz = int((32 + data_cycles) * 1e6 / (short_us + long_us) + 0.5)
        idle_cycles = max(0, int(IDLE_US * self._hertz / 1e6) + 1 - 21)
        self._frame_us = int((framing.bits + 1) * (short_us + long_us) + IDLE_US)
        self._invert = (2 << framing.bits) - 2 if self.ack else 0
        self._machine.open(
            _program(self.ack, data_cycles, idle_cycles),
            self.ack,
            self._hertz,
            framing.bits + 1,
            0xE040 | framing.group_bits - 1,  # set y
        )

    def _hold(self, level: int, us: int) -> int:
        return us * (self._hertz // 1000) // 1000 << 2 | (level ^ self.ack) << 1 | 1

    def start(self, code: int) -> "str | None":
        high_us, low_us = self.entry_us()
        mark = self._hold(1, 0) | 12 << 2  # as long as between two frames
        frame = self.words[code] << 1 ^ self._invert
        self._machine.start(
            array("I", (self._hold(1, high_us), self._hold(0, low_us), mark, frame))
        )
        return self._acknowledge(5) if self.ack else SENT

    def send(self, code: int) -> "str | None":
        # No backlog, so that at the default rate it has left within a millisecond.
        if not self._put(self.words[code] << 1 ^ self._invert, 0):
            return STOPPED
        return self._acknowledge(2) if self.ack else SENT

    def flush(self) -> None:
        # A light sleep stops the PIO, and a frame frozen in a low phase is a shutdown.
        if not self.ack:
            self._machine.finish(self._frame_us)

    def _acknowledge(self, holds: int) -> "str | None":
        """Sample the line just after the frame in flight, and again after any acknowledge."""
        machine, clock = self._machine, self.clock
        for us in (10, self.framing.ack_us + 50):
            if not self._put(self._hold(1, us), 3):
                return STOPPED
        samples, began_us = 1, clock.ticks_us()
        for _ in range(holds):
            while not machine.waiting():
                if clock.ticks_diff(clock.ticks_us(), began_us) > 50_000 and not machine.waiting():
                    return STOPPED
            samples = samples << 1 | machine.get()
        # The entry's last sample shows a line too slow to rise, which looks like an acknowledge.
        if samples & 0b101 != 0b101:
            return LINE_LOW
        return NO_ACKNOWLEDGE if samples & 0b010 else SENT

    def stop(self) -> None:
        self._machine.stop(self._hold(0, 0))

    def close(self) -> None:
        self._machine.close()
