"""The keys of a board profile. Each class is a TOML table, and every value is in SI units."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Annotated, Literal

from .._instruments import Circuit, Instruments
from .._quantities import (
    Amperes,
    BitRate,
    Celsius,
    Farads,
    Fraction,
    Henries,
    Hertz,
    Lux,
    Ohms,
    Volts,
)
from ..model import figures_of

FORMAT = 1

# Where a part is written with its rating, as in `1uF/50V`: the rating's unit, and its key.
_SetResistor = Annotated[Ohms, ("%", "tolerance")]
_DividerResistor = Annotated[Ohms, ("%", "ovp_tolerance")]
_Inductor = Annotated[Henries, ("A", "inductor_saturation"), ("%", "inductor_tolerance")]
_InputCapacitor = Annotated[Farads, ("V", "c_in_voltage")]
_OutputCapacitor = Annotated[Farads, ("V", "c_out_voltage")]
_SupplyRange = Annotated[Volts, ("top", "vin_max")]


@dataclass(frozen=True)
class Pins:
    """The host's GPIO numbers. An input of the chip that is left out is tied high."""

    ctrl: int | None = None
    en: int | None = None
    pwm: int | None = None
    fpo: int | None = None
    sense: int | None = None  # reads the EasyScale line behind a series resistor
    fault: int | None = None  # never right, as FAULT swings to VIN: `check` says so


@dataclass(frozen=True)
class Resistors:
    r_set: _SetResistor | None = None
    r_iset: _SetResistor | None = None
    r_fpwm: Ohms | None = None  # left out: strapped for direct PWM
    r_fsw: Ohms | None = None
    r_ovp_upper: _DividerResistor | None = None
    r_ovp_lower: _DividerResistor | None = None
    tolerance: Fraction = 0.01
    ovp_tolerance: Fraction | None = None  # of the divider, if it differs


@dataclass(frozen=True)
class Supply:
    vin: _SupplyRange  # the lowest, where `vin_max` makes it a range
    vin_max: Volts | None = None
    logic: Volts = 3.3  # the host's high level


@dataclass(frozen=True)
class Leds:
    series: int = 0  # a panel with a `string_voltage` counts as one LED of that voltage
    vf: Volts = 0.0
    max_current: Amperes = math.inf  # the most that one string may see. Infinite: not known
    strings: int = 1
    vf_min: Volts | None = None
    vf_max: Volts | None = None
    string_voltage: Volts | None = None
    total_current: Amperes | None = None  # of all strings. `max_current` follows from it
    ballast: Ohms | None = None  # in each string


@dataclass(frozen=True)
class Parts:
    inductor: _Inductor | None = None
    inductor_saturation: Amperes | None = None
    c_in: _InputCapacitor | None = None
    c_out: _OutputCapacitor | None = None
    inductor_tolerance: Fraction = 0.2  # as the datasheets take it
    c_in_voltage: Volts | None = None
    c_out_voltage: Volts | None = None
    c_comp: Farads | None = None
    c_vdd: Farads | None = None  # on VDDIO or VDD
    diode_voltage: Volts | None = None  # reverse
    diode_current: Amperes | None = None  # average


@dataclass(frozen=True)
class PullUp:
    """What raises the line that dims, for `ack` or to light a board by default.

    "internal" is the pin's own pull-up; "pin" a resistor fed from the GPIO `pin`; "series" a
    resistor between the driving pin and the chip, read by `pins.sense`; "supply" a resistor to a
    rail at `voltage`.
    """

    source: Literal["internal", "pin", "series", "supply"] = "internal"
    resistor: Ohms | None = None
    pin: int | None = None
    voltage: Volts | None = None
    capacitance: Farads = 20e-12  # of the line
    diode: bool = False  # keeps the rail from the host's pin, which can then only pull low
    diode_vf: Volts | None = None


@dataclass(frozen=True)
class PullDown:
    """A resistor to ground from the chip's pin that dims."""

    resistor: Ohms


# In the order of a report. Each is defined in `rig._checks`.
CheckName = Literal[
    "design rules",
    "chip present",
    "acknowledge",
    "mode",
    "codes",
    "pwm",
    "timing",
    "monotonic",
    "current",
    "shutdown",
    "restart",
    "input current",
    "shutdown current",
    "supply range",
    "power cycle",
    "light",
    "light rises",
    "light off",
    "fault pin",
]


