"""Each chip's control interface, read from its datasheet. Nothing here comes from the driver."""

import re
from dataclasses import dataclass, replace
from typing import Literal

from .._quantities import quoted
from ..errors import InputError

Fault = Literal["open-string", "all-strings-open", "over-current", "over-temperature"]


@dataclass(frozen=True)
class EasyScale:
    """A chip's EasyScale receiver. The defaults are SLVS790's, 8.4 and 8.5."""

    address: int
    levels: tuple[float, ...]  # the fraction of full scale, by code
    bits: int = 16  # 16: two bytes, MSB first. 24: one burst, LSB first
    entry_delay_us: int = 100
    entry_low_us: int = 260
    entry_window_us: int = 1000
    ack_us: int = 512
    keeps_code: bool = True  # across a shutdown: 10.2.1.2.3
    dies_rising_from_zero: bool = True  # 10.3
    # Where the least timings are unconfirmed, those of TI's own driver.
    tried_phase_us: float = 0.0
    tried_mark_us: float = 0.0


@dataclass(frozen=True)
class Programmable:
    """Dimming at a frequency that a resistor sets."""

    hertz_ohms: float
    input_hz: tuple[float, float]
    shortest_on_us: float
    duty_steps: int | None = None


@dataclass(frozen=True)
class PinVolts:
    """The thresholds and the absolute maximum ratings of a chip's inputs."""

    low_v: float  # the most that is surely a low
    high_v: float  # the least that is surely a high
    most_v: float
    least_v: float = -0.3


@dataclass(frozen=True)
class Figures:
    """What a chip's model needs to know."""

    name: str
    pins: tuple[str, ...]  # the chip's inputs, the one that matters most first
    resistor: str
    full_scale_v: float  # over the resistor, the current of one string
    accuracy: float  # of the full-scale current
    offset: float  # a further error at any level, as a fraction of full scale
    pwm_hz: tuple[float, float] | None  # None where no datasheet confirms a range
    latching: frozenset[Fault]
    recovering: frozenset[Fault]
    strings: int = 1
    easyscale: EasyScale | None = None
    programmable: Programmable | None = None
    shutdown_us: int = 0  # this long a low on the first pin
    pwm_shutdown_us: int = 0
    restart_us: int = 0
    soft_start_step_us: int = 0
    shortest_on_us: float = 0.0
    least_duty: float = 0.0
    has_fpo: bool = False
    default_pwm_hz: float = 20e3  # what a profile with no frequency means
    pin_volts: PinVolts | None = None  # None: a capture's voltages cannot be judged


# SLVS790 table 3: 5 mV, then steps of 3, 6 and 12 mV.
_FB_MV = (0, *range(5, 39, 3), *range(44, 105, 6), *range(116, 201, 12))
_STEPS = EasyScale(0x72, tuple(mv / 200 for mv in _FB_MV))
_TPS61158_STEPS = replace(_STEPS, address=0x58, entry_low_us=450, entry_window_us=3500, ack_us=900)

