"""Drivers for TI's TPS61xx white-LED boost converters, on MicroPython, CircuitPython and CPython.

>>> from tps61xx import TPS61165
>>> led = TPS61165(15)
>>> led.brightness = 0.25
"""

__version__ = "0.1.0"

# Each module, then its public names. As one string, which takes a board less RAM than a dict.
_MODULES = """\
_tps61165 TPS61165
_tps61158 TPS61158
_tps61160 TPS61160 TPS61161
_tps61169 TPS61169
_tps6116xa TPS61162A TPS61163A
_tps6118x TPS61183 TPS61185
_errors TPS61xxError NoAcknowledgeError TimingError"""


def __getattr__(name: str) -> object:
    # A board loads only the chip that it uses. __init__.pyi shows editors the names.
    for line in _MODULES.split("\n"):
        words = line.split()
        if name in words[1:]:
            return getattr(__import__("tps61xx." + words[0], None, None, (name,)), name)
    raise AttributeError(name)
