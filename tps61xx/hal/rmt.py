"""EasyScale from an ESP32's RMT, under MicroPython before and after its rewrite in 1.27."""

from .._checks import error
from ._other_hosts import esp32
from ._pins import machine_pin
from ._transmitter import ENTRY_EXTRA_US, ENTRY_HIGH_US, Transmitter
from ._waveform import phases

if False:  # for type checkers
    from typing import Any

if esp32:
    from machine import Pin
RMT: "Any" = getattr(esp32, "RMT", None)

_REWRITTEN = hasattr(RMT, "active")
_LEAD_IN_US = 3000  # under the longest pulse, 32,767 ticks
_channels: "list[int]" = []  # ours. Others' cannot be found: asking for one reconfigures it


def _reads_acknowledge() -> bool:
    """Whether RMT leaves an open-drain pad as it is, rather than make it push-pull."""
    if not _REWRITTEN:
        return False
    import platform

    version = platform.platform().partition("IDFv")[2].replace("-", ".").split(".")[:2]
    return len(version) == 2 and [int(part) for part in version] >= [5, 4]


class RMTTransmitter(Transmitter):
    """Times the entry and the frames in hardware. It holds its channel while the chip is on.

    :param pin: a GPIO number or a `machine.Pin`.
    :param bit_rate: in bit/s. By default 100,000, or 25,000 with `ack=True`.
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
        if not RMT:
            raise error("platform", "RMTTransmitter", "MicroPython on an ESP32 with RMT")
        self._pad = machine_pin(pin, "Pin")
        self._wanted_channel = channel
        self._pull_up = pull_up
        self._channel: int | None = None
        self._rmt: Any = None

    def _open(self) -> None:
        if self._ack and not _reads_acknowledge():
            raise error("rmt ack")
        channel = self._wanted_channel
        if channel is None:
            channel = min(set(range(len(_channels) + 1)) - set(_channels))
        elif channel in _channels:
            raise error("no channel", channel, "in use")
        self._channel = channel
        _channels.append(channel)
        self._stop()

    def _start(self, code: int) -> "str | None":
        pad, clock, source_hz = self._pad, self._clock, RMT.source_freq()
        if source_hz == 40_000_000 and not _REWRITTEN:
            source_hz = 80_000_000  # a C6 reports its APB clock, but its RMT runs from the PLL
        divider = round(source_hz / 10e6)
        per_us = source_hz / divider / 1e6
        short_us, long_us = self._phases_us()
        self._short = int(short_us * per_us + 0.99)
        self._long = max(round(long_us * per_us), 2 * self._short + 1)
        entry_us = (ENTRY_HIGH_US, self._framing.entry_low_us + ENTRY_EXTRA_US)
        # Unasked, the chip keeps quiet: a low after this frame is a line too slow to trust.
        first = self._pulses(self._words[code] & ~(1 << self._framing.rfa_bit))
        pulses = [int(us * per_us) for us in entry_us] + first

        if self._ack:
            pad.init(Pin.OPEN_DRAIN, Pin.PULL_UP if self._pull_up else None, value=0)
        if not _REWRITTEN:
            # The old constructor raises the line at once. The pad holds it low meanwhile, and is
            # let go during a low that leads the entry in.
            pulses.insert(0, int(_LEAD_IN_US * per_us))
            pad.init(hold=True)
        try:
            self._rmt = RMT(self._channel, pin=pad, clock_div=divider, idle_level=True)
        except (OSError, ValueError) as cause:
            raise error("no channel", self._channel, cause)
        began_us = clock.ticks_us()
        self._rmt.write_pulses(pulses, _REWRITTEN)
        if not _REWRITTEN:
            pad.init(hold=False)
            if clock.ticks_diff(clock.ticks_us(), began_us) >= _LEAD_IN_US:
                return "lost"
        if not self._ack:
            return None
        return "line low" if self._is_held_low() else self._send(code)

    def _pulses(self, word: int) -> "list[int]":
        return phases(self._framing, word, self._short, self._long, self._short)

    def _send(self, code: int) -> "str | None":
        pulses = self._pulses(self._words[code])
        self._finish()  # the old generation would overwrite a frame in flight
        self._rmt.write_pulses(pulses, True)
        if not self._ack:
            return None
        acknowledged = self._is_held_low()  # a late look costs only a resend
        self._clock.sleep_us(self._framing.ack_us + 50)
        return "line low" if not self._pad.value() else None if acknowledged else "no acknowledge"

    def _is_held_low(self) -> bool:
        self._finish()
        self._clock.sleep_us(20)
        return not self._pad.value()

    def _finish(self) -> None:
        # wait_done's own timeout counts in ticks of 10 ms.
        began_us = self._clock.ticks_us()
        while not self._rmt.wait_done():
            late = self._clock.ticks_diff(self._clock.ticks_us(), began_us) > 50_000
            if late and not self._rmt.wait_done():
                raise error("stopped")

    def _stop(self) -> None:
        # idle_level cannot change, so a plain pin takes over.
        try:
            if self._rmt:
                self._finish()
        finally:
            mode = Pin.OPEN_DRAIN if self._ack else Pin.OUT
            self._pad.init(mode, None, value=0, hold=True)  # deinit() would let it float
            if self._rmt:
                self._rmt.deinit()
                self._rmt = None
            self._pad.init(mode, None, value=0, hold=False)

    def _close(self) -> None:
        if self._channel is not None:
            _channels.remove(self._channel)
            self._channel = None
