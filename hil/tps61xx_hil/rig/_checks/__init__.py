"""Turns one round's evidence into checks. What no instrument saw is skipped, and never passed.

A file is a group: its `rule`s, and the `measurements` that the record keeps of them.
"""

import typing

from ..._records import Check, Measurement
from ...profile import CheckName
from .._evidence import Evidence
from .._rig import Rig
from . import current, light, presence, recovery, supply, wire
from ._rule import Cause, Rule
from .light import sensor_sees
from .presence import is_lit
from .wire import SLOW_EDGES, highs_are_short

_MEASURING = (current, supply, light, recovery, wire)
_GROUPS = (presence, *_MEASURING)
# Of several that fail, the first here gives the cause.
RULES = [rule for group in _GROUPS for rule in vars(group).values() if isinstance(rule, Rule)]
_REPORT_ORDER = ("driver", *typing.get_args(CheckName))


def checks_of(rig: Rig, seen: Evidence) -> list[Check]:
    rules = sorted(RULES, key=lambda rule: _REPORT_ORDER.index(rule.name))
    checks = [check for rule in rules if (check := rule.check(rig, seen))]
    made = {"design rules", *(check.name for check in checks)}
    lacking = [name for name in rig.profile.limits.required if name not in made]
    reason = "the profile has no instrument for it"
    return checks + [Check(name, "skipped", reason) for name in lacking]


def measurements_of(rig: Rig, seen: Evidence) -> list[Measurement]:
    return [found for group in _MEASURING for found in group.measurements(rig, seen)]


def causes_of(rig: Rig, seen: Evidence, failed: set[str]) -> dict[str, Cause]:
    """What each failed check suggests by itself, if anything."""
    causes = {rule.name: rule.likely_cause(rig, seen) for rule in RULES if rule.name in failed}
    return {name: cause for name, cause in causes.items() if cause}
