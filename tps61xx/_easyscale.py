"""Dimming by EasyScale: one entry a start-up, bare frames after it, and bounded retries."""

from ._checks import error
from ._dimmer import Dimmer
from .hal import _transmitter_for

TYPE_CHECKING = False
if TYPE_CHECKING:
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

    has_codes = True

    def __init__(
        self, pin: object, enable: object, framing: "Framing", ack: bool, least: int, rest_us: int
    ) -> None:
        self.framing = framing
        self.ack = ack
        self._words = framing.words(ack)
        self._transmitter = _transmitter_for(pin, ack)
        super().__init__(self._transmitter._pin, enable, least, len(self._words) - 1, rest_us)

    def _open(self) -> None:
        self._transmitter._attach(self)

    def _start(self, code: int) -> None:
        if self._enable:
            self._enable.write(1)
        self._retry(code, self._transmitter._start(self._words[code]))

    def _write(self, code: int) -> None:
        failure = self._transmitter._send(self._words[code])
        if failure:
            self._retry(code, failure)

    def _retry(self, code: int, failure: "str | None") -> None:
        """Send again, which nobody sees. Restart, which blinks, only when that cannot help."""
        word, restarts, resends = self._words[code], 0, 0
        while failure:
            if resends < 4 and failure in ("spoiled", "no acknowledge"):
                resends += 1
                failure = self._transmitter._send(word)
            elif restarts < 4:
                restarts, resends = restarts + 1, 0
                self._transmitter._stop()
                self.clock.sleep_us(self._rest_us)
                failure = self._transmitter._start(word)
            else:
                raise error(failure)

    def _stop(self) -> None:
        self._transmitter._stop()
        if self._enable:
            self._enable.write(0)

    def _close(self) -> None:
        self._transmitter._detach(self)
