"""The rules of the wires between the host and the chip."""

import math
from collections.abc import Iterator
from dataclasses import replace

from .._quantities import format_quantity as fmt
from ._finding import Finding, Limit, judge, unchecked
from ._series import resistor_from, resistor_range
from ._stage import PowerStage

_SHORTEST_PHASE_S = 2e-6  # these four are the TPS61165's, and unconfirmed for others: 8.5
_ACK_ADVISED_A = 500e-6  # 10.2.1.2.4
_ACK_SPECIFIED_A = 18 / 15e3  # 8.5: 15k to VIN, at the highest VIN
_BIT_RATES = (1.7e3, 160e3)  # 10.2.1.2.4

_ACK_BIT_RATE = 25e3  # the driver's default, with phases of 1/4 and 3/4 of a bit
_LEAST_DRIVEN_RATE = 1900  # with such phases
_INTERNAL_OHM = {"pico": (50e3, 80e3), "esp32": (45e3, 45e3)}
_PULLED_UP_AT_BOOT = (0, 5, 14, 15)  # on the first ESP32, from power-on
_PIN_MARGIN_V = 0.3  # above its supply, a GPIO's protection diode starts to conduct
_PIN_LOAD_A = 4e-3  # an RP2's default drive, the weakest of the hosts'
_HOST = "the host's datasheet"


def _logic_level(stage: PowerStage) -> Iterator[Finding]:
    logic_v, limit = stage.profile.supply.logic, stage.power.logic_v
    mend = "put a level shifter between host and chip"
    yield from judge("logic-level", "the host's logic level", logic_v, "V", limit, mend)


def _pwm_frequency(stage: PowerStage) -> Iterator[Finding]:
    profile, power, control, hertz = stage.profile, stage.power, stage.control, stage.derived.pwm_hz
    if profile.mode != "pwm" and (profile.mode or not profile.frequency):
        return
    known = control.pwm_hz
    if control.programmable and stage.derived.dimming_hz:
        known = control.programmable.input_hz
    low, high = known or power.unconfirmed_pwm_hz or (0, math.inf)
    # What the driver takes beyond the datasheet's range is a warning, and what it refuses an error.
    driver = Limit(*power.driver_pwm_hz or (low, high), "the driver", "the driver's limit")
    source, confirmed = power.cite("pwm") if known else "none", bool(known)
    limit = Limit(low, high, source, advice=driver.holds(hertz), confirmed=confirmed, far=math.inf)
    mend = f"use {fmt(max(low, driver.low), 'Hz')} to {fmt(high, 'Hz')}"
    if not driver.holds(hertz) and (limit.holds(hertz) or not confirmed):
        limit = driver
    if hertz < driver.low and control.easyscale and len(control.pins) == 1:
        limit = replace(driver, source="TPS61165 10.2.1.2.2, and TI's E2E forum thread 812013")
        mend += ": a longer low can select EasyScale"
    yield from judge("pwm-frequency", "the host's PWM", hertz, "Hz", limit, mend)


def _dimming_frequency(stage: PowerStage) -> Iterator[Finding]:
    chip, programmable = stage.power.backlight, stage.control.programmable
    if chip and programmable and stage.derived.dimming_hz:
        limit = chip.dimming_hz
        what = "the dimming frequency"
        mend = f"use an r_fpwm of {resistor_range(programmable.hertz_ohms, limit)}"
        yield from judge("dimming-frequency", what, stage.derived.dimming_hz, "Hz", limit, mend)


def _bit_rate(stage: PowerStage) -> Iterator[Finding]:
    if rate := stage.profile.bit_rate:
        source = stage.power.cite("bit_rate")
        limit = Limit(*_BIT_RATES, source, confirmed=stage.power.name != "TPS61158")
        mend = "remove bit_rate, for the transmitter's default"
        yield from judge("bit-rate", "the bit rate", rate, "bit/s", limit, mend)