_TPS61165 = Figures(
    "TPS61165",
    pins=("ctrl",),
    resistor="r_set",
    full_scale_v=0.2,
    accuracy=0.02,  # 8.4: 196 to 204 mV
    offset=3 / 200,  # 8.4: 3 mV either way at 20 and 50 mV
    pwm_hz=(5e3, 100e3),  # 8.2
    latching=frozenset({"open-string", "all-strings-open"}),  # 9.3.2
    recovering=frozenset({"over-temperature"}),  # 9.3.4
    easyscale=_STEPS,
    shutdown_us=2500,  # 9.4.1
    soft_start_step_us=213,  # 9.3.1
    pin_volts=PinVolts(0.4, 1.2, 20),  # 8.4, 8.1; assumed for the siblings that give none
)
_TPS61169 = Figures(  # SNVSA40A
    "TPS61169",
    pins=("ctrl",),
    resistor="r_set",
    full_scale_v=0.204,
    accuracy=16 / 204,  # 7.5: 188 to 220 mV
    offset=_TPS61165.offset,  # none is given
    pwm_hz=(5e3, 100e3),  # 7.3
    latching=frozenset({"open-string", "all-strings-open"}),  # 8.3.2
    recovering=frozenset({"over-temperature"}),  # 8.3.7
    shutdown_us=2500,  # 8.3.3
    soft_start_step_us=6500 // 32,  # 8.3.1: about 6.5 ms in all
    least_duty=0.005,  # 7.3 recommends 1 %, and TI's forum says that half of that works
    pin_volts=PinVolts(0.4, 1.2, 7),  # 7.5, 7.1
)
_TPS61163A = replace(
    _TPS61165,
    name="TPS61163A",
    pins=("en", "pwm"),
    resistor="r_iset",
    full_scale_v=1.229 * 1030,
    pwm_hz=None,
    strings=2,
    easyscale=EasyScale(
        0x8F,
        tuple(code / 511 for code in range(512)),
        bits=24,
        keeps_code=False,
        dies_rising_from_zero=False,
    ),
    pwm_shutdown_us=20_000,
    restart_us=100_000,
    least_duty=0.01,
    default_pwm_hz=50e3,
)
_TPS61183 = Figures(
    "TPS61183",
    pins=("pwm", "en"),
    resistor="r_iset",
    full_scale_v=1.229 * 980,  # equation 2
    accuracy=0.023,  # 6.5
    offset=0.0,
    pwm_hz=(100, 50e3),  # 6.3
    latching=frozenset({"open-string", "all-strings-open", "over-current", "over-temperature"}),
    recovering=frozenset(),  # 7.4.6 to 7.4.8
    strings=6,
    programmable=Programmable(1.818e8, (100, 22e3), 5.0, 255),  # equation 3, 6.3, 7.4.1
    shortest_on_us=0.5,  # 100:1 at 20 kHz
    has_fpo=True,
    default_pwm_hz=1e3,
    pin_volts=PinVolts(0.8, 2.1, 20),  # 6.5, 6.1; the TPS61185's are the same
)

_FIGURES = {
    figures.name: figures
    for figures in (
        _TPS61165,
        replace(_TPS61165, name="TPS61160"),
        replace(_TPS61165, name="TPS61161"),
        replace(
            _TPS61165,
            name="TPS61158",
            pwm_hz=(20e3, 100e3),  # SLVSBR3A 6.3
            easyscale=replace(_TPS61158_STEPS, tried_phase_us=5, tried_mark_us=3.5),
            shutdown_us=4000,
            pin_volts=PinVolts(0.4, 1.2, 7),  # SLVSBR3A 6.1 has the rating; the rest is assumed
        ),
        _TPS61169,
        replace(_TPS61163A, name="TPS61162A"),
        _TPS61163A,
        _TPS61183,
        replace(
            _TPS61183,
            name="TPS61185",
            accuracy=0.014,
            pwm_hz=(100, 20e3),
            latching=frozenset({"over-current"}),
            recovering=frozenset({"open-string", "all-strings-open", "over-temperature"}),
            strings=8,
            programmable=Programmable(1.5e8, (100, 20e3), 5.0),  # equation 3
            shortest_on_us=5.0,
            has_fpo=False,
        ),
    )
}
CHIPS = tuple(_FIGURES)
# A schematic's library, the chip, then TI's suffixes: grade, package, reel, finish and automotive.
# An A belongs to the chip: a TPS61161A is not a TPS61161, and has no EasyScale.
_PART_NUMBER = re.compile(
    r"(?:\w+:)?(TPS\d{5}A?)[-_]?(?:[QT]?(?:DRV|DBV|DCK|YFF|RTJ|RGE)[RT]?(?:G4)?)?(?:-?Q1)?"
)


def figures_of(chip: str) -> Figures:
    """A chip's figures, by its name or its part number, such as TPS61160DRVR, in either case."""
    name = str(getattr(chip, "__name__", chip))  # or the driver's class
    part = _PART_NUMBER.fullmatch("".join(name.upper().split()))
    if not part or part[1] not in _FIGURES:
        raise InputError(f"unknown chip {quoted(chip)}: choose one of {', '.join(CHIPS)}")
    return _FIGURES[part[1]]
