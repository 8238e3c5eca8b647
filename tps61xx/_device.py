"""The API that every chip has. A chip's class adds its figures and picks the dimmer."""

from ._checks import error, number
from ._dimmer import Dimmer
from .hal import host

if host.preempts:  # there is RAM to spare, and a signal's handler could land inside a later import
    from . import _fade  # noqa: F401

if False:  # for type checkers
    from collections.abc import Coroutine
    from typing import Self

    from ._adapters import PinAdapter, PWMAdapter
    from ._fade import FadeRequest, Slider


class Device:
    """An LED driver. A bad value raises ValueError or TypeError, and changes nothing."""

    _RESISTOR = "r_set"
    _FULL_SCALE_MV: float  # over the resistor's ohms, full scale in mA
    _SINK_MA = 0  # 0: the chip has no sinks

    def __init__(self, dimmer: Dimmer, ohms: "float | None", max_current: "float | None") -> None:
        self._dimmer = dimmer
        self._choose_level = dimmer.choose_level  # bound once, so that a code allocates nothing
        self._slider: Slider | None = None  # until it is needed
        self._full_ma = full_ma = 0.0
        if ohms is not None:
            self._full_ma = full_ma = self._FULL_SCALE_MV / number(self._RESISTOR, ohms, 0.001, 1e9)
            if 0 < self._SINK_MA < full_ma:
                least_ohms = self._FULL_SCALE_MV / self._SINK_MA + 1
                raise error("sink", ohms, full_ma, self._SINK_MA, least_ohms)
        # The nearest standard resistor may fall 2.5 % short of the current designed for.
        self._most_ma = full_ma + full_ma / 40
        if max_current is not None:
            # The factor forgives the rounding of a board's 32-bit floats.
            least_ma = self.min_brightness * self._scale_ma("max_current") * 0.999999
            max_current = number("max_current in mA", max_current, least_ma, 1e6)
            dimmer.cap(max_current / full_ma)
            self._most_ma = min(self._most_ma, max(max_current, dimmer.ceiling * full_ma))
        dimmer.open()

    def _scale_ma(self, purpose: str) -> float:
        if not self._full_ma:
            raise error("missing", purpose, self._RESISTOR)
        return self._full_ma

    @property
    def brightness(self) -> float:
        """The fraction of full-scale current, 0.0 to 1.0.

        Takes the nearest level, and reads back the level really set. Only 0 is off.
        """
        return self._dimmer.fraction(self._dimmer.level)

    @brightness.setter
    def brightness(self, value: float) -> None:
        dimmer = self._dimmer
        dimmer.overrule(dimmer.choose_fraction, number("brightness", value, 0, dimmer.ceiling))

    @property
    def current(self) -> float:
        """In mA: one string's on a chip with sinks, else the sum of all strings on `r_set`."""
        return self.brightness * self._scale_ma("current")

    @current.setter
    def current(self, value: float) -> None:
        dimmer, full_ma = self._dimmer, self._scale_ma("current")
        fraction = number("current in mA", value, 0, self._most_ma) / full_ma
        dimmer.overrule(dimmer.choose_fraction, fraction)

    @property
    def code(self) -> int:
        """The raw EasyScale step. Every write is sent, but 0 shuts the chip down instead."""
        if self._dimmer.frequency:
            raise error("no codes")
        return self._dimmer.level

    @code.setter
    def code(self, code: int) -> None:
        dimmer = self._dimmer
        if dimmer.frequency:
            raise error("no codes")
        if not (code.__class__ is int and (dimmer.least <= code <= dimmer.most or code == 0)):
            from ._errors import convert_code

            code = convert_code(code, dimmer.least, dimmer.most)
        dimmer.overrule(self._choose_level, code)

    @property
    def lightness(self) -> float:
        """For a slider: 0 is off, and the rest of the way to 1.0 looks even to the eye."""
        return (self._slider or self._new_slider()).read()

    @lightness.setter
    def lightness(self, value: float) -> None:
        slider = self._slider or self._new_slider()
        self._dimmer.overrule(slider.move_to, number("lightness", value, 0, 1))

    def adjust(self, by: float) -> None:
        """For a knob or a key: move `lightness`, by one level at least, but never to off."""
        by, slider = number("by", by, -1, 1), self._slider or self._new_slider()
        self._dimmer.require_open()
        if by:
            self._dimmer.overrule(slider.move_by, by)

    def _new_slider(self) -> "Slider":
        from ._fade import Slider

        self._slider = self._slider or Slider(self._dimmer)  # a callback may have made one since
        return self._slider

    @property
    def on_brightness(self) -> float:
        """The brightness that `on()` returns to. Setting it touches no pin."""
        return self._dimmer.fraction(self._dimmer.on_level)

    @on_brightness.setter
    def on_brightness(self, value: float) -> None:
        dimmer = self._dimmer
        if not (value := number("on_brightness", value, 0, dimmer.ceiling)):
            raise error("on to off", dimmer.ceiling)
        dimmer.require_open()
        dimmer.in_turn(dimmer.set_on_fraction, value)

    @property
    def min_brightness(self) -> float:
        """The lowest brightness that is not off."""
        return self._dimmer.fraction(self._dimmer.least)

    @property
    def max_brightness(self) -> float:
        """The highest brightness that `max_current` allows."""
        return self._dimmer.fraction(self._dimmer.most)

    @property
    def frequency(self) -> "int | None":
        """Of the host's PWM, in Hz; None in EasyScale mode. Setting it keeps the brightness."""
        return self._dimmer.frequency

    @frequency.setter
    def frequency(self, value: float) -> None:
        self._dimmer.retune(value)

    @property
    def is_on(self) -> bool:
        """Whether the chip has been started and not shut down."""
        return self._dimmer.level > 0

    def on(self) -> None:
        """Go to `on_brightness`: the last level that was asked for; at first, the highest."""
        self._dimmer.overrule(self._dimmer.turn_on, None)

    def off(self) -> None:
        """Shut the chip down. The lines are low when this returns."""
        self._dimmer.overrule(self._choose_level, 0)

    def toggle(self) -> None:
        """`off()` if it is on, else `on()`."""
        self._dimmer.overrule(self._dimmer.toggle, None)

    def restart(self) -> None:
        """Shut down and start again at the same level, which clears a latched fault."""
        self._dimmer.overrule(self._dimmer.restart, None)

    def fade(
        self, to: float, seconds: float, *, wait: bool = True, scale: str = "brightness"
    ) -> None:
        """Move to the brightness or lightness `to`, evenly to the eye.

        With `wait=False`, call `update()`.
        """
        if wait not in (True, False):
            raise error("wait", wait)
        request = self._request_fade(to, seconds, scale, overrules=True)
        request.begin()
        if wait:
            request.wait()

    def fade_async(
        self, to: float, seconds: float, *, scale: str = "brightness"
    ) -> "Coroutine[object, object, None]":
        """`fade` for asyncio: await it. Any later command ends it, even before it has begun."""
        request = self._request_fade(to, seconds, scale, overrules=False)
        from ._fade_async import play

        return play(request)

    def _request_fade(
        self, to: float, seconds: float, scale: str, overrules: bool
    ) -> "FadeRequest":
        if scale not in ("brightness", "lightness"):
            raise error("scale", scale)
        dimmer, is_lightness = self._dimmer, scale == "lightness"
        to = number("to", to, 0, 1 if is_lightness else dimmer.ceiling)
        seconds = number("seconds", seconds, 0, 1e6)
        dimmer.require_open()
        # Before the import, which on a board is long enough for a button to be pressed.
        ticket = dimmer.issue_ticket(overrules)
        from ._fade import FadeRequest

        return FadeRequest(
            dimmer, ticket, to, seconds, self._new_slider() if is_lightness else None
        )

    def update(self) -> bool:
        """Move a fade on, by the clock. True while one runs."""
        ramp = self._dimmer.ramp
        return ramp is not None and ramp.update()

    def as_pin(self) -> "PinAdapter":
        """For code that wants a backlight pin: high is `on()`, and low is `off()`."""
        from ._adapters import PinAdapter

        return PinAdapter(self)

    def as_pwm(self) -> "PWMAdapter":
        """For code that wants a PWM: the duty is the `brightness`, held to `max_brightness`."""
        from ._adapters import PWMAdapter

        return PWMAdapter(self)

    def deinit(self) -> None:
        """Turn off, and free the pins and hardware. May be repeated."""
        self._dimmer.deinit()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()

    def __repr__(self) -> str:
        dimmer = self._dimmer
        mode = "pwm at %d Hz" % dimmer.frequency if dimmer.frequency else "easyscale"
        level = "brightness %.4g" % self.brightness if dimmer.level else "off"
        return "<%s, %s, %s>" % (type(self).__name__, mode, level if dimmer.is_open else "closed")

    def __dir__(self) -> "list[str]":
        return dir(type(self))  # MicroPython's own would read each property, and some may raise
