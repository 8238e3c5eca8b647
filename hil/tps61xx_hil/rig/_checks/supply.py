"""What the board draws from the bench supply, less what the rail's other loads do."""

from ..._instruments import voltage_window
from ..._records import Measurement
from .._evidence import Evidence, Sample
from .._expected import QUIESCENT_A, input_window_a, typical_input_a
from .._rig import Rig
from ._rule import UNREACHED, Cause, Need, Outcome, around, rule
from .current import WRONG_MODE, resistor_for

SUPPLY = Need(lambda profile: profile.instruments.supply)
_LEAK = Cause("current in shutdown", "look for a leak, or LEDs that stay lit")
LEAST_SOUND_RATIO = 0.9  # of the typical input current: under it, too little is drawn


def measurements(rig: Rig, seen: Evidence) -> list[Measurement]:
    return _while_powered(rig, seen) + _in_shutdown(rig, seen)


def supply_sees(rig: Rig, seen: Evidence) -> bool | None:
    """Whether the LEDs draw power. None if it could not tell."""
    if not (rig.supply and seen.sweep):
        return None
    top, unlit_a = seen.sweep[-1], QUIESCENT_A + rig.supply.keys.accuracy
    if seen.drawn_a(top) > unlit_a:
        return True
    return False if input_window_a(rig.profile, top.level, top.set_v)[0] > unlit_a else None


def input_current(rig: Rig, seen: Evidence, sample: Sample, when: str = "") -> Measurement:
    low_a, high_a = input_window_a(rig.profile, sample.level, sample.set_v)
    if sample.level == seen.top_level and not when:
        low_a = max(low_a, rig.profile.limits.input_min or low_a)
        high_a = min(high_a, rig.profile.limits.input_max or high_a)
    name = f"input current {sample.where}{when}"
    return Measurement(name, seen.drawn_a(sample), "A", low_a, high_a)


def lowest_voltage(name: str, samples: list[Sample]) -> Measurement:
    lowest = min(samples, key=lambda sample: sample.rail_v)
    return Measurement(name, lowest.rail_v, "V", *voltage_window(lowest.set_v))


def _while_powered(rig: Rig, seen: Evidence) -> list[Measurement]:
    samples = (seen.idle, *seen.sweep, seen.restarted, seen.recovered, seen.dark)
    if not (powered := [sample for sample in samples if sample and sample.set_v]):
        return []
    sweep = seen.as_sweep("input current", [input_current(rig, seen, s) for s in seen.sweep])
    return [*sweep, lowest_voltage("lowest supply voltage", powered)]


def why_input_is_wrong(rig: Rig, seen: Evidence) -> Cause:
    profile, first, top = rig.profile, seen.sweep[0], seen.sweep[-1]
    drawn_a = seen.drawn_a(top)
    if top.level > 2 * first.level and seen.drawn_a(first) > 0.8 * drawn_a:
        return Cause("the input current does not follow the level", WRONG_MODE)
    ratio = input_ratio(rig, seen)
    low_a, high_a = input_window_a(profile, top.level, top.set_v)
    other = "LEDs are shorted, missing or open" if ratio < 1 else "the inductor or diode is lossy"
    if rig.measures_the_string:  # so the resistor is known to be right
        return Cause("wrong input current", f"the string's is right, so {other}")
    if ratio <= 0 or (ratio >= LEAST_SOUND_RATIO and low_a <= drawn_a <= high_a):
        return Cause("wrong input current", "check the LEDs, the inductor and the resistor")
    resistor = resistor_for(profile, round(ratio, 1) or ratio)
    detail = f"the board draws {ratio:.1f} times what it should, so {resistor}; or else {other}"
    # Less current and fewer LEDs lower the input and the light alike. Only a meter can tell.
    return Cause("wrong resistor or shorted LED" if ratio < 1 else "wrong resistor", detail)


def input_ratio(rig: Rig, seen: Evidence) -> float:
    top = seen.sweep[-1]
    return seen.drawn_a(top) / typical_input_a(rig.profile, top.level, top.set_v)


@rule("input current", SUPPLY, cause=why_input_is_wrong)
def _input_current(rig: Rig, seen: Evidence) -> Outcome:
    if not (seen.sweep or seen.overloaded):
        return UNREACHED
    found = _while_powered(rig, seen)
    at_top_level = found[len(seen.sweep) - 1]
    outcome = Outcome.of_limits(found, example=at_top_level)
    if not rig.measures_the_string:
        outcome = outcome.unless_overdriven(seen)
    if outcome.status == "passed" and not supply_sees(rig, seen):
        return Outcome("skipped", "these levels are too low for the supply", blames_bench=True)
    return outcome


def _in_shutdown(rig: Rig, seen: Evidence) -> list[Measurement]:
    if not (seen.dark and rig.supply):
        return []
    most_a, accuracy_a = rig.profile.limits.shutdown_max, rig.supply.keys.accuracy
    return [
        Measurement("input current in shutdown", seen.dark.input_a, "A", None, most_a),
        around("change of input current in shutdown", seen.drawn_a(seen.dark), "A", 0, accuracy_a),
    ]


@rule("shutdown current", SUPPLY, cause=_LEAK)
def _shutdown_current(rig: Rig, seen: Evidence) -> Outcome:
    if not (seen.dark and rig.supply):
        return UNREACHED
    outcome = Outcome.of_limits(_in_shutdown(rig, seen))
    # The chips take microamperes, so what a supply can read is a leak or another load.
    is_readable = seen.dark.input_a > rig.supply.keys.accuracy
    if outcome.status == "passed" and is_readable and rig.profile.limits.shutdown_max is None:
        reason = "which may be other loads on the rail: set limits.shutdown_max to judge it"
        return Outcome("skipped", f"{outcome.detail}, {reason}")
    return outcome
