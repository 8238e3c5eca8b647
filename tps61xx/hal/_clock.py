"""MicroPython's ticks and sleeps, for CircuitPython and CPython."""

import sys
import time

# CircuitPython's moves in steps of 30.5 us.
_now_ns = getattr(time, "perf_counter_ns", time.monotonic_ns)


def ticks_us() -> int:
    return _now_ns() // 1000


def ticks_diff(later: int, earlier: int) -> int:
    return later - earlier


def sleep_ms(ms: int) -> None:
    time.sleep(ms / 1000)


def sleep_us(us: int) -> None:
    if sys.implementation.name == "circuitpython":
        from microcontroller import delay_us

        delay_us(us)  # time.sleep rounds to milliseconds, and may return one early
    else:
        time.sleep(us / 1e6)
