"""The values in which parts are sold, and bounds rounded to their safe side.

`check` runs with no extra installed, so its mends cannot take their values from `eseries`.
"""

import math
from collections.abc import Callable

from .._quantities import format_quantity as fmt
from ._finding import Limit

INDUCTORS_H = (4.7e-6, 6.8e-6, 10e-6, 15e-6, 22e-6, 33e-6, 47e-6)
_CAPACITOR_V = (6.3, 10, 16, 25, 35, 50, 63, 100)
_CAPACITOR_MARGIN = 1.2  # TPS61165 10.1.5 asks for one, and names no figure
_DIODE_V = (20, 30, 40, 60, 100)


def e96(step: int) -> float:
    """The resistor so many steps above 1 ohm."""
    return float(f"{10 ** (step / 96):.3g}")


def e96_step(value: float) -> int:
    """The step whose value is nearest."""
    return round(96 * math.log10(value))


def capacitor_rating_v(most_v: float) -> float:
    needed_v = most_v * _CAPACITOR_MARGIN
    return next((volts for volts in _CAPACITOR_V if volts >= needed_v), round_up(needed_v))


def diode_rating_v(most_v: float) -> float:
    return next((volts for volts in _DIODE_V if volts >= most_v), round_up(most_v))


def round_up(value: float) -> float:
    """To three digits."""
    return _rounded(value * (1 - 1e-10), math.ceil)


def at_least(value: float, unit: str) -> str:
    return f"{fmt(round_up(value), unit)} or more"


def round_down(value: float) -> float:
    return _rounded(value * (1 + 1e-10), math.floor)


def resistor_range(hertz_ohms: float, limit: Limit) -> str:
    """The resistors that set a frequency within `limit`."""
    least_ohm, most_ohm = round_up(hertz_ohms / limit.high), round_down(hertz_ohms / limit.low)
    return f"{fmt(least_ohm, 'ohm')} to {fmt(most_ohm, 'ohm')}"


def _rounded(value: float, whole: Callable[[float], int]) -> float:
    exponent = math.floor(math.log10(value)) - 2
    return float(f"{whole(value / 10.0**exponent)}e{exponent}")
