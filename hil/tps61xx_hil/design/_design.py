"""The design procedure, from a job to its parts, figures and findings."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

from .._quantities import format_quantity as fmt
from ..model import figures_of
from ..profile import parse_profile
from ._check import check, worst_first
from ._finding import Finding
from ._pick import TOLERANCE, Job, Pick
from ._stage import PowerStage
from ._worksheet import Figure, worksheet
from ._write import constructor, profile_text

DECIDING_RULES = {"long-string", "peak-current"}  # unchecked, they leave the verdict unknown


@dataclass(frozen=True)
class Design:
    """A chip's parts for a job, and what the rules say of them."""

    chip: str
    figures: dict[str, Figure]  # by JSON key
    assumptions: dict[str, str]  # what stands in for each argument that was left out
    findings: list[Finding]
    constructor: str
    profile_text: str
    # At full scale. "both": it changes within the supply's range.
    conduction: Literal["continuous", "discontinuous", "both"] = "continuous"

    @property
    def verdict(self) -> Literal["yes", "no", "unknown"]:
        """Whether the chip can do the job: unknown if its voltage or current limit is."""
        if any(finding.severity == "error" for finding in self.findings):
            return "no"
        unchecked = {finding.rule for finding in self.findings if finding.severity == "unchecked"}
        return "unknown" if unchecked & DECIDING_RULES else "yes"


def design(
    chip: str,
    *,
    vin: float,
    leds: int,
    vf: float,
    current: float,
    strings: int = 1,
    vin_max: float | None = None,
    vf_min: float | None = None,
    vf_max: float | None = None,
    max_current: float | None = None,
    fsw: float | None = None,
    inductor: float | None = None,
    ripple: float | None = None,
    clamp: float | None = None,
    ambient: float | None = None,
    mode: Literal["easyscale", "pwm"] | None = None,
    frequency: float | None = None,
    dimming_frequency: float | None = None,
    host: Literal["pico", "esp32", "pi"] = "pico",
) -> Design:
    """Pick the parts with which `chip` drives `strings` strings of `leds` LEDs, `current` in each.

    Values are in volts, amperes, hertz and henries, and `ambient` in degrees Celsius. `vin` is the
    lowest supply, `max_current` the LEDs' rating, `ripple` the output's from peak to peak, `clamp`
    the over-voltage clamp, `frequency` the host's PWM and `dimming_frequency` the one that a
    resistor sets. A job that the chip cannot do gives findings; a senseless value, InputError.
    """
    job = Job(**{name: value for name, value in locals().items() if name != "chip"})
    pick = Pick(job, figures_of(chip))
    part_number = "".join(chip.upper().split()) if isinstance(chip, str) else pick.power.name
    draft = PowerStage(parse_profile(profile_text(pick, part_number, {}), "design"))
    figures = worksheet(pick, draft)
    # The rules judge the very text that is saved, so `check` will find no more in it later.
    text = profile_text(pick, part_number, figures)
    findings = [_for_design(finding) for finding in check(parse_profile(text, "design"))]
    modes = {boost.conducting == 1 for boost in draft.over_supply(pick.nominal)}
    return Design(
        pick.power.name,
        figures,
        pick.assumed,
        worst_first([*_unmet(pick), *findings]),
        constructor(pick),
        text,
        "both" if len(modes) > 1 else "continuous" if all(modes) else "discontinuous",
    )


def _for_design(finding: Finding) -> Finding:
    if (finding.rule, finding.severity) == ("full-scale", "unchecked"):
        return replace(finding, message="the LEDs' rating is not given", mend="give --max-current")
    if finding.rule == "pwm-frequency" and finding.source != "none":
        return replace(finding, severity="error")  # `verify` would fail the saved profile
    return finding


def _unmet(pick: Pick) -> Iterator[Finding]:
    """What a profile cannot show: options that the chip lacks, and a current over the rating."""
    job, power = pick.job, pick.power
    lacks = {}
    if job.mode == "easyscale" and not pick.easyscale:
        lacks["mode"] = "EasyScale was asked for, and this chip dims by PWM only"
    if not power.backlight:
        if job.fsw and abs(job.fsw / power.fsw_hz - 1) > TOLERANCE:
            asked, fixed = fmt(job.fsw, "Hz"), fmt(power.fsw_hz, "Hz")
            lacks["switching-frequency"] = f"{asked} was asked for, and it is fixed at {fixed}"
        if job.dimming_frequency:
            lacks["dimming-frequency"] = "no resistor sets this chip's dimming frequency"
        if job.clamp:
            lacks["clamp"] = "this chip's over-voltage threshold is fixed"
    for rule, message in lacks.items():
        mend = "leave the option out, or use another chip"
        yield Finding(rule, "error", message, f"{power.name} datasheet", mend)
    if job.max_current and job.current > job.max_current:
        asked, rated = fmt(job.current, "A"), fmt(job.max_current, "A")
        message = f"{asked} was asked for, over the LEDs' {rated}, so the design gives less"
        mend = f"give a --current of {rated} or less"
        yield Finding("full-scale", "warning", message, "the LEDs' datasheet", mend)
