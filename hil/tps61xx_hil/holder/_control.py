"""Takes a device to a `Level`, at once or by a fade: in a holder, or on a microcontroller."""

from typing import Any, NamedTuple

from ._levels import Level
from ._setup import Setup

_LOWEST = 1e-6  # a lightness that is still lit


class _Goal(NamedTuple):
    """Where a fade ends."""

    brightness: float
    lightness: float
    kind: str
    nudge: float = 0  # a step's direction, if it must leave the level `start`
    start: float = 0


class Control:
    """`lit` is the brightness that `on` returns to. With `waits`, a fade is over when `go` is."""

    def __init__(self, led: Any, setup: Setup, lit: float, *, waits: bool = False) -> None:
        self._led, self._setup, self._waits = led, setup, waits
        self._least, self._most = led.min_brightness, led.max_brightness
        self.lit = min(max(lit, self._least), self._most)
        self._goal: _Goal | None = None
        self._is_temporary = False  # the last level, or the fade to it

    @property
    def is_fading(self) -> bool:
        return self._goal is not None

    def go(self, level: Level, fade_s: float, *, temporary: bool = False) -> None:
        """A temporary level leaves `lit` as it is."""
        led, earlier = self._led, self._goal
        kind, value = level
        if kind == "toggle":
            kind = "off" if (earlier.brightness if earlier else led.is_on) else "on"
        if kind in ("on", "off"):
            kind, value = "brightness", self.lit if kind == "on" else 0
        # Steps add up, though the fade of the last one is not over.
        follows = earlier if earlier and earlier.kind == kind == "adjust" else None
        if kind == "adjust" and not (follows or value > 0 or (value and led.is_on)):
            return
        self._goal, self._is_temporary = None, temporary
        if fade_s:
            goal = self._aim(kind, value, follows)
            options = {} if self._waits else {"wait": False}
            led.fade(goal.brightness, fade_s, **options)
            self._goal = goal
            self._remember(goal.brightness)
            if self._waits:
                self._arrive(goal)
            return
        if follows:
            led.lightness = self._aim(kind, value, follows).lightness
        elif kind == "adjust":
            led.adjust(value)
        else:
            setattr(led, kind, value)
        self._remember(led.brightness)

    def _remember(self, brightness: float) -> None:
        if brightness and not self._is_temporary:
            self.lit = brightness

    def update(self) -> None:
        """Move a fade on."""
        goal, self._goal = self._goal, None  # an error ends it
        if goal and self._led.update():
            self._goal = goal
        elif goal:
            self._arrive(goal)

    def status(self, *, of_goal: bool = False) -> dict[str, Any]:
        """The level now; or with `of_goal`, the one that a running fade was asked to reach."""
        goal = self._goal if of_goal else None
        brightness, lightness = goal[:2] if goal else (self._led.brightness, self._led.lightness)
        profile, string_a = self._setup.profile, self._setup.string_a
        return {
            "is_on": brightness > 0,
            "brightness": brightness,
            "lightness": lightness,
            "current": string_a and brightness * string_a,
            "strings": profile and profile.leds.strings,
            "is_fading": self.is_fading,
        }

    def _aim(self, kind: str, value: float, follows: _Goal | None) -> _Goal:
        """The driver fades only to a brightness, so its scale of lightness is worked out here."""
        low, high = _l_star(self._least), _l_star(self._most)
        if not value and kind != "adjust":
            return _Goal(0, 0, kind)
        if kind == "brightness":
            value = min(max(value, self._least), self._most)
            lightness = (_l_star(value) - low) / (high - low) if high > low else 1
            return _Goal(value, max(lightness, _LOWEST), kind)
        nudge = 0.0
        if kind == "adjust":
            now = follows.lightness if follows else self._led.lightness
            nudge = 0 if follows else value * 1e-9
            value = min(max(now + value if now else 0, _LOWEST), 1)
        brightness = min(_luminance(low + (high - low) * value), self._most)
        return _Goal(brightness, value, kind, nudge, self._led.brightness)

    def _arrive(self, goal: _Goal) -> None:
        led, self._goal = self._led, None
        if goal.kind != "brightness":
            led.lightness = goal.lightness  # which it then reads back, so that steps add up
        if goal.nudge and led.brightness == goal.start:
            led.adjust(goal.nudge)
        self._remember(led.brightness)


def _l_star(luminance: float) -> float:
    """CIE 1976 lightness."""
    return 116 * luminance ** (1 / 3) - 16 if luminance > 216 / 24389 else luminance * 24389 / 27


def _luminance(l_star: float) -> float:
    return ((l_star + 16) / 116) ** 3 if l_star > 8 else l_star * 27 / 24389
