"""What a sound board draws and gives, from its profile. A level is a fraction of full scale."""

import math

from .._instruments import SHORTEST_WINDOW_S, Meter
from ..model import figures_of
from ..profile import Profile

# The datasheets give efficiency only as curves, so these bounds are the rig's own, and wide.
_EFFICIENCY = (0.65, 0.95)
_TYPICAL_EFFICIENCY = 0.85
_VF_TOLERANCE = 0.1  # where the profile has no vf_min or vf_max
_VF_WHEN_DIM = 0.8  # of vf, as the current nears 0
_HEADROOM_V = 0.5  # on FB or a sink
QUIESCENT_A = 0.004  # the highest of any chip: TPS61183 6.5


def board_error_a(profile: Profile, level: float) -> float:
    """How far the chip and its resistor may put one string's current from its level."""
    figures, derived = figures_of(profile.chip), profile.derived
    gain = (1 + figures.accuracy) / (1 - profile.resistors.tolerance) - 1
    offset = figures.offset if level else 0.0
    if profile.mode == "pwm" and 0 < level < 1:
        offset += 1 / 255 if profile.resistors.r_fpwm else 1 / 512  # the steps of chip or host
        if figures.programmable:  # chopped current, averaged over no whole number of periods
            offset += level * (1 - level) / math.floor(derived.led_hz * SHORTEST_WINDOW_S)
    return (level * gain + offset) * derived.string_a


def tolerance_a(profile: Profile, meter: Meter, level: float) -> float:
    """The same, as a meter reads it."""
    meter_error_a = meter.gain * level * profile.derived.string_most_a + meter.offset_a
    return board_error_a(profile, level) + meter_error_a


def typical_input_a(profile: Profile, level: float, vin_v: float) -> float:
    leds = profile.leds
    string_v = leds.series * leds.vf + profile.derived.ballast_v * level
    watts = string_v * level * profile.derived.string_a * leds.strings
    return watts / _TYPICAL_EFFICIENCY / vin_v


def input_window_a(profile: Profile, level: float, vin_v: float) -> tuple[float, float]:
    """The least and the most that the supply reads above its current in shutdown."""
    assert profile.instruments.supply
    leds, accuracy_a = profile.leds, profile.instruments.supply.accuracy
    droop = _VF_WHEN_DIM + (1 - _VF_WHEN_DIM) * min(level, 1)
    least_v = leds.series * (leds.vf_min or leds.vf * (1 - _VF_TOLERANCE)) * droop
    most_v = leds.series * (leds.vf_max or leds.vf * (1 + _VF_TOLERANCE)) + _HEADROOM_V
    least_v += profile.derived.ballast_v * min(level, 1)
    most_v += profile.derived.ballast_v
    string_a, error_a = level * profile.derived.string_a, board_error_a(profile, level)
    least_a = least_v * (string_a - error_a) * leds.strings / _EFFICIENCY[1] / vin_v
    most_a = most_v * (string_a + error_a) * leds.strings / _EFFICIENCY[0] / vin_v
    # Switching costs something at any load.
    fixed_a = QUIESCENT_A + 0.02 * typical_input_a(profile, 1, vin_v)
    return least_a - accuracy_a, most_a + fixed_a + accuracy_a


def is_safe_at_full_scale(profile: Profile) -> bool:
    return profile.derived.string_a <= profile.leds.max_current * (1 + 1e-9)
