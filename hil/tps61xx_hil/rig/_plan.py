"""The test plan: drives the board through one round, and gathers what the instruments saw."""

from collections.abc import Callable

from .._instruments import DEAD_V, LONGEST_FALL_S, Failure, Step, TrippedError, voltage_window
from .._records import Reading
from ..model import figures_of
from ..profile import Profile
from ._evidence import Evidence, Level, Sample
from ._expected import input_window_a, is_safe_at_full_scale, tolerance_a
from ._rig import Rig

_LOWEST_SAFE_CODE = 3  # of 32: TPS61165 10.3
_DUTIES = (0.02, 0.1, 0.25, 0.5, 0.75, 0.9, 1.0)
_POWER_OFF_S = 0.5  # for the input capacitor to run down


class _DriverFailedError(Exception):
    pass


def new_evidence(profile: Profile) -> Evidence:
    """With the levels to try, rising, less those that would overdrive the LEDs."""
    figures, derived = figures_of(profile.chip), profile.derived
    if profile.mode == "easyscale" and figures.easyscale:
        steps = figures.easyscale.levels
        codes = set(range(_LOWEST_SAFE_CODE, 32))
        if len(steps) > 32:  # each bit alone, each with all below it, and both alternations
            codes = {1 << n for n in range(9)} | {(2 << n) - 1 for n in range(9)} | {0xAA, 0x155}
        levels = [Level(("code", code), steps[code]) for code in sorted(codes)]
    else:
        on_us = 5.0 if profile.resistors.r_fpwm else figures.shortest_on_us
        least = 1.05 * on_us * derived.led_hz / 1e6
        levels = [Level(("brightness", duty), duty) for duty in _DUTIES if duty >= least]
    ceiling = profile.leds.max_current / derived.string_a
    allowed = [level for level in levels if level.fraction <= ceiling * (1 + 1e-9)]
    return Evidence(allowed, len(levels) - len(allowed))


def run_round(rig: Rig, seen: Evidence, progress: Callable[[str], None]) -> None:
    """Fill in `seen` as it goes, so that a run cut short keeps what it has."""
    rig.reset()
    if rig.supply or rig.light:
        progress("the board at rest")
        seen.idle = _sample(rig, seen, [], 0)
        if seen.overloaded:
            return
    progress("the acknowledge")
    if rig.profile.ack:
        _try_acknowledge(rig, seen)
    try:
        _measure(rig, seen, progress)
    except _DriverFailedError as error:
        seen.note(error.args[0])
        return
    if not seen.is_unsafe:
        progress("the wire")
        seen.note(_watch_wire(rig, seen))


def _try_acknowledge(rig: Rig, seen: Evidence) -> None:
    """Without one, go on in push-pull: what the board does then tells the causes apart."""
    steps: list[Step] = [seen.levels[0].step, ("off", ())]
    failure = rig.host.perform(steps)
    if not failure:
        seen.acknowledged = True
    elif failure.name == "NoAcknowledgeError":
        seen.note(failure)
        if not rig.why_no_probe:
            seen.rose_for_ack = any(rig.capture(steps)[0].edges())
        rig.open(ack=False)


def _watch_wire(rig: Rig, seen: Evidence) -> Failure | None:
    """From off: every level, a restart, and off again."""
    profile, figures = rig.profile, figures_of(rig.profile.chip)
    hold: list[Step] = [("sleep", 8 / profile.derived.pwm_hz)] if profile.mode == "pwm" else []
    steps: list[Step] = [("sleep", 0.002)]
    for level in seen.levels:
        steps += [level.step, *hold]
    dark_us = figures.pwm_shutdown_us if profile.mode == "pwm" else 0
    dark_s = max(dark_us, figures.shutdown_us) / 1e6 + 0.001
    steps += [*_restart(profile), *hold, ("off", ()), ("sleep", dark_s), *hold]
    rig.sleep(0.11)  # the longest wait before a start, spent before the probe runs
    if rig.why_no_probe:
        return rig.host.perform(steps)
    seen.trace, failure = rig.capture(steps)
    seen.model = rig.judge(seen.trace)
    return failure


