"""A chip's state, kept true through start-ups, shutdowns and exceptions."""

from ._checks import error
from .hal import _clock_of

if False:  # for type checkers
    from collections.abc import Callable

    from .hal._types import Line


class Dimmer:
    """Levels are whole numbers: 0 is off, `least` to `most` may be set, and `top` is full scale.

    `enable` is the chip's other input, if it has one: high while on.
    """

    # A subclass supplies these. `_start` and `_write` return None, or a failure for `_retry`.
    _open: "Callable[[], None]"
    _start: "Callable[[int], str | None]"
    _write: "Callable[[int], str | None]"
    _retry: "Callable[[int, str], None]"
    _stop: "Callable[[], None]"
    _close: "Callable[[], None]"

    def __init__(self, pin: object, enable: object, least: int, top: int, rest_us: int) -> None:
        if pin == enable and pin is not None:
            raise error("same pin", pin)
        self.clock = _clock_of(pin)
        self.least = least
        self.most = self.top = self.last = top
        self.level = 0
        self.has_codes = False
        self.fade: object = None  # the fade that may make the next change
        self._is_open = False
        self._rest_us = rest_us + rest_us // 20  # a margin for both clocks
        self._enable: Line | None = None
        if enable is not None:
            from .hal._pins import line_for

            self._enable = line_for(enable)

    def open(self) -> None:
        """Take the pins and hold them low. Whatever state the chip was in, that shuts it down."""
        self._is_open = True
        try:
            self._open()
            if self._enable:
                self._enable.output()
        except BaseException:
            self.deinit()
            raise
        self._stopped_us = self.clock.ticks_us()

    def nearest(self, fraction: float) -> int:
        """The allowed level nearest to a fraction of full scale."""
        if not fraction:
            return 0
        level = int(fraction * self.top + 0.5)
        return self.least if level < self.least else self.most if level > self.most else level

    def fraction(self, level: int) -> float:
        return level / self.top

    def rest_left_us(self) -> int:
        """How long a chip that is off must stay so."""
        rested_us = self.clock.ticks_diff(self.clock.ticks_us(), self._stopped_us)
        # After a wrap of the ticks, the worst outcome is one needless wait.
        return self._rest_us - rested_us if 0 <= rested_us < self._rest_us else 0

    def set(self, level: int) -> None:
        self.fade = None
        try:
            if not (level and self.level):
                self._switch(level)
            elif failure := self._write(level):
                self._retry(level, failure)
            self.level = level
        except:  # noqa: E722  (naming BaseException would put this call's frame on the heap)
            # What reached the chip is not known, and off is the one state that can be forced.
            if self._is_open:
                self._shut_down()
            raise

    def _switch(self, level: int) -> None:
        if not self._is_open:
            raise error("closed")
        if level:
            self.clock.sleep_us(self.rest_left_us())
            # A callback may have started the chip during that wait.
            if failure := (self._write if self.level else self._start)(level):
                self._retry(level, failure)
        elif self.level:
            self._shut_down()

    def _shut_down(self) -> None:
        self.last = self.level or self.last
        self.level = 0
        self._stop()
        self._stopped_us = self.clock.ticks_us()

    def deinit(self) -> None:
        if self._is_open:
            try:
                self.set(0)
            finally:
                self._is_open = False
                self._close()
                if self._enable:
                    self._enable.deinit()
