"""Warnings about a profile, and about a bench that cannot tell a good board from a bad one."""

from collections.abc import Iterator

from .._quantities import format_quantity
from .._records import Check
from ..design import check
from ..profile import Profile
from ._expected import board_error_a, is_safe_at_full_scale, tolerance_a, typical_input_a
from ._rig import Rig

_COARSE = 0.25  # of the current


def design_rules(profile: Profile) -> tuple[Check, list[str]]:
    """The check, and the warnings."""
    findings = [finding for finding in check(profile) if finding.rule != "full-scale"]
    warnings = [f"{f.message}: {f.mend}" for f in findings if f.severity == "warning"]
    if hazard := full_scale_warning(profile):
        warnings.insert(0, hazard)
    if not profile.derived.is_rated:
        warnings.append("leds.max_current is not given, so nothing says that full scale is safe")
    if errors := [f"{f.message}: {f.mend}" for f in findings if f.severity == "error"]:
        return Check("design rules", "failed", "; ".join(errors)), warnings
    return Check("design rules", "passed", "no error"), warnings


def full_scale_warning(profile: Profile) -> str | None:
    if is_safe_at_full_scale(profile):
        return None
    return (
        f"full scale is {profile.derived.string_a * 1000:.4g} mA a string, above "
        "leds.max_current. Higher levels are skipped, but a missed entry or a line stuck high "
        "gives full scale"
    )


def bench_warnings(rig: Rig, levels: list[float]) -> Iterator[str]:
    """`levels` are those that will be measured, rising."""
    profile = rig.profile
    if rig.meters:
        yield from _meter_warnings(rig, levels)
    if not (supply := profile.instruments.supply):
        return
    lowest_a, highest_a = (typical_input_a(profile, levels[n], profile.supply.vin) for n in (0, -1))
    accuracy = f"its accuracy is {_a(supply.accuracy)}"
    if not rig.meters and supply.accuracy > _COARSE * lowest_a:
        yield (
            f"the supply is too coarse for the lowest level, which draws about {_a(lowest_a)}: "
            f"{accuracy}. Add a multimeter, or set instruments.supply.accuracy if it is better"
        )
    if (most_a := profile.limits.shutdown_max) and most_a < supply.accuracy:
        yield f"the supply is too coarse for limits.shutdown_max of {_a(most_a)}: {accuracy}"
    if supply.current_limit < highest_a:
        yield f"the board draws about {_a(highest_a)}: raise instruments.supply.current_limit"


def _a(amperes: float) -> str:
    return format_quantity(amperes, "A", 3)


def _bearable_offset_a(profile: Profile, level: float) -> float:
    """A meter need be no better than the board is allowed to be."""
    return max(_COARSE * level * profile.derived.string_a, board_error_a(profile, level))


def _meter_warnings(rig: Rig, levels: list[float]) -> Iterator[str]:
    profile, meter = rig.profile, rig.meters[0]
    top_a = levels[-1] * profile.derived.string_a
    coarse = [level for level in levels if meter.offset_a > _bearable_offset_a(profile, level)]
    if coarse:
        expected_a = coarse[-1] * profile.derived.string_a
        window = f"{_a(expected_a)} +/- {_a(tolerance_a(profile, meter, coarse[-1]))} a string"
        mend = meter.how_to_reach(_bearable_offset_a(profile, coarse[0]))
        yield (
            f"the {meter.name} is too coarse at {coarse[-1]:.1%} and below: "
            f"that level passes at {window}. {mend}"
        )
    error_a, tolerance = meter.gain * top_a + meter.offset_a, profile.limits.current_tolerance
    if tolerance and error_a > tolerance * top_a:
        yield (
            f"the {meter.name} is too coarse for limits.current_tolerance: "
            f"its own error is {error_a / top_a:.1%}"
        )
