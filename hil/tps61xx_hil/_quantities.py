"""Quantities as engineers type and read them."""

import math
import re
import unicodedata
from decimal import Decimal

from .errors import InputError

_EXPONENTS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_SPELLINGS = {"ohm": ("ohm", "ohms", "ω", "r"), "bit/s": ("bit/s", "bps", "b/s")}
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
}
# From here up a bare number more likely has its prefix missing than is meant in the base unit.
_BARE_BELOW = {"A": 1.0, "H": 1e-3, "F": 1e-3}
_INFIX = re.compile(r"(\d+|(?=[Rr]))([pnuμmkKMGRrV])(\d+)\s*(\D*)")
_PLAIN = re.compile(r"([+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)\s*(\D*)")


def parse_quantity(typed: str | float, unit: str) -> float:
    """The value in SI units of text such as `4k7` or `20 mA`. For "%" it is a fraction."""
    unreadable = InputError(f"cannot read {typed!r} as a value in {unit}: write {_EXAMPLES[unit]}")
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        raise unreadable
    text = unicodedata.normalize("NFKC", str(typed)).strip().replace("−", "-")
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
        raise InputError(f"{typed!r} is ambiguous: write {whole}{suffix} or {decimal}{suffix}")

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
        raise InputError(f"{typed!r} needs its unit, as in {_EXAMPLES[unit]}")
    return value


def format_quantity(value: float, unit: str, digits: int = 4) -> str:
    """A value with an SI prefix, in ASCII that `parse_quantity` reads back: `6.8 uH`."""
    if unit == "%":
        return f"{value * 100:.{digits}g} %"
    if not unit or not value or not math.isfinite(value):
        return f"{value:.{digits}g} {unit}".rstrip()
    rounded = float(f"{value:.{digits}g}")
    step = min(max(math.floor(math.log10(abs(rounded)) / 3), -4), 3)
    return f"{rounded / 1000.0**step:.12g} {'pnum kMG'[step + 4].strip()}{unit}"