def _pull_down(stage: PowerStage) -> Iterator[Finding]:
    profile = stage.profile
    if profile.pull_down and profile.pull_up.source != "series" and not profile.pull_up.diode:
        what, logic_v = "the pull-down's load on the host's pin", profile.supply.logic
        limit = Limit(0, _PIN_LOAD_A, _HOST, advice=True)
        mend = f"use a pull-down of {resistor_from(logic_v / _PIN_LOAD_A)} or more"
        yield from judge("pull-down", what, logic_v / profile.pull_down.resistor, "A", limit, mend)


def _pull_up_rail(stage: PowerStage) -> Iterator[Finding]:
    profile, power, pull_up = stage.profile, stage.power, stage.profile.pull_up
    if not (pull_up.voltage and pull_up.resistor):
        return
    level_v, down = pull_up.voltage, profile.pull_down
    if down:
        level_v *= down.resistor / (down.resistor + pull_up.resistor)
    remove = "remove the pull-up" + (": ack then uses the pin's own" if profile.ack else "")
    if pull_up.diode:
        limit = Limit(0, power.logic_v.high, power.logic_v.source, "the chip's rating")
        mend = f"use a rail of {fmt(limit.high, 'V')} or less"
    else:
        limit = Limit(0, profile.supply.logic + _PIN_MARGIN_V, _HOST, "the host pin's limit")
        mend = f"use a rail of {fmt(profile.supply.logic, 'V')} or less, or "
        mend += remove if profile.ack else "keep it from the host with a diode (pull_up.diode)"
    yield from judge("pull-up-voltage", "the pull-up's level", level_v, "V", limit, mend)

    if pull_up.diode:
        what = "the low level behind the diode" if pull_up.diode_vf else "pull_up.diode_vf"
        limit = Limit(0, power.low_v, power.cite("logic"), "the chip's threshold")
        mend = f"use a Schottky diode that drops {fmt(power.low_v, 'V')} or less"
        yield from judge("pull-up-diode", what, pull_up.diode_vf, "V", limit, mend)
    is_gated = profile.pins.pwm is not None and profile.mode != "pwm"  # a low PWM keeps it off
    if level_v > power.low_v and not is_gated:
        rail, current = fmt(pull_up.voltage, "V"), fmt(stage.derived.string_a, "A")
        message = f"the pull-up to {rail} raises the line while the host is in reset, which "
        message += f"lights the LEDs at full scale, {current} a string"
        mend = remove if profile.ack else f"{remove}, unless the board is meant to light by default"
        yield Finding("pull-up-reset", "warning", message, power.cite("logic"), mend)


def _pull_up(stage: PowerStage) -> Iterator[Finding]:
    """Where a resistor raises the line, and not the host's own drive."""
    profile, pull_up = stage.profile, stage.profile.pull_up
    if not (profile.ack or pull_up.diode or pull_up.source == "series"):
        return
    rail_v, error = pull_up.voltage or profile.supply.logic, profile.resistors.tolerance
    if pull_up.resistor:
        least_ohm, most_ohm = pull_up.resistor * (1 - error), pull_up.resistor * (1 + error)
    elif profile.host in _INTERNAL_OHM:
        least_ohm, most_ohm = _INTERNAL_OHM[profile.host]
    else:
        yield unchecked("pull-up-rise", "pull_up.resistor" if profile.host else "host", _HOST)
        return
    if profile.ack:
        source, confirmed = stage.power.cite("acknowledge"), stage.power.name == "TPS61165"
        what, current_a = "the acknowledge's current", rail_v / least_ohm
        limit = Limit(0, _ACK_SPECIFIED_A, source, "the highest specified", confirmed=confirmed)
        if limit.holds(current_a):
            limit = Limit(0, _ACK_ADVISED_A, source, advice=True, confirmed=confirmed)
        mend = f"use a pull-up of {resistor_from(rail_v / _ACK_ADVISED_A / (1 - error))} or more"
        yield from judge("pull-up-current", what, current_a, "A", limit, mend)
    yield from _rise(stage, rail_v, most_ohm)


