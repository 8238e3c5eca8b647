"""A run's record in words, as JSON, and as JUnit XML."""

from dataclasses import asdict
from xml.etree import ElementTree

import tps61xx

from ._results import Report, allowed_text

_TARGET_NOTES = {
    "board": "a real board",
    "emulator": "real firmware on an emulated Pico, with a chip model: not a real board",
    "sim": "simulated pins and a chip model: not a real board",
}


def target_note(target: str) -> str:
    return f"Target {target}: {_TARGET_NOTES[target]}"


def current_note(report: Report) -> str:
    note, count = "The LED currents are those of one string", report.parallel_strings
    if count > 1:
        note += f"; the {count} in parallel on r_set carry {count} times as much"
    return note


def run_identity(report: Report) -> dict[str, str]:
    """Which unit, who, where, when and with what. What is not known is empty."""
    return {
        "serial": report.serial,
        "operator": report.operator,
        "station": report.station,
        "started": report.started.isoformat(timespec="milliseconds"),
        "duration": f"{report.duration:.1f} s",
        "board": report.board,
        "chip": report.chip,
        "host": report.host,
        "host_id": report.host_id,
        **report.instruments,
        "versions": ", ".join(f"{name} {version}" for name, version in report.versions.items()),
    }


def as_json(report: Report) -> dict[str, object]:
    names = (
        "board chip target host verdict likely_cause error warnings rounds failed_rounds serial "
        "operator station duration versions host_id instruments strict parallel_strings"
    )
    return {name: getattr(report, name) for name in names.split()} | {
        "started": run_identity(report)["started"],
        "version": tps61xx.__version__,
        "checks": [asdict(check) for check in report.checks],
        "measurements": [asdict(m) | {"is_right": m.is_right} for m in report.measurements],
        "readings": [asdict(reading) for reading in report.readings],
        "margins": [
            {name: getattr(m, name) for name in ("limit", "bound", "measured", "allowed", "unit")}
            for m in (report.model.margins if report.model else [])
        ],
        "profile_text": report.profile_text,
    }


def as_junit(report: Report) -> str:
    tags = {"failed": "failure", "skipped": "skipped", "passed": "system-out"}
    cases = [(check.name, tags[check.status], check.detail) for check in report.checks]
    if report.verdict in ("incomplete", "nothing observed"):
        cases.append(("run", "error", report.error or "no instrument observed anything"))
    name = f"{report.board} on {report.target}"
    attributes = {
        key: str(sum(tag == counted for _, tag, _ in cases))
        for key, counted in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped"))
    }
    attributes |= {"time": f"{report.duration:.3f}", "hostname": report.station}
    attributes["timestamp"] = report.started.isoformat(timespec="seconds")
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", attributes, name=name, tests=str(len(cases)))
    properties = ElementTree.SubElement(suite, "properties")
    for key, value in _properties(report):
        ElementTree.SubElement(properties, "property", name=key, value=value)
    for case, tag, detail in cases:
        element = ElementTree.SubElement(suite, "testcase", name=case, classname=name)
        message = {} if tag == "system-out" else {"message": detail}
        ElementTree.SubElement(element, tag, message).text = detail
    if report.warnings:  # where a CI server shows them
        warnings = "\n".join(f"Warning: {warning}" for warning in report.warnings)
        ElementTree.SubElement(suite, "system-err").text = warnings
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=True)


def _properties(report: Report) -> list[tuple[str, str]]:
    found = [("target", report.target), ("verdict", report.verdict), *run_identity(report).items()]
    found.append(("likely_cause", report.likely_cause or ""))
    found += [("warning", warning) for warning in report.warnings]
    for m in report.measurements:
        found.append((m.name, f"{m.value:.6g} {m.unit}".rstrip() + allowed_text(m)))
    return [*found, ("profile_text", report.profile_text)]
