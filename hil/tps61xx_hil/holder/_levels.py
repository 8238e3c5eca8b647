"""Levels and fades as people type them."""

from typing import NamedTuple

from .._quantities import parse_quantity, plain_text, quoted
from ..errors import InputError
from ._setup import Setup

_SWITCHES = ("on", "off", "toggle")
_RANGES = {"brightness": (0, 1), "lightness": (0, 1), "adjust": (-1, 1), "current": (0, 1e3)}
_LONGEST_FADE_S = 1e6  # the driver's
_RESISTOR_STEP = 1.025  # as in the driver: a standard resistor may fall this far short


class Level(NamedTuple):
    kind: str  # a switch, or a key of `_RANGES`. "current" is one string's, in amperes
    value: float = 0


def read_level(typed: object, setup: Setup) -> Level:
    """From text, or a kind and a value. A current comes back as a brightness."""
    kind, value = typed if isinstance(typed, list | tuple) else _parse(typed)
    if kind in _SWITCHES:
        return Level(kind)
    if kind not in _RANGES or isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{quoted(kind)} cannot be {quoted(value)}: give a number")
    if kind == "current":
        if not setup.string_a:
            raise InputError("a current needs a profile, which names the resistor: write 40%")
        kind, value = "brightness", value / setup.string_a
        ceiling_a = setup.profile.leds.max_current if setup.profile else 0
        if 1 < value <= min(_RESISTOR_STEP, ceiling_a / setup.string_a * (1 + 1e-9)):
            value = 1
    if kind == "brightness":
        if not 0 <= value <= setup.most * (1 + 1e-9):
            highest = f"{setup.most:.1%}"
            if setup.string_a:
                highest += f" ({setup.most * setup.string_a * 1e3:.4g} mA a string)"
            raise InputError(f"the level must be from 0 to {highest}")
        return Level(kind, min(value, setup.most))
    least, most = _RANGES[kind]
    if not least <= value <= most:
        name = "a step" if kind == "adjust" else kind
        raise InputError(f"{name} must be from {least:.0%} to {most:.0%}")
    return Level(kind, value)


def _parse(typed: object) -> Level:
    text = plain_text(typed)
    if (lower := text.lower()) in _SWITCHES or text == "0":
        return Level("off" if text == "0" else lower)
    if text.startswith(("+", "-")):
        sign, size = text[0], text[1:]
    elif text.endswith(("+", "-")):
        sign, size = text[-1], text[:-1].rstrip()
    else:
        sign, size = "", text
    if size.endswith("%") and not size.startswith(("+", "-")):
        fraction = parse_quantity(size, "%")
        return Level("adjust" if sign else "brightness", -fraction if sign == "-" else fraction)
    if lower.endswith("a") and not sign:
        return Level("current", parse_quantity(text, "A"))
    raise InputError(
        f"cannot read {quoted(typed)} as a level: write 40%, 12mA or off; on or toggle; "
        "or a step such as +10% or 10%-"
    )


def read_fade(typed: object) -> float:
    """In seconds: 0 if there is none."""
    seconds = 0 if typed is None else parse_quantity(typed, "s")
    if not 0 <= seconds <= _LONGEST_FADE_S:
        raise InputError(f"a fade must take from 0 to {_LONGEST_FADE_S:.0f} s, not {quoted(typed)}")
    return seconds
