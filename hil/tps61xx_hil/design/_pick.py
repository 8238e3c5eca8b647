"""A job, the standard parts for it, and the datasheet's value for each option left out."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from .._quantities import format_quantity as fmt
from .._quantities import quoted
from ..errors import InputError
from ..model import Figures
from ._chips import AMBIENT_C, POWER, Backlight
from ._finding import Limit
from ._stage import Boost

# Far wider than any chip's limits: outside these a prefix has slipped, as in 1m for 1M.
_PLAUSIBLE = {
    **dict.fromkeys(("vin", "vin_max", "vf", "vf_min", "vf_max"), (0.1, 1e3, "V")),
    **dict.fromkeys(("current", "max_current"), (1e-5, 10, "A")),
    **dict.fromkeys(("frequency", "dimming_frequency"), (1, 10e6, "Hz")),
    "fsw": (10e3, 100e6, "Hz"),
    "inductor": (10e-9, 10e-3, "H"),
    "ripple": (10e-6, 10, "V"),
    "clamp": (3, 1e3, "V"),
    "ambient": (-40, 85, "C"),  # the chips' operating range
}
_REQUIRED = ("vin", "vf", "current")
TOLERANCE = 0.01  # of E96 resistors
_OVP_UPPER_OHM = 1e6  # TPS61183 7.4.5, TPS61185 equation 6
_OVP_LOWER_LEAST_OHM = 54.9e3  # the next value down can put more than 40 V on the switch
_CLAMP_MARGIN_V = 2.0  # over the string, which rises in the cold; the datasheets name no figure
_C_IN_F = 4.7e-6  # the top of TPS61165 10.1.5's range, as a ceramic loses some under bias


@dataclass(frozen=True)
class Job:
    """The arguments of `design`, which describes them."""

    vin: float
    leds: int
    vf: float
    current: float
    strings: int
    vin_max: float | None
    vf_min: float | None
    vf_max: float | None
    max_current: float | None
    fsw: float | None
    inductor: float | None
    ripple: float | None
    clamp: float | None
    ambient: float | None
    mode: str | None
    frequency: float | None
    dimming_frequency: float | None
    host: str

    def __post_init__(self) -> None:
        for name, (low, high, unit) in _PLAUSIBLE.items():
            value = getattr(self, name)
            if value is None and name not in _REQUIRED:
                continue
            mend = f"give {fmt(low, unit)} to {fmt(high, unit)}"
            if isinstance(value, bool) or not isinstance(value, int | float):
                raise InputError(f"{name}: {quoted(value)} is not a number: {mend}, in {unit}")
            if not low <= value <= high:
                raise InputError(f"{name}: {quoted(value)} {unit} is out of range: {mend}")
        for name in ("leds", "strings"):
            if type(count := getattr(self, name)) is not int or not 1 <= count <= 999:
                raise InputError(f"{name}: {quoted(count)} is not a count: give 1 to 999")
        if (self.vin_max or self.vin) < self.vin:
            raise InputError("vin: the highest supply is below the lowest: give the lowest first")
        if not (self.vf_min or self.vf) <= self.vf <= (self.vf_max or self.vf):
            raise InputError("vf: must lie between vf_min and vf_max")
        if self.mode not in (None, "easyscale", "pwm"):
            raise InputError(f"mode: {quoted(self.mode)} is unknown: use easyscale or pwm")
        if self.mode == "easyscale" and self.frequency:
            raise InputError("frequency: EasyScale has no PWM: leave it out, or use mode pwm")
        if self.host not in ("pico", "esp32", "pi"):
            raise InputError(f"host: {quoted(self.host)} is unknown: use pico, esp32 or pi")


def _neighbours(series: str, value: float) -> list[float]:
    """The standard values on either side of `value`, the lower first."""
    import eseries  # here, so that `check` works without it

    key = getattr(eseries, series)
    finds = (eseries.find_less_than_or_equal, eseries.find_greater_than_or_equal)
    return [float(find(key, float(f"{value:.9g}"))) for find in finds]


def _e96(exact_ohm: float, allowed: Callable[[float], bool] = lambda _: True) -> float:
    """The nearest E96 value, unless only the rounding would break a limit."""
    values = sorted(_neighbours("E96", exact_ohm), key=lambda ohm: abs(ohm - exact_ohm))
    return next(filter(allowed, values)) if allowed(exact_ohm) else values[0]


class Pick:
    """A job's parts. `exact` and `standard` hold the resistors, in ohms, by their profile keys."""

    def __init__(self, job: Job, control: Figures) -> None:
        self.job, self.control = job, control
        self.power = power = POWER[control.name]
        self.exact: dict[str, float] = {}
        self.standard: dict[str, float] = {}
        self.assumed: dict[str, str] = {}

        current_a = self._current()
        self.easyscale = bool(control.easyscale) and job.mode != "pwm" and not job.frequency
        self.pwm_hz = job.frequency or self.control.default_pwm_hz
        if self.easyscale and not job.mode:
            self.assumed["mode"] = "EasyScale, the driver's default"
        if not self.easyscale and not job.frequency:
            self.assumed["frequency"] = f"{fmt(self.pwm_hz, 'Hz')}, the driver's default"
        fsw_hz = self._backlight(power.backlight) if power.backlight else power.fsw_hz

        inductor_h = job.inductor
        if not inductor_h:
            least_h = power.inductor_range(fsw_hz, job.vin_max or job.vin).low
            inductor_h = max(power.usual_inductor_h, least_h)
            self._assume("inductor", fmt(inductor_h, "H"), "inductor")
        vout_v, iout_a = job.leds * job.vf + power.headroom_v, current_a * job.strings
        losses = power.efficiency, power.diode_v
        self.nominal = Boost(job.vin, vout_v, iout_a, inductor_h, fsw_hz, *losses)

        self.c_in_f, self.c_out_f = _C_IN_F, power.usual_c_out_f
        if not job.ripple:
            self._assume("ripple", f"what {fmt(self.c_out_f, 'F')} gives", "capacitors")
        elif (least_f := self.nominal.ripple_charge_c / job.ripple) > self.c_out_f:
            self.c_out_f = _neighbours("E6", least_f)[1]
        if power.packages and job.ambient is None:
            self.assumed["ambient"] = f"{AMBIENT_C:g} C, the highest that TI specifies"
        if not job.vf_max:
            self.assumed["vf_max"] = f"{fmt(job.vf, 'V')}: no LED drops more than vf"
        self._assume("efficiency", fmt(power.efficiency, "%"), "efficiency")

    def _assume(self, option: str, value: str, topic: str) -> None:
        self.assumed[option] = f"{value} ({self.power.cite(topic)})"

    def _current(self) -> float:
        """Picks the resistor that sets one string's current, and returns the current aimed at."""
        job, power, control = self.job, self.power, self.control
        rated_a = (job.max_current or math.inf) * (1 - TOLERANCE) / (1 + control.accuracy)
        current_a = min(job.current, rated_a)
        if current_a < job.current:
            lowered = f"lowered to {fmt(current_a, 'A', 3)}"
            self.assumed["current"] = f"{lowered}, to stay under --max-current with tolerances"
        limits_a = [rated_a, (power.sink_a or Limit()).high]
        limits_a += [(power.output_a or Limit()).high / job.strings]
        # Rounding must keep to each limit that the request itself keeps to.
        limit = Limit(0, min(most_a for most_a in limits_a if Limit(0, most_a).holds(current_a)))
        sharing = 1 if power.sink_a else job.strings
        self._resistor(control.resistor, control.full_scale_v / sharing, current_a, limit)
        return current_a

    def _resistor(self, key: str, constant: float, wanted: float, limit: Limit) -> None:
        """A resistor that sets `constant` / R."""
        self.exact[key] = constant / wanted
        self.standard[key] = _e96(self.exact[key], lambda ohm: limit.holds(constant / ohm))

    def _backlight(self, chip: Backlight) -> float:
        """Picks the frequency resistors and the divider, and returns the switching frequency."""
        job, power = self.job, self.power
        fsw_hz = job.fsw or power.fsw_hz
        self._resistor("r_fsw", chip.fsw_hertz_ohms, fsw_hz, chip.fsw_hz)
        if not job.fsw:
            self._assume("fsw", fmt(fsw_hz, "Hz"), "usual_fsw")
        if job.dimming_frequency and (mode := self.control.programmable):
            self._resistor("r_fpwm", mode.hertz_ohms, job.dimming_frequency, chip.dimming_hz)
        else:
            self.assumed["dimming_frequency"] = f"direct PWM, no r_fpwm: tie {chip.direct_strap}"

        least_v, typical_v, _ = chip.clamp_v
        if job.clamp:
            lower_ohm = _e96(_OVP_UPPER_OHM / (job.clamp / typical_v - 1))
        else:
            needed_v = job.leds * (job.vf_max or job.vf) + power.headroom_v + _CLAMP_MARGIN_V
            most_ohm = _OVP_UPPER_OHM * (1 - TOLERANCE) / (1 + TOLERANCE) / (needed_v / least_v - 1)
            lower_ohm = max(_neighbours("E96", most_ohm)[0], _OVP_LOWER_LEAST_OHM)
            self.assumed["clamp"] = f"{_CLAMP_MARGIN_V:g} V over the output, and 37.5 V at most"
        self.standard |= {"r_ovp_upper": _OVP_UPPER_OHM, "r_ovp_lower": lower_ohm}
        return fsw_hz
