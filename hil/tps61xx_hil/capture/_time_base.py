"""Works out what a table's time column, or the lack of one, means."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise

from .._quantities import quoted
from ..errors import InputError
from ._cells import clock_ns, is_clock, number, split
from ._layout import Column, Layout, plain, time_unit_in
from ._recorder import MAX_TIME_NS
from ._request import ASK_FOR_UNIT, RATES_HZ, UNITS_NS, Request, stated_rate_hz

_RATE = re.compile(r"(?i)\bsampl(?:e|ing) ?rate\b[\s\":=,;|]*(\d[\d.,e+]*\d|\d) ?([kMG]?)(\w*)")
_INTERVAL = re.compile(
    r"(?:^#clock|^interval|\b(?:delta ?t|dt)"
    r"|\b(?:time|sampl(?:e|ing)|x)[ _]?(?:interval|period|increment|step))"
    r"\b[ :=]*(?:[\[(](?P<before>\w+)[\])])?[ :=]*(?:ch\d+: ?)?"
    r"(?P<value>\+?[\d.,]*\d\.?(?:e[+-]?\d+)?) ?(?P<after>[a-z]*)"
)
_EXACT_BELOW_NS = 1e15  # above this a float loses nanoseconds
_SLOWEST_STEP_S = 0.999e-3


@dataclass
class TimeBase:
    """A row's time is `origin_ns + (value - zero) * scale_ns`, from its time cell or its number."""

    scale_ns: float
    origin_ns: int = 0
    period_ns: float | None = None  # where the file or the caller states it
    parse: Callable[[str], float] | None = None  # for cells that are no plain floats
    zero: float = 0.0


def find_time_base(layout: Layout, request: Request) -> TimeBase:
    time, (start_s, stated_hz) = layout.time, _read_settings(layout)
    rate_hz = request.rate_hz(stated_hz)
    period_ns = 1e9 / rate_hz if rate_hz else None
    if time and is_clock(time.cells[0]):
        first_ns = clock_ns(time.cells[0])
        return TimeBase(1.0, 0, period_ns, lambda cell: clock_ns(cell) - first_ns)
    if time is None or layout.settings or _counts_samples(time, request):
        if not period_ns:
            raise InputError("the table has no column of times and no rate: give --sample-rate")
        return TimeBase(period_ns, round(start_s * 1e9), period_ns)
    labels = {label for column in layout.channels for label in (column.name, column.unit)}
    if "logic" in labels or any("libsigrok" in line for line in layout.preamble):
        return _sigrok_time_base(time, rate_hz, request)

    unit_ns = request.unit_ns(time.time_unit) or _assumed_unit_ns(time)
    first = time.numbers[0]
    if not _EXACT_BELOW_NS < abs(first * unit_ns) < MAX_TIME_NS:
        return TimeBase(unit_ns, 0, period_ns)
    whole = int(first)
    return TimeBase(
        unit_ns,
        round(whole * Decimal(str(unit_ns))),
        period_ns,
        lambda cell: float(Decimal(cell.replace(",", ".")) - whole),
    )


def _read_settings(layout: Layout) -> tuple[float, float | None]:
    """The time of sample 0 in seconds, and the sample rate, from above the values."""
    if layout.settings:
        try:
            start_s = number(layout.settings["start"])
            rate_hz = 1 / number(layout.settings["increment"])
        except (ValueError, ZeroDivisionError):
            start_s = rate_hz = math.nan
        if not (abs(start_s) < MAX_TIME_NS / 1e9 and RATES_HZ[0] <= rate_hz <= RATES_HZ[1]):
            raise InputError("Start and Increment are unreadable: export the capture again")
        return start_s, float(f"{rate_hz:.12g}")
    # A scope states the rate at which it sampled, but may export fewer points: its times rule.
    is_sigrok = any("libsigrok" in line or "Samplerate" in line for line in layout.preamble)
    if is_sigrok or layout.time is None or layout.time.counts_samples:
        for line in layout.preamble:
            if (rate := _RATE.search(line)) and rate[3].lower() in ("", "hz", "s", "sa", "sps"):
                return 0.0, stated_rate_hz(rate[1] + rate[2])
        if not is_sigrok:
            return 0.0, _rate_of_interval_hz(layout)
    return 0.0, None


def _rate_of_interval_hz(layout: Layout) -> float | None:
    """From a line such as Owon's "Time interval :,1.00uS" or Hantek's "#CLOCK=0.001S"."""
    for line in layout.preamble:
        words = " ".join(split(line, layout.delimiter)).split()
        if found := _INTERVAL.search(plain(" ".join(words))):
            unit_ns = UNITS_NS.get(time_unit_in(found["after"] or found["before"] or "s") or "", 0)
            with suppress(ValueError, ZeroDivisionError):
                return stated_rate_hz(f"{1e9 / (number(found['value']) * unit_ns):.12g}")
    return None


def _counts_samples(time: Column, request: Request) -> bool:
    if time.time_unit or request.time_unit:
        return False
    is_whole = all(value.is_integer() for value in time.numbers)
    is_bare = time.name.lower() in ("", "x") and request.sample_rate_hz is not None
    return is_whole and (time.counts_samples or is_bare)


def _sigrok_time_base(time: Column, rate_hz: float | None, request: Request) -> TimeBase:
    """libsigrok 0.5 starts at one period, and cuts the period to a whole number of its unit."""
    if not rate_hz:
        unit_ns = request.unit_ns(time.time_unit) or _assumed_unit_ns(time)
        step = time.numbers[0]
        if step > 0 and 1000 % step:
            raise InputError("sigrok rounded these times and left out the rate: give --sample-rate")
        return TimeBase(unit_ns)
    period_ns = 1e9 / rate_hz
    native_ns = next(unit_ns for unit_ns in UNITS_NS.values() if unit_ns <= period_ns)
    unit_ns = request.unit_ns(time.time_unit) or native_ns
    step = period_ns // unit_ns
    if not step and all(value.is_integer() for value in time.numbers):
        raise InputError("the unit of time is too coarse for the sample rate: check both")
    if step and time.numbers[0] and not any(value % step for value in time.numbers):
        return TimeBase(period_ns / step, 0, period_ns, zero=step)
    return TimeBase(unit_ns, 0, period_ns)


def _assumed_unit_ns(time: Column) -> float:
    """Seconds, if the rows are then close enough together to be a capture of these chips."""
    steps = [later - earlier for earlier, later in pairwise(time.numbers) if later > earlier]
    if min(steps, default=1) < _SLOWEST_STEP_S:
        return 1e9
    column = f"column {quoted(time.name)}" if time.name else "the time column"
    other = "" if time.name else ", or --sample-rate if it counts samples"
    raise InputError(f"{column} has no unit: {ASK_FOR_UNIT}{other}")
