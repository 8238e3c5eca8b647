"""Each chip's power stage and electrical limits, from its datasheet."""

import math
from dataclasses import dataclass, field, replace

from ._finding import Limit

AMBIENT_C = 85.0  # the highest that the datasheets allow for, as in TPS61165 8.2
JUNCTION_C, JUNCTION_RATING_C = 125, 150  # recommended and absolute, in all of them


def _by_topic(*rows: tuple[str, ...]) -> dict[str, str]:
    """From rows of a datasheet's section and the topics that it settles."""
    return {topic: section for section, *topics in rows for topic in topics}


# The TPS61165's, which a chip borrows where its own are not known.
_SECTIONS = _by_topic(
    ("eq. 7", "current"),
    ("8.4", "accuracy", "fsw", "open_led", "loss", "logic"),
    ("eq. 1", "vout", "ripple"),
    ("eq. 1, rearranged", "duty"),
    ("eq. 3", "dc"),
    ("eq. 1, 3", "peak"),
    ("eq. 2", "most"),
    ("10.1.1, from its examples", "efficiency"),
    ("10.1.2", "inductor", "saturation"),
    ("eq. 4", "c_out"),
    ("10.1.5", "capacitors", "c_in"),
    ("10.1.4", "c_comp"),
    ("10.1.3", "diode"),
    ("eq. 8", "thermal"),
    ("9.4.1", "short"),
    ("10.2.2", "strings"),
    ("8.2", "pwm"),
    ("table 3, 10.3", "easyscale"),
    ("eq. 6", "least_duty"),
    ("10.2.1.2.4", "bit_rate"),
    ("8.5, 10.2.1.2.4", "acknowledge"),
)


def _unknown(low: float, high: float, *, advice: bool = False) -> Limit:
    """Stands in for a limit that is not known: the widest range of any chip in the family."""
    return Limit(low, high, "none", "the family's widest limit", advice=advice, known=False)


@dataclass(frozen=True)
class Backlight:
    """What the TPS61183 and TPS61185 have beyond the others."""

    fsw_hertz_ohms: float
    fsw_hz: Limit
    dimming_hz: Limit
    direct_strap: str
    regulator_pin: str
    sink_over_voltage_v: float  # the least at which a sink turns itself off
    clamp_v: tuple[float, float, float] = (1.90, 1.95, 2.00)  # on OVP: least, typical, most
    trip_v: float | None = None  # on OVP, typical: the switch stops
    floor_v: float | None = None  # on OVP: the output is never regulated lower
    switch_v: float = 40.0  # absolute maximum on SW
    c_vdd_f: float = 1e-6
    c_vin_f: float | None = None  # at the VIN pin, besides the input capacitor at the inductor
    r_pwmin_ohm: float | None = None  # in series with PWMIN, in programmable mode


