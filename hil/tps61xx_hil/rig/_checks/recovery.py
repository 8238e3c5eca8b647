"""Whether the level holds after a restart, at the highest supply, and after a loss of power."""

from ..._instruments import DEAD_V
from ..._quantities import format_quantity
from ..._records import Measurement
from .._evidence import Evidence, Sample
from .._expected import is_safe_at_full_scale
from .._rig import Rig
from ._rule import UNLIT, UNREACHED, Cause, Need, Outcome, around, rule
from .current import METER, string_currents
from .light import light_change
from .presence import is_lit
from .supply import SUPPLY, input_current, lowest_voltage

_NO_RANGE = "the profile has no supply.vin_max above its vin"
_RANGE = Need(lambda profile: (profile.supply.vin_max or 0) > profile.supply.vin, _NO_RANGE)
SENSING = Need(lambda p: METER.is_met(p) or SUPPLY.is_met(p) or p.instruments.light, METER.reason)
_SAFE = Need(is_safe_at_full_scale, "power that returns gives full scale, over leds.max_current")
_NO_RESTART = Cause("no recovery from a restart", "look for a bad joint, or for heat")
_TOO_HIGH = Cause("fails at the highest supply", "it may be above the string's voltage")
_NO_RETURN = Cause("no recovery from a power cycle", "look for a bad joint, or a rail that is slow")


def measurements(rig: Rig, seen: Evidence) -> list[Measurement]:
    return _after_restart(rig, seen) + _at_vin_max(rig, seen) + _after_power_cycle(rig, seen)


def _changes(rig: Rig, seen: Evidence, after: Sample, when: str) -> list[Measurement]:
    """Against the sweep at the same level."""
    before = next(sample for sample in seen.sweep if sample.level == after.level)
    found = []
    if rig.meters:
        old, new = before.readings[0], after.readings[0]
        name = f"change of string current {when}"
        found.append(around(name, new.measured - old.measured, "A", 0, new.tolerance))
    if rig.supply:
        margin_a = 0.05 * abs(seen.drawn_a(before)) + rig.supply.keys.accuracy
        name = f"change of input current {when}"
        found.append(around(name, after.input_a - before.input_a, "A", 0, margin_a))
    if rig.light:
        found.append(light_change(seen, before, after, when))
    return found


def _check_while_lit(rig: Rig, seen: Evidence, found: list[Measurement]) -> Outcome:
    if not found:
        return UNREACHED
    return Outcome.of_limits(found) if is_lit(rig, seen) else UNLIT


def _after_restart(rig: Rig, seen: Evidence) -> list[Measurement]:
    return _changes(rig, seen, seen.restarted, "after a restart") if seen.restarted else []


@rule("restart", SENSING, cause=_NO_RESTART)
def _restart(rig: Rig, seen: Evidence) -> Outcome:
    return _check_while_lit(rig, seen, _after_restart(rig, seen))


def _at_vin_max(rig: Rig, seen: Evidence) -> list[Measurement]:
    if not (sample := seen.at_vin_max):
        return []
    volts = f"{sample.set_v:g} V"
    found = string_currents(sample, f" and {volts}")
    found.append(input_current(rig, seen, sample, f" and {volts}"))
    found.append(lowest_voltage(f"supply voltage at {volts}", [sample]))
    if rig.light:
        found.append(light_change(seen, seen.sweep[-1], sample, f"at {volts}"))
    return found


@rule("supply range", SUPPLY, _RANGE, cause=_TOO_HIGH)
def _supply_range(rig: Rig, seen: Evidence) -> Outcome:
    if found := _at_vin_max(rig, seen):
        at_vin = seen.sweep[-1]
        found += [*string_currents(at_vin), input_current(rig, seen, at_vin)]
    outcome, supply = _check_while_lit(rig, seen, found), rig.profile.supply
    if outcome.status == "passed":
        ends = f"{supply.vin:g} V and at {supply.vin_max:g} V"
        return Outcome("passed", f"the highest level holds at {ends}")
    return outcome


def _after_power_cycle(rig: Rig, seen: Evidence) -> list[Measurement]:
    if not seen.recovered or seen.unpowered_v >= DEAD_V:
        return []
    return _changes(rig, seen, seen.recovered, "after a power cycle")


@rule("power cycle", SUPPLY, _SAFE, cause=_NO_RETURN)
def _power_cycle(rig: Rig, seen: Evidence) -> Outcome:
    if seen.unpowered_v >= DEAD_V:
        rail = format_quantity(seen.unpowered_v, "V")
        return Outcome("skipped", f"the rail stays at {rail} with power off", blames_bench=True)
    return _check_while_lit(rig, seen, _after_power_cycle(rig, seen))
