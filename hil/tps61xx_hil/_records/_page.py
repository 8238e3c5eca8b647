"""A run's record as one HTML page that needs no other file."""

import base64
import html
import io
from collections.abc import Iterable, Iterator
from importlib import resources
from string import Template
from typing import TYPE_CHECKING

from .._quantities import format_quantity
from ._reports import current_note, run_identity, target_note
from ._results import Report, limits_text, value_text

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def as_page(report: Report) -> str:
    title = f"{report.serial} ({report.board})" if report.serial else report.board
    template = Template((resources.files(__package__) / "report.html").read_text("utf-8"))
    body = "\n".join(_body(report))
    return template.substitute(title=html.escape(title), verdict=report.verdict, body=body)


def _body(report: Report) -> Iterator[str]:
    yield f"<p>{target_note(report.target)}</p>"
    notes = [("bad", "Likely cause", report.likely_cause), ("bad", "Ended early", report.error)]
    notes += [("", "Warning", warning) for warning in report.warnings]
    for style, name, text in notes:
        if text:
            yield f'<p class="note {style}"><b>{name}:</b> {html.escape(text)}</p>'
    rounds = f"{report.rounds}, of which {report.failed_rounds} failed"
    yield "<dl>"
    for name, text in (run_identity(report) | {"rounds": rounds}).items():
        if text:
            yield f"<dt>{name.replace('_', ' ').capitalize()}<dd>{html.escape(text)}"
    yield "</dl>\n<h2>Checks</h2>"
    rows = ((check.name, check.status, check.detail) for check in report.checks)
    yield _table(("Check", "Result", "Evidence"), rows)
    if report.measurements:
        yield from _measurements(report)
    if report.trace and report.model:
        from .._plot import plot_trace

        yield f"<h2>Waveform</h2>\n{_picture(plot_trace(report.trace, report.model), 'waveform')}"
        margins = []
        for m in report.model.margins:
            measured, allowed = (format_quantity(x, m.unit) for x in (m.measured, m.allowed))
            margins.append((f"{m.limit}, {m.bound}", measured, allowed, f"{m.spare:+.0%}"))
        yield f"<h2>Margins</h2>\n{_table(('Limit', 'Closest', 'Allowed', 'Spare'), margins)}"
    yield f"<details><summary>The profile</summary><pre>{html.escape(report.profile_text)}</pre>"
    yield "</details>"


def _measurements(report: Report) -> Iterator[str]:
    from ._charts import plot_sweeps

    yield "<h2>Measurements</h2>"
    notes = [current_note(report)] if report.readings else []
    if "supply" in report.instruments:
        notes.append("The input current at a level is less that in shutdown")
    if any(measurement.unit == "lx" for measurement in report.measurements):
        notes.append("Light is less the room's")
    yield f"<p>{' '.join(f'{note}.' for note in notes)}</p>"
    if any(measurement.sweep for measurement in report.measurements):
        description = "each measurement by level, with its limits"
        yield _picture(plot_sweeps(report.measurements), description)
    rows = []
    for m in report.measurements:
        limits = limits_text(m.low, m.high, m.unit)
        result = "passed" if m.is_right else "failed"
        rows.append((m.name, value_text(m.value, m.unit), limits, result if limits else ""))
    yield _table(("Measurement", "Value", "Allowed", "Result"), rows)


def _table(headers: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def cell(text: str) -> str:
        style = f" class={text}" if text in ("passed", "failed", "skipped") else ""
        return f"<td{style}>{html.escape(text)}</td>"

    top = "".join(f"<th>{header}</th>" for header in headers)
    body = "\n".join(f"<tr>{''.join(map(cell, row))}</tr>" for row in rows)
    return f"<table>\n<tr>{top}</tr>\n{body}\n</table>"


def _picture(figure: "Figure", description: str) -> str:
    svg = io.BytesIO()
    figure.savefig(svg, format="svg")
    data = base64.b64encode(svg.getvalue()).decode()
    return f'<img alt="{description}" src="data:image/svg+xml;base64,{data}">'
