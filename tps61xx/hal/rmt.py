"""EasyScale from an ESP32's RMT, under MicroPython."""

from .._checks import error
from ._host import host
from .transmitter import IDLE_US, LINE_LOW, LOST, NO_ACKNOWLEDGE, SENT, STOPPED, Transmitter

__all__ = ["RMTTransmitter"]


class RMTTransmitter(Transmitter):
    """Times the entry and the frames in hardware. It holds its channel while the chip is on.

    :param pin: a GPIO number or a `machine.Pin`.
    :param bit_rate: in bit/s. By default 62,500, or 25,000 with `ack=True`.
    :param channel: up to MicroPython 1.26, one that no other code uses. By default the lowest
        that this driver does not.
    :param pull_up: with `ack=True`, use the pin's own pull-up.
    """

    def __init__(
        self,
        pin: object,
        *,
        bit_rate: "float | None" = None,
        channel: "int | None" = None,
        pull_up: bool = True,
    ) -> None:
        super().__init__(pin, bit_rate)
        if not host.pulse_channel:
            raise error("platform", "RMTTransmitter", "MicroPython on an ESP32 with RMT")
        self._channel = host.pulse_channel(pin, channel, pull_up)

    def open(self) -> None:
        self._channel.open(self.ack)

    def start(self, code: int) -> "str | None":
        per_us, (short_us, long_us) = self._channel.ticks_per_us(), self.phases_us()
        self._short = int(short_us * per_us + 0.99)
        self._long = max(round(long_us * per_us), 2 * self._short + 1)
        self._idle = int(IDLE_US * per_us) + self._short  # a pull-up takes some of it
        # Unasked, the chip keeps quiet: a low after this frame is a line too slow to trust.
        first = self._pulses(self.words[code] & ~(1 << self.framing.rfa_bit))
        if not self._channel.start([int(us * per_us) for us in self.entry_us()] + first):
            return LOST
        if not self._channel.drain():
            return STOPPED
        if not self.ack:
            return SENT
        return LINE_LOW if self._is_held_low() else self.send(code)

    def _pulses(self, word: int) -> "list[int]":
        pulses = self.waveform(word, self._short, self._long, self._short)
        pulses[0] = self._idle
        return pulses

    def send(self, code: int) -> "str | None":
        self._channel.play(self._pulses(self.words[code]))
        if not self._channel.drain():  # so that a light sleep cannot freeze the frame
            return STOPPED
        if not self.ack:
            return SENT
        acknowledged = self._is_held_low()  # a late look costs only a resend
        self.clock.sleep_us(self.framing.ack_us + 50)
        return LINE_LOW if not self._channel.read() else SENT if acknowledged else NO_ACKNOWLEDGE

    def _is_held_low(self) -> bool:
        self.clock.sleep_us(20)
        return not self._channel.read()

    def is_low(self) -> object:
        return not self._channel.read()

    def stop(self) -> None:
        self._channel.stop()

    def close(self) -> None:
        self._channel.close()
