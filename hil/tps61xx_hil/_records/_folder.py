"""The folder of a run's reports. It holds that run's, or none."""

import hashlib
import json
import os
import re
from contextlib import ExitStack
from itertools import count
from pathlib import Path

from .._files import draft_of, trying_to
from ._page import as_page
from ._reports import as_json, as_junit
from ._results import Report

_FILES = ("junit.xml", "report.html", "record.json", "trace.vcd")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PORTABLE = re.compile(r"(?!(CON|PRN|AUX|NUL|COM\d|LPT\d)$)[A-Z0-9][\w-]{0,63}", re.I | re.A)


def forget_reports(folder: Path) -> None:
    """Remove an earlier run's, which would pass for this one's."""
    for name in _FILES if folder.is_dir() else ():
        with trying_to(f"remove the last run's {folder / name}"):
            (folder / name).unlink(missing_ok=True)


def make_folder(folder: Path) -> None:
    with trying_to(f"make {folder}"):
        folder.mkdir(parents=True, exist_ok=True)


def unit_folder(parent: Path, serial: str) -> Path:
    """One unit's, made ready: the reports of its last run move to `run-1`, `run-2` and so on."""
    make_folder(parent)
    folder = parent / serial
    # The second test is for a file system that takes `a1` for `A1`.
    if not _PORTABLE.fullmatch(serial) or (folder.exists() and serial not in os.listdir(parent)):
        legible = re.sub(r"[^A-Za-z0-9]+", "_", serial)[:40]
        folder = parent / f"{legible}+{hashlib.sha256(serial.encode()).hexdigest()[:10]}"
    make_folder(folder)
    if earlier := [name for name in _FILES if (folder / name).exists()]:
        kept = next(folder / f"run-{n}" for n in count(1) if not (folder / f"run-{n}").exists())
        make_folder(kept)
        for name in earlier:
            with trying_to(f"move {folder / name}"):
                (folder / name).rename(kept / name)
    return folder


def write_reports(folder: Path, report: Report) -> None:
    """None appears until all are whole."""
    texts = {
        "junit.xml": as_junit(report),
        "report.html": as_page(report),
        "record.json": json.dumps(as_json(report), indent=2),
    }
    with trying_to(f"write to {folder}"), ExitStack() as drafts:
        for name, text in texts.items():
            draft = drafts.enter_context(draft_of(folder / name))
            draft.write_text(_NOT_XML.sub("\ufffd", text), "utf-8")
        if report.trace:
            from ..capture import write_vcd

            write_vcd(report.trace, vcd := drafts.enter_context(draft_of(folder / "trace.vcd")))
            comment = f"$comment tps61xx verify, target {report.target} $end\n"
            vcd.write_text(comment + vcd.read_text())
