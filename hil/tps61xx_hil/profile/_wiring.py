"""Whether a profile's keys fit its chip, its host and each other. Limits are `design`'s job."""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict

from .._instruments import instrument_gpios, instrument_problems
from .._quantities import quoted, shorten
from ..errors import InputError
from ..model import Figures, figures_of
from ._schema import Leds, Profile, circuit_of

_HIGHEST_GPIO = {"pico": 47, "esp32": 54, "pi": 27}  # of each host that can be driven


def wiring_problems(profile: Profile, unread: set[str]) -> Iterator[str]:
    """Each key that does not fit. A rule waits while what it rests on is among the `unread`."""
    if "chip" not in unread:
        yield from _resistors(profile, figures_of(profile.chip))
    if not unread & {"chip", "mode"}:
        yield from _control(profile, figures_of(profile.chip))
    if not unread & {"mode", "ack", "pull_up"}:
        yield from _acknowledge(profile)
    if not unread & {"chip", "mode", "resistors", "leds", "instruments", "limits"}:
        yield from _bench(profile)
    yield from _ranges(profile)
    yield from _gpios(profile)
    yield from _station(profile)


def led_problems(leds: Leds) -> Iterator[str]:
    """Of the table as it is written, which describes either one LED or the panel."""
    for key in ("series", "vf"):
        if not (getattr(leds, key) or leds.string_voltage):
            yield f"leds.{key}: missing: add `{key} = ...` under [leds], or give string_voltage"
    if leds.string_voltage and (leds.series or leds.vf):
        yield "leds.string_voltage: stands in place of series and vf: remove it, or them"
    if leds.string_voltage and leds.vf_min and leds.vf_min <= leds.string_voltage / 2:
        yield "leds.vf_min: looks like one LED's: beside string_voltage, give the whole string's"
    if leds.total_current and leds.max_current != math.inf:
        yield "leds.total_current: stands in place of max_current: remove one of them"
    if not leds.strings:
        yield "leds.strings: must be 1 or more"


def require_drivable(profile: Profile) -> None:
    """Raise InputError if a profile is fit for `check` only: it lacks its host, mode or pin."""
    if profile.host and profile.host not in _HIGHEST_GPIO:
        fault = f"host: {quoted(profile.host)} can be checked but not driven"
        raise InputError(f"{profile.name}: {fault}: use pico, esp32 or pi")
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


def _resistors(profile: Profile, chip: Figures) -> Iterator[str]:
    has = ["tolerance", "ovp_tolerance", chip.resistor]
    if chip.programmable:
        has += ["r_fpwm", "r_fsw", "r_ovp_upper", "r_ovp_lower"]
    resistors = profile.resistors
    for name, ohms in asdict(resistors).items():
        if ohms is not None and name not in has:
            yield f"resistors.{name}: the {chip.name} has none: it takes {', '.join(has[2:])}"
    if not profile.current_resistor:
        yield f"resistors.{chip.resistor}: missing: add `{chip.resistor} = ...` under [resistors]"
    if (resistors.r_ovp_upper is None) != (resistors.r_ovp_lower is None):
        yield "resistors.r_ovp_upper and r_ovp_lower: one is missing: give both or neither"


def _ranges(profile: Profile) -> Iterator[str]:
    resistors, leds, supply = profile.resistors, profile.leds, profile.supply
    for key, tolerance in (
        ("resistors.tolerance", resistors.tolerance),
        ("resistors.ovp_tolerance", resistors.ovp_tolerance or 0),
        ("parts.inductor_tolerance", profile.parts.inductor_tolerance),
    ):
        if tolerance > 0.5:
            yield f'{key}: too large: write it as in "1 %"'
    if leds.vf and ((leds.vf_min or 0) > leds.vf or (leds.vf_max or math.inf) < leds.vf):
        yield "leds.vf: must lie between vf_min and vf_max"
    if (supply.vin_max or supply.vin) < supply.vin:
        yield "supply.vin_max: is below vin: vin is the lowest supply, vin_max the highest"


def _acknowledge(profile: Profile) -> Iterator[str]:
    source, is_driven = profile.pull_up.source, profile.host in _HIGHEST_GPIO
    if profile.ack and profile.mode != "easyscale":
        yield 'ack: needs mode = "easyscale": remove it, or change the mode'
    needs = {"pin": ("resistor", "pin"), "series": ("resistor",), "supply": ("resistor", "voltage")}
    for key in ("resistor", "pin", "voltage"):
        given = getattr(profile.pull_up, key) is not None
        if given != (key in needs.get(source, ())) and (given or key != "pin" or is_driven):
            mend = "remove it, or change the source" if given else "add it under [pull_up]"
            state = "unused" if given else "missing"
            yield f'pull_up.{key}: {state} with source "{source}": {mend}'
    if profile.pull_up.diode and source != "supply":
        yield 'pull_up.diode: needs source = "supply": remove it, or change the source'
    if profile.pull_up.diode_vf and not profile.pull_up.diode:
        yield "pull_up.diode_vf: unused: remove it, or add `diode = true`"
    if profile.pull_up.diode and profile.ack:
        yield "ack: pull_up.diode hides the chip's answer from the host: remove one of them"
    if is_driven and (source == "series") != (profile.pins.sense is not None):
        yield 'pins.sense and pull_up.source = "series" go together: give both or neither'
    if profile.ack and profile.host == "pi" and source != "series":
        yield 'ack: a Pi cannot release the line: add pins.sense and pull_up.source = "series"'


def _bench(profile: Profile) -> Iterator[str]:
    if profile.host not in _HIGHEST_GPIO or not (profile.current_resistor and profile.leds.strings):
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


def _gpios(profile: Profile) -> Iterator[str]:
    pins = {f"pins.{name}": gpio for name, gpio in asdict(profile.pins).items()}
    pins |= {"pull_up.pin": profile.pull_up.pin} | instrument_gpios(profile.instruments)
    owners: dict[int, str] = {}
    for key, gpio in ((key, gpio) for key, gpio in pins.items() if gpio is not None):
        if gpio > (highest := _HIGHEST_GPIO.get(profile.host or "", math.inf)):
            yield f"{key}: the host has no GPIO {gpio}: use 0 to {highest}"
        if owners.setdefault(gpio, key) != key:
            yield f"{key}: GPIO {gpio} is also {owners[gpio]}: give each its own pin"


def _station(profile: Profile) -> Iterator[str]:
    if not isinstance(pattern := profile.station.serial_pattern, str):
        return
    mend = r"write a regular expression in single quotes, as in 'SN\d{6}'"
    if not pattern:
        yield f"station.serial_pattern: empty: {mend}"
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        yield f"station.serial_pattern: {shorten(str(error), 80)}: {mend}"
