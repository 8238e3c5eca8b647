"""Writes a design out: as a board profile, and as the driver's constructor."""

from .._quantities import format_quantity
from ..profile import FORMAT
from ._pick import Pick
from ._series import round_up
from ._worksheet import Figure

# The first of each pair dims. On a Pi that one can do hardware PWM. No ESP32 pulls GPIO 4 up at
# boot, and none has its USB on 4 or 21.
_GPIOS = {"pico": (15, 14), "esp32": (4, 21), "pi": (18, 23)}
_NOTES = {
    "r_set": "FB to ground",
    "r_iset": "ISET to ground",
    "r_fsw": "sets the switching frequency",
    "r_fpwm": "sets the dimming frequency",
    "r_ovp_upper": "the output to OVP",
    "r_ovp_lower": "OVP to ground",
}


def _gpios(pick: Pick) -> dict[str, int]:
    """The host's pins, in the constructor's order."""
    pins = pick.control.pins
    dimming_pin = "pwm" if "pwm" in pins and not pick.easyscale else pins[0]
    dimming_gpio, other_gpio = _GPIOS[pick.job.host]
    return {pin: dimming_gpio if pin == dimming_pin else other_gpio for pin in pins}


def _key(name: str, value: float | None, unit: str, note: str = "") -> list[str]:
    if value is None:
        return []
    line = f'{name} = "{format_quantity(value, unit, 12)}"'
    return [f"{line:30} # {note}" if note else line]


def profile_text(pick: Pick, chip: str, figures: dict[str, Figure]) -> str:
    """The profile. The ratings in it come from `figures`, which a draft with none has given."""
    job, power = pick.job, pick.power

    def part(name: str, unit: str, figure: str = "", note: str = "") -> list[str]:
        row = figures.get(figure or name)
        return _key(name, round_up(row.value) if row and row.value else None, unit, note)

    current = format_quantity(pick.nominal.iout_a / job.strings, "A")
    rating = "the most that one string may see"
    lines = [
        "# From `tps61xx design`. Edit it to match your board, then run `tps61xx check` on it.",
        f"format = {FORMAT}",
        f'description = "{job.strings} x {job.leds} LEDs at {current} a string"',
        f'host = "{job.host}"',
        f'chip = "{chip}"',
        f'mode = "{"easyscale" if pick.easyscale else "pwm"}"',
        *_key("frequency", None if pick.easyscale else pick.pwm_hz, "Hz", "of the host's PWM"),
    ]
    if job.ambient is not None:
        lines += [f'ambient = "{job.ambient:g} C"']
    lines += ["", "# The host's GPIO numbers: change them to match your wiring."]
    if power.backlight:
        lines += ["# FAULT swings up to VIN. Never wire it to a GPIO."]
    lines += ["[pins]", *(f"{pin} = {gpio}" for pin, gpio in _gpios(pick).items()), ""]
    if power.backlight and "r_fpwm" not in pick.standard:
        lines += [f"# With no r_fpwm, tie {power.backlight.direct_strap}: direct PWM."]
    lines += ["[resistors]"]
    for name, ohms in pick.standard.items():
        lines += _key(name, ohms, "ohm", _NOTES[name])
    lines += [
        "",
        "[supply]",
        *_key("vin", job.vin, "V"),
        *_key("vin_max", job.vin_max, "V"),
        "",
        "[leds]",
        f"series = {job.leds}",
        f"strings = {job.strings}",
        *_key("vf", job.vf, "V"),
        *_key("vf_min", job.vf_min, "V"),
        *_key("vf_max", job.vf_max, "V"),
        *(
            _key("max_current", job.max_current, "A", rating)
            or [f"# Not known: add max_current, {rating}, from the LEDs' datasheet."]
        ),
        "",
        "[parts]",
        *_key("inductor", pick.nominal.inductor_h, "H"),
        *part("inductor_saturation", "A", "saturation_current", "the least to buy"),
        *_key("c_in", pick.c_in_f, "F"),
        *part("c_in_voltage", "V"),
        *_key("c_out", pick.c_out_f, "F"),
        *part("c_out_voltage", "V"),
        *part("c_comp", "F"),
        *part("c_vdd", "F"),
        *part("diode_voltage", "V"),
        *part("diode_current", "A", "diode_average_current", "the least to buy"),
        "",
    ]
    if job.host == "pico":
        lines += ["# A spare PIO state machine times the edges. It needs no wiring."]
        lines += ["[instruments.probe]", 'kind = "pio"']
    else:
        lines += ["# For `verify`: a logic analyser on the pin that dims, read through sigrok-cli."]
        lines += ["[instruments.probe]", 'kind = "sigrok"', 'driver = "fx2lafw"', 'channel = "D0"']
    return "\n".join(lines) + "\n"


def constructor(pick: Pick) -> str:
    """The line that drives the board."""
    arguments = [str(gpio) for gpio in _gpios(pick).values()]
    for name in (pick.control.resistor, "r_fpwm"):
        if name in pick.standard:
            arguments += [f"{name}={pick.standard[name]:_.12g}"]
    if not pick.easyscale:
        if pick.control.easyscale:
            arguments += ['mode="pwm"']
        arguments += [f"frequency={round(pick.pwm_hz):_}"]
    return f"led = {pick.power.name}({', '.join(arguments)})"