@dataclass(frozen=True)
class Power:
    """A chip's power stage and electrical limits. The plain defaults are the TPS61165's."""

    name: str
    vin_v: Limit
    vout_v: Limit
    fsw_hz: float  # fixed, or the one at which the datasheet specifies the chip
    switch_a: Limit = _unknown(0, 2)
    duty: Limit = _unknown(0, 0.95)
    logic_v: Limit = _unknown(1.2, 20)
    inductor_h: Limit = _unknown(4.7e-6, 47e-6, advice=True)
    c_in_f: Limit = _unknown(1e-6, math.inf, advice=True)
    c_out_f: Limit = _unknown(0.47e-6, 10e-6, advice=True)
    slow_inductor_h: tuple[float, Limit] | None = None  # up to this switching frequency
    high_supply_inductor_h: tuple[float, Limit] | None = None  # above this supply
    sink_a: Limit | None = None  # None: the chip has no sinks
    output_a: Limit | None = None  # where the datasheet limits the load itself
    c_comp_f: float | None = 220e-9  # 10.1.4. None: the chip has no COMP pin
    needs_diode: bool = True
    unconfirmed_pwm_hz: tuple[float, float] | None = None
    driver_pwm_hz: tuple[float, float] | None = None  # where it differs from the datasheet's
    least_duty: float = 0.0  # of the host's PWM, where TI recommends more than the model allows
    low_v: float = 0.4  # 8.4: the most that an input reads as low
    pull_down_ohm: float = 400e3  # 8.4: the least inside an input
    headroom_v: float = 0.2  # on FB or a sink
    diode_v: float = 0.2  # 10.1.1
    efficiency: float = 0.85  # none is given; the examples of 10.1.1 imply 83 and 86 %
    fsw_spread: tuple[float, float] = (1.0 / 1.2, 1.5 / 1.2)  # 8.4: least and most, over typical
    switch_ohm: float = 0.3  # 8.4, typical
    quiescent_a: float = 2.3e-3  # 8.4
    usual_inductor_h: float = 22e-6  # 10.1.2
    usual_c_out_f: float = 1e-6  # 10.1.5
    saturation_margin: float = 1.0
    open_led_most_v: float | None = None
    packages: dict[str, tuple[str, float]] = field(default_factory=dict)  # code: name, K/W
    backlight: Backlight | None = None
    sections: dict[str, str] = field(default_factory=dict)

    def cite(self, topic: str) -> str:
        """Where a topic is in the datasheet. A sibling borrows the TPS61165's procedure."""
        if topic in self.sections:
            return f"{self.name} {self.sections[topic]}"
        return f"as TPS61165 {_SECTIONS[topic]}"

    def inductor_range(self, fsw_hz: float | None, vin_max_v: float) -> Limit:
        """The recommended inductors. Where the frequency fits both ranges, or is unknown, both."""
        if self.high_supply_inductor_h and vin_max_v > self.high_supply_inductor_h[0]:
            return self.high_supply_inductor_h[1]
        if not self.slow_inductor_h:
            return self.inductor_h
        border_hz, slow = self.slow_inductor_h
        if fsw_hz is None or abs(fsw_hz / border_hz - 1) < 0.015:  # E96 cannot hit the border
            return replace(self.inductor_h, high=slow.high)
        return slow if fsw_hz < border_hz else self.inductor_h

    def thetas(self, part_number: str) -> dict[str, float]:
        """Junction-to-air K/W by package: the one that the part number names, or else all."""
        named = [code for code in self.packages if code in part_number.upper()]
        return dict(self.packages[code] for code in named or self.packages)


_LEAST_OPEN_LED, _LEAST_SWITCH = "the least open-LED threshold", "the least switch limit"

_TPS61165 = Power(
    "TPS61165",
    vin_v=Limit(3, 18, "TPS61165 8.2"),
    fsw_hz=1.2e6,  # 8.4
    # 9.3.2 calls 38 V the minimum, but in 8.4 that is the typical figure.
    vout_v=Limit(0, 37, "TPS61165 8.4, 9.3.2", _LEAST_OPEN_LED),
    switch_a=Limit(0, 0.96, "TPS61165 8.4", _LEAST_SWITCH),
    duty=Limit(0, 0.90, "TPS61165 8.4"),
    logic_v=Limit(1.2, 20, "TPS61165 8.1, 8.4"),
    inductor_h=Limit(10e-6, 22e-6, "TPS61165 8.2, 10.1.2", advice=True),
    c_in_f=Limit(1e-6, source="TPS61165 8.2", advice=True),
    c_out_f=Limit(1e-6, 10e-6, "TPS61165 8.2, 10.1.5", advice=True),
    driver_pwm_hz=(6.5e3, 100e3),  # a longer low can select EasyScale
    open_led_most_v=39,  # 8.4
    packages={"DRV": ("WSON", 80.7), "DBV": ("SOT-23", 210.1)},  # 8.3
    sections=_SECTIONS,
)

