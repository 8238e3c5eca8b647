"""Runs every rule on a profile, and finds the mends for its converter.

There one change bears on several rules, so each is tried before it is offered. It stands only if
it clears its finding and brings on no other.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from .._quantities import format_quantity as fmt
from .._quantities import plural
from ..profile import Profile
from . import _control_rules, _part_rules, _power_rules
from ._finding import Finding
from ._series import INDUCTORS_H, e96, e96_step
from ._stage import PowerStage

_RULES = (*_power_rules.RULES, *_part_rules.RULES, *_control_rules.RULES)
_Changes = Iterator[tuple[str, Profile]]  # a mend and the profile that follows, the smallest first
_MOST_LEDS = 40
_SUPPLIES_V = [n / 10 for n in (*range(27, 60), *range(60, 241, 5))]


def check(profile: Profile) -> list[Finding]:
    """Hold a board against its datasheet. Errors come first, and rules that pass are left out."""
    stage = PowerStage(profile)
    findings = _judge(stage)
    # An error that becomes a warning is no harm.
    present = _broken(findings) | {(rule, "warning") for rule, _ in _broken(findings)}
    for at, finding in enumerate(findings):
        if finding.rule in _TRIALS and finding.severity != "unchecked":
            # Where no one change is enough, a rule's own mend gives the direction.
            mend = ", or ".join(_mends(stage, finding.rule, present)) or finding.mend
            findings[at] = replace(finding, mend=mend)
    return worst_first(findings)


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda f: ("error", "warning", "unchecked").index(f.severity))


def _judge(stage: PowerStage) -> list[Finding]:
    return [finding for rule in _RULES for finding in rule(stage)]


def _changed(stage: PowerStage, table: str, **keys: object) -> Profile:
    profile = stage.profile
    return replace(profile, **{table: replace(getattr(profile, table), **keys)})


def _inductor(stage: PowerStage) -> _Changes:
    if now_h := stage.profile.parts.inductor:
        values_h = filter(stage.inductor_range.holds, INDUCTORS_H)
        for henries in sorted(values_h, key=lambda henries: abs(math.log(henries / now_h))):
            mend = f"use an inductor of {fmt(henries, 'H')}"
            yield mend, _changed(stage, "parts", inductor=henries)


def _higher_supply(stage: PowerStage) -> _Changes:
    for volts in filter(stage.power.vin_v.holds, _SUPPLIES_V):
        if volts > stage.profile.supply.vin:
            changed = _changed(stage, "supply", vin=volts, vin_max=max(volts, stage.vin_max_v))
            yield f"raise the lowest supply to {volts:g} V", changed


def _lower_supply(stage: PowerStage) -> _Changes:
    for volts in filter(stage.power.vin_v.holds, reversed(_SUPPLIES_V)):
        if volts < stage.vin_max_v:
            changed = _changed(stage, "supply", vin=min(volts, stage.nominal.vin_v), vin_max=volts)
            yield f"lower the highest supply to {volts:g} V", changed


def _lower_current(stage: PowerStage) -> _Changes:
    key, first = stage.control.resistor, e96_step(stage.profile.current_resistor)
    for ohms in map(e96, range(first, first + 2 * 96)):
        changed = _changed(stage, "resistors", **{key: ohms})
        current = fmt(changed.derived.string_a, "A", 3)
        yield f"lower the current to {current} a string ({key} = {fmt(ohms, 'ohm')})", changed


def _series(stage: PowerStage) -> _Changes:
    if stage.profile.leds.string_voltage:  # a panel, whose LEDs are not counted
        return
    now = stage.profile.leds.series
    for count in sorted(range(1, _MOST_LEDS + 1), key=lambda count: abs(count - now)):
        mend = f"put {plural(count, 'LED')} in series"
        yield mend, _changed(stage, "leds", series=count)


def _divider(stage: PowerStage) -> _Changes:
    if now_ohm := stage.profile.resistors.r_ovp_lower:
        for step in sorted(range(-96, 96), key=abs):
            ohms = e96(e96_step(now_ohm) + step)
            mend = f"use an r_ovp_lower of {fmt(ohms, 'ohm')}"
            yield mend, _changed(stage, "resistors", r_ovp_lower=ohms)


def _package(stage: PowerStage) -> _Changes:
    for code, (name, _) in stage.power.packages.items():
        part = stage.power.name + code
        yield f"use the {name} package (chip = {part})", replace(stage.profile, part_number=part)


def _cooler_air(stage: PowerStage) -> _Changes:
    for celsius in range(80, 20, -5):
        mend = f"keep the air round the chip cooler (ambient = {celsius} C)"
        yield mend, replace(stage.profile, ambient=celsius)


# By rule: what judges it, and the changes to try.
_TRIALS = {
    "long-string": (_power_rules.long_string, (_series, _divider)),
    "short-string": (_power_rules.short_string, (_series, _lower_supply)),
    "clamp": (_power_rules.clamp, (_divider,)),
    "output-floor": (_power_rules.clamp, (_divider, _series)),
    "output-current": (_power_rules.output_current, (_lower_current,)),
    "peak-current": (_power_rules.peak_current, (_inductor, _higher_supply, _lower_current)),
    "duty": (_power_rules.duty, (_higher_supply, _series)),
    "dissipation": (_power_rules.dissipation, (_package, _cooler_air, _lower_current)),
    "inductor": (_part_rules.inductor, (_inductor,)),
}


def _mends(stage: PowerStage, name: str, present: set[tuple[str, str]]) -> Iterator[str]:
    """The smallest change of each sort that clears a rule, unless it breaks more than `present`."""
    rule, trials = _TRIALS[name]
    for changes in trials:
        for mend, profile in changes(stage):
            changed = PowerStage(profile)
            if name not in dict(_broken(rule(changed))):
                if _broken(_judge(changed)) <= present:
                    yield mend
                break


def _broken(findings: Iterable[Finding]) -> set[tuple[str, str]]:
    return {(f.rule, f.severity) for f in findings if f.severity != "unchecked"}
