"""Reads the one-bit variables of a value change dump (IEEE 1364, clause 18), and writes them.

pyvcd's tokenizer steps through a file by the byte, which is too slow for a long capture.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np
from vcd import VCDWriter

from .._quantities import quoted
from ..errors import InputError
from ..trace import Trace
from ._recorder import MAX_TIME_NS, UNKNOWN, Array, Recorder
from ._request import ASK_FOR_UNIT, Request, stated_rate_hz
from ._resolution import infer_period_ns
from ._text_file import TextFile

# A released line (z) is an open-drain pin under its pull-up. VHDL adds h, l, u, w and -.
_LEVELS = dict.fromkeys("0lL", 0) | dict.fromkeys("1hHzZ", 1) | dict.fromkeys("xXuUwW-", UNKNOWN)
_NOT_LEVELS = ("event", "real", "realtime", "string")
_BATCH = 100_000
_DAMAGED = "the VCD is cut off or corrupt"
_OWN_COMMENT = re.compile(r"tps61xx offset_ns=(-?\d{1,18}) resolution_ns=(\d+\.?\d*(?:e-\d+)?)")
_SIGROK_RATE = re.compile(r"Acquisition with \S+ channels at (\S+ ?\w?Hz)")


@dataclass
class _Header:
    names: list[str] = field(default_factory=list)
    codes: list[str] = field(default_factory=list)  # of the names; two names can share one
    declared: set[str] = field(default_factory=set)
    timescale: str = ""
    comments: str = ""


def read_vcd(text: TextFile, request: Request) -> Trace:
    words = chain.from_iterable(block.split() for block in text.blocks(request.report))
    header = _read_header(words)
    own = _OWN_COMMENT.search(header.comments)
    chosen = request.select([unquote(name) if own else name for name in header.names])
    sigrok = _SIGROK_RATE.search(header.comments)
    rate_hz = request.rate_hz(stated_rate_hz(sigrok[1]) if sigrok else None)
    tick_ns, offset_ns = _tick_ns(header.timescale, request), int(own[1]) if own else 0

    def in_ns(ticks: Array) -> Array:
        scaled = ticks * tick_ns.numerator + tick_ns.denominator // 2
        return np.asarray(scaled // tick_ns.denominator + offset_ns)

    recorder = Recorder(chosen)
    changes: dict[str, list[int]] = {header.codes[position]: [] for position in chosen.values()}
    for first, last in _read_changes(words, header.declared, changes):
        if last * tick_ns.numerator > MAX_TIME_NS:
            raise InputError(f"time #{last} is out of range: {_DAMAGED}")
        for name, position in chosen.items():
            if pairs := changes[header.codes[position]]:
                ticks, levels = np.array(pairs).reshape(-1, 2).T
                recorder.add(name, in_ns(ticks), levels)
        start_ns, end_ns = in_ns(np.array([first, last])).tolist()
    trace = recorder.trace(start_ns, end_ns, every_channel=request.channels is not None)
    if rate_hz:
        trace.resolution_ns = 1e9 / rate_hz
    else:
        trace.resolution_ns = float(own[2]) if own else infer_period_ns(trace)
    return trace


def _section(words: Iterator[str]) -> list[str]:
    """The words up to the next $end."""
    section: list[str] = []
    for word in words:
        if word == "$end":
            return section
        if len(section) > _BATCH:
            break
        section.append(word)
    raise InputError(f"$end is missing: {_DAMAGED}")


def _read_header(words: Iterator[str]) -> _Header:
    header = _Header()
    scopes: list[str] = []
    paths: list[str] = []
    for word in words:
        if not word.startswith("$"):
            continue  # a title, or what sigrok-cli prints ahead of the dump
        match word, _section(words):
            case "$enddefinitions", _:
                uses = Counter(header.names)
                pairs = zip(header.names, paths, strict=True)
                header.names = [name if uses[name] == 1 else path for name, path in pairs]
                return header
            case "$timescale", scale:
                header.timescale = "".join(scale)
            case "$comment", comment:
                header.comments += " ".join(comment) + "\n"
            case "$scope", scope:
                scopes.append(" ".join(scope[1:]))
            case "$upscope", _:
                del scopes[-1:]
            case "$var", [kind, size, code, *name] if name and "$var" not in name:
                header.declared.add(code)
                if size == "1" and kind not in _NOT_LEVELS:
                    header.codes.append(code)
                    header.names.append(" ".join(name).replace(" [", "["))
                    paths.append(".".join([*scopes, header.names[-1]]))
            case "$var", _:
                raise InputError(f"a $var is malformed: {_DAMAGED}")
    raise InputError(f"$enddefinitions is missing: {_DAMAGED}")


def _tick_ns(timescale: str, request: Request) -> Fraction:
    scale = re.fullmatch(r"([1-9]\d{0,8})(?:\.0*)?([munpf]?s)", timescale.lower())
    if timescale and not scale:
        raise InputError(f"$timescale {quoted(timescale)} is unreadable: {_DAMAGED}")
    unit_ns = request.unit_ns(scale[2] if scale else None)
    if not unit_ns:
        raise InputError(f"the VCD has no $timescale: {ASK_FOR_UNIT}")
    return Fraction(str(unit_ns)) * int(scale[1] if scale else 1)


def _read_changes(
    words: Iterator[str], declared: set[str], changes: dict[str, list[int]]
) -> Iterator[tuple[int, int]]:
    """Fill `changes` with time, level, time, level..., a batch at a time.

    After each batch, yields the first and the latest time.
    """
    first: int | None = None
    now = pending = 0
    for word in words:
        kind, rest = word[0], word[1:]
        if kind == "#":
            if not rest.isdecimal() or len(rest) > 19 or (time := int(rest)) < now:
                raise InputError(f"time {quoted(word)} cannot follow #{now}: {_DAMAGED}")
            now = time
            continue
        if kind == "$":
            if word == "$comment":
                _section(words)
            continue
        if kind in "bBrRsS":  # the value is a word of its own
            kind, rest = word[-1], next(words, "")
        elif kind not in _LEVELS:
            rest = ""
        if first is None:
            first = now
        if rest in changes and kind in _LEVELS:
            changes[rest] += now, _LEVELS[kind]
            pending += 1
            if pending == _BATCH:
                yield first, now
                pending = 0
                for pairs in changes.values():
                    pairs.clear()
        elif rest in changes or rest not in declared:
            raise InputError(f"{quoted(word)} after #{now} is no value change: {_DAMAGED}")
    yield first or 0, now


def write_vcd(trace: Trace, path: str | Path) -> None:
    """Save a trace for a waveform viewer. `read_capture` reads the same trace back."""
    # VCD has no negative times and no resolution, so a comment carries both.
    offset_ns = min(trace.start_ns, 0)
    comment = f"tps61xx offset_ns={offset_ns} resolution_ns={float(trace.resolution_ns)!r}"
    with open(path, "w", encoding="ascii") as file:
        start_ns = trace.start_ns - offset_ns
        writer = VCDWriter(file, "1 ns", date="", comment=comment, init_timestamp=start_ns)
        wires = {
            name: writer.register_var("tps61xx", quote(name, "[]()#"), "wire", 1, signal.initial)
            for name, signal in trace.signals.items()
        }
        writer.flush()  # or an edge at the very start would replace the initial level
        for time_ns, name, level in trace.edges():
            writer.change(wires[name], time_ns - offset_ns, level)
        writer.close(max(trace.end_ns, trace.start_ns) - offset_ns)