_TPS61169 = Power(
    "TPS61169",
    vin_v=Limit(2.7, 5.5, "TPS61169 7.3"),
    fsw_hz=1.2e6,  # 7.5
    vout_v=Limit(0, 36, "TPS61169 7.5", _LEAST_OPEN_LED),  # though 7.3 allows 38 V
    switch_a=Limit(0, 1.2, "TPS61169 7.5", _LEAST_SWITCH),
    duty=Limit(0, 0.93, "TPS61169 7.3", "the implied limit"),  # none is given: 2.7 V to 38 V
    logic_v=Limit(1.2, 7, "TPS61169 7.1, 7.5"),
    inductor_h=Limit(4.7e-6, 10e-6, "TPS61169 7.3", advice=True),
    high_supply_inductor_h=(5, Limit(4.7e-6, 4.7e-6, "TPS61169 9.2.2.1, over 5 V", advice=True)),
    c_in_f=Limit(1e-6, source="TPS61169 7.3", advice=True),
    c_out_f=Limit(1e-6, 10e-6, "TPS61169 7.3", advice=True),
    c_comp_f=None,  # 8.1
    driver_pwm_hz=(500, 1e6),
    least_duty=0.01,  # 7.3
    pull_down_ohm=300e3,  # this and the next five: 7.5
    headroom_v=0.204,
    fsw_spread=(0.75 / 1.2, 1.5 / 1.2),
    switch_ohm=0.35,
    quiescent_a=0.45e-3,
    open_led_most_v=39,
    diode_v=0.0,  # equation 4 leaves it out
    usual_inductor_h=4.7e-6,  # figure 4
    packages={"DCK": ("SC70", 263.8)},  # 7.4
    sections=_by_topic(
        ("eq. 1", "current"),
        ("8.3.4", "vout", "strings"),
        ("eq. 4, rearranged", "duty"),
        ("eq. 3", "dc"),
        ("eq. 4", "ripple"),
        ("eq. 5", "peak"),
        ("eq. 3, 5, rearranged", "most"),
        ("9.2.2.1", "inductor", "saturation"),
        ("eq. 6", "c_out"),
        ("9.2.2.3", "capacitors"),
        ("figure 4", "c_in"),
        ("9.2.2.2", "diode"),
        ("eq. 7", "thermal"),
        ("8.3.3", "short"),
        ("7.3, 8.3.5", "pwm"),
        ("7.3", "least_duty"),
        ("7.5", "accuracy", "fsw", "open_led", "loss", "logic"),
    ),
)

_TPS61183 = Power(
    "TPS61183",
    vin_v=Limit(4.5, 24, "TPS61183 6.3"),
    fsw_hz=1e6,  # 6.5, table 2
    vout_v=Limit(0, 38, "TPS61183 6.3"),
    switch_a=Limit(0, 2, "TPS61183 6.5", _LEAST_SWITCH),
    duty=Limit(0, 0.94, "TPS61183 6.5", "the typical limit"),
    sink_a=Limit(0, 30e-3, "TPS61183 7.3.3", "a sink's limit"),
    logic_v=Limit(2.1, 20, "TPS61183 6.1, 6.5"),
    inductor_h=Limit(10e-6, 22e-6, "TPS61183 6.3", advice=True),
    slow_inductor_h=(600e3, Limit(22e-6, 47e-6, "TPS61183 6.3", advice=True)),
    c_in_f=Limit(1e-6, source="TPS61183 6.3", advice=True),
    c_out_f=Limit(1e-6, 10e-6, "TPS61183 6.3", advice=True),
    headroom_v=0.35,  # 7.3.2
    diode_v=0.0,  # equation 6 leaves it out
    efficiency=0.9,  # equation 5
    c_comp_f=None,  # 7.3.2
    low_v=0.8,  # this and the next three: 6.5
    fsw_spread=(0.8, 1.2),
    switch_ohm=0.25,
    quiescent_a=4e-3,
    packages={"RTJ": ("QFN", 39.9)},  # 6.4
    usual_inductor_h=10e-6,  # 8.2.2.1
    usual_c_out_f=4.7e-6,  # 6.3
    backlight=Backlight(
        5e11,  # equation 1
        Limit(280e3, 5e11 / 499e3, "TPS61183 6.3, eq. 1"),  # table 2's 1 MHz is 499k
        Limit(100, 22e3, "TPS61183 6.3, eq. 3"),
        "RFPWM/MODE to VDDIO",  # 7.4.3
        "VDDIO",
        sink_over_voltage_v=12,  # 6.5
        r_pwmin_ohm=10e3,  # 7.4.1
    ),
    sections=_by_topic(
        ("eq. 2", "current"),
        ("6.5", "accuracy", "loss", "logic"),
        ("eq. 1", "fsw"),
        ("table 2", "usual_fsw"),
        ("eq. 3", "dimming"),
        ("eq. 4", "clamp"),
        ("7.4.5", "divider", "open_led"),
        ("7.3.2", "vout"),
        ("eq. 6, rearranged", "duty"),
        ("eq. 5", "dc", "efficiency"),
        ("eq. 6", "ripple"),
        ("eq. 7", "peak"),
        ("eq. 5, 7, rearranged", "most"),
        ("8.2.2.1", "inductor", "saturation"),
        ("eq. 8", "c_out"),
        ("6.3", "capacitors", "c_in", "pwm"),
        ("8.2.2.3", "fet"),
        ("6.3, 7.3.2", "short"),
        ("7.3.3", "strings"),
        ("6.3, 7.4.1", "least_duty"),
        ("7.3.1", "c_vdd"),
        ("7.4.1", "r_pwmin"),
        ("6.3, 6.4", "thermal"),
        ("6.1", "ratings"),
    ),
)

