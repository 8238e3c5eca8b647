"""Drivers for TI's TPS61xx white-LED boost converters, on MicroPython, CircuitPython and CPython.

>>> from tps61xx import TPS61165
>>> led = TPS61165(15)
>>> led.brightness = 0.25
"""

__version__ = "0.1.0"

_MODULES = {
    "TPS61165": "_tps61165",
    "TPS61158": "_tps61158",
    "TPS61160": "_tps61160",
    "TPS61161": "_tps61160",
    "TPS61169": "_tps61169",
    "TPS61162A": "_tps6116xa",
    "TPS61163A": "_tps6116xa",
    "TPS61183": "_tps6118x",
    "TPS61185": "_tps6118x",
    "TPS61xxError": "_errors",
    "NoAcknowledgeError": "_errors",
    "TimingError": "_errors",
}


def __getattr__(name: str) -> object:
    # A board pays RAM only for the chip it uses. __init__.pyi shows editors the names.
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(__import__("tps61xx." + _MODULES[name], None, None, (name,)), name)
