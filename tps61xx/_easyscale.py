"""Dimming by EasyScale: one entry a start-up, bare frames after it, and bounded retries."""

from ._checks import error
from ._dimmer import Dimmer
from .hal import transmitter_for
from .hal.transmitter import NO_ACKNOWLEDGE, SPOILED, Transmitter

if False:  # for type checkers
    from typing import Any

    from .hal.transmitter import Framing


def uses_easyscale(mode: str, ack: bool) -> bool:
    """Check the two arguments of a chip that has both modes."""
    if mode not in ("easyscale", "pwm"):
        raise error("mode", mode)
    if ack is not False and (ack is not True or mode == "pwm"):
        raise error("ack", ack)
    return mode == "easyscale"


class EasyScale(Dimmer):
    """Levels are the chip's codes."""

    def __init__(
        self, pin: object, enable: object, framing: "Framing", ack: bool, least: int, rest_us: int
    ) -> None:
        transmitter = pin if isinstance(pin, Transmitter) else transmitter_for(pin, ack=ack)
        if transmitter.owner:
            raise error("in use")
        super().__init__(transmitter.pin, enable, least, framing.top_code, rest_us)
        self.frequency = None
        self._transmitter, self._framing, self._ack = transmitter, framing, ack
        self.is_intact, self._flush = transmitter.is_intact, transmitter.flush
        self._write, self._is_pin_low = transmitter.send, transmitter.is_low

    def retune(self, frequency: float) -> None:
        raise error("no frequency")

    def _open(self) -> None:
        self._transmitter.attach(self, self._framing, self._ack)

    def _start(self, code: int) -> "str | None":
        if self._enable:
            self._enable.write(1)
        return self._transmitter.start(code)

    def _retry(self, code: int, outcome: "str | None") -> None:
        """Send again, which nobody sees. Restart, which blinks, only when that cannot help."""
        restarts = resends = 0
        while outcome:
            if resends < 4 and outcome in (SPOILED, NO_ACKNOWLEDGE):
                resends += 1
                outcome = self._write(code)
            elif restarts < 4:
                restarts, resends = restarts + 1, 0
                self._stop()
                self.clock.sleep_us(self._rest_us)
                outcome = self._start(code)
            else:
                failure: Any = error(outcome)
                failure.outcome = outcome
                raise failure

    def _stop(self) -> None:
        try:
            self._transmitter.stop()
        finally:
            if self._enable:
                self._enable.output()

    def _close(self) -> None:
        self._transmitter.owner = None
        self._transmitter.close()
