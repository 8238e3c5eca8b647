"""Whether a profile's keys fit its chip, its host and each other. Limits are `design`'s job."""

from collections.abc import Iterator
from dataclasses import asdict

from .._instruments import instrument_gpios, instrument_problems
from ..errors import InputError
from ..model import Figures, figures_of
from ._schema import Profile, circuit_of

_HIGHEST_GPIO = {"pico": 47, "esp32": 54, "pi": 27}


def check_wiring(profile: Profile) -> None:
    """Raise InputError at the first key that does not fit."""
    chip = figures_of(profile.chip)
    for find in (_control, _parts, _acknowledge, _bench, _gpios):
        for problem in find(profile, chip):
            raise InputError(problem)


def require_drivable(profile: Profile) -> None:
    """Raise InputError if a profile is fit for `check` only: it lacks its host, mode or pin."""
    pin = dimming_pin(profile)
    needs = {
        "host": (profile.host, '`host = "pico"`, "esp32" or "pi" at the top'),
        "mode": (profile.mode, '`mode = "easyscale"` or "pwm" at the top'),
        f"pins.{pin}": (getattr(profile.pins, pin), f"`{pin} = ...` under [pins]"),
    }
    if missing := {key: mend for key, (value, mend) in needs.items() if value is None}:
        raise InputError(
            f"{profile.name}: {', '.join(missing)}: missing: to drive the board, "
            f"add {'; '.join(missing.values())}"
        )


def gpios(profile: Profile) -> dict[str, int]:
    """Every GPIO in use, by its key."""
    used = {f"pins.{name}": gpio for name, gpio in asdict(profile.pins).items()}
    used["pull_up.pin"] = profile.pull_up.pin
    used |= instrument_gpios(profile.instruments)
    return {key: gpio for key, gpio in used.items() if gpio is not None}


def dimming_pin(profile: Profile) -> str:
    """The chip's pin that carries the level."""
    pins = figures_of(profile.chip).pins
    return "pwm" if profile.mode == "pwm" and "pwm" in pins else pins[0]


def _control(profile: Profile, chip: Figures) -> Iterator[str]:
    if profile.mode == "easyscale" and not chip.easyscale:
        yield f'mode: the {chip.name} has no EasyScale: write mode = "pwm"'
    others = {"sense": chip.easyscale, "fpo": chip.has_fpo, "fault": chip.programmable}
    has = [*chip.pins, *(pin for pin, is_there in others.items() if is_there)]
    for pin, gpio in asdict(profile.pins).items():
        if gpio is not None and pin not in has:
            yield f"pins.{pin}: the {chip.name} has no such pin: use {' and '.join(chip.pins)}"
    if profile.bit_rate and 1700 <= profile.bit_rate < 1900:  # `check` has the chip's own range
        yield "bit_rate: cannot be made from legal phases: use 1900 or more"
    if profile.mode != "easyscale" and profile.bit_rate:
        yield 'bit_rate: needs mode = "easyscale": remove it, or change the mode'


def _parts(profile: Profile, chip: Figures) -> Iterator[str]:
    has = ["tolerance", "ovp_tolerance", chip.resistor]
    if chip.programmable:
        has += ["r_fpwm", "r_fsw", "r_ovp_upper", "r_ovp_lower"]
    resistors, leds, supply = profile.resistors, profile.leds, profile.supply
    for name, ohms in asdict(resistors).items():
        if ohms is not None and name not in has:
            yield f"resistors.{name}: the {chip.name} has none: it takes {', '.join(has[2:])}"
    if not profile.current_resistor:
        yield f"resistors.{chip.resistor}: missing: add `{chip.resistor} = ...` under [resistors]"
    if (resistors.r_ovp_upper is None) != (resistors.r_ovp_lower is None):
        yield "resistors.r_ovp_upper and r_ovp_lower: one is missing: give both or neither"
    for key, tolerance in (
        ("resistors.tolerance", resistors.tolerance),
        ("resistors.ovp_tolerance", resistors.ovp_tolerance or 0),
        ("parts.inductor_tolerance", profile.parts.inductor_tolerance),
    ):
        if tolerance > 0.5:
            yield f'{key}: too large: write it as in "1 %"'
    for key in ("series", "strings"):
        if not getattr(leds, key):
            yield f"leds.{key}: must be 1 or more"
    if not (leds.vf_min or leds.vf) <= leds.vf <= (leds.vf_max or leds.vf):
        yield "leds.vf: must lie between vf_min and vf_max"
    if (supply.vin_max or supply.vin) < supply.vin:
        yield "supply.vin_max: is below vin: vin is the lowest supply, vin_max the highest"


def _acknowledge(profile: Profile, chip: Figures) -> Iterator[str]:
    source = profile.pull_up.source
    if profile.ack and profile.mode != "easyscale":
        yield 'ack: needs mode = "easyscale": remove it, or change the mode'
    needs = {"pin": ("resistor", "pin"), "series": ("resistor",), "supply": ("resistor", "voltage")}
    for key in ("resistor", "pin", "voltage"):
        given = getattr(profile.pull_up, key) is not None
        if given != (key in needs.get(source, ())) and (given or key != "pin" or profile.host):
            mend = "remove it, or change the source" if given else "add it under [pull_up]"
            state = "unused" if given else "missing"
            yield f'pull_up.{key}: {state} with source "{source}": {mend}'
    if profile.pull_up.diode and source != "supply":
        yield 'pull_up.diode: needs source = "supply": remove it, or change the source'
    if profile.pull_up.diode_vf and not profile.pull_up.diode:
        yield "pull_up.diode_vf: unused: remove it, or add `diode = true`"
    if profile.pull_up.diode and profile.ack:
        yield "ack: pull_up.diode hides the chip's answer from the host: remove one of them"
    if profile.host and (source == "series") != (profile.pins.sense is not None):
        yield 'pins.sense and pull_up.source = "series" go together: give both or neither'
    if profile.ack and profile.host == "pi" and source != "series":
        yield 'ack: a Pi cannot release the line: add pins.sense and pull_up.source = "series"'


def _bench(profile: Profile, chip: Figures) -> Iterator[str]:
    if not profile.host:
        return
    yield from instrument_problems(profile.instruments, circuit_of(profile))
    limits = profile.limits
    for name, low, high in (
        ("input", limits.input_min, limits.input_max),
        ("light", limits.light_min, limits.light_max),
    ):
        if low and high and low >= high:
            yield f"limits.{name}_min: must be below {name}_max"
    if limits.current_tolerance is not None and not 0 < limits.current_tolerance < 1:
        yield 'limits.current_tolerance: must be above 0 and below 100 %, as in "4 %"'
    absent = "codes" if profile.mode == "pwm" else "pwm"
    if absent in limits.require:
        yield f"limits.require: there is no {absent} check in {profile.mode} mode: remove it"


def _gpios(profile: Profile, chip: Figures) -> Iterator[str]:
    owners: dict[int, str] = {}
    for key, gpio in gpios(profile).items():
        if profile.host and gpio > (highest := _HIGHEST_GPIO[profile.host]):
            yield f"{key}: the host has no GPIO {gpio}: use 0 to {highest}"
        if owners.setdefault(gpio, key) != key:
            yield f"{key}: GPIO {gpio} is also {owners[gpio]}: give each its own pin"
