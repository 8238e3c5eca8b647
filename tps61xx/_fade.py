"""Lightness and fades. Both are even to the eye: linear in CIE 1976 lightness, L*.

A board imports this on first use. Keep branches out of the top level: MicroPython runs callbacks
at them, and one that used the driver would find this half made.
"""

if False:  # for type checkers
    from collections.abc import Generator

    from ._dimmer import Dimmer, RunningFade

_STEP_MS = 5
_RESUME_MS = 100  # a cancelled fade goes on if it is asked for again this soon
_LIT = 1e-6  # the least lightness of a chip that is on


def _l_star(dimmer: "Dimmer", level: int) -> float:
    """Off counts as the lowest level, as the chip has nothing between them."""
    luminance = dimmer.fraction(level or dimmer.least)
    return 116 * luminance ** (1 / 3) - 16 if luminance > 216 / 24389 else luminance * 24389 / 27


def _level_at(dimmer: "Dimmer", l_star: float) -> int:
    root = (l_star + 16) / 116
    luminance = root * root * root if l_star > 8 else l_star * 27 / 24389  # ** is slow on a board
    return dimmer.nearest(luminance) or dimmer.least


class Slider:
    """A lightness runs from the lowest level, just above 0, to the highest, at 1."""

    def __init__(self, dimmer: "Dimmer") -> None:
        self._dimmer = dimmer
        self._least = self._top = 0  # the dimmer's, when the ends were worked out
        self._written_level = 0  # the level that `dimmer.lightness` gave

    def _find_ends(self) -> None:
        dimmer = self._dimmer
        self._low = _l_star(dimmer, dimmer.least)
        self._span = _l_star(dimmer, dimmer.most) - self._low
        self._least, self._top = dimmer.least, dimmer.top

    def level_for(self, lightness: float) -> int:
        dimmer = self._dimmer
        if self._least != dimmer.least or self._top != dimmer.top:  # as after a new frequency
            self._find_ends()
        return _level_at(dimmer, self._low + self._span * lightness) if lightness else 0

    def remember(self, level: int, lightness: float) -> None:
        """So that it reads back as written, while that level stands."""
        if level:
            self._written_level, self._dimmer.lightness = level, lightness

    def read(self) -> float:
        dimmer = self._dimmer
        level = dimmer.level
        if not level:
            return 0.0
        if dimmer.lightness and level == self._written_level:
            return dimmer.lightness
        return self.lightness_of(level)

    def lightness_of(self, level: int) -> float:
        dimmer = self._dimmer
        if level == dimmer.most:
            return 1.0
        self._find_ends()
        return max(_LIT, (_l_star(dimmer, level) - self._low) / self._span)

    # The rest are actions, for the dimmer to run in turn.

    def move_to(self, lightness: float) -> None:
        self._choose(self.level_for(lightness), lightness)

    def move_by(self, by: float) -> None:
        dimmer = self._dimmer
        if dimmer.level:
            lightness = min(max(self.read() + by, _LIT), 1.0)
            level, next_level = self.level_for(lightness), dimmer.level + (1 if by > 0 else -1)
            if level == dimmer.level and dimmer.least <= next_level <= dimmer.most:
                level, lightness = next_level, 0
            self._choose(level, lightness)
        elif by > 0:
            self._choose(dimmer.least, 0)

    def _choose(self, level: int, lightness: float) -> None:
        self._dimmer.choose_level(level)
        self.remember(level, lightness)
        self._dimmer.settle()


