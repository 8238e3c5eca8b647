"""The rules of the supply, the LEDs and the boost converter."""

import math
from collections.abc import Iterator
from dataclasses import replace

from .._quantities import format_quantity as fmt
from ._chips import JUNCTION_C, JUNCTION_RATING_C
from ._finding import Finding, Limit, judge, judge_spread, unchecked, unknown
from ._series import resistor_from, resistor_range
from ._stage import PowerStage

_ROOM_C = 25.0


def _supply(stage: PowerStage) -> Iterator[Finding]:
    limit = stage.power.vin_v
    mend = f"use a supply of {limit.low:g} to {limit.high:g} V, or another chip"
    lowest, highest = replace(limit, high=math.inf), replace(limit, low=0)
    yield from judge("supply", "the lowest supply", stage.worst.vin_v, "V", lowest, mend)
    yield from judge("supply", "the highest supply", stage.vin_max_v, "V", highest, mend)


def long_string(stage: PowerStage) -> Iterator[Finding]:
    power = stage.power
    limit, mend = power.vout_v, "put fewer LEDs in series"
    clamp_v = stage.divided_v(power.backlight.clamp_v[0], -1) if power.backlight else None
    if clamp_v and clamp_v < limit.high:
        limit = Limit(0, clamp_v, power.cite("clamp"), "the least clamp voltage")
    yield from judge("long-string", "the highest output", stage.worst.vout_v, "V", limit, mend)


def short_string(stage: PowerStage) -> Iterator[Finding]:
    power, mend = stage.power, "put more LEDs in series"
    least_v = stage.string_least_v + (power.headroom_v if power.sink_a else 0)
    unlit_v = least_v - stage.derived.ballast_v  # with no current, the ballast drops nothing
    supply = f"no more than the highest supply of {fmt(stage.vin_max_v, 'V')}"
    if least_v <= stage.vin_max_v * (1 + 1e-9):
        harm = "the boost cannot regulate" if power.sink_a else "the LEDs light in shutdown"
        message = f"the string takes as little as {fmt(least_v, 'V')}, {supply}: {harm}"
        yield Finding("short-string", "error", message, power.cite("short"), mend)
    elif unlit_v <= stage.vin_max_v and not power.sink_a:
        message = f"the LEDs alone take {fmt(unlit_v, 'V')}, {supply}: they can glow in shutdown"
        yield Finding("short-string", "warning", message, power.cite("short"), mend)


def clamp(stage: PowerStage) -> Iterator[Finding]:
    power = stage.power
    if not (chip := power.backlight):
        return
    most_v, mend = stage.divided_v(chip.clamp_v[2], +1), "use a larger r_ovp_lower"
    rating = Limit(0, chip.switch_v, power.cite("ratings"), "the switch's rating")
    what = "the highest clamp voltage" if most_v else "resistors.r_ovp_upper"
    if not most_v or not rating.holds(most_v):
        yield from judge("clamp", what, most_v, "V", rating, mend)
    else:
        typical_v, advice = stage.divided_v(chip.clamp_v[1]), replace(power.vout_v, advice=True)
        yield from judge("clamp", "the clamp voltage", typical_v, "V", advice, mend)

    if chip.floor_v and (floor_v := stage.divided_v(chip.floor_v, +1)):
        floor, name = fmt(floor_v, "V", 3), "its least turn-off threshold"
        what = f"the divider keeps the output at {floor} or more, so a sink's voltage"
        sink_v = max(0.0, floor_v - stage.string_least_v)
        limit = Limit(0, chip.sink_over_voltage_v, power.cite("floor"), name)
        yield from judge("output-floor", what, sink_v, "V", limit, "put more LEDs in series")


