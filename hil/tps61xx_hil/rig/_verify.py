"""One run of the rig: the design rules, then rounds of the plan."""

import platform
import time
from collections.abc import Callable
from contextlib import suppress
from importlib import metadata

import tps61xx

from .._instruments import I2cKeys, fitted
from .._records import Check, Report
from .._text import printable
from ..errors import BoardError, InputError
from ..profile import Profile
from ._advice import bench_warnings, design_rules
from ._checks import Cause, measurements_of, outcomes_of
from ._diagnosis import likely_cause
from ._plan import new_evidence, run_round
from ._rig import Rig
from ._targets import check_call, open_rig

_UNSEEN = (
    "the rig saw nothing of the chip, so it cannot tell this board from one with no chip: "
    "set ack = true, or add a meter, a supply or a light sensor"
)


def verify(
    profile: Profile,
    target: str = "board",
    *,
    port: str | None = None,
    repeat: int = 1,
    inject: str | None = None,
    seed: int | None = None,
    progress: Callable[[str], None] = lambda doing: None,
    warn: Callable[[str], None] = lambda warning: None,
    strict: bool = False,
    serial: str = "",
    operator: str = "",
    station: str | None = None,
) -> Report:
    """Check a board. A lost board or Ctrl-C ends the run with the results so far and `error`.

    `warn` is called with each warning; with those about the profile, before the board is driven.
    `strict` fails a run that saw nothing of the chip, or skipped a check that the profile requires.
    The last three go into the record, and `station` is this computer's name unless it is given.
    """
    if repeat < 1:
        raise InputError(f"repeat must be 1 or more, not {repeat}")
    target, inject = target.lower(), inject and inject.lower()
    check_call(profile, target, port, inject)
    began_s = time.monotonic()
    report = Report(
        profile.name,
        profile.chip,
        target,
        serial=printable(serial),
        operator=printable(operator),
        station=printable(platform.node() if station is None else station),
        versions=_versions(profile),
        profile_text=profile.text,
        strict=strict,
        parallel_strings=profile.derived.sharing,
    )
    rules, report.warnings = design_rules(profile)
    report.checks = [rules]
    if rules.status == "failed":
        _blame(report, Cause("the profile breaks a limit, so the board was not driven"))
        return report
    if not (plan := new_evidence(profile)).levels:
        raise InputError(f"{profile.name}: leds.max_current is below every level that is tested")

    def add_warning(warning: str) -> None:
        report.warnings.append(warning)
        warn(warning)

    try:
        for warning in report.warnings:
            warn(warning)
        progress("connecting")
        with open_rig(profile, target, port=port, inject=inject, seed=seed) as rig:
            report.host, report.instruments = rig.host.description, rig.identities
            report.host_id = rig.host.call("unique_id")
            for warning in bench_warnings(rig, [level.fraction for level in plan.measured_levels]):
                add_warning(warning)
            for number in range(1, repeat + 1):
                label = f"round {number} of {repeat}: " if repeat > 1 else ""
                _round(rig, report, label, progress)
        if report.verdict == "passed":
            if inject:
                report.error = f"no instrument in {profile.name} can see {inject}: add an INA219"
            for warning in _gaps(profile, report.checks).values():
                add_warning(warning)
    except BoardError as error:
        report.error = str(error)
    except KeyboardInterrupt as stop:
        report.error = str(stop) or "stopped by Ctrl-C"
    except BrokenPipeError:  # from `warn` or `progress`
        report.error = "stopped by a closed pipe"
    report.duration = round(time.monotonic() - began_s, 3)
    return report


def _versions(profile: Profile) -> dict[str, str]:
    """With the sensors' drivers, as one has changed its scale between releases."""
    versions = {
        "tps61xx": tps61xx.__version__,
        "Python": platform.python_version(),
        platform.system(): platform.release(),
    }
    for table, keys in fitted(profile.instruments, I2cKeys).items():
        driver = f"adafruit-circuitpython-{getattr(keys, 'kind', table)}"
        with suppress(metadata.PackageNotFoundError):
            versions[driver] = metadata.version(driver)
    return versions


def _round(rig: Rig, report: Report, label: str, progress: Callable[[str], None]) -> None:
    seen = new_evidence(rig.profile)
    is_whole = False
    try:
        run_round(rig, seen, lambda doing: progress(label + doing))
        is_whole = True
    finally:
        outcomes = outcomes_of(rig, seen)
        checks = [Check(name, found.status, found.detail) for name, found in outcomes.items()]
        failed = {check.name for check in checks if check.status == "failed"}
        cause = likely_cause(rig, seen, failed) if failed else None
        if report.strict and is_whole and not failed and (gaps := _gaps(rig.profile, checks)):
            whys = "; ".join(gaps.values())
            if all(outcomes[name].blames_bench for name in gaps):
                report.error = f"a fault of the bench, and not of the unit: {whys}"
            else:
                unproven = {name: Check(name, "failed", why) for name, why in gaps.items()}
                checks = [unproven.get(check.name, check) for check in checks]
                cause = Cause("not fully tested", whys)
        if not report.failed_rounds and (is_whole or cause or not report.rounds):
            report.checks[1:], report.measurements = checks, measurements_of(rig, seen)
            report.readings, report.trace, report.model = seen.readings, seen.trace, seen.model
            if cause:
                _blame(report, cause)
        if is_whole:
            report.rounds += 1
        if cause:
            report.failed_rounds += 1


def _blame(report: Report, cause: Cause) -> None:
    report.likely_cause, report.cause_group = str(cause), cause.group


def _gaps(profile: Profile, checks: list[Check]) -> dict[str, str]:
    """What a run that failed nothing leaves unproven, by the name of the check."""
    skipped = {check.name: check.detail for check in checks if check.status == "skipped"}
    gaps = {"chip present": _UNSEEN} if "chip present" in skipped else {}
    for name in profile.limits.required:
        if name in skipped:
            why = f"the profile requires {name}, which was skipped: {skipped[name]}"
            gaps.setdefault(name, why)
    return gaps
