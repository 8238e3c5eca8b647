"""The API that every chip has. A chip's class adds its figures and picks the dimmer."""

from ._checks import error, number
from ._dimmer import Dimmer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Self


class Device:
    """An LED driver. A bad value raises ValueError or TypeError, and changes nothing."""

    _RESISTOR = "r_set"
    _FULL_SCALE_MV: float  # over the resistor's ohms, the current of one string in mA
    _SINK_MA = 0  # 0: the chip has no sinks

    def __init__(self, dimmer: Dimmer, ohms: "float | None", max_current: "float | None") -> None:
        self._dimmer = dimmer
        self._full_ma = 0.0
        self._ceiling: float = 1
        if ohms is not None:
            full_ma = self._FULL_SCALE_MV / number(self._RESISTOR, ohms, 0.001, 1e9)
            if 0 < self._SINK_MA < full_ma:
                raise error(
                    "sink", ohms, full_ma, self._SINK_MA, full_ma * ohms / self._SINK_MA + 1
                )
            self._full_ma = full_ma
        self._most_ma = self._full_ma
        if max_current is not None:
            from ._limit import limit

            self._ceiling, self._most_ma = limit(dimmer, self._scale_ma("max_current"), max_current)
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
        value = number("brightness", value, 0, self._ceiling)
        self._dimmer.set(self._dimmer.nearest(value))

    @property
    def current(self) -> float:
        """The current of one string, in mA. Needs the current-setting resistor."""
        return self.brightness * self._scale_ma("current")

    @current.setter
    def current(self, value: float) -> None:
        full_ma = self._scale_ma("current")
        value = number("current in mA", value, 0, self._most_ma) / full_ma
        self._dimmer.set(self._dimmer.nearest(value))

    @property
    def code(self) -> int:
        """The raw EasyScale step. Every write is sent, but 0 shuts the chip down instead."""
        if not self._dimmer.has_codes:
            raise error("no codes")
        return self._dimmer.level

    @code.setter
    def code(self, code: int) -> None:
        dimmer = self._dimmer
        if not (code.__class__ is int and dimmer.has_codes and dimmer.least <= code <= dimmer.most):
            if not dimmer.has_codes:
                raise error("no codes")
            if code != 0 or type(code) is not int:
                from ._messages import convert_code

                code = convert_code(code, dimmer.least, dimmer.most)
        dimmer.set(code)

    @property
    def is_on(self) -> bool:
        """Whether the chip has been started and not shut down."""
        return self._dimmer.level > 0

    def on(self) -> None:
        """Return to the last level; at first, the highest allowed."""
        self._dimmer.set(self._dimmer.level or self._dimmer.last)

    def off(self) -> None:
        """Shut the chip down, after any frame in flight."""
        self._dimmer.set(0)

    def restart(self) -> None:
        """Shut down and start again at the same level, which clears a latched fault."""
        level = self._dimmer.level
        self._dimmer.set(0)
        self._dimmer.set(level)

    def fade(self, to: float, seconds: float) -> None:
        """Move to the brightness `to`, evenly to the eye."""
        from ._fade import fade

        fade(self._dimmer, number("to", to, 0, self._ceiling), seconds)

    async def fade_async(self, to: float, seconds: float) -> None:
        """`fade` for asyncio. Setting a level, or another fade, ends it."""
        from ._fade import fade_async

        await fade_async(self._dimmer, number("to", to, 0, self._ceiling), seconds)

    def deinit(self) -> None:
        """Turn off, and free the pins and hardware. May be repeated."""
        self._dimmer.deinit()

    def __enter__(self) -> "Self":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
