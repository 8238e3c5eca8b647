"""A `[limits]` table from the units that passed."""

import re

from ..errors import InputError
from ._log import Summary
from ._results import display_scale_and_unit
from ._spreads import Spread

_LEAST_UNITS = 30
_GUARD_BAND = 0.025  # two of a 1 % resistor's tolerances, which a lot may miss, and some noise
# A column's name is part of the log's format.
_AT_A_LEVEL = re.compile(r"(input|light|string)(?: current)? at ([\d.]+)%( by .+)?")


def suggest_limits(summary: Summary) -> str:
    """As TOML."""
    if len(boards := sorted({spread.board for spread in summary.spreads if spread.passed})) > 1:
        raise InputError(f"the log mixes {' and '.join(boards)}: copy one's rows to a new log")
    if (units := summary.final_passes) < _LEAST_UNITS:
        raise InputError(f"limits need {_LEAST_UNITS} units that passed, and the log has {units}")
    if not (limits := _limits([s for s in summary.spreads if len(s.passed) >= _LEAST_UNITS])):
        raise InputError(f"limits need {_LEAST_UNITS} readings of a supply, light sensor or meter")
    return (
        f"# From {units} units that passed: their extremes, and a guard band of "
        f"{_GUARD_BAND * 100:g} %.\n# Keep your profile's `require`, and any limit not given here."
        "\n[limits]" + "".join(f'\n{key} = "{value}"' for key, value in limits.items())
    )


def _limits(spreads: list[Spread]) -> dict[str, str]:
    sweeps: dict[str, dict[float, Spread]] = {}
    meters: dict[str, str] = {}  # the best one's columns come first
    for spread in spreads:
        if (at := _AT_A_LEVEL.fullmatch(spread.name)) and meters.setdefault(at[1], at[3]) == at[3]:
            sweeps.setdefault(at[1], {})[float(at[2])] = spread
    limits = {}
    if sweep := sweeps.pop("string", None):
        wanted = {level: ((s.low or 0) + (s.high or 0)) / 2 for level, s in sweep.items()}
        error = max(abs(value - wanted[level]) for level, s in sweep.items() for value in s.passed)
        limits["current_tolerance"] = f"{100 * (error / wanted[max(sweep)] + _GUARD_BAND):.1f} %"
    for key, sweep in sweeps.items():
        top = sweep[max(sweep)]
        scale, unit = display_scale_and_unit(top.unit)
        limits[f"{key}_min"] = f"{scale * min(top.passed) * (1 - _GUARD_BAND):.1f} {unit}"
        limits[f"{key}_max"] = f"{scale * max(top.passed) * (1 + _GUARD_BAND):.1f} {unit}"
    for spread in spreads:  # a share of nearly nothing is no margin, so this limit is kept
        if spread.name == "input current in shutdown" and spread.high:
            limits["shutdown_max"] = f"{1000 * spread.high:g} mA"
    return limits
