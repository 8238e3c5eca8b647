"""A design's figures, each with the equation or section that it comes from."""

from collections.abc import Iterator
from dataclasses import dataclass

from ._chips import JUNCTION_C
from ._pick import TOLERANCE, Pick
from ._series import CAPACITOR_V, DIODE_V, rating
from ._stage import PowerStage

_LOWEST_CODE = {32: 3, 512: 1}  # that the driver sends, by the number of steps: TPS61165 10.3
_CAPACITOR_MARGIN = 1.2  # TPS61165 10.1.5 asks for one, and names no figure
_PIN_V = 3.6  # the most on COMP, VDDIO or VDD, by their absolute maximum ratings
# TPS61183 8.2.2.3, and the TPS61185's alike: a 30 V part for 24 V, under 100 mohm.
_FET_MARGIN, _FET_OHM = 30 / 24, 0.1
_GATE_OHM = 8 / 10e-6  # FAULT pulls the gate 8 V down, and may sink as little as 10 uA

_Row = tuple[str, str, float | None, str, str]  # key, label, value, unit, topic


@dataclass(frozen=True)
class Figure:
    """One result, in SI units; with the unit "%" it is a fraction. None: it is not known."""

    label: str
    value: float | None
    unit: str
    source: str


def worksheet(pick: Pick, stage: PowerStage) -> dict[str, Figure]:
    return {
        key: Figure(label, value, unit, pick.power.cite(topic))
        for rows in (_current, _backlight, _inductor, _capacitors, _diode, _fet, _heat, _dimming)
        for key, label, value, unit, topic in rows(pick, stage)
    }


def _resistor(pick: Pick, key: str, topic: str) -> Iterator[_Row]:
    yield key, f"Resistor {key}, exact", pick.exact[key], "ohm", topic
    yield f"{key}_e96", "  to buy (E96, 1 %)", pick.standard[key], "ohm", topic


def _capacitor(key: str, label: str, farads: float, most_v: float, topic: str) -> Iterator[_Row]:
    yield key, label, farads, "F", topic
    rating_v = rating(most_v * _CAPACITOR_MARGIN, CAPACITOR_V)
    yield f"{key}_voltage", "  voltage rating", rating_v, "V", topic