# This datasheet's sections have titles and no numbers.
_CONDITIONS, _TABLE = "Recommended Operating Conditions", "Electrical Characteristics"
_OPERATING, _ELECTRICAL = f"TPS61185 {_CONDITIONS}", f"TPS61185 {_TABLE}"
_TPS61185 = replace(
    _TPS61183,
    name="TPS61185",
    vin_v=Limit(4.2, 24, _OPERATING),
    vout_v=Limit(0, 38, _OPERATING),
    switch_a=Limit(0, 2, _ELECTRICAL, _LEAST_SWITCH),
    duty=Limit(0, 0.89, _ELECTRICAL),
    sink_a=Limit(0, 25e-3, "TPS61185 LED Current Sinks", "a sink's limit"),
    logic_v=Limit(2.1, 20, _ELECTRICAL),
    inductor_h=Limit(4.7e-6, 10e-6, _OPERATING, advice=True),
    slow_inductor_h=None,
    c_in_f=Limit(1e-6, source=_OPERATING, advice=True),
    # The operating conditions allow 2.2 uF, but the text wants 4.7 uF for a stable loop.
    c_out_f=Limit(4.7e-6, 10e-6, "TPS61185 Output Capacitor Selection", advice=True),
    headroom_v=0.4,  # Boost Regulator
    saturation_margin=1.3,  # Inductor Selection
    switch_ohm=0.15,  # this and the next: Electrical Characteristics
    quiescent_a=3e-3,
    packages={"RGE": ("QFN", 33.7)},  # Thermal Information
    backlight=Backlight(
        6e11,  # equation 1
        Limit(600e3, 2e6, "TPS61185 Boost Regulator, eq. 1"),
        Limit(100, 5e3, f"{_OPERATING}, eq. 3"),
        "MODE to ground",  # Brightness Dimming
        "VDD",
        sink_over_voltage_v=4.4,  # this and the next two: Electrical Characteristics
        trip_v=2.03,
        floor_v=0.72,
        c_vin_f=1e-6,  # Layout Consideration gives no value: this is the least input capacitor
    ),
    sections=_TPS61183.sections
    | _by_topic(
        (_TABLE, "accuracy", "usual_fsw", "loss", "logic", "floor"),
        ("eq. 6", "divider"),
        ("Boost Regulator", "vout", "short"),
        ("eq. 9, rearranged", "duty"),
        ("eq. 8", "dc", "efficiency"),
        ("eq. 9", "ripple"),
        ("eq. 10", "peak"),
        ("eq. 8, 10, rearranged", "most"),
        ("Inductor Selection", "inductor", "saturation"),
        ("eq. 11", "c_out"),
        ("Output Capacitor Selection", "capacitors"),
        (_CONDITIONS, "c_in", "pwm", "least_duty"),
        ("Isolation MOSFET Selection", "fet"),
        ("LED Current Sinks", "strings"),
        ("Pin Functions", "c_vdd"),
        ("eq. 5", "open_led", "trip"),
        ("Thermal Information", "thermal"),
        ("Absolute Maximum Ratings", "ratings"),
        ("Layout Consideration", "c_vin"),
    ),
)


