"""The rules of the parts round the chip: their values and their ratings."""

import math
from collections.abc import Iterator
from dataclasses import replace

from .._quantities import format_quantity as fmt
from ..profile import Capacitors
from ._finding import Finding, Limit, judge, unchecked
from ._series import CAPACITOR_V, DIODE_A, DIODE_V, rating, round_up
from ._stage import PowerStage

_COMP_SPREAD = 2.2  # the datasheets name one value, so two E6 steps either way pass


def _value(stage: PowerStage, rule: str, key: str, what: str, limit: Limit) -> Iterator[Finding]:
    unit = "H" if key == "inductor" else "F"
    value, mend = getattr(stage.profile.parts, key), f"use {fmt(limit.low, unit, 2)}"
    if limit.high > limit.low:
        mend += f" to {fmt(limit.high, unit, 2)}" if limit.high < math.inf else " or more"
    if isinstance(value, Capacitors) and value > limit.high:
        value = value.bulk_f  # a bypass breaks no largest value
    yield from judge(rule, what if value else f"parts.{key}", value, unit, limit, mend)


def inductor(stage: PowerStage) -> Iterator[Finding]:
    yield from _value(stage, "inductor", "inductor", "the inductor", stage.inductor_range)


def _saturation(stage: PowerStage) -> Iterator[Finding]:
    rule, rating_a = "inductor-saturation", stage.profile.parts.inductor_saturation
    peak_a, source = stage.worst.peak_a, stage.power.cite("saturation")
    needed_a = peak_a * stage.power.saturation_margin
    limit = Limit(peak_a, source=source, name="the worst peak current")
    if rating_a and limit.holds(rating_a):
        limit = replace(limit, low=needed_a, advice=True)
        if stage.missing_for_ripple and limit.holds(rating_a):
            yield unchecked(rule, stage.missing_for_ripple, source)
    mend = f"use an inductor that saturates at {fmt(round_up(needed_a), 'A')} or more"
    yield from judge(rule, "parts.inductor_saturation", rating_a, "A", limit, mend)


def _capacitors(stage: PowerStage) -> Iterator[Finding]:
    power = stage.power
    yield from _value(stage, "input-capacitor", "c_in", "the input capacitor", power.c_in_f)
    yield from _value(stage, "output-capacitor", "c_out", "the output capacitor", power.c_out_f)
    if usual_f := power.c_comp_f:
        limit = Limit(usual_f / _COMP_SPREAD, usual_f * _COMP_SPREAD, power.cite("c_comp"))
        limit = replace(limit, advice=True)
        c_comp = stage.profile.parts.c_comp
        what, mend = "COMP's capacitor" if c_comp else "parts.c_comp", f"use {fmt(usual_f, 'F')}"
        yield from judge("comp-capacitor", what, c_comp, "F", limit, mend)
    if chip := power.backlight:
        limit = Limit(chip.c_vdd_f, source=power.cite("c_vdd"), advice=True)
        what = f"{chip.regulator_pin}'s capacitor"
        yield from _value(stage, "vdd-capacitor", "c_vdd", what, limit)


def _ratings(stage: PowerStage) -> Iterator[Finding]:
    def rated(rule: str, key: str, limit: Limit, sold: tuple[float, ...]) -> Iterator[Finding]:
        given, unit = getattr(stage.profile.parts, key), "A" if sold is DIODE_A else "V"
        if given and limit.holds(given) and not limit.known:
            yield unchecked(rule, "resistors.r_ovp_upper", limit.source)
        else:
            mend = f"use a part rated for {fmt(rating(limit.low, sold), unit)} or more"
            yield from judge(rule, f"parts.{key}", given, unit, limit, mend)

    cite = stage.power.cite
    supply = Limit(stage.vin_max_v, source=cite("c_in"), name="the supply")
    yield from rated("input-capacitor-voltage", "c_in_voltage", supply, CAPACITOR_V)
    # With no divider the open-LED voltage is not known, but it is no less than the output.
    output = Limit(stage.worst.vout_v, source=cite("open_led"), name="the output", known=False)
    if stage.open_led_v:
        output = Limit(stage.open_led_v, source=output.source, name="the open-LED voltage")
    yield from rated("output-capacitor-voltage", "c_out_voltage", output, CAPACITOR_V)
    if stage.power.needs_diode:
        reverse = replace(output, source=cite("diode"))
        load = Limit(stage.worst.iout_a, source=cite("diode"), name="all strings' current")
        yield from rated("diode-voltage", "diode_voltage", reverse, DIODE_V)
        yield from rated("diode-current", "diode_current", load, DIODE_A)


def _unused(stage: PowerStage) -> Iterator[Finding]:
    power, parts = stage.power, stage.profile.parts
    for rule, key, pin, has_pin in (
        ("comp-capacitor", "c_comp", "COMP", power.c_comp_f),
        ("vdd-capacitor", "c_vdd", "VDD", power.backlight),
    ):
        if getattr(parts, key) and not has_pin:
            message, source = f"the {power.name} has no {pin} pin", f"{power.name} datasheet"
            yield Finding(rule, "warning", message, source, f"remove parts.{key}")


RULES = (inductor, _saturation, _capacitors, _ratings, _unused)
