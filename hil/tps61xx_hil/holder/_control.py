"""Takes a device to a `Level`, at once or by a fade: in a holder, or on a microcontroller."""

from typing import Any, NamedTuple

from tps61xx._fade import Slider

from ._levels import Level
from ._setup import Setup

_LOWEST = 1e-6  # a lightness that is still lit


class _Goal(NamedTuple):
    """Where a fade ends."""

    brightness: float
    lightness: float
    is_step: bool


class Control:
    """`lit` is the brightness that `on` returns to. With `waits`, a fade is over when `go` is."""

    def __init__(self, led: Any, setup: Setup, lit: float, *, waits: bool = False) -> None:
        self._led, self._setup, self._waits = led, setup, waits
        self._most = led.max_brightness
        self.lit = min(max(lit, led.min_brightness), self._most)
        self._goal: _Goal | None = None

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
        follows = earlier if earlier and earlier.is_step and kind == "adjust" else None
        if kind == "adjust" and not (follows or value > 0 or (value and led.is_on)):
            return
        self._goal = None
        if kind == "adjust" and (follows or fade_s):
            self._step(value, fade_s, follows)
        elif kind == "adjust":
            led.adjust(value)
        elif fade_s:
            self._fade(kind, value, fade_s)
        else:
            setattr(led, kind, value)
        if not temporary:
            self.lit = (self._goal or led).brightness or self.lit

    def _step(self, by: float, fade_s: float, follows: _Goal | None) -> None:
        led, start = self._led, self._led.brightness
        now = follows.lightness if follows else led.lightness
        lightness = min(max(now + by, _LOWEST), 1) if now else _LOWEST
        if not fade_s:
            led.lightness = lightness
            return
        self._fade("lightness", lightness, fade_s, is_step=True)
        if led.on_brightness == start and not follows:  # a step moves by one level at least
            led.adjust(by * 1e-9)
            self._goal = None

    def _fade(self, scale: str, to: float, seconds: float, *, is_step: bool = False) -> None:
        if scale == "brightness":
            to = min(to, self._most)
        if self._waits:
            self._led.fade(to, seconds, scale=scale)
            return
        self._led.fade(to, seconds, scale=scale, wait=False)
        if to and scale == "brightness":
            # No public call gives the lightness of a level that is yet to come.
            dimmer = self._led._dimmer  # noqa: SLF001
            to = Slider(dimmer).lightness_of(dimmer.on_level)
        self._goal = _Goal(self._led.on_brightness if to else 0, to, is_step)

    def update(self) -> None:
        """Move a fade on."""
        goal, self._goal = self._goal, None  # an error ends it
        if goal and self._led.update():
            self._goal = goal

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