def _sibling(name: str, vin_v: tuple[float, float], fsw_hz: float, open_led_v: float) -> Power:
    """A chip of which only the headline figures are known. Their spread is the TPS61165's."""
    source = f"{name} datasheet"
    return Power(
        name,
        Limit(*vin_v, source),
        Limit(0, open_led_v, source, "the open-LED threshold", doubt=1 / 38),
        fsw_hz,
        open_led_most_v=open_led_v * 39 / 38,
        sections={"fsw": "datasheet", "open_led": "datasheet"},
    )


def _tps6116x(name: str, open_led_v: float) -> Power:
    """SLVS791C's electrical characteristics."""
    chip, source = _sibling(name, (2.7, 18), 600e3, open_led_v), f"{name} datasheet"
    return replace(
        chip,
        vout_v=replace(chip.vout_v, doubt=1 / open_led_v),  # designers quote 1 V less at the least
        switch_a=Limit(0, 0.56, source, _LEAST_SWITCH),
        duty=Limit(0, 0.93, source),
        logic_v=replace(_TPS61165.logic_v, source=source),
        inductor_h=Limit(10e-6, 22e-6, chip.cite("inductor"), advice=True, confirmed=False),
        driver_pwm_hz=_TPS61165.driver_pwm_hz,
        fsw_spread=(500 / 600, 700 / 600),
        quiescent_a=1.8e-3,
        sections=chip.sections | dict.fromkeys(("pwm", "loss", "logic"), "datasheet"),
    )


def _tps6116xa(name: str, open_led_v: float) -> Power:
    chip = _sibling(name, (2.7, 6.5), 1.2e6, open_led_v)
    known = dict.fromkeys(("vout", "short", "strings", "least_duty", "bit_rate"), "datasheet")
    unconfirmed = dict.fromkeys(("inductor", "capacitors", "c_comp", "easyscale"), "(unconfirmed)")
    return replace(
        chip,
        switch_a=Limit(0, 1.5, f"{name} datasheet", "the switch limit", doubt=0.2),
        sink_a=Limit(0, 30e-3, f"{name} datasheet", "a sink's limit"),
        inductor_h=Limit(4.7e-6, 10e-6, "none", advice=True, confirmed=False),
        c_out_f=Limit(1e-6, 2.2e-6, "none", advice=True, confirmed=False),
        c_comp_f=330e-9,
        unconfirmed_pwm_hz=(40e3, 100e3),
        driver_pwm_hz=(100, 1e6),
        headroom_v=0.09,
        usual_inductor_h=10e-6,
        sections=chip.sections | known | unconfirmed | {"current": "(a third party's design)"},
    )


def _tps61158() -> Power:
    """SLVSBR3A, whose electrical characteristics are not known."""
    chip, source = _sibling("TPS61158", (2.7, 5.5), 750e3, 28), "TPS61158 6.3"
    known = dict.fromkeys(("inductor", "capacitors", "c_in", "pwm", "load"), "6.3")
    return replace(
        chip,
        output_a=Limit(0, 30e-3, source),
        logic_v=Limit(1.2, 7, "TPS61158 6.1", known=False),  # the rating, but not the threshold
        inductor_h=Limit(10e-6, 22e-6, source, advice=True),
        c_in_f=Limit(1e-6, 10e-6, source, advice=True, far=100),  # a bulk capacitor is no slip
        c_out_f=Limit(0.47e-6, 2.2e-6, source, advice=True),
        c_comp_f=None,
        needs_diode=False,
        driver_pwm_hz=(6.5e3, 1e6),
        packages={"DRV": ("WSON", 70.4)},
        sections=chip.sections | known | {"thermal": "6.4", "diode": "datasheet"},
    )


POWER = {
    chip.name: chip
    for chip in (
        _TPS61165,
        _TPS61169,
        _TPS61183,
        _TPS61185,
        _tps6116x("TPS61160", 26),
        _tps6116x("TPS61161", 38),
        _tps6116xa("TPS61162A", 26.5),
        _tps6116xa("TPS61163A", 37.5),
        _tps61158(),
    )
}
