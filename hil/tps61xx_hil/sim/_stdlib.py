"""CPython's own modules as a board has them: virtual time, one thread, MicroPython's additions.

A module may keep what it imported from them. So each function looks for the simulator when it is
called, and is the real one when there is none.
"""

import _thread
import asyncio
import builtins
import calendar
import errno
import gc
import json
import os
import re
import signal
import socket
import struct
import sys
import threading
import time
import traceback
from collections import namedtuple
from collections.abc import Callable, Mapping
from typing import Any

from . import _runtime
from ._clock import TICKS
from ._inert import Inert, inert_members
from ._modules.micropython import BUILTINS
from ._program import is_called_by_user
from ._runtime import Runtime, current

Replacement = tuple[object, str, object]  # an owner, its attribute's name, and the new value
_EPOCH_NS = 1_609_459_200 * 10**9  # a Pico starts in 2021
_STREAMS = "start_server open_connection StreamReader StreamWriter"
_REACHING_OUT = ("bind", "connect", "connect_ex", "sendto", "sendmsg")
_Time = namedtuple("_Time", "tm_year tm_mon tm_mday tm_hour tm_min tm_sec tm_wday tm_yday")
_gmtime, _loads, _pack = time.gmtime, json.loads, struct.pack


def _virtual(real: Callable[..., Any], virtual: Callable[..., Any]) -> Callable[..., Any]:
    def choose(*arguments: object, **options: object) -> Any:
        runtime = _runtime.active
        if runtime and runtime.thread is threading.current_thread():
            return virtual(runtime, *arguments, **options)
        return real(*arguments, **options)

    return choose


def _in_program(owner: object, name: str, virtual: Callable[..., Any]) -> Replacement:
    """For a program that `VirtualBoard.run` has put on a thread of its own, and not for a test."""
    real: Any = getattr(owner, name, None)

    def choose(*arguments: object, **options: object) -> Any:
        runtime = _runtime.active
        is_program = runtime and runtime.program_thread is threading.current_thread()
        return (virtual if is_program else real)(*arguments, **options)

    return owner, name, choose


def _refuse_a_thread(*arguments: object) -> None:
    raise NotImplementedError(
        "the simulator runs a program on one thread, so that it repeats: use asyncio or a timer"
    )


def _refuse_the_network(*arguments: object, **options: object) -> None:
    raise OSError(errno.ENETUNREACH, "the simulator keeps a program off this computer's network")


def _wait_for_event(event: threading.Event, timeout: float | None = None) -> bool:
    return current().sleep_until(event.is_set, timeout)


def _now_ns(runtime: Runtime, cost_ns: int = 50_000) -> int:
    if not runtime.resume_program:  # a loop that polls the clock must get somewhere
        runtime.clock.wait(cost_ns)
    return runtime.clock.now_ns


def _time_s(runtime: Runtime) -> float:
    seconds = (_EPOCH_NS + _now_ns(runtime)) / 1e9
    return int(seconds) if runtime.is_micropython and is_called_by_user(2) else seconds


def _calendar(runtime: Runtime, seconds: float | None = None) -> tuple[int, ...]:
    """A board has no time zone, and MicroPython no ninth field."""
    fields = _gmtime((_EPOCH_NS + _now_ns(runtime)) / 1e9 if seconds is None else seconds)
    return _Time(*fields[:8]) if runtime.is_micropython and is_called_by_user(2) else fields


def _pack_wrapping(layout: Any, *values: Any) -> bytes:
    """MicroPython cuts off an integer that does not fit, and drawing off the screen makes some."""
    runtime = _runtime.active
    if runtime and runtime.is_micropython and re.fullmatch("[<>!][BHIL]+", str(layout)):
        limits = (256 ** struct.calcsize(f"<{code}") for code in layout[1:])
        values = tuple(value % limit for value, limit in zip(values, limits, strict=True))
    return _pack(layout, *values)


def _loop(runtime: Runtime) -> asyncio.AbstractEventLoop:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return runtime.event_loop()


class _ThreadSafeFlag(asyncio.Event):
    async def wait(self) -> Any:
        await super().wait()
        self.clear()


_CLOCKS: dict[str, Callable[..., Any]] = {
    "sleep": Runtime.sleep,
    "monotonic": lambda runtime: _now_ns(runtime) / 1e9,
    "monotonic_ns": _now_ns,
    "perf_counter": lambda runtime: _now_ns(runtime) / 1e9,
    "perf_counter_ns": _now_ns,
    "time": _time_s,
    "mktime": lambda runtime, fields: calendar.timegm(fields),
    "localtime": _calendar,
    "gmtime": _calendar,
    "time_ns": lambda runtime: _EPOCH_NS + _now_ns(runtime),
}
_TIME = {name: _virtual(getattr(time, name), function) for name, function in _CLOCKS.items()} | {
    "sleep_ms": lambda ms: current().sleep(max(0, ms.__index__()) / 1e3),
    "sleep_us": lambda us: current().sleep(max(0, us.__index__()) / 1e6),
    "ticks_ms": lambda: _now_ns(current()) // 1_000_000 % TICKS,
    "ticks_us": lambda: _now_ns(current(), 2000) // 1000 % TICKS,
    "ticks_add": lambda ticks, delta: (ticks + delta) % TICKS,
    "ticks_diff": lambda later, earlier: current().clock.ticks_diff(later, earlier),
}
_ASYNCIO = {
    "new_event_loop": _virtual(asyncio.new_event_loop, Runtime.event_loop),
    "get_event_loop": _virtual(asyncio.get_event_loop, _loop),
    "create_task": _virtual(asyncio.create_task, lambda r, *a, **o: _loop(r).create_task(*a, **o)),
    "sleep_ms": lambda ms: asyncio.sleep(ms / 1000),
    "wait_for_ms": lambda awaited, ms: asyncio.wait_for(awaited, ms / 1000),
    "ThreadSafeFlag": _ThreadSafeFlag,
}
_NEW_MEMBERS: dict[object, Mapping[str, Any]] = {
    time: _TIME,
    asyncio: _ASYNCIO | inert_members("asyncio", _STREAMS),
    asyncio.events: {"new_event_loop": _ASYNCIO["new_event_loop"]},  # as `asyncio.run` finds it
    builtins: BUILTINS,
    gc: {"mem_free": lambda: 200_000, "mem_alloc": lambda: 30_000, "threshold": lambda *_: -1},
    json: {"loads": lambda text, **o: text if isinstance(text, Inert) else _loads(text, **o)},
    os: inert_members("os", "mount umount VfsFat dupterm"),
    struct: {"pack": _pack_wrapping},
    sys: {"print_exception": lambda error, file=None: traceback.print_exception(error, file=file)},
}
REPLACEMENTS: list[Replacement] = [
    *((owner, *member) for owner, members in _NEW_MEMBERS.items() for member in members.items()),
    _in_program(threading.Thread, "start", _refuse_a_thread),
    _in_program(_thread, "start_new_thread", _refuse_a_thread),
    _in_program(threading.Event, "wait", _wait_for_event),
    _in_program(signal, "pause", lambda: current().sleep_until(lambda: False, None)),
    _in_program(signal, "signal", lambda number, handler: signal.SIG_DFL),  # none will come
    _in_program(gc, "collect", lambda *_: 0),  # CPython's is slow, and main loops call it
    # For a library that has the real module.
    *(_in_program(socket, name, _refuse_the_network) for name in ("getaddrinfo", "gethostbyname")),
    *(_in_program(socket.socket, name, _refuse_the_network) for name in _REACHING_OUT),
]
