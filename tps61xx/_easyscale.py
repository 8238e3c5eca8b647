"""Dimming by EasyScale: one entry a start-up, bare frames after it, and bounded retries."""

from ._checks import error
from ._dimmer import Dimmer
from .hal import _transmitter_for

if False:  # for type checkers
    from .hal._types import Framing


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
        self.framing = framing
        self.ack = ack
        self.words = framing.words(ack)
        self._transmitter = _transmitter_for(pin, ack)
        super().__init__(self._transmitter._pin, enable, least, len(self.words) - 1, rest_us)
        self.has_codes = True
        self._write = self._transmitter._send

    def _open(self) -> None:
        self._transmitter._attach(self)

    def _start(self, code: int) -> "str | None":
        if self._enable:
            self._enable.write(1)
        return self._transmitter._start(code)

    def _retry(self, code: int, failure: "str | None") -> None:
        """Send again, which nobody sees. Restart, which blinks, only when that cannot help."""
        restarts = resends = 0
        while failure:
            if resends < 4 and failure in ("spoiled", "no acknowledge"):
                resends += 1
                failure = self._write(code)
            elif restarts < 4:
                restarts, resends = restarts + 1, 0
                self._stop()
                self.clock.sleep_us(self._rest_us)
                failure = self._start(code)
            else:
                raise error(failure)

    def _stop(self) -> None:
        self._transmitter._stop()
        if self._enable:
            self._enable.write(0)

    def _close(self) -> None:
        self._transmitter._detach(self)
