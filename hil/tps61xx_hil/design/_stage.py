"""The boost converter: its equations, and a profile's operating points with their tolerances."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from ..model import figures_of
from ..profile import Profile
from ._chips import AMBIENT_C, POWER
from ._finding import Limit

_SUPPLY_STEPS = 32
_EDGE_S = 5e-9  # of the switch. No datasheet gives it


@dataclass(frozen=True)
class Boost:
    """One operating point. Equation numbers are the TPS61165's; others differ in the diode's drop.

    They give continuous conduction alone. At light load the inductor empties before each cycle
    ends, and its current is the same triangle, shrunk until its mean is the supply's current.
    """

    vin_v: float
    vout_v: float
    iout_a: float
    inductor_h: float
    fsw_hz: float
    efficiency: float
    diode_v: float

    @property
    def dc_a(self) -> float:
        """Equation 3."""
        return self.vout_v * self.iout_a / (self.vin_v * self.efficiency)

    @property
    def conducting(self) -> float:
        """The part of a cycle in which the inductor carries current: 1 in continuous conduction."""
        full_a = self._full_ripple_a
        return math.sqrt(2 * self.dc_a / full_a) if 2 * self.dc_a < full_a else 1.0

    @property
    def duty(self) -> float:
        return self._full_duty * self.conducting

    @property
    def ripple_a(self) -> float:
        return self._full_ripple_a * self.conducting

    @property
    def ramp_mean_a(self) -> float:
        """The mean current while the switch is on."""
        return self.dc_a / self.conducting

    @property
    def peak_a(self) -> float:
        return self.ramp_mean_a + self.ripple_a / 2

    @property
    def switch_rms_a(self) -> float:
        return math.sqrt(self.duty * (self.ramp_mean_a**2 + self.ripple_a**2 / 12))

    @property
    def ripple_charge_c(self) -> float:
        """The output capacitance times its ripple: equation 4, while the valley tops the load."""
        diode_share = min(1.0, self.vin_v / self.vout_v) * self.conducting
        lacking_a = self.iout_a * (1 - diode_share)
        if (short_a := self.iout_a - (self.peak_a - self.ripple_a)) > 0 and self.ripple_a:
            lacking_a += diode_share * short_a**2 / (2 * self.ripple_a)  # the diode's tail
        return lacking_a / self.fsw_hz

    def most_ripple_a(self, vin_max_v: float) -> float:
        """From this supply up to `vin_max_v`. The ripple has one summit, in either mode."""
        low, high = self, replace(self, vin_v=vin_max_v)
        while (third_v := (high.vin_v - low.vin_v) / 3) > 1e-6:
            left, right = (replace(self, vin_v=low.vin_v + n * third_v) for n in (1, 2))
            low, high = (left, high) if left.ripple_a < right.ripple_a else (low, right)
        return max(low.ripple_a, high.ripple_a)

    def most_output_a(self, switch_a: float) -> float:
        """Equation 2, unless the inductor empties at that peak."""
        full_a = self._full_ripple_a
        dc_a = switch_a - full_a / 2 if switch_a >= full_a else switch_a**2 / (2 * full_a)
        return self.vin_v * dc_a * self.efficiency / self.vout_v

    @property
    def _full_duty(self) -> float:
        return max(0.0, 1 - self.vin_v / (self.vout_v + self.diode_v))

    @property
    def _full_ripple_a(self) -> float:
        """Equation 1, rearranged so that it holds when the supply reaches the output."""
        return self.vin_v * self._full_duty / (self.inductor_h * self.fsw_hz)


class PowerStage:
    """A profile's voltages and switching. None is what the profile leaves open."""

    def __init__(self, profile: Profile) -> None:
        self.profile, self.derived = profile, profile.derived
        self.control = control = figures_of(profile.chip)
        self.power = power = POWER[control.name]
        leds, resistors, parts = profile.leds, profile.resistors, profile.parts

        self.vin_max_v = profile.supply.vin_max or profile.supply.vin
        self.string_least_v = leds.series * (leds.vf_min or leds.vf) + self.derived.ballast_v
        self.ambient_c = AMBIENT_C if profile.ambient is None else profile.ambient
        self.fsw_hz: float | None = power.fsw_hz
        if power.backlight and control.programmable:
            self.fsw_hz = resistors.r_fsw and power.backlight.fsw_hertz_ohms / resistors.r_fsw

        # In either mode the peak and the duty fall as the supply rises, so the lowest is the worst.
        # A part that is not given adds no ripple, so the peak is then a lower bound.
        self.nominal = nominal = Boost(
            profile.supply.vin,
            leds.series * leds.vf + self.derived.ballast_v + power.headroom_v,
            self.derived.string_a * leds.strings,
            parts.inductor or math.inf,
            self.fsw_hz or math.inf,
            power.efficiency,
            power.diode_v,
        )
        most_ballast_v = self.derived.string_most_a * (leds.ballast or 0)
        self.worst = replace(
            nominal,
            vout_v=leds.series * (leds.vf_max or leds.vf) + most_ballast_v + power.headroom_v,
            iout_a=self.derived.string_most_a * leds.strings,
            inductor_h=nominal.inductor_h * (1 - parts.inductor_tolerance),
            fsw_hz=nominal.fsw_hz * power.fsw_spread[0],
        )

    @property
    def missing_for_ripple(self) -> str | None:
        """The key without which the inductor's ripple is not known."""
        if not self.profile.parts.inductor:
            return "parts.inductor"
        return None if self.fsw_hz else "resistors.r_fsw"

    @property
    def inductor_range(self) -> Limit:
        return self.power.inductor_range(self.fsw_hz, self.vin_max_v)

    @property
    def worst_duty(self) -> float:
        """At the other corner from the peak's: more inductance keeps the switch on for longer."""
        inductor_h = self.nominal.inductor_h * (1 + self.profile.parts.inductor_tolerance)
        fsw_hz = self.nominal.fsw_hz * self.power.fsw_spread[1]
        return replace(self.worst, inductor_h=inductor_h, fsw_hz=fsw_hz).duty

    def over_supply(self, boost: Boost) -> list[Boost]:
        """`boost` from the lowest supply to the highest."""
        step_v = (self.vin_max_v - boost.vin_v) / _SUPPLY_STEPS
        steps = range(_SUPPLY_STEPS + 1 if step_v else 1)
        return [replace(boost, vin_v=boost.vin_v + n * step_v) for n in steps]

    @cached_property
    def loss_w(self) -> float:
        """An estimate of the heat in a typical chip at full scale, at the worst supply."""
        power, leds, string_a = self.power, self.profile.leds, self.derived.string_a
        fsw_hz, steady_w = self.fsw_hz or power.fsw_hz, 0.0
        if power.sink_a:  # the string that needs most sets the output; other sinks drop the rest
            excess_v = leds.series * ((leds.vf_max or leds.vf) - leds.vf)
            steady_w = string_a * (leds.strings * power.headroom_v + (leds.strings - 1) * excess_v)
        if not power.needs_diode:
            steady_w = self.nominal.iout_a * power.diode_v
        return steady_w + max(
            boost.switch_rms_a**2 * power.switch_ohm
            + boost.vout_v * boost.ramp_mean_a * _EDGE_S * fsw_hz
            + boost.vin_v * power.quiescent_a
            for boost in self.over_supply(self.nominal)
        )

    @property
    def open_led_v(self) -> float | None:
        """The most that the output reaches when a string opens."""
        if not (chip := self.power.backlight):
            return self.power.open_led_most_v
        # Where the switch trips above the clamp, that counts.
        _, typical_v, most_v = chip.clamp_v
        return self.divided_v(most_v * (chip.trip_v or typical_v) / typical_v, +1)

    def divided_v(self, pin_v: float, side: int = 0) -> float | None:
        """The output that puts `pin_v` on OVP: the least for `side` -1, the most for +1."""
        resistors = self.profile.resistors
        if not (resistors.r_ovp_upper and resistors.r_ovp_lower):
            return None
        own = resistors.ovp_tolerance
        error = side * (resistors.tolerance if own is None else own)
        ratio = resistors.r_ovp_upper * (1 + error) / (resistors.r_ovp_lower * (1 - error))
        return pin_v * (1 + ratio)
