"""Runs every rule on a profile."""

from collections.abc import Iterable

from ..profile import Profile
from . import _control_rules, _power_rules
from ._board import Board
from ._finding import Finding


def check(profile: Profile) -> list[Finding]:
    """Hold a board against its datasheet. Errors come first, and rules that pass are left out."""
    board = Board(profile)
    rules = (*_power_rules.RULES, *_control_rules.RULES)
    return worst_first(finding for rule in rules for finding in rule(board))


def worst_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda f: ("error", "warning", "unchecked").index(f.severity))