def _rise(stage: PowerStage, rail_v: float, up_ohm: float) -> Iterator[Finding]:
    profile, power, pull_up = stage.profile, stage.power, stage.profile.pull_up
    down_ohm, threshold_v = power.pull_down_ohm, power.logic_v.low
    mend = "use a smaller pull-up" if pull_up.resistor else 'add a pull-up with source = "pin"'
    if profile.pull_down:
        down_ohm = 1 / (1 / down_ohm + 1 / profile.pull_down.resistor)
        mend += ", or use a larger pull-down"
    divider = down_ohm / (down_ohm + up_ohm)
    high_v, tau_s = rail_v * divider, up_ohm * divider * pull_up.capacitance
    if high_v <= threshold_v:
        what, source = "against the pull-down, the high level", power.cite("logic")
        limit = Limit(threshold_v * (1 + 1e-6), source=source, name="the threshold")
        mend = mend if rail_v > threshold_v else "use a higher rail"
        limit = replace(limit, confirmed=power.logic_v.known)
        yield from judge("pull-up-rise", what, high_v, "V", limit, mend)
        return
    if profile.mode != "easyscale":
        return
    edge_s = tau_s * math.log(high_v / (high_v - threshold_v))
    if pull_up.source == "series":  # which slows the fall too
        edge_s = max(edge_s, tau_s * math.log(high_v / power.low_v))
    # The edge moves time from one phase to the other: the short phase must last 2 us still, and
    # the long one twice the short one, which leaves a twelfth of a bit.
    rate = profile.bit_rate or _ACK_BIT_RATE
    allowed_s = max(0.0, min(1 / rate / 4 - _SHORTEST_PHASE_S, 1 / rate / 12))
    fastest = 1 / max(4 * (edge_s + _SHORTEST_PHASE_S), 12 * edge_s)
    mend += ", or shorten the line"
    if fastest > _LEAST_DRIVEN_RATE:
        slower = f"use a bit_rate of {fmt(fastest // 100 * 100, 'bit/s')} or less"
        mend = f"{mend}, or {slower}" if allowed_s else slower
    limit = Limit(0, allowed_s, power.cite("acknowledge"), confirmed=power.name == "TPS61165")
    what = f"at {fmt(rate, 'bit/s')}, the time to cross the logic threshold"
    yield from judge("pull-up-rise", what, edge_s, "s", limit, mend)


def _boot_pull_up(stage: PowerStage) -> Iterator[Finding]:
    profile, down = stage.profile, stage.profile.pull_down
    down_share = down.resistor / (down.resistor + _INTERNAL_OHM["esp32"][0]) if down else 1
    if profile.host != "esp32" or profile.supply.logic * down_share <= stage.power.low_v:
        return
    gpios = {f"pins.{pin}": getattr(profile.pins, pin) for pin in (*stage.control.pins, "sense")}
    for key, gpio in (gpios | {"pull_up.pin": profile.pull_up.pin}).items():
        if gpio in _PULLED_UP_AT_BOOT:
            message = f"{key} is GPIO {gpio}, which the first ESP32 pulls up from power-on: "
            message += "that can light the LEDs at full scale until the program starts"
            mend = "move it to a pin such as GPIO 4, or use a pull-down of 4.7 kohm"
            yield Finding("boot-pull-up", "warning", message, _HOST, mend)


def _fault_pin(stage: PowerStage) -> Iterator[Finding]:
    if (gpio := stage.profile.pins.fault) is not None:
        vin, logic = fmt(stage.vin_max_v, "V"), fmt(stage.profile.supply.logic, "V")
        message = f"FAULT swings up to the supply, {vin}, and GPIO {gpio} takes {logic}"
        mend = "take the wire off and remove pins.fault"
        mend = f"{mend}; read FPO" if stage.control.has_fpo else mend
        yield Finding("fault-pin", "error", message, stage.power.cite("fet"), mend)


RULES = (
    _logic_level,
    _pwm_frequency,
    _dimming_frequency,
    _bit_rate,
    _pull_down,
    _pull_up_rail,
    _pull_up,
    _boot_pull_up,
    _fault_pin,
)
