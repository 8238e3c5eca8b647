"""The light, less the room's."""

from ..._records import Measurement
from .._evidence import Evidence, Sample
from .._rig import Rig
from ._rule import UNLIT, UNREACHED, Cause, Need, Outcome, around, rule
from .current import WRONG_MODE
from .supply import LEAST_SOUND_RATIO, input_ratio, why_input_is_wrong

_SENSOR = Need(lambda profile: profile.instruments.light)
_OPTICS = "check the LEDs and their bin, the resistor, the diffuser and the sensor's place"
_STAYS_LIT = Cause("the light does not stop", "the LEDs stay lit, or the room's light changed")


def measurements(rig: Rig, seen: Evidence) -> list[Measurement]:
    if not (rig.light and seen.sweep):
        return []
    return [Measurement("room light", seen.idle.lux, "lx"), *_sweep(rig, seen), *_dark(seen)]


def sensor_sees(rig: Rig, seen: Evidence) -> bool | None:
    """Whether light comes. None if it could not tell."""
    if not (rig.light and seen.sweep):
        return None
    if seen.light_lx(top := seen.sweep[-1]) >= _least_light_lx(seen):
        return True
    return False if top.level == seen.top_level else None


def light_change(seen: Evidence, before: Sample, after: Sample, when: str) -> Measurement:
    margin_lx = 0.1 * abs(seen.light_lx(before)) + _noise_lx(seen)  # LEDs dim as they warm
    return around(f"change of light {when}", after.lux - before.lux, "lx", 0, margin_lx)


def _noise_lx(seen: Evidence) -> float:
    """How far two readings of one scene may differ: a few counts, and the room's flicker."""
    return 2 + 0.05 * seen.idle.lux


def _least_light_lx(seen: Evidence) -> float:
    """What cannot be the room's doing."""
    return 2 * _noise_lx(seen)


def _sweep(rig: Rig, seen: Evidence) -> list[Measurement]:
    """Only the highest level has limits, as the optics are not known."""
    found, limits = [], rig.profile.limits
    for sample in seen.sweep:
        low_lx = high_lx = None
        if sample.level == seen.top_level:
            low_lx, high_lx = max(_least_light_lx(seen), limits.light_min or 0), limits.light_max
        name = f"light {sample.where}"
        found.append(Measurement(name, seen.light_lx(sample), "lx", low_lx, high_lx))
    return seen.as_sweep("light", found)


def _dark(seen: Evidence) -> list[Measurement]:
    if not seen.dark:
        return []
    return [around("light in shutdown", seen.light_lx(seen.dark), "lx", 0, _noise_lx(seen))]


@rule("light off", _SENSOR, cause=_STAYS_LIT)
def _light_off(rig: Rig, seen: Evidence) -> Outcome:
    if not (found := _dark(seen)):
        return UNREACHED
    return Outcome.of_limits(found) if sensor_sees(rig, seen) else UNLIT


@rule("light rises", _SENSOR, cause=Cause("the light does not follow the level", WRONG_MODE))
def _light_rises(rig: Rig, seen: Evidence) -> Outcome:
    if not sensor_sees(rig, seen):
        return UNLIT if seen.sweep else UNREACHED
    values = [seen.light_lx(sample) for sample in seen.sweep]
    # At least half of the rise that the levels ask for.
    least_rise = values[-1] * (1 - seen.sweep[0].level / seen.sweep[-1].level) / 2
    span = f"{values[0]:.0f} lx to {values[-1]:.0f} lx"
    return Outcome.of_rise(values, _noise_lx(seen) + 0.02 * values[-1], least_rise, span)


def _why_outside(rig: Rig, seen: Evidence) -> Cause:
    is_dim = seen.light_lx(seen.sweep[-1]) < (rig.profile.limits.light_min or 0)
    if is_dim and rig.supply and input_ratio(rig, seen) < LEAST_SOUND_RATIO:
        return why_input_is_wrong(rig, seen)
    return Cause("light outside its limits", _OPTICS)


@rule("light", _SENSOR, cause=_why_outside)
def _light(rig: Rig, seen: Evidence) -> Outcome:
    if not (seen.sweep and seen.sweep[-1].level == seen.top_level):
        return UNREACHED
    found = _sweep(rig, seen)
    return Outcome.of_limits(found, example=found[-1])
