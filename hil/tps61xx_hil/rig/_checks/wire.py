"""What the probe sees on the pin that dims."""

from itertools import pairwise

from ..._quantities import format_quantity
from ..._records import Measurement
from ...model import CAUSES, ChipModel, Event
from .._evidence import Evidence
from .._rig import NO_PROBE, Rig
from ._rule import UNREACHED, Cause, Need, Outcome, rule

SLOW_EDGES = Cause(
    "slow edges", "high phases arrive short. Cut the line's capacitance or resistance, or go slower"
)
EASYSCALE = Need(lambda profile: profile.mode == "easyscale")
_PROBE = Need(lambda profile: profile.instruments.probe, NO_PROBE)
_FREQUENCY_TOLERANCE = 0.035  # CircuitPython rounds an RP2's divider by this much
_DUTY_TOLERANCE = 1 / 255  # the coarsest step of any chip or host


def measurements(rig: Rig, seen: Evidence) -> list[Measurement]:
    if seen.model and seen.model.margins and not seen.model.uncertain:
        return [Measurement("timing margin", seen.model.margins[0].spare, "", 0)]
    return []


def highs_are_short(rig: Rig, seen: Evidence) -> bool:
    if not seen.model:
        return False
    if rig.profile.mode == "easyscale":
        kinds = {violation.kind for violation in seen.model.violations}
        return bool(kinds & {"too-short", "ratio", "partial-frame"})
    duties, asked = [event.duty or 0 for event in _steady_pwm(seen.model)], _duties_asked(seen)
    return bool(duties and asked) and max(duties) < max(asked) - 2 * _DUTY_TOLERANCE


def _steady_pwm(chip: ChipModel) -> list[Event]:
    return [event for event in chip.events if event.cycles >= 4]


def _duties_asked(seen: Evidence) -> list[float]:
    return [level.fraction for level in seen.levels if level.fraction < 1]


def _unseen(rig: Rig) -> Outcome:
    reason = rig.why_no_probe
    return Outcome("skipped", reason, blames_bench=True) if reason else UNREACHED


def _levels_outcome(seen: Evidence, is_right: bool, detail: str) -> Outcome:
    if seen.skipped_levels:
        detail += f"; {seen.skipped_levels} above max_current skipped"
    return Outcome.passed_if(is_right, detail)


@rule("mode", _PROBE)
def _mode(rig: Rig, seen: Evidence) -> Outcome:
    if not (chip := seen.model):
        return _unseen(rig)
    modes = {event.detail for event in chip.events if event.kind == "mode"}
    if chip.figures.programmable:  # strapped, so it is enough that PWM arrives
        modes = {"pwm"} if _steady_pwm(chip) else set()
    detail = f"the wire selects {' and '.join(sorted(modes)) or 'no mode'}"
    return Outcome.passed_if(modes == {rig.profile.mode}, detail)


@rule("codes", EASYSCALE, _PROBE)
def _codes(rig: Rig, seen: Evidence) -> Outcome:
    if not seen.model:
        return _unseen(rig)
    sent = [code for _, code in (level.step for level in seen.levels)]
    # The driver may send a frame again, and the restart repeats the last.
    got = [code for before, code in pairwise([None, *seen.model.codes]) if code != before]
    if got == sent:
        return _levels_outcome(seen, True, f"all {len(sent)} decode as sent")
    wrong = (f"; code {a} decodes as {b}" for a, b in zip(sent, got, strict=False) if a != b)
    return _levels_outcome(seen, False, f"{len(sent)} sent, {len(got)} decoded{next(wrong, '')}")


@rule("pwm", Need(lambda profile: profile.mode == "pwm"), _PROBE)
def _pwm(rig: Rig, seen: Evidence) -> Outcome:
    if not (seen.model and seen.trace):
        return _unseen(rig)
    wanted_hz, found = rig.profile.derived.pwm_hz, _steady_pwm(seen.model)
    if not found:
        return _levels_outcome(seen, False, "no PWM on the wire")
    worst_hz = max((e.frequency_hz or 0 for e in found), key=lambda hz: abs(hz - wanted_hz))
    frequency = format_quantity(worst_hz, "Hz")
    if abs(worst_hz / wanted_hz - 1) > _FREQUENCY_TOLERANCE:
        return _levels_outcome(seen, False, f"{frequency}, not {format_quantity(wanted_hz, 'Hz')}")
    tolerance = _DUTY_TOLERANCE + seen.trace.resolution_ns * wanted_hz / 1e9
    for duty in (duties := _duties_asked(seen)):
        nearest = min((event.duty or 0 for event in found), key=lambda got: abs(got - duty))
        if abs(nearest - duty) > tolerance:
            detail = f"asked for a duty of {duty:.1%}, and the nearest is {nearest:.1%}"
            return _levels_outcome(seen, False, detail)
    return _levels_outcome(seen, True, f"{frequency}, and all {len(duties)} duties as asked")


def _first_violation(rig: Rig, seen: Evidence) -> Cause | None:
    return Cause(*CAUSES[seen.model.violations[0].kind]) if seen.model else None


@rule("timing", _PROBE, cause=_first_violation)
def _timing(rig: Rig, seen: Evidence) -> Outcome:
    if not (chip := seen.model):
        return _unseen(rig)
    if chip.violations:
        return Outcome("failed", f"{len(chip.violations)} violations, first {chip.violations[0]}")
    if chip.uncertain:
        reason = f"the probe is too coarse to judge {chip.uncertain[0]}"
        return Outcome("skipped", reason, blames_bench=True)
    if not (chip.codes or _steady_pwm(chip)):
        return Outcome("skipped", "nothing on the wire to time")
    closest = f"; tightest {chip.margins[0]}" if chip.margins else ""
    return Outcome("passed", f"no limit broken{closest}")
