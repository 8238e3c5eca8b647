"""`max_current`: the highest level that the LEDs may see."""

from ._checks import number
from ._dimmer import Dimmer


def limit(dimmer: Dimmer, full_ma: float, max_current: float) -> "tuple[float, float]":
    """Cap the dimmer's levels. Return the highest brightness and current that may be asked for."""
    # The factors forgive the rounding of a board's 32-bit floats.
    least_ma = dimmer.fraction(dimmer.least) * full_ma * 0.999999
    ceiling = number("max_current in mA", max_current, least_ma, 1e6) / full_ma
    if ceiling >= 1:
        return 1, full_ma
    most = dimmer.nearest(ceiling)
    dimmer.last = dimmer.most = most - (dimmer.fraction(most) > ceiling * 1.000002)
    ceiling = max(ceiling, dimmer.fraction(dimmer.most))
    return ceiling, max(max_current, ceiling * full_ma)
