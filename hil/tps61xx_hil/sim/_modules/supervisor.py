"""CircuitPython's `supervisor`."""

import time

from .._inert import inert_members

globals().update(inert_members("supervisor", "runtime status_bar"))


def ticks_ms() -> int:
    """It first wraps after 65 s, so that programs meet a wrap early."""
    return (time.monotonic_ns() // 1_000_000 - 65_536) % (1 << 29)
