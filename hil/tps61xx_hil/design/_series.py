"""The values in which parts are sold, and bounds rounded to their safe side.

`check` runs with no extra installed, so its mends cannot take their values from `eseries`.
"""

import math

from .._quantities import format_quantity as fmt
from ._finding import Limit

INDUCTORS_H = (4.7e-6, 6.8e-6, 10e-6, 15e-6, 22e-6, 33e-6, 47e-6)
CAPACITOR_V = (6.3, 10, 16, 25, 35, 50, 63, 100)
DIODE_V = (20, 30, 40, 60, 100)
DIODE_A = (0.1, 0.2, 0.5, 1, 2, 3, 5)


def e96(step: int) -> float:
    """The resistor so many steps above 1 ohm."""
    return float(f"{10 ** (step / 96):.3g}")


def e96_step(value: float) -> int:
    """The step whose value is nearest."""
    return round(96 * math.log10(value))


def resistor_from(least_ohm: float) -> str:
    """The first E96 value at or over a bound."""
    step = e96_step(least_ohm)
    return fmt(e96(step if Limit(least_ohm).holds(e96(step)) else step + 1), "ohm")


def resistor_range(hertz_ohms: float, limit: Limit) -> str:
    """The E96 resistors that set a frequency within `limit`."""
    step = e96_step(hertz_ohms / limit.low)
    most_ohm = e96(step if limit.holds(hertz_ohms / e96(step)) else step - 1)
    return f"{resistor_from(hertz_ohms / limit.high)} to {fmt(most_ohm, 'ohm')}"


def rating(least: float, sold: tuple[float, ...]) -> float:
    return next((value for value in sold if value >= least), round_up(least))


def round_up(value: float) -> float:
    """To three digits."""
    exponent = math.floor(math.log10(value)) - 2
    return float(f"{math.ceil(value * (1 - 1e-10) / 10.0**exponent)}e{exponent}")
