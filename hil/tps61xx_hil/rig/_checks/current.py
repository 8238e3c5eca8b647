"""One string's current, by the meters."""

from ..._instruments import MeterKeys, fitted
from ..._quantities import format_quantity
from ..._records import Measurement, Reading
from ...model import figures_of
from ...profile import Profile
from .._evidence import Evidence, Sample
from .._rig import Rig
from ._rule import UNLIT, UNREACHED, Cause, Need, Outcome, around, rule
from .wire import SLOW_EDGES

METER = Need(
    lambda profile: profile.instruments.multimeter or fitted(profile.instruments, MeterKeys),
    "the profile has no ina219, adc or multimeter",
)
WRONG_MODE = "the chip may be in the wrong mode"
_STAYS_LIT = Cause("the LEDs stay lit in shutdown", "the supply is above the string's voltage")


def measurements(rig: Rig, seen: Evidence) -> list[Measurement]:
    found = []
    by_meter = zip(*map(string_currents, seen.sweep), strict=True)
    for meter, currents in zip(rig.meters, by_meter, strict=False):
        found += seen.as_sweep(f"one string's current, by {meter.name}", currents)
    return found + (string_currents(seen.dark) if seen.dark else [])


def string_currents(sample: Sample, when: str = "") -> list[Measurement]:
    name = f"string current {sample.where}{when}"
    return [
        around(f"{name} by {r.instrument}", r.measured, "A", r.expected, r.tolerance)
        for r in sample.readings
    ]


def meter_sees(rig: Rig, seen: Evidence) -> bool | None:
    """Whether current flows. None if it could not tell."""
    if not (rig.meters and seen.sweep):
        return None
    meter, top = rig.meters[0], seen.sweep[-1].readings[0]
    if top.measured > meter.offset_a + meter.noise_a:
        return True
    return False if top.expected > 3 * meter.offset_a else None


def resistor_for(profile: Profile, current_ratio: float) -> str:
    ohms = format_quantity(profile.current_resistor / current_ratio, "ohm", 3)
    return f"{figures_of(profile.chip).resistor} is near {ohms}"


def _unseen(rig: Rig, seen: Evidence) -> Outcome:
    too_low = f"these levels are too low for the {rig.meters[0].name}"
    return Outcome("skipped", too_low, blames_bench=True) if seen.sweep else UNREACHED


def _ma(amperes: float) -> str:
    return f"{amperes * 1000:.2f} mA"


def _check_readings(readings: list[Reading]) -> Outcome:
    """Shows the worst wrong reading, or else the best meter's worst."""
    wrong = [reading for reading in readings if not reading.is_right]
    readings = wrong or [r for r in readings if r.instrument == readings[0].instrument]
    worst = max(readings, key=lambda r: abs(r.measured - r.expected) / r.tolerance)
    allowed = f"{_ma(worst.expected)} +/- {_ma(worst.tolerance)}"
    detail = f"{worst.instrument} reads {_ma(worst.measured)} a string, expected {allowed}"
    return Outcome.passed_if(worst.is_right, detail)


@rule("monotonic", METER)
def _monotonic(rig: Rig, seen: Evidence) -> Outcome:
    if meter_sees(rig, seen) is None:
        return _unseen(rig, seen)
    values, noise_a = [sample.readings[0].measured for sample in seen.sweep], rig.meters[0].noise_a
    span = f"{_ma(values[0])} to {_ma(values[-1])} a string"
    return Outcome.of_rise(values, noise_a, noise_a, span)


@rule("shutdown", METER, cause=_STAYS_LIT)
def _shutdown(rig: Rig, seen: Evidence) -> Outcome:
    if (is_lit := meter_sees(rig, seen)) is None:
        return _unseen(rig, seen)
    if seen.dark and is_lit:
        return _check_readings(seen.dark.readings)
    return UNLIT if seen.dark else UNREACHED


def _why_wrong(rig: Rig, seen: Evidence) -> Cause | None:
    meter, readings = rig.meters[0], [sample.readings[0] for sample in seen.sweep]
    if all(reading.is_right for reading in readings):
        return None
    top = readings[-1]
    ratio = top.measured / top.expected
    if ratio <= 0:
        return Cause(f"the {meter.name} reads no current, or a negative one", "check its wiring")
    if all(abs(r.measured - ratio * r.expected) <= max(ratio, 1) * r.tolerance for r in readings):
        throughout = f"{ratio:.2f} times its level throughout"
        if meter.reads_fb:
            return Cause("wrong voltage on FB", f"{throughout}. Check its wiring")
        detail = f"the current is {throughout}, so {resistor_for(rig.profile, ratio)}"
        return Cause("wrong resistor", f"{detail}, or {meter.doubt}" if meter.doubt else detail)
    if top.level == 1 and top.is_right and rig.profile.mode == "pwm":
        return Cause("only pulses are wrong, which suggests slow edges", SLOW_EDGES.detail)
    if readings[0].is_right and ratio < 1:
        detail = "the supply sags, or the switch limits it"
        return Cause("the current falls short at high levels", detail)
    return Cause("the current does not follow the level", WRONG_MODE)


@rule("current", METER, cause=_why_wrong)
def _current(rig: Rig, seen: Evidence) -> Outcome:
    if meter_sees(rig, seen) is None:
        return _unseen(rig, seen)
    return _check_readings(seen.readings).unless_overdriven(seen)
