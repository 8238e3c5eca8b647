"""What the EasyScale transmitters share. Limits are from the TPS61165's datasheet, 8.4 and 8.5."""

from .._checks import error, number

if False:  # for type checkers
    from collections.abc import Callable

    from ._types import Owner

ENTRY_HIGH_US = 125  # 100 at least
ENTRY_EXTRA_US = 40  # on top of the chip's least entry low


class Transmitter:
    """Makes EasyScale on one pin. It takes hardware when a chip is given it, until `deinit()`."""

    # A platform supplies these. `_start` (the entry, then a code) and `_send` (a code) return None,
    # or a failure: "spoiled" or "no acknowledge", which another frame may mend, or else "lost" or
    # "line low", which need a restart.
    _open: "Callable[[], None]"
    _start: "Callable[[int], str | None]"
    _send: "Callable[[int], str | None]"
    _stop: "Callable[[], None]"
    _close: "Callable[[], None]"

    def __init__(self, pin: object, bit_rate: "float | None") -> None:
        if bit_rate is not None and number("bit_rate", bit_rate, 1700, 160_000) < 1900:
            raise error("slow rate", 1900, 160_000, bit_rate)
        self._pin = pin
        self._bit_rate = bit_rate
        self._owner: Owner | None = None

    def deinit(self) -> None:
        """Shut down the chip that uses this transmitter, and free the hardware."""
        if self._owner:
            self._owner.deinit()

    def _attach(self, owner: "Owner") -> None:
        if self._owner:
            raise error("in use")
        self._owner, self._clock = owner, owner.clock
        self._framing, self._words, self._ack = owner.framing, owner.words, owner.ack
        self._open()

    def _detach(self, owner: "Owner") -> None:
        if self._owner is owner:
            self._owner = None
            self._close()

    def _phases_us(self) -> "tuple[float, float]":
        """The short and the long phase: 1:3, or as near to it as the limits allow."""
        # A pull-up eats into every high phase, so open drain goes slower.
        default = min(25_000 if self._ack else 100_000, self._framing.top_rate)
        bit_us = max(1e6 / (self._bit_rate or default), 6.6)  # faster would leave no margin
        short_us = min(max(bit_us / 4, bit_us - 350, 2.1), bit_us * 16 / 49)
        return short_us, bit_us - short_us
