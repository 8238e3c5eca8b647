"""The likely cause of a failure, from the measurements alone.

A fault of the line or a dark board fails many checks at once, and is told from all the evidence.
For any other, the first check to fail knows its own cause.
"""

from tps61xx.hal.transmitter import LINE_LOW

from ._checks import SLOW_EDGES, Cause, causes_of, highs_are_short, is_lit, sensor_sees
from ._evidence import Evidence
from ._rig import Rig

_STUCK = Cause("the line is stuck low", "look for a short to ground, or a wrong pin number")
_NO_PULL_UP = Cause("no pull-up", "the line rises when it is driven, but not when it is released")
_NO_CHIP = Cause("no chip answers", "it is missing or has no supply, or its wire or ground is open")
_DEAF = Cause("the chip lights but ignores frames", "is it the chip named?")
_DARK = Cause(
    "no current", "no chip, no supply or an open LED string, which these instruments see alike"
)
_OPEN = Cause(
    "open LED string", "the chip is there, but no current flows. Check the LEDs' polarity too"
)
_SHORT = Cause("the supply is at its current limit", "look for a short, or raise its current_limit")
_TRIPPED = Cause(
    "the supply's protection tripped", "look for a short; or else its output does not come on"
)
_NO_LIGHT = Cause(
    "current but no light", "the sensor is covered or out of place, or the LEDs are shorted"
)
# A failure of one of these would explain those of the others.
_ROOT_CHECKS = ("timing", "fault pin", "shutdown", "current", "input current", "driver")


def likely_cause(rig: Rig, seen: Evidence, failed: set[str]) -> Cause:
    """`failed` has the names of the checks that did."""
    if seen.overloaded:
        return _TRIPPED if seen.tripped else _SHORT
    if cause := _fault_of_the_line(rig, seen) or _fault_of_the_chip(rig, seen):
        return cause
    causes = causes_of(rig, seen, failed)
    for name in _ROOT_CHECKS:
        if name in causes:
            return causes[name]
    if sensor_sees(rig, seen) is False:
        return _NO_LIGHT
    return next(iter(causes.values()), Cause("see the failed checks"))


def _fault_of_the_line(rig: Rig, seen: Evidence) -> Cause | None:
    moves = seen.trace and any(signal.edges_ns for signal in seen.trace.signals.values())
    if seen.trace and not moves and not seen.failure:
        return _STUCK
    if seen.ack_failure and seen.ack_failure.outcome == LINE_LOW:
        lit = is_lit(rig, seen)
        if seen.rose_for_ack or (lit and rig.profile.pull_up.source == "series"):
            return SLOW_EDGES
        if not (moves or lit):
            return _STUCK.adding("; or else it has no pull-up")
        return _NO_PULL_UP if seen.trace else _NO_PULL_UP.adding("; or else it has slow edges")
    return SLOW_EDGES if highs_are_short(rig, seen) else None


def _fault_of_the_chip(rig: Rig, seen: Evidence) -> Cause | None:
    lit = is_lit(rig, seen)
    if lit is False and seen.fault:
        return _OPEN.adding(" (FPO also reports over-current and heat)")
    if seen.ack_failure:
        return _DEAF if lit else _NO_CHIP
    if lit is not False:
        return None
    if seen.acknowledged:
        return _OPEN
    cause = _NO_CHIP if seen.fault is False else _DARK  # an open string would lower FPO
    return cause if seen.trace else cause.adding("; or else the line is stuck low")
