"""Whether there is a chip, and what it and the driver say themselves."""

from ...model import figures_of
from .._evidence import Evidence
from .._rig import Rig
from ._rule import UNREACHED, Cause, Need, Outcome, rule
from .current import meter_sees
from .light import sensor_sees
from .supply import supply_sees
from .wire import EASYSCALE

_CHIP_HAS_FPO = Need(lambda profile: figures_of(profile.chip).has_fpo)
_FPO_IS_WIRED = Need(lambda profile: profile.pins.fpo is not None, "the profile has no pins.fpo")
_FAULT = Cause("the chip reports over-voltage, over-current or over-temperature")


def is_lit(rig: Rig, seen: Evidence) -> bool | None:
    """None if no instrument could tell."""
    answers = {sees(rig, seen) for sees in (meter_sees, supply_sees, sensor_sees)} - {None}
    return any(answers) if answers else None


@rule("chip present")
def _chip_present(rig: Rig, seen: Evidence) -> Outcome:
    signs = [
        (seen.acknowledged, "it acknowledges", "no acknowledge"),
        (meter_sees(rig, seen), "current flows", "no current"),
        (supply_sees(rig, seen), "it draws power", "no input current"),
        (sensor_sees(rig, seen), "light comes", "no light"),
        (seen.fault or None, "FPO is low", ""),
    ]
    if found := [yes for answer, yes, _ in signs if answer]:
        return Outcome("passed", ", ".join(found))
    if missing := [no for answer, _, no in signs if answer is False]:
        return Outcome("failed", ", ".join(missing))
    return Outcome("skipped", "needs the acknowledge, or current or light to measure")


@rule("acknowledge", EASYSCALE, Need(lambda profile: profile.ack, "the profile has no ack = true"))
def _acknowledge(rig: Rig, seen: Evidence) -> Outcome:
    if seen.ack_failure:
        return Outcome("failed", seen.ack_failure.message)
    if not seen.acknowledged:
        return UNREACHED
    return Outcome("passed", "no frame went unacknowledged")


@rule("fault pin", _CHIP_HAS_FPO, _FPO_IS_WIRED, cause=_FAULT)
def _fault_pin(rig: Rig, seen: Evidence) -> Outcome:
    if seen.fault is None:
        return UNREACHED
    return Outcome.passed_if(not seen.fault, f"FPO is {'low' if seen.fault else 'high'}")


@rule("driver", cause=lambda _, seen: seen.failure and Cause("the driver failed", seen.failure[1]))
def _driver(rig: Rig, seen: Evidence) -> Outcome | None:
    """It is in a report only if it failed."""
    return seen.failure and Outcome("failed", f"{seen.failure.name}: {seen.failure.message}")