def _strings(stage: PowerStage) -> Iterator[Finding]:
    power, strings = stage.power, stage.profile.leds.strings
    if power.sink_a:
        sinks = Limit(0, stage.control.strings, power.cite("strings"), "the sink count")
        mend = "use fewer, longer strings, or a chip with more sinks"
        yield from judge("strings", "the number of strings", strings, "", sinks, mend)
        # Nominal, as in the driver: the datasheets program a sink right up to this figure.
        least_ohm = stage.control.full_scale_v / power.sink_a.high
        mend = f"use an r_iset of {resistor_from(least_ohm)} or more"
        what, string_a = "one string's full scale", stage.derived.string_a
        yield from judge("sink-current", what, string_a, "A", power.sink_a, mend)
    elif strings > 1 and not stage.profile.leds.ballast:
        message = f"{strings} strings share 1 regulated current, and nothing divides it evenly"
        mend = "match the LEDs or ballast each string (leds.ballast)"
        mend += ", or use a chip with current sinks"
        yield Finding("strings", "warning", message, power.cite("strings"), mend)


def _full_scale(stage: PowerStage) -> Iterator[Finding]:
    rated_a, derived = stage.profile.leds.max_current, stage.derived
    if not derived.is_rated:
        yield unchecked("full-scale", "leds.max_current", "the LEDs' datasheet")
        return
    least = resistor_from(stage.profile.current_resistor * derived.string_most_a / rated_a)
    mend = f"use an {stage.control.resistor} of {least} or more"
    mend += ": a high pin means full scale, whatever the program limits"
    limit = Limit(0, rated_a, stage.power.cite("current"), "the LEDs' highest current")
    currents_a = derived.string_a, derived.string_most_a
    yield from judge_spread("full-scale", "one string's full scale", *currents_a, "A", limit, mend)


def output_current(stage: PowerStage) -> Iterator[Finding]:
    if limit := stage.power.output_a:
        what, mend = "the current of all strings together", "lower the current"
        yield from judge("output-current", what, stage.nominal.iout_a, "A", limit, mend)


def peak_current(stage: PowerStage) -> Iterator[Finding]:
    rule, limit, missing = "peak-current", stage.power.switch_a, stage.missing_for_ripple
    what = f"the inductor's {'DC' if missing else 'peak'} current"
    peaks_a = stage.nominal.peak_a, stage.worst.peak_a
    found = list(judge_spread(rule, what, *peaks_a, "A", limit, "lower the current"))
    yield from found or ([unchecked(rule, missing, limit.source)] if missing else [])


def duty(stage: PowerStage) -> Iterator[Finding]:
    power, nominal = stage.power, stage.nominal
    if not stage.profile.parts.inductor:  # an error only if no recommended inductor will do
        nominal = replace(nominal, inductor_h=power.inductor_h.low)
    what, mend = "the switch's duty", "put fewer LEDs in series"
    yield from judge_spread("duty", what, nominal.duty, stage.worst_duty, "%", power.duty, mend)


def dissipation(stage: PowerStage) -> Iterator[Finding]:
    """What the profile leaves open is taken at its best for an error, its worst for a warning."""
    rule, what, mend = "dissipation", "the chip's estimated loss", "lower the current"
    thetas, source = stage.power.thetas(stage.profile.part_number), stage.power.cite("thermal")
    if not thetas:
        yield unknown(rule, what)
        return
    mildest_c = _ROOM_C if stage.profile.ambient is None else stage.ambient_c
    best, worst = (min, mildest_c, JUNCTION_RATING_C), (max, stage.ambient_c, JUNCTION_C)
    for choose, air_c, junction_c in (best, worst):
        package = choose(thetas, key=thetas.__getitem__)
        most_w, advice = (junction_c - air_c) / thetas[package], junction_c == JUNCTION_C
        limit = Limit(0, most_w, source, "the rating", advice=advice, far=math.inf)
        if not limit.holds(stage.loss_w):
            where = f"in the {package} package and air at {air_c:g} C, {what}"
            yield from judge(rule, where, stage.loss_w, "W", limit, mend)
            return


def _switching_frequency(stage: PowerStage) -> Iterator[Finding]:
    if chip := stage.power.backlight:
        limit = chip.fsw_hz
        what = "the switching frequency" if stage.fsw_hz else "resistors.r_fsw"
        mend = f"use an r_fsw of {resistor_range(chip.fsw_hertz_ohms, limit)}"
        yield from judge("switching-frequency", what, stage.fsw_hz, "Hz", limit, mend)


RULES = (
    _supply,
    long_string,
    short_string,
    clamp,
    _strings,
    _full_scale,
    output_current,
    peak_current,
    duty,
    dissipation,
    _switching_frequency,
)
