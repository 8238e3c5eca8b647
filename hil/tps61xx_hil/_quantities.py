"""Quantities as engineers type and read them."""

import math
import re
import reprlib
import unicodedata
from decimal import Decimal
from typing import Annotated

from .errors import InputError

# The types of a profile's quantities, each with the unit in which it is read.
Ohms = Annotated[float, "ohm"]
Volts = Annotated[float, "V"]
Amperes = Annotated[float, "A"]
Hertz = Annotated[float, "Hz"]
Henries = Annotated[float, "H"]
Farads = Annotated[float, "F"]
Fraction = Annotated[float, "%"]
BitRate = Annotated[float, "bit/s"]
Celsius = Annotated[float, "C"]
Lux = Annotated[float, "lx"]
Seconds = Annotated[float, "s"]

LONGEST = 200  # characters of a value
_EXPONENTS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_SPELLINGS = {
    "ohm": ("ohm", "ohms", "ω", "r"),
    "bit/s": ("bit/s", "bps", "b/s"),
    "C": ("c", "°c", "degc"),
    "lx": ("lx", "lux"),
}
_EXAMPLES = {
    "A": "20mA",
    "V": "3.3V",
    "ohm": "4k7 or 0R56",
    "H": "6.8uH",
    "F": "4.7uF",
    "Hz": "1.2MHz",
    "s": "500ms",
    "bit/s": "25kbit/s",
    "%": "1%",
    "C": "60C",
    "lx": "500lx",
}
# From here up a bare number more likely has its prefix missing than is meant in the base unit.
_BARE_BELOW = {"A": 1.0, "H": 1e-3, "F": 1e-3}
_INFIX = re.compile(r"(\d+|(?=[Rr]))([pnuμmkKMGRrV])(\d+)\s*(\D*)")
_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(\D*)")
_RANGE = re.compile(r"\.{2,}|to|[:–~]|(?<=[\dVv\s])-")
_PLUS_MINUS = re.compile(r"(.+?)[\s,(]*(?:±|\+/?-)\s*([\d.,]+\s*(?:m?[Vv]|%))\)?")


def shorten(text: str, most: int = 40) -> str:
    """A user's text for a message: on one line, and with its middle cut out if it is long."""
    if len(text) > most:
        text = f"{text[: most // 2]}...{text[-most // 2 :]}"
    return text if text.isprintable() else repr(text)[1:-1]


def quoted(value: object) -> str:
    """A user's value of any type for a message, cut short."""
    try:
        return shorten(reprlib.repr(value))
    except ValueError:  # Python refuses to print an integer so long
        return "a number of thousands of digits"


def plain_text(typed: object) -> str:
    """A string or a number as text, without its typography. Anything else, or too long, is ""."""
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        return ""
    if isinstance(typed, int) and abs(typed) >= 10**LONGEST:
        return ""
    text = str(typed).strip()
    return unicodedata.normalize("NFKC", text).replace("−", "-") if len(text) <= LONGEST else ""


def parse_quantity(typed: object, unit: str) -> float:
    """The value in SI units of text such as `4k7` or `20 mA`. For "%" it is a fraction."""
    shown, text = quoted(typed), plain_text(typed)
    unreadable = InputError(f"cannot read {shown} as a value in {unit}: write {_EXAMPLES[unit]}")
    if infix := _INFIX.fullmatch(text):
        number, suffix = f"{infix[1]}.{infix[3]}", infix[2] + infix[4]
        if unit == "ohm" and infix[2] in "Rr":
            suffix = infix[4] or "R"
    elif plain := _PLAIN.fullmatch(text):
        number, suffix = plain[1], plain[2].replace(" ", "")
    else:
        raise unreadable
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", number):
        whole, decimal = number.replace(",", ""), number.replace(",", ".").rstrip("0").rstrip(".")
        suffix = shorten(suffix)
        raise InputError(f"{shown} is ambiguous: write {whole}{suffix} or {decimal}{suffix}")

    spellings = ("", *_SPELLINGS.get(unit, (unit.lower(),)))
    if suffix.lower() in spellings:
        exponent = -2 if unit == "%" else 0
    elif unit != "%" and suffix[0] in _EXPONENTS and suffix[1:].lower() in spellings:
        exponent = _EXPONENTS[suffix[0]]
    else:
        raise unreadable
    value = float(Decimal(number.replace(",", ".")).scaleb(exponent))
    if not math.isfinite(value):
        raise unreadable
    if not suffix and value and (unit == "%" or value >= _BARE_BELOW.get(unit, math.inf)):
        raise InputError(f"{shown} needs its unit, as in {_EXAMPLES[unit]}")
    return value


def parse_supply(typed: object) -> tuple[float, float]:
    """The lowest and the highest volts of `5V`, `9..12V` or `5V +/-5%`."""
    if spread := _PLUS_MINUS.fullmatch(text := plain_text(typed)):
        volts, unit = parse_quantity(spread[1], "V"), "%" if "%" in spread[2] else "V"
        error_v = parse_quantity(spread[2], unit) * (volts if unit == "%" else 1)
        ends_v = [round(volts - error_v, 12), round(volts + error_v, 12)]
    elif all(ends := _RANGE.split(text, maxsplit=1)):
        ends_v = [parse_quantity(end, "V") for end in ends]
    else:
        raise InputError(f"cannot read {quoted(typed)}: write 5V, 3..4.2V or 5V +/-5%")
    if not 0 < ends_v[0] <= ends_v[-1]:
        raise InputError(f"{quoted(typed)} is out of range: stay above 0, with the lowest first")
    return ends_v[0], ends_v[-1]


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """A value with an SI prefix, in ASCII that `parse_quantity` reads back: `6.8 uH`."""
    if unit == "%":
        return f"{value * 100:.{digits}g} %"
    if not unit or not value or not math.isfinite(value):
        return f"{value:.{digits}g} {unit}".rstrip()
    rounded = float(f"{value:.{digits}g}")
    step = min(max(math.floor(math.log10(abs(rounded)) / 3), -4), 3)
    return f"{rounded / 1000.0**step:.12g} {'pnum kMG'[step + 4].strip()}{unit}"


def plural(count: int, noun: str) -> str:
    """`1 error`, `2 errors`."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"
