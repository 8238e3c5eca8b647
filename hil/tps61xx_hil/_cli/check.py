"""`tps61xx check`: holds a profile's components against the datasheet."""

from collections import Counter
from dataclasses import asdict

import click
from rich.padding import Padding
from rich.text import Text

from .._quantities import format_quantity, plural
from ..design import Finding, check
from ..profile import load_profile
from ._shared import board_names, console, json_option, print_json

_STYLES = {"error": "bold red", "warning": "bold yellow", "unchecked": "dim"}


def print_findings(findings: list[Finding]) -> None:
    """Each finding with its source and mend, and then their count."""
    out = console()
    for finding in findings:
        title = Text.assemble((finding.severity, _STYLES[finding.severity]), f" {finding.rule}")
        if finding.source != "none":
            title.append(f" [{finding.source}]", "dim")
        out.print(title)
        body = f"{finding.message}\nmend: {finding.mend}"
        if finding.severity == "unchecked":
            body = f"{finding.message}: {finding.mend}"
        out.print(Padding(body, (0, 0, 0, 2), expand=False))
    count = Counter(finding.severity for finding in findings)
    if findings:
        out.print()
    errors, warnings = plural(count["error"], "error"), plural(count["warning"], "warning")
    out.print(f"{errors}, {warnings}, {count['unchecked']} unchecked")


@click.command("check")
@click.argument("board", shell_complete=board_names)
@json_option
def command(board: str, as_json: bool) -> None:
    """Hold a profile's components against the datasheet.

    BOARD is a shipped profile's name, or the path of your own, which needs no host or pins. An
    error is a broken limit, and exits 1. A warning is a departure from a recommendation, or a limit
    that only the worst tolerances break.
    """
    profile = load_profile(board)
    findings = check(profile)
    ok = all(finding.severity != "error" for finding in findings)
    leds = profile.leds
    total_a = leds.max_current * leds.strings if profile.derived.is_rated else None
    if as_json:
        listed = [asdict(finding) for finding in findings]
        about = {"board": profile.name, "chip": profile.chip, "total_current": total_a}
        print_json(about | {"ok": ok, "findings": listed})
    else:
        console().print(f"{profile.name}: {profile.chip}\n", style="bold")
        if total_a and leds.strings > 1 and not leds.total_current:
            total = f"{leds.strings} strings may take {format_quantity(total_a, 'A')} in all"
            mend = "If it is the panel's total, write it as total_current"
            console().print(f"leds.max_current is for one string: {total}. {mend}.\n")
        print_findings(findings)
    click.get_current_context().exit(0 if ok else 1)