def _current(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    control = pick.control
    yield from _resistor(pick, control.resistor, "current")
    yield "current", "  current in one string", stage.derived.string_a, "A", "current"
    yield "total_current", "  in all strings together", stage.nominal.iout_a, "A", "current"
    yield "current_tolerance", "  tolerance, +/-", control.accuracy + TOLERANCE, "%", "accuracy"
    if control.resistor == "r_set":
        watts = control.full_scale_v**2 / pick.standard["r_set"]
        yield "r_set_power", "  power in r_set", watts, "W", "current"


def _backlight(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    if not (chip := pick.power.backlight):
        yield "fsw", "Switching frequency", stage.fsw_hz, "Hz", "fsw"
        return
    yield from _resistor(pick, "r_fsw", "fsw")
    yield "fsw", "  switching frequency", stage.fsw_hz, "Hz", "fsw"
    if stage.derived.dimming_hz:
        yield from _resistor(pick, "r_fpwm", "dimming")
        yield "dimming_frequency", "  dimming frequency", stage.derived.dimming_hz, "Hz", "dimming"
        if chip.r_pwmin_ohm:
            yield "r_pwmin", "Resistor in series with PWMIN", chip.r_pwmin_ohm, "ohm", "r_pwmin"
    yield "r_ovp_upper", "Resistor r_ovp_upper", pick.standard["r_ovp_upper"], "ohm", "divider"
    yield "r_ovp_lower", "Resistor r_ovp_lower", pick.standard["r_ovp_lower"], "ohm", "clamp"
    yield "clamp_voltage", "  clamps the output at", stage.divided_v(chip.clamp_v[1]), "V", "clamp"
    if chip.trip_v:
        yield "over_voltage", "  stops switching at", stage.divided_v(chip.trip_v), "V", "trip"


def _inductor(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    power, boost, worst_a = pick.power, pick.nominal, stage.worst.peak_a
    ripple_a = boost.most_ripple_a(stage.vin_max_v)  # the rest are worst at the lowest supply
    yield "vout", "Output voltage", boost.vout_v, "V", "vout"
    yield "duty", "Switch's duty cycle", boost.duty, "%", "duty"
    yield "inductor", "Inductor", boost.inductor_h, "H", "inductor"
    yield "dc_current", "  DC current", boost.dc_a, "A", "dc"
    yield "ripple_current", "  ripple, peak to peak", ripple_a, "A", "ripple"
    yield "peak_current", "  peak current", boost.peak_a, "A", "peak"
    yield "peak_current_worst", "  peak with tolerances", worst_a, "A", "peak"
    rating_a = worst_a * power.saturation_margin
    yield "saturation_current", "  saturation rating, at least", rating_a, "A", "saturation"
    switch, most_a = power.switch_a, None
    if switch.known and not switch.doubt:
        most_a = boost.most_output_a(switch.high)
    if power.output_a:
        most_a = power.output_a.high
    topic = "load" if power.output_a else "most"
    yield "max_output_current", "Most current, all strings", most_a, "A", topic


def _capacitors(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    power, charge_c = pick.power, pick.nominal.ripple_charge_c
    yield from _capacitor("c_in", "Input capacitor", pick.c_in_f, stage.vin_max_v, "c_in")
    most_v = max(stage.open_led_v or 0, stage.worst.vout_v)
    yield from _capacitor("c_out", "Output capacitor", pick.c_out_f, most_v, "capacitors")
    if pick.job.ripple:
        yield "c_out_min", "  least for that ripple", charge_c / pick.job.ripple, "F", "c_out"
    yield "output_ripple", "  ripple, peak to peak", charge_c / pick.c_out_f, "V", "c_out"
    if power.c_comp_f:
        yield from _capacitor("c_comp", "Capacitor on COMP", power.c_comp_f, _PIN_V, "c_comp")
    if chip := power.backlight:
        label = f"Capacitor on {chip.regulator_pin}"
        yield from _capacitor("c_vdd", label, chip.c_vdd_f, _PIN_V, "c_vdd")
    if chip and chip.c_vin_f:
        yield from _capacitor("c_vin", "Capacitor on VIN", chip.c_vin_f, stage.vin_max_v, "c_vin")


def _diode(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    reverse_v, worst = stage.open_led_v or stage.worst.vout_v, stage.worst
    if pick.power.needs_diode:
        yield "diode_voltage", "Schottky diode, rated", rating(reverse_v, DIODE_V), "V", "diode"
    else:
        yield "diode_voltage", "Diode, inside the chip", None, "V", "diode"
    yield "diode_reverse_voltage", "  reverse, with an LED open", reverse_v, "V", "diode"
    yield "diode_average_current", "  average current, at most", worst.iout_a, "A", "diode"
    yield "diode_peak_current", "  peak current, at most", worst.peak_a, "A", "diode"


def _fet(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    if pick.power.backlight:
        volts = stage.vin_max_v * _FET_MARGIN
        yield "fet_voltage", "Isolation PFET, if used: rated", volts, "V", "fet"
        yield "fet_resistance", "  on-resistance, at most", _FET_OHM, "ohm", "fet"
        yield "fet_pull_up", "  gate to source, at least", _GATE_OHM, "ohm", "fet"
        yield "catch_diode_voltage", "  its catch diode, rated", rating(volts, DIODE_V), "V", "fet"


def _heat(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    yield "dissipation", "Chip's loss, estimated", stage.loss_w, "W", "loss"
    for package, theta in pick.power.packages.values():
        key = f"max_dissipation_{package.lower().replace('-', '')}"
        watts = (JUNCTION_C - stage.ambient_c) / theta
        yield key, f"  allowed in {package} at {stage.ambient_c:g} C", watts, "W", "thermal"


def _dimming(pick: Pick, stage: PowerStage) -> Iterator[_Row]:
    control, topic = pick.control, "least_duty"
    if pick.easyscale and control.easyscale:
        levels, topic = control.easyscale.levels, "easyscale"
        least = levels[_LOWEST_CODE[len(levels)]]
    elif stage.derived.dimming_hz and (mode := control.programmable):
        step = 1 / mode.duty_steps if mode.duty_steps else 0
        least = max(step, mode.shortest_on_us * 1e-6 * stage.derived.dimming_hz)
    else:
        on_duty = control.shortest_on_us * 1e-6 * stage.derived.pwm_hz
        least = max(control.least_duty, pick.power.least_duty, on_duty)
    least = min(least, 1.0)
    least_a = least * stage.derived.string_a
    yield "min_current", "One string dims down to", least_a or None, "A", topic
    yield "dimming_ratio", "  full scale divided by that", 1 / least if least else None, "", topic
