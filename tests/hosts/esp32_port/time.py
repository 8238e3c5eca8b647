"""Stands in for the ESP32 port's `time` (ports/esp32/mphalport.c)."""

import _pads
from utime import ticks_add, ticks_diff  # noqa: F401


def ticks_us():
    _pads.spend(2)
    return _pads.now_ns // 1000 % (1 << 30)


def sleep_us(us):
    _pads.spend(us - 5 if us >= 5 else 0)  # it allows for a call's overhead


def sleep_ms(ms):
    _pads.spend(ms * 1000)


def sleep(seconds):
    sleep_ms(int(seconds * 1000))


def ticks_ms():
    """asyncio's clock. It waits in real time, so each look here lets virtual time pass too."""
    _pads.spend(2000)
    return _pads.now_ns // 1_000_000 % (1 << 30)
