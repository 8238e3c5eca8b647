"""A chip's state, kept true through start-ups, shutdowns, callbacks and exceptions."""

from ._checks import error
from .hal import host

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Protocol

    from .hal._host import Line

    Action = Callable[..., object]

    class RunningFade(Protocol):
        """The `Ramp` of `_fade.py`."""

        movers: int

        def serves(self, goal: object) -> bool: ...
        def position(self) -> float: ...
        def pause_ms(self) -> int: ...
        def update(self) -> bool: ...
        def step(self, _: None) -> None: ...


_dimmers: "list[Dimmer]" = []  # those that are open


class Dimmer:
    """Levels are whole numbers: 0 is off, `least` to `most` may be set, and `top` is full scale.

    Whatever changes the state is an *action*, a function of one value. `in_turn` runs actions one
    at a time, and `overrule` does so for those that also cancel fades. Within an action,
    `choose_level` takes a level as the user's wish, and `drive` only puts the chip there.

    `enable` is the chip's other input, if it has one: high while on.
    """

    # A subclass supplies these. `_start` and `_write` return None, or a failure for `_retry`.
    frequency: "int | None"
    retune: "Callable[[float], None]"
    is_intact: "Callable[[], object]"  # whether the hardware is as we left it
    _is_pin_low: "Callable[[], object]"  # the one that dims, as far as can be seen
    _flush: "Callable[[], None]"
    _open: "Callable[[], None]"
    _start: "Callable[[int], str | None]"
    _write: "Callable[[int], str | None]"
    _retry: "Callable[[int, str], None]"
    _stop: "Callable[[], None]"
    _close: "Callable[[], None]"

    def __init__(self, pin: object, enable: object, least: int, top: int, rest_us: int) -> None:
        self.clock = host.clock_for(pin)
        self.least = least
        self.most = self.top = top
        self.ceiling: float = 1  # the highest fraction that may be asked for
        self.level = 0
        self.on_level = top  # the last that was chosen, but never 0
        self.lightness = 0.0  # as written, if that is how the last level was chosen
        self.ramp: RunningFade | None = None
        self.is_open = self.is_busy = False
        self.pins = [host.identify(pin)]  # the one that dims comes first
        self.in_turn = host.one_thread_at_a_time(self._in_turn)
        # Bound once: MicroPython then finds them sooner, and needs no memory to call them.
        self.overrule, self.drive, self._abort = self.overrule, self.drive, self._abort  # type: ignore[method-assign]
        self.ticket: object = None  # the one that is valid; see `issue_ticket`
        self._waiting: list[tuple[Action, object]] = []
        # A margin of 20 %, which nobody sees. 100 ms is seen, so that gets 5 %, for the clocks.
        self._rest_us = rest_us + (rest_us // 5 if rest_us < 100_000 else rest_us // 20)
        self._lines: list[Line] = []
        self._enable = self.add_line(enable)

    def add_line(self, pin: object) -> "Line | None":
        """A further pin of the chip, which is freed with the rest."""
        if pin is None:
            return None
        line, name = host.line(pin), host.identify(pin)
        if name in self.pins:
            raise error("same pin", pin)
        self.pins.append(name)
        self._lines.append(line)
        return line

    def cap(self, ceiling: float) -> None:
        """Allow no level above this fraction of full scale."""
        self.most = self.top
        most = self.nearest(ceiling)
        is_over = self.fraction(most) > ceiling * 1.000002  # the factor is for 32-bit floats
        self.most = most - 1 if is_over else most
        self.on_level = min(self.on_level, self.most)
        self.ceiling = min(1, max(ceiling, self.fraction(self.most)))

    def open(self) -> None:
        """Take the pins and hold them low. Whatever state the chip was in, that shuts it down."""
        self._dimmers = getattr(self.clock, "dimmers", _dimmers)  # each simulator has its own
        for other in self._dimmers[:]:
            if self.pins[0] in other.pins or other.pins[0] in self.pins:
                other.deinit()
                if other.is_open:
                    raise error("busy")
        self._dimmers.append(self)
        self.is_open = True
        try:
            self._open()
            if self._enable:
                self._enable.output()
        except BaseException:
            self._free()
            raise
        self._stopped_us = self.clock.ticks_us()

    def require_open(self) -> None:
        if not self.is_open:
            raise error("closed")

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

    # Taking turns

    def issue_ticket(self, overrules: bool) -> object:
        """For a fade that is yet to begin. It is void once anything overrules it."""
        ticket = self.ticket = object() if overrules else self.ticket or object()
        return ticket

    def overrule(self, action: "Action", value: object) -> None:
        """Run an action in turn, and cancel every fade that was asked for but has not begun."""
        self.ticket = None
        self.in_turn(action, value)

    def _in_turn(self, action: "Action", value: object) -> None:
        """A callback cannot wait for the call that it interrupted, so that call acts for it.

        Its frame is just the 11 words that MicroPython keeps off the heap, where it would be slow.
        Naming BaseException, or calling `_abort` as a method, would take another.
        """
        is_ours = False
        try:
            # MicroPython runs callbacks and other threads only at a branch, and this has none.
            is_ours, self.is_busy = not self.is_busy, True
            if is_ours and not self._waiting:
                action(value)
            else:
                self._waiting.append((action, value))
            if is_ours:
                if self._waiting:
                    self._run_waiting(None)
                self.is_busy = False
        except:  # noqa: E722
            if is_ours:
                action = self._abort
                action()
            raise
        if self._waiting and not self.is_busy:  # one came at the last moment
            self._in_turn(self._run_waiting, None)

    def _run_waiting(self, _: None) -> None:
        while self._waiting:
            action, value = self._waiting.pop(0)
            action(value)

    def _abort(self) -> None:
        """What reached the chip is not known, and off is the one state that can be forced."""
        try:
            self.is_busy, self.ramp = True, None
            if self.is_open:
                self._shut_down()
        finally:
            self._waiting, self.is_busy = [], False

    # Actions

    def choose_level(self, level: int) -> None:
        """End any fade, and remember the level. It may still be on its way when this returns."""
        self.ramp = None
        if level:
            self.on_level = level
            self.lightness = 0
        self.drive(level)

    def choose_fraction(self, fraction: float) -> None:
        self.choose_level(self.nearest(fraction))
        self.settle()

    def set_on_fraction(self, fraction: float) -> None:
        self.on_level = self.nearest(fraction)

    def turn_on(self, _: None) -> None:
        self._return_to(self.on_level)

    def toggle(self, _: None) -> None:
        self._return_to(0 if self.level else self.on_level)

    def restart(self, _: None) -> None:
        level = self.level
        self.require_open()
        self._shut_down()
        self._return_to(level)

    def _return_to(self, level: int) -> None:
        self.ramp = None
        self.drive(level)
        self.settle()

    # The chip

    def drive(self, level: int) -> None:
        """Put the chip at a level, by a change, a start-up or a shutdown."""
        if level and self.level:
            failure = self._write(level)
        elif level:
            failure = self._start_up(level)
        else:
            self._turn_off()
            return
        if failure:
            self._retry(level, failure)
        self.level = level

    def _start_up(self, level: int) -> "str | None":
        self.require_open()
        self.clock.sleep_us(self.rest_left_us())
        if not self._are_lines_low():  # other code has started the chip, in whatever mode
            self._shut_down()
            self.clock.sleep_us(self._rest_us)
        if self._enable:
            self._enable.output()  # other code may have made it an input, or held it
        return self._start(level)

    def _turn_off(self) -> None:
        self.require_open()
        if self.level or not self._are_lines_low():
            self._shut_down()
        else:
            self._stop()  # for what cannot be seen

    def _are_lines_low(self) -> object:
        return self._is_pin_low() and not (self._enable and self._enable.is_high())

    def settle(self) -> None:
        """Wait until the last level has left the host."""
        if self.level:
            self._flush()

    def _shut_down(self) -> None:
        self.level = 0
        self._stop()
        self._stopped_us = self.clock.ticks_us()

    def deinit(self) -> None:
        self.overrule(self._release, None)

    def _release(self, _: None) -> None:
        if self.is_open:
            try:
                self.choose_level(0)
            finally:
                self._free()

    def _free(self) -> None:
        self.is_open = False
        self._dimmers.remove(self)
        self._close()
        for line in self._lines:
            line.deinit()