def _restart(profile: Profile) -> list[Step]:
    needs_en = figures_of(profile.chip).programmable and profile.pins.en is None
    return [("off", ()), ("sleep", 0.01), ("on", ())] if needs_en else [("restart", ())]


def _measure(rig: Rig, seen: Evidence, progress: Callable[[str], None]) -> None:
    """Upward, so that a wrong resistor shows before it can hurt the LEDs."""
    profile, supply = rig.profile, rig.supply
    if not (rig.meters or supply or rig.light or profile.pins.fpo is not None):
        return
    levels = seen.measured_levels
    for level in levels:
        progress(f"measuring at {level.fraction:.1%}")
        starts = level is levels[0]
        seen.sweep.append(_sample(rig, seen, [level.step], level.fraction, starts=starts))
        if seen.is_unsafe:
            break
    top, middle = levels[-1], levels[len(levels) // 2]
    if not seen.is_unsafe:
        progress("the restart")
        seen.restarted = _sample(rig, seen, _restart(profile), top.fraction, starts=True)
    if supply and supply.highest_v > supply.lowest_v and not seen.is_unsafe:
        progress(f"the supply at {supply.highest_v:g} V")
        supply.set_voltage(supply.highest_v)
        seen.at_vin_max = _sample(rig, seen, [], top.fraction)
        supply.set_voltage(supply.lowest_v)
    if supply and is_safe_at_full_scale(profile) and not seen.is_unsafe:
        # At a level that is not full scale, which is where a chip that has lost its mode goes.
        progress("a power cycle")
        _perform(rig, [middle.step])
        supply.turn_off()
        rig.sleep(supply.keys.settling)
        for _ in range(round(LONGEST_FALL_S / _POWER_OFF_S)):
            rig.sleep(_POWER_OFF_S)
            seen.unpowered_v = supply.rail()[0]
            if seen.unpowered_v < DEAD_V:
                break
        supply.turn_on()
        steps = [("sleep", supply.keys.settling), *_restart(profile)]
        seen.recovered = _sample(rig, seen, steps, middle.fraction, starts=True)
    progress("the shutdown")
    seen.dark = _sample(rig, seen, [("off", ())], 0)


def _perform(rig: Rig, steps: list[Step]) -> None:
    if failure := rig.host.perform(steps):
        raise _DriverFailedError(failure)


def _sample(
    rig: Rig, seen: Evidence, steps: list[Step], level: float, *, starts: bool = False
) -> Sample:
    """Take the steps, read every instrument, and note if it is unsafe to go on."""
    profile, supply = rig.profile, rig.supply
    _perform(rig, [*steps, ("sleep", rig.settling_s(after_start=starts))])
    readings = _read_meters(rig, level, seen.top_level)
    set_v = supply.set_v if supply else 0
    try:
        rail_v, input_a = supply.read() if supply else (0, 0)
    except TrippedError:
        rail_v, input_a, seen.tripped = 0, 0, True
    lux = rig.light.read_lx() if rig.light else 0
    sample = Sample(level, readings, set_v, rail_v, input_a, lux)
    if profile.pins.fpo is not None and level:
        seen.fault = rig.host.call("get", "fault") or bool(seen.fault)

    most_a = profile.derived.ceiling_a
    if level and readings and readings[0].measured - readings[0].tolerance > most_a:
        seen.overdriven = True
    if supply and sample.rail_v < voltage_window(sample.set_v)[0]:
        seen.overloaded = seen.overloaded or sample
    elif supply and level and not rig.measures_the_string:
        most_input_a = input_window_a(profile, most_a / profile.derived.string_a, sample.set_v)[1]
        seen.overdriven |= seen.drawn_a(sample) > most_input_a
    return sample


def _read_meters(rig: Rig, level: float, top_level: float) -> list[Reading]:
    profile, full_a = rig.profile, rig.profile.derived.string_a
    readings = []
    for meter in rig.meters:
        allowed_a = tolerance_a(profile, meter, level)
        if profile.limits.current_tolerance and meter is rig.meters[0]:
            allowed_a = min(allowed_a, profile.limits.current_tolerance * top_level * full_a)
        readings.append(Reading(meter.name, level, level * full_a, meter.read_a(), allowed_a))
    return readings
