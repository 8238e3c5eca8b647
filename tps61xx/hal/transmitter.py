"""The base of every way to make EasyScale. Limits are the TPS61165's, sections 8.4 and 8.5."""

from .._checks import error, number
from ._host import host

if False:  # for type checkers
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol

    class Framing(Protocol):
        """A chip's EasyScale figures. Bit 0 of a word, and of a mask, is first on the wire."""

        bits: int
        group_bits: int  # each group has its own start and end marks
        top_code: int
        address_mask: int
        rfa_bit: int
        entry_low_us: int
        window_us: int
        shutdown_us: int
        ack_us: int
        top_rate: int  # a transmitter's default goes no faster

        def words(self, ack: bool) -> Sequence[int]:
            """The word of each code."""


__all__ = ["LINE_LOW", "LOST", "NO_ACKNOWLEDGE", "SENT", "SPOILED", "STOPPED", "Transmitter"]

# The outcomes of `start` and `send`. After these two failures the frame is sent again:
SENT = None
SPOILED = "spoiled"  # a phase may have been out of limits
NO_ACKNOWLEDGE = "no acknowledge"
# And after these the chip is restarted:
LOST = "lost"  # it may have missed the entry, or shut down
LINE_LOW = "line low"  # the line did not rise when released
STOPPED = "stopped"  # other code has stopped or taken the hardware

IDLE_US = 10.5  # of high before every frame, at any bit rate. The datasheet asks for 2


class Transmitter:
    """Makes EasyScale on one pin. It takes hardware when a chip is given it, until `deinit()`.

    A subclass supplies the five methods below. From `open` on, it may use `framing`, `words` and
    `ack`. The chip calls one method at a time, does the retries, and never passes code 0.
    """

    open: "Callable[[], None]"  # take the hardware, and hold the line low
    start: "Callable[[int], str | None]"  # the entry, then at once a code; ends high
    send: "Callable[[int], str | None]"  # a code; ends high
    stop: "Callable[[], None]"  # let any frame end, and hold the line low, even if it should be
    close: "Callable[[], None]"  # free the hardware, even if `open` failed

    def __init__(self, pin: object, bit_rate: "float | None" = None) -> None:
        if bit_rate is not None and number("bit_rate", bit_rate, 1700, 160_000) < 1900:
            raise error("slow rate", 1900, 160_000, bit_rate)
        self.pin, self.bit_rate, self.clock = pin, bit_rate, host.clock_for(pin)
        self.owner: Any = None

    def attach(self, owner: object, framing: "Framing", ack: bool) -> None:
        """Called by the chip that is given this transmitter."""
        self.owner, self.framing, self.ack, self.words = owner, framing, ack, framing.words(ack)
        self.open()

    def deinit(self) -> None:
        """Shut down the chip that uses this transmitter, and free the hardware."""
        if self.owner:
            self.owner.deinit()

    def flush(self) -> None:
        """Wait for the end of the last frame, if `start` and `send` return before it."""

    def is_intact(self) -> object:
        """False if it can be seen that other code has stopped or taken the hardware."""
        return True

    def is_low(self) -> object:
        """False if it can be seen that the line, which should be low, is not."""
        return True

    def entry_us(self) -> "list[int]":
        """The entry's high and its low, each with a margin over the least."""
        return [125, self.framing.entry_low_us + 40]

    def phases_us(self) -> "tuple[float, float]":
        """The short and the long phase: 1:3, or as near to it as the limits allow."""
        # No phase under 4 us, twice the least. A pull-up eats into every high, so that goes slower.
        default = min(25_000 if self.ack else 62_500, self.framing.top_rate)
        bit_us = max(1e6 / (self.bit_rate or default), 6.6)  # faster would leave no margin
        short_us = min(max(bit_us / 4, bit_us - 350, 2.1), bit_us * 16 / 49)
        return short_us, bit_us - short_us

    def waveform(self, word: int, short: "Any", long: "Any", mark: "Any") -> "list[Any]":
        """Durations from the start mark (high) to the last end mark (low). The levels alternate."""
        durations, group_bits = [], self.framing.group_bits
        for bit in range(self.framing.bits):
            if bit % group_bits == 0:
                durations.append(mark)
            durations.extend((short, long) if word >> bit & 1 else (long, short))
            if (bit + 1) % group_bits == 0:
                durations.append(mark)
        return durations
