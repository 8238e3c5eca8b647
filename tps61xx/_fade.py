"""Fades that are even to the eye: linear in CIE 1976 lightness, and paced by the clock."""

from ._checks import error, number
from ._dimmer import Dimmer

if False:  # for type checkers
    from collections.abc import Iterator

_STEP_MS = 5


def fade(dimmer: Dimmer, to: float, seconds: float) -> None:
    for pause_ms in _steps(dimmer, to, seconds):
        dimmer.clock.sleep_ms(pause_ms)


async def fade_async(dimmer: Dimmer, to: float, seconds: float) -> None:
    import asyncio

    sleep = getattr(dimmer.clock, "sleep_async", asyncio.sleep)  # a virtual clock has its own
    for pause_ms in _steps(dimmer, to, seconds):
        await sleep(pause_ms / 1000)


def _steps(dimmer: Dimmer, to: float, seconds: float) -> "Iterator[int]":
    """Set each level when it is due, and yield the pauses between."""
    total_us = int(number("seconds", seconds, 0, 1e6) * 1e6)
    if not dimmer._is_open:
        raise error("closed")
    dimmer.fade = token = object()
    if to and not dimmer.level:
        yield dimmer.rest_left_us() // 1000
    clock, first, target = dimmer.clock, dimmer.level, dimmer.nearest(to)
    begin, end = _lightness(dimmer.fraction(first)), _lightness(dimmer.fraction(target))
    # Off is the first or the last level, never one on the way.
    lowest, highest = min(first, target) or dimmer.least, max(first, target)
    elapsed_us, then_us = 0, clock.ticks_us()
    while dimmer.fade is token:
        if elapsed_us >= total_us:
            level = target
        else:
            level = dimmer.nearest(_luminance(begin + (end - begin) * (elapsed_us / total_us)))
            level = min(max(level, lowest), highest)
        if level != dimmer.level:
            dimmer.set(level)
            dimmer.fade = token
        if elapsed_us >= total_us:
            return
        yield min(_STEP_MS, (total_us - elapsed_us) // 1000 + 1)
        now_us = clock.ticks_us()  # summed step by step, so that the ticks may wrap
        elapsed_us += max(0, clock.ticks_diff(now_us, then_us))
        then_us = now_us


def _lightness(luminance: float) -> float:
    return 116 * luminance ** (1 / 3) - 16 if luminance > 216 / 24389 else luminance * 24389 / 27


def _luminance(lightness: float) -> float:
    return ((lightness + 16) / 116) ** 3 if lightness > 8 else lightness * 27 / 24389
