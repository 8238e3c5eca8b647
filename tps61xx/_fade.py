"""Lightness and fades. Both are even to the eye: linear in CIE 1976 lightness, L*.

A board imports this on first use. Keep branches out of the top level: MicroPython runs callbacks
at them, and one that used the driver would find this half made.
"""

if False:  # for type checkers
    from ._dimmer import Dimmer

_STEP_MS = 5
_RESUME_MS = 100  # a cancelled fade goes on if it is asked for again this soon
_LIT = 1e-6  # the least lightness of a chip that is on


def _l_star(luminance: float) -> float:
    return 116 * luminance ** (1 / 3) - 16 if luminance > 216 / 24389 else luminance * 24389 / 27


def _level_at(dimmer: "Dimmer", l_star: float) -> int:
    root = (l_star + 16) / 116
    luminance = root * root * root if l_star > 8 else l_star * 27 / 24389  # ** is slow on a board
    return dimmer.nearest(luminance) or dimmer.least


def _ends(dimmer: "Dimmer") -> "tuple[float, float]":
    return _l_star(dimmer.fraction(dimmer.least)), _l_star(dimmer.fraction(dimmer.most))


def lightness_of(dimmer: "Dimmer") -> float:
    level = dimmer.level
    if not level:
        return 0.0
    if dimmer.lightness and level == dimmer.last:
        return dimmer.lightness
    if level == dimmer.most:
        return 1.0
    low, high = _ends(dimmer)
    return max(_LIT, (_l_star(dimmer.fraction(level)) - low) / (high - low))


def _level_for(dimmer: "Dimmer", lightness: float) -> int:
    low, high = _ends(dimmer)
    return _level_at(dimmer, low + (high - low) * lightness) if lightness else 0


def _ask(dimmer: "Dimmer", level: int, lightness: float) -> None:
    dimmer.ask(level)
    dimmer.settle()
    if level:
        dimmer.lightness = lightness


def set_lightness(dimmer: "Dimmer", lightness: float) -> None:
    dimmer.command(lambda _: _ask(dimmer, _level_for(dimmer, lightness), lightness), None)


def adjust(dimmer: "Dimmer", by: float) -> None:
    def in_turn(_: None) -> None:
        if dimmer.level:
            lightness = min(max(lightness_of(dimmer) + by, _LIT), 1.0)
            level, next_level = _level_for(dimmer, lightness), dimmer.level + (1 if by > 0 else -1)
            if level == dimmer.level and dimmer.least <= next_level <= dimmer.most:
                level, lightness = next_level, 0
            _ask(dimmer, level, lightness)
        elif by > 0:
            _ask(dimmer, dimmer.least, 0)

    dimmer.require_open()
    if by:
        dimmer.command(in_turn, None)


class Fade:
    """One request for a fade. Waiting, `update()` and asyncio all move it on through `step`."""

    def __init__(self, dimmer: "Dimmer", to: float, seconds: float, ticket: object) -> None:
        self.dimmer, self.to, self.total_ms = dimmer, to, round(seconds * 1000)
        self.lead: Fade | None = None  # once begun: itself, or the like fade that it joined
        self.is_paused = False  # whoever waited for it has been cancelled
        self.is_polled = False  # by `update()`, which nothing cancels
        self.elapsed_ms = self.then_ms = 0
        self.l_star = 0.0  # where it is, before the rounding to a level
        self._ticket = ticket

    def begin(self, _: None) -> None:
        dimmer, self.lead = self.dimmer, self
        if dimmer.ticket is not self._ticket:
            return
        earlier = dimmer.fade
        self.then_ms = dimmer.clock.ticks_ms()
        if not isinstance(earlier, Fade):
            self.l_star = _l_star(dimmer.fraction(dimmer.level))
        elif earlier.is_like(self):
            self.lead = earlier
            earlier.is_polled |= self.is_polled
            earlier.step(None)
            return
        else:
            if not earlier.is_paused:
                earlier.advance()
            self.l_star = earlier.l_star
        target = dimmer.nearest(self.to)
        self._from, self._span = self.l_star, _l_star(dimmer.fraction(target)) - self.l_star
        if target:
            dimmer.last, dimmer.lightness = target, 0
        dimmer.fade = self
        self.step(None)

    def is_like(self, later: "Fade") -> bool:
        gap_ms = self.dimmer.clock.ticks_diff(later.then_ms, self.then_ms)
        is_alive = not self.is_paused or 0 <= gap_ms < _RESUME_MS
        return is_alive and self.to == later.to and self.total_ms == later.total_ms

    def advance(self) -> None:
        """Follow the clock, which is summed step by step so that the ticks may wrap."""
        dimmer, elapsed_ms, total_ms = self.dimmer, self.elapsed_ms, self.total_ms
        now_ms = dimmer.clock.ticks_ms()
        passed_ms, self.then_ms = dimmer.clock.ticks_diff(now_ms, self.then_ms), now_ms
        if dimmer.level or not self.to:  # from off, its time starts when the chip does
            self.elapsed_ms = elapsed_ms = elapsed_ms + (passed_ms if passed_ms >= 0 else total_ms)
        self.l_star = self._from + self._span * (
            elapsed_ms / total_ms if elapsed_ms < total_ms else 1
        )

    def step(self, _: None) -> None:
        dimmer = self.dimmer
        if dimmer.fade is not self:
            return
        self.is_paused = False
        self.advance()
        if self.to and not dimmer.level and dimmer.rest_left_us():
            return
        if self.elapsed_ms >= self.total_ms:
            dimmer.fade, level = None, dimmer.nearest(self.to)
        else:
            level = _level_at(dimmer, self.l_star) if self.to or dimmer.level else 0
        ends_dark = not (level or dimmer.fade)  # as `off()` does, whatever is believed
        if level != dimmer.level or ends_dark or (level and not dimmer.is_intact()):
            dimmer.move(level)
            dimmer.settle()

    def pause_ms(self) -> int:
        """The time to the next step, or 0 once it is over."""
        if self.dimmer.fade is not self:
            return 0
        return max(1, min(_STEP_MS, self.total_ms - self.elapsed_ms))

    def update(self) -> bool:
        dimmer = self.dimmer
        if self.is_paused:
            return False
        if not dimmer.is_busy:  # else this is a timer's callback, and it will come again
            dimmer.run(self.step, None)
        return dimmer.fade is not None

    def play(self, wait: bool) -> None:
        dimmer, self.is_polled = self.dimmer, not wait
        dimmer.run(self.begin, None)
        if not wait:
            return
        lead = self.lead
        if not lead:  # this is a callback, and the call that it interrupted will do the waiting
            dimmer.run(self._play_in_turn, None)
            return
        try:
            while pause_ms := lead.pause_ms():
                dimmer.clock.sleep_ms(pause_ms)
                dimmer.run(lead.step, None)
        finally:
            lead.is_paused = not lead.is_polled

    def _play_in_turn(self, _: None) -> None:
        if self.lead and (pause_ms := self.lead.pause_ms()):
            self.dimmer.clock.sleep_ms(pause_ms)
            self.lead.step(None)
            self.dimmer.run(self._play_in_turn, None)  # behind whatever has come meanwhile
