"""A report as JSON, JUnit XML, VCD and one HTML page."""

import base64
import html
import io
import re
from collections.abc import Iterable
from dataclasses import asdict
from importlib import resources
from pathlib import Path
from string import Template
from typing import TYPE_CHECKING
from xml.etree import ElementTree

import tps61xx

from .._quantities import format_quantity
from ._results import Report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
TARGET_NOTES = {
    "board": "a real board",
    "emulator": "real firmware on an emulated Pico, with a chip model: not a real board",
    "sim": "simulated pins and a chip model: not a real board",
}


def as_json(report: Report) -> dict[str, object]:
    names = "board chip target host verdict likely_cause error warnings rounds failed_rounds"
    return {name: getattr(report, name) for name in names.split()} | {
        "version": tps61xx.__version__,
        "checks": [asdict(check) for check in report.checks],
        "readings": [asdict(reading) for reading in report.readings],
        "margins": [
            {name: getattr(m, name) for name in ("limit", "bound", "measured", "allowed", "unit")}
            for m in (report.model.margins if report.model else [])
        ],
    }


def write_reports(report: Report, folder: Path) -> None:
    (folder / "junit.xml").write_text(_clean(_junit(report)), "utf-8")
    (folder / "report.html").write_text(_clean(_page(report)), "utf-8")
    (folder / "trace.vcd").unlink(missing_ok=True)  # an earlier run's would pass for this one's
    if report.trace:
        from ..capture import write_vcd

        write_vcd(report.trace, folder / "trace.vcd")
        with (folder / "trace.vcd").open("r+") as file:
            trace = file.read()
            file.seek(0)
            file.write(f"$comment tps61xx verify, target {report.target} $end\n{trace}")


def _clean(text: str) -> str:
    return _NOT_XML.sub("\ufffd", text)


def _junit(report: Report) -> str:
    tags = {"failed": "failure", "skipped": "skipped", "passed": "system-out"}
    cases = [(check.name, tags[check.status], check.detail) for check in report.checks]
    if report.verdict in ("incomplete", "nothing observed"):
        cases.append(("run", "error", report.error or "no instrument observed anything"))
    name = f"{report.board} on {report.target}"
    counts = {
        key: str(sum(tag == counted for _, tag, _ in cases))
        for key, counted in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped"))
    }
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(root, "testsuite", counts, name=name, tests=str(len(cases)))
    properties = ElementTree.SubElement(suite, "properties")
    for key in ("target", "host", "chip", "likely_cause"):
        ElementTree.SubElement(properties, "property", name=key, value=getattr(report, key) or "")
    for case, tag, detail in cases:
        element = ElementTree.SubElement(suite, "testcase", name=case, classname=name)
        attributes = {} if tag == "system-out" else {"message": detail}
        ElementTree.SubElement(element, tag, attributes).text = detail
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode", xml_declaration=True)


def _page(report: Report) -> str:
    notes = [("Likely cause", report.likely_cause), ("Ended early", report.error)]
    notes += [("Warning", warning) for warning in report.warnings]
    body = [f"<p class=note><b>{name}:</b> {html.escape(text)}</p>" for name, text in notes if text]
    rows = ((check.name, check.status, check.detail) for check in report.checks)
    body += ["<h2>Checks</h2>", _table(("Check", "Result", "Evidence"), rows)]
    if report.trace and report.model:
        from .._plot import plot_trace

        body += ["<h2>Waveform</h2>", _picture(plot_trace(report.trace, report.model), "waveform")]
        margins = (
            (
                f"{m.limit}, {m.bound}",
                format_quantity(m.measured, m.unit),
                format_quantity(m.allowed, m.unit),
                f"{m.spare:+.0%}",
            )
            for m in report.model.margins
        )
        body += ["<h2>Margins</h2>", _table(("Limit", "Closest", "Allowed", "Spare"), margins)]
    if report.readings:
        body += [
            "<h2>Current</h2>",
            _picture(_plot_current(report), "measured and expected current"),
        ]
    fields = {
        "board": report.board,
        "verdict": report.verdict,
        "about": f"{report.chip}. Target {report.target}: {TARGET_NOTES[report.target]}. "
        f"Host: {report.host or 'not reached'}. Rounds: {report.rounds}, "
        f"{report.failed_rounds} failed. tps61xx {tps61xx.__version__}.",
    }
    template = Template((resources.files(__package__) / "report.html").read_text("utf-8"))
    return template.substitute({k: html.escape(v) for k, v in fields.items()}, body="\n".join(body))


def _table(headers: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def cell(text: str) -> str:
        style = f" class={text}" if text in ("passed", "failed", "skipped") else ""
        return f"<td{style}>{html.escape(text)}</td>"

    head = "".join(f"<th>{header}</th>" for header in headers)
    body = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table>\n<tr>{head}</tr>\n{body}\n</table>"


def _picture(figure: "Figure", description: str) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg")
    data = base64.b64encode(svg.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'


def _plot_current(report: Report) -> "Figure":
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 3.6), layout="constrained")
    names = list(dict.fromkeys(reading.instrument for reading in report.readings))
    for axes, name in zip(figure.subplots(1, len(names), squeeze=False)[0], names, strict=True):
        readings = [reading for reading in report.readings if reading.instrument == name]
        levels = [100 * reading.level for reading in readings]
        low, high = ([1000 * (r.expected + s * r.tolerance) for r in readings] for s in (-1, 1))
        axes.fill_between(levels, low, high, color="#2e7d32", alpha=0.2, label="allowed")
        axes.plot(levels, [1000 * r.expected for r in readings], color="#2e7d32", label="expected")
        axes.plot(levels, [1000 * r.measured for r in readings], "ko", label="measured")
        axes.set(title=name, xlabel="level (%)", ylabel="one string (mA)")
        axes.legend(loc="upper left")
    return figure
