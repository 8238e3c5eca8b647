"""Drivers for TI's TPS61xx white-LED boost converters, on MicroPython, CircuitPython and CPython.

>>> from tps61xx import TPS61165
>>> led = TPS61165(15)
>>> led.brightness = 0.25
"""

__version__ = "0.3.0"

_HOMES = {
    "TPS61158": "_tps61165",
    "TPS61160": "_tps61165",
    "TPS61161": "_tps61165",
    "TPS61162A": "_tps6116xa",
    "TPS61163A": "_tps6116xa",
    "TPS61165": "_tps61165",
    "TPS61169": "_tps61169",
    "TPS61183": "_tps6118x",
    "TPS61185": "_tps6118x",
    "NoAcknowledgeError": "_errors",
    "TimingError": "_errors",
    "TPS61xxError": "_errors",
}


def preload() -> None:
    """Load now what would load on first use, so that a fragmented heap cannot fail that later."""
    for name in ("_errors", "_fade", "_fade_async", "_adapters"):
        __import__("tps61xx." + name)


TYPE_CHECKING = False
if TYPE_CHECKING:
    from ._errors import NoAcknowledgeError as NoAcknowledgeError
    from ._errors import TimingError as TimingError
    from ._errors import TPS61xxError as TPS61xxError
    from ._tps6116xa import TPS61162A as TPS61162A
    from ._tps6116xa import TPS61163A as TPS61163A
    from ._tps6118x import TPS61183 as TPS61183
    from ._tps6118x import TPS61185 as TPS61185
    from ._tps61165 import TPS61158 as TPS61158
    from ._tps61165 import TPS61160 as TPS61160
    from ._tps61165 import TPS61161 as TPS61161
    from ._tps61165 import TPS61165 as TPS61165
    from ._tps61169 import TPS61169 as TPS61169
else:
    __all__ = list(_HOMES) + ["preload"]

    def __getattr__(name: str) -> object:
        # A board loads only the chip that it uses.
        if name not in _HOMES:
            raise AttributeError(name)
        return getattr(__import__("tps61xx." + _HOMES[name], None, None, (name,)), name)

    def __dir__() -> "list[str]":
        return __all__ + ["__version__"]