class Ramp:
    """A fade that is running. The dimmer holds it until it arrives, or a command ends it."""

    def __init__(self, dimmer: "Dimmer", goal: object, level: int, total_ms: int) -> None:
        self.movers = 0  # the requests that keep it going; with none, it is paused
        self._dimmer, self._goal, self._total_ms = dimmer, goal, total_ms
        self._to = dimmer.fraction(level)  # which outlasts a new frequency, as a level would not
        self._elapsed_ms, self._then_ms = 0, dimmer.clock.ticks_ms()
        earlier = dimmer.ramp
        self._from: float = earlier.position() if earlier else _l_star(dimmer, dimmer.level)
        self._span = _l_star(dimmer, level) - self._from

    def serves(self, goal: object) -> bool:
        """Whether a request with this goal should let it run on, rather than start afresh."""
        clock = self._dimmer.clock
        is_alive = (
            self.movers or 0 <= clock.ticks_diff(clock.ticks_ms(), self._then_ms) < _RESUME_MS
        )
        return bool(is_alive) and goal == self._goal

    def position(self) -> float:
        """Its L* now, before any rounding to a level."""
        dimmer, elapsed_ms, total_ms = self._dimmer, self._elapsed_ms, self._total_ms
        if self.movers:  # the time is summed step by step, so that the ticks may wrap
            now_ms = dimmer.clock.ticks_ms()
            passed_ms, self._then_ms = dimmer.clock.ticks_diff(now_ms, self._then_ms), now_ms
            if dimmer.level or not self._to:  # from off, its time starts when the chip does
                elapsed_ms += passed_ms if passed_ms >= 0 else total_ms
                self._elapsed_ms = elapsed_ms
        return self._from + self._span * (elapsed_ms / total_ms if elapsed_ms < total_ms else 1)

    def step(self, _: None) -> None:
        """An action: put the chip where the clock says."""
        dimmer = self._dimmer
        if dimmer.ramp is not self:
            return
        l_star = self.position()
        if self._to and not dimmer.level and dimmer.rest_left_us():
            return
        if self._elapsed_ms >= self._total_ms:
            dimmer.ramp, level = None, dimmer.nearest(self._to)
        elif self._to or dimmer.level:
            level = _level_at(dimmer, l_star)
        else:
            return
        if level != dimmer.level or not level or not dimmer.is_intact():
            dimmer.drive(level)
            dimmer.settle()

    def update(self) -> bool:
        dimmer = self._dimmer
        if not self.movers:
            return False
        if not dimmer.is_busy:  # else this is a timer's callback, and it will come again
            dimmer.in_turn(self.step, None)
        return dimmer.ramp is not None

    def pause_ms(self) -> int:
        return max(1, min(_STEP_MS, self._total_ms - self._elapsed_ms))


class FadeRequest:
    """One call's wish for a fade. `to` is a brightness, or with a `slider` a lightness."""

    def __init__(
        self, dimmer: "Dimmer", ticket: object, to: float, seconds: float, slider: "Slider | None"
    ) -> None:
        self.dimmer, self._ticket = dimmer, ticket
        self._goal = to, round(seconds * 1000), slider
        self._is_queued = True
        self._ramp: RunningFade | None = None

    def begin(self) -> None:
        """Start a ramp, or join the one that runs. From then on, `update()` can move it."""
        self.dimmer.in_turn(self._begin, None)

    def _begin(self, _: None) -> None:
        dimmer, (to, total_ms, slider) = self.dimmer, self._goal
        if self._ticket is dimmer.ticket:
            ramp = dimmer.ramp
            if not (ramp and ramp.serves(self._goal)):
                level = slider.level_for(to) if slider else dimmer.nearest(to)
                ramp = dimmer.ramp = Ramp(dimmer, self._goal, level, total_ms)
                if level:
                    dimmer.on_level, dimmer.lightness = level, 0
                if slider:
                    slider.remember(level, to)
            ramp.movers += 1
            self._ramp = ramp
            ramp.step(None)
        self._is_queued = False

    def pauses_ms(self) -> "Generator[int, None, None]":
        """Moves the fade to its end, for a caller who sleeps each pause. Closing it gives up."""
        dimmer = self.dimmer
        try:
            while self._is_queued and dimmer.is_busy:  # another thread is in the driver
                yield 1
            while self._ramp and self._ramp is dimmer.ramp:
                yield self._ramp.pause_ms()
                dimmer.in_turn(self._ramp.step, None)
        finally:
            if self._ramp:
                self._ramp.movers -= 1

    def wait(self) -> None:
        pauses_ms = self.pauses_ms()
        if self._is_queued:  # this is a callback, so the call that it interrupted does the waiting
            self.dimmer.in_turn(self._pause_in_turn, pauses_ms)
            return
        try:
            for pause_ms in pauses_ms:
                self.dimmer.clock.sleep_ms(pause_ms)
        finally:
            pauses_ms.close()

    def _pause_in_turn(self, pauses_ms: "Generator[int, None, None]") -> None:
        for pause_ms in pauses_ms:
            self.dimmer.clock.sleep_ms(pause_ms)
            self.dimmer.in_turn(self._pause_in_turn, pauses_ms)  # behind what has come meanwhile
            return
