"""Stands in for the ESP32 port's `time` (ports/esp32/mphalport.c)."""

import _pads
import utime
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


_last_ms = []


def ticks_ms():
    """asyncio's clock must be the real one, as its C half reads that. Virtual time keeps pace."""
    _last_ms.append(utime.ticks_ms())
    if len(_last_ms) > 1:
        _pads.spend(1000 * ticks_diff(_last_ms[1], _last_ms.pop(0)))
    return _last_ms[0]
