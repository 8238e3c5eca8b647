"""Turns one round's evidence into checks. What no instrument saw is skipped, and never passed.

A file is a group: its `rule`s, and the `measurements` that the record keeps of them.
"""

import typing

from ..._records import Measurement
from ...profile import CheckName, Profile
from .._evidence import Evidence
from .._rig import Rig
from . import current, light, presence, recovery, supply, wire
from ._rule import Cause, Outcome, Rule
from .light import sensor_sees
from .presence import is_lit
from .wire import SLOW_EDGES, highs_are_short

_MEASURING = (current, supply, light, recovery, wire)
_GROUPS = (presence, *_MEASURING)
# Of several that fail, the first here gives the cause.
RULES = [rule for group in _GROUPS for rule in vars(group).values() if isinstance(rule, Rule)]
_REPORT_ORDER = ("driver", *typing.get_args(CheckName))
_NO_INSTRUMENT = "the profile has no instrument for it"


def outcomes_of(rig: Rig, seen: Evidence) -> dict[str, Outcome]:
    rules = sorted(RULES, key=lambda rule: _REPORT_ORDER.index(rule.name))
    outcomes = {rule.name: outcome for rule in rules if (outcome := rule.outcome(rig, seen))}
    for name in rig.profile.limits.required:
        if name != "design rules":
            outcomes.setdefault(name, Outcome("skipped", _NO_INSTRUMENT))
    return outcomes


def never_passed(profile: Profile) -> dict[str, str]:
    """The checks that a strict run asks for and that no board could pass, with the reasons."""
    needs = {r.name: r.unmet_need(profile) for r in RULES if r.name in profile.limits.required}
    reasons = {name: need.reason or _NO_INSTRUMENT for name, need in needs.items() if need}
    if not (profile.ack or recovery.SENSING.is_met(profile)):
        reasons["chip present"] = "the profile has no ack = true, meter, supply or light sensor"
    return reasons


def measurements_of(rig: Rig, seen: Evidence) -> list[Measurement]:
    return [found for group in _MEASURING for found in group.measurements(rig, seen)]


def causes_of(rig: Rig, seen: Evidence, failed: set[str]) -> dict[str, Cause]:
    """What each failed check suggests by itself, if anything."""
    causes = {rule.name: rule.likely_cause(rig, seen) for rule in RULES if rule.name in failed}
    return {name: cause for name, cause in causes.items() if cause}