@dataclass(frozen=True)
class Limits:
    """What a product asks beyond the datasheet. A limit never loosens a check."""

    require: tuple[CheckName, ...] = ()
    current_tolerance: Fraction | None = None  # of the current at the highest level tested
    input_min: Amperes | None = None  # at that level and `vin`, less the current in shutdown
    input_max: Amperes | None = None
    shutdown_max: Amperes | None = None
    light_min: Lux | None = None  # at that level, less the room's
    light_max: Lux | None = None

    @property
    def required(self) -> list[str]:
        """The checks that are named, and those that have a limit."""
        limited = {
            "current": self.current_tolerance,
            "input current": self.input_min or self.input_max,
            "shutdown current": self.shutdown_max,
            "light": self.light_min or self.light_max,
        }
        names = [*self.require, *(name for name, limit in limited.items() if limit is not None)]
        return list(dict.fromkeys(names))


@dataclass(frozen=True)
class Station:
    serial_pattern: str | None = None  # a regular expression for the whole serial number


@dataclass(frozen=True)
class Profile:
    """A board. `check` needs no host, mode or pin; `require_drivable` makes sure of them."""

    name: str
    text: str = field(repr=False, compare=False)
    format: int
    host: str | None  # any, but only "pico", "esp32" and "pi" can be driven
    chip: str
    mode: Literal["easyscale", "pwm"] | None
    pins: Pins
    resistors: Resistors
    supply: Supply
    leds: Leds
    description: str = ""
    ack: bool = False
    frequency: Hertz | None = None  # of the host's PWM. Left out: the driver's default
    bit_rate: BitRate | None = None  # left out: the transmitter's default
    parts: Parts = Parts()
    pull_up: PullUp = PullUp()
    instruments: Instruments = Instruments()
    limits: Limits = Limits()
    pull_down: PullDown | None = None
    ambient: Celsius | None = None  # the hottest air round the chip
    part_number: str = field(default="", compare=False)  # `chip` as written, with its package
    station: Station = Station()

    @property
    def current_resistor(self) -> float:
        """`r_set` or `r_iset`, whichever the chip has."""
        return self.resistors.r_set or self.resistors.r_iset or 0.0

    @cached_property
    def derived(self) -> "Derived":
        """The currents and frequencies that follow from the parts."""
        return Derived(self)


class Derived:
    """What a profile's parts make of its chip. None is what the profile leaves open."""

    def __init__(self, profile: Profile) -> None:
        chip, resistors = figures_of(profile.chip), profile.resistors
        # Without sinks, parallel strings share the one current that R_SET sets.
        self.sharing = profile.leds.strings if chip.strings == 1 else 1
        self.string_a = chip.full_scale_v / profile.current_resistor / self.sharing
        self.string_most_a = self.string_a * (1 + chip.accuracy) / (1 - resistors.tolerance)
        self.ballast_v = self.string_a * (profile.leds.ballast or 0)  # its drop at full scale
        self.is_rated = math.isfinite(profile.leds.max_current)
        # The most that a command may put through a string. With no rating, the resistor decides.
        self.ceiling_a = profile.leds.max_current if self.is_rated else self.string_most_a
        self.pwm_hz = profile.frequency or chip.default_pwm_hz
        self.dimming_hz: float | None = None
        if chip.programmable and resistors.r_fpwm:
            self.dimming_hz = chip.programmable.hertz_ohms / resistors.r_fpwm
        self.led_hz = self.dimming_hz or self.pwm_hz


def circuit_of(profile: Profile) -> Circuit:
    leds, derived = profile.leds, profile.derived
    vfs_v = leds.vf, leds.vf_min or leds.vf * 0.94, leds.vf_max or leds.vf * 1.06
    typical_v, least_v, most_v = (leds.series * vf + derived.ballast_v for vf in vfs_v)
    return Circuit(
        host=profile.host,
        chip=figures_of(profile.chip),
        ohms=profile.current_resistor,
        ohms_tolerance=profile.resistors.tolerance,
        strings=leds.strings,
        sharing=derived.sharing,
        string_a=derived.string_a,
        string_most_a=derived.string_most_a,
        max_current_a=leds.max_current,
        string_v=typical_v,
        string_ends_v=(least_v, most_v),
    )
