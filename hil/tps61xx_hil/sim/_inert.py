"""Stand-ins for what has no bearing on the light: displays, buses, radios and the network.

They take every call, and answer with zeros or nothing unless a table here says otherwise.
"""

import asyncio
import errno
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any

from ._program import NotSimulatedError
from ._runtime import current

# The program's own file takes the place of one of these, but not Blinka's, which seeks hardware.
HARDWARE_MODULES = """
    framebuf neopixel onewire ds18x20 dht rp2 esp esp32 espnow network bluetooth aioble webrepl
    uctypes vfs lvgl st7789 gc9a01
    busio bitbangio neopixel_write onewireio countio keypad pulseio rotaryio touchio rp2pio rtc
    usb_cdc usb_hid usb_midi storage sdcardio watchdog audiocore audiopwmio audiobusio audiomixer
    displayio busdisplay fourwire i2cdisplaybus paralleldisplaybus epaperdisplay framebufferio
    terminalio fontio vectorio bitmaptools gifio jpegio wifi socketpool mdns spidev
"""
# Whatever the program has by these names, it would get no further than an inert socket.
NETWORK_MODULES = """
    socket ssl select requests ntptime mip umqtt umqtt.simple umqtt.robust
    adafruit_requests adafruit_connection_manager adafruit_ntp
"""
# All that a subclass inherits, so that `super()` finds it and a misspelt name is still an error.
_INHERITED = {
    "FrameBuffer": "fill fill_rect pixel hline vline line rect ellipse poly text scroll blit",
    "Group": "append insert index pop remove sort x y scale hidden",
}
_VALUES = {"width": 240, "height": 240, "status_code": 200, "try_lock": 1, "active": 1}
_VALUES |= {"connected": 1, "isconnected": 1, "STAT_CONNECTING": 1, "STAT_GOT_IP": 3, "status": 3}
_CALL_NS = 20_000  # so that a library that polls one comes to the end of the run
_RESULTS: dict[str, Callable[..., object]] = {
    "scan": lambda *_: [],
    "read": lambda count=0, *_: bytes(count),
    "readfrom": lambda address, count, *_: bytes(count),
    "readfrom_mem": lambda address, register, count: bytes(count),
    "readline": lambda *_: None,
    "recv": lambda *_: b"",
    "recvfrom": lambda *_: (b"", ("0.0.0.0", 0)),
    "open_connection": lambda *_: asyncio.sleep(0.01, (inert_module("asyncio.Stream"),) * 2),
    "start_server": lambda *_: asyncio.sleep(0.01, _Server()),
    "datetime": lambda *_: (*time.gmtime()[:3], time.gmtime()[6], *time.gmtime()[3:6], 0),
    "unique_id": lambda: bytes(8),
    "ifconfig": lambda *_: ("0.0.0.0",) * 4,
    "getaddrinfo": lambda host, port, *_: [(2, 1, 0, "", ("0.0.0.0", port))],
    "select": lambda *_: ([], [], []),
}


class Inert:
    """A module or an object. It keeps its constructor's keywords, and what is stored in it."""

    _inert_name = ""  # as `run` lists it
    _has_listed_members = False

    def __init__(self, *arguments: object, **options: object) -> None:
        _note_use(self._inert_name, [*arguments, *options.values()])
        for member, value in options.items():  # a number may be a method too, as `rotation()` is
            is_number = type(value) is int
            vars(self)[member] = InertValue(self._inert_name, member, value) if is_number else value

    def __getattr__(self, member: str) -> Any:
        if member.startswith("_") or self._has_listed_members:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {member!r}")
        if member.endswith(("Error", "Exception")):
            return vars(self).setdefault(member, type(member, (Exception,), {}))
        return InertValue(self._inert_name, member)

    def __getitem__(self, key: object) -> Any:
        return vars(self).get(f"[{key!r}]", InertValue(self._inert_name))

    def __setitem__(self, key: object, value: object) -> None:
        vars(self)[f"[{key!r}]"] = value

    def __iter__(self) -> Iterator[Any]:
        return iter(())

    def __len__(self) -> int:
        return 0

    def __bool__(self) -> bool:
        return True

    def __enter__(self) -> "Inert":
        return self

    def __exit__(self, *exception: object) -> None:
        pass

    def __await__(self) -> Generator[Any, None, "Inert"]:
        yield from asyncio.sleep(0.01).__await__()  # the other tasks get their turn
        return self


class InertValue(int, Inert):
    """Any member or result: a number, mostly 0, and also a function, a class and a base class."""

    def __new__(cls, name: str, member: str = "", value: Any = None) -> "InertValue":
        return super().__new__(cls, _VALUES.get(member, 0) if value is None else value)

    def __init__(self, name: str, member: str = "", value: Any = None) -> None:
        self._inert_name, self._member = name, member

    def __call__(self, *arguments: object, **options: object) -> Any:
        if self._member[:1].isupper() or self._member == "socket":
            return self.__mro_entries__(())[0](*arguments, **options)
        _note_use(self._inert_name, [*arguments, *options.values()])
        if self._member in _RESULTS and "Stream" not in self._inert_name:  # whose reads are awaited
            return _RESULTS[self._member](*arguments)
        return int(self) or InertValue(self._inert_name)

    def __mro_entries__(self, bases: object) -> tuple[type]:
        inherited = _INHERITED.get(self._member, "").split()
        members: dict[str, object] = {n: InertValue(self._inert_name, n) for n in inherited}
        members |= {"_inert_name": self._inert_name, "_has_listed_members": bool(inherited)}
        return (type(self._member, (_Socket if self._member == "socket" else Inert,), members),)

    def __instancecheck__(self, other: object) -> bool:
        return any(kind.__name__ == self._member for kind in type(other).__mro__)

    def __radd__(self, other: Any) -> Any:
        return other + int(self) if isinstance(other, int | float) else other  # text stays text

    __add__ = __radd__


class _Server(Inert):
    _inert_name = "asyncio.start_server"

    async def wait_closed(self) -> None:
        await asyncio.sleep(1e9)

    serve_forever = wait_closed


class _Socket(Inert):
    _timeout_s: float | None = None

    def settimeout(self, seconds: float | None) -> None:
        self._timeout_s = seconds

    def setblocking(self, blocks: bool) -> None:
        self._timeout_s = None if blocks else 0

    def accept(self) -> None:
        current().sleep_until(lambda: False, self._timeout_s)  # no client comes
        raise OSError(errno.EAGAIN if self._timeout_s == 0 else errno.ETIMEDOUT, "no client")


def inert_module(name: str) -> Inert:
    module = Inert.__new__(Inert)  # importing it is no use of it
    vars(module)["_inert_name"] = name
    return module


def inert_members(module: str, names: str) -> dict[str, InertValue]:
    """For a module that is otherwise simulated."""
    return {name: InertValue(f"{module}.{name}", name) for name in names.split()}


def _note_use(name: str, arguments: list[object]) -> None:
    runtime = current()
    for argument in arguments:
        is_adapter = any(hasattr(type(argument), name) for name in ("direction", "duty_cycle"))
        if is_adapter and type(argument).__module__.startswith("tps61xx."):
            raise TypeError(f"{name} is C code, and takes only a real pin: give it no backlight")
        if (gpio := getattr(argument, "__dict__", {}).get("gpio")) in runtime.wires:
            raise NotSimulatedError(f"{name} is not simulated: keep it off the chip's GPIO {gpio}")
    runtime.inert.add(name)
    runtime.clock.wait(_CALL_NS)
