"""MicroPython's `micropython`, and the names that its compiler knows with no import."""

import functools
import inspect
import sys
from collections.abc import Callable
from typing import Any

from .._inert import Inert, inert_members
from .._runtime import current

_INERT = "alloc_emergency_exception_buf asm_thumb heap_lock heap_unlock kbd_intr mem_info opt_level"
globals().update(inert_members("micropython", _INERT))


def const(value: Any) -> Any:
    return value


native = const


def viper(function: Any) -> Any:
    """Runs as plain Python, so its integers do not wrap. An annotation casts to a pointer."""
    if isinstance(function, staticmethod):
        return staticmethod(viper(function.__func__))
    kinds = [parameter.annotation for parameter in inspect.signature(function).parameters.values()]

    def call(*arguments: object) -> Any:
        pairs = zip(kinds, arguments, strict=False)
        return function(*(kind(x) if kind in _POINTERS.values() else x for kind, x in pairs))

    return call


class _Pointer:
    def __init__(self, size: int, target: Any) -> None:
        if isinstance(target, int | Inert):  # an address, or a frame buffer's pixels
            current().inert.add("micropython.viper")
            target = bytearray()
        self.size = size
        self.octets: Any = target.octets if isinstance(target, _Pointer) else memoryview(target)

    def __getitem__(self, index: int) -> int:
        return int.from_bytes(self._item(index), "little")

    def __setitem__(self, index: int, value: int) -> None:
        item = self._item(index)
        item[:] = (value % 2**32).to_bytes(4, "little")[: len(item)]

    def _item(self, index: int) -> Any:
        return self.octets.cast("B")[index * self.size : (index + 1) * self.size]


_SIZES = {"ptr": 1, "ptr8": 1, "ptr16": 2, "ptr32": 4}
_POINTERS = {name: functools.partial(_Pointer, size) for name, size in _SIZES.items()}
BUILTINS = {"const": const, "micropython": sys.modules[__name__], **_POINTERS}
BUILTINS["uint"] = lambda value: int(value) % 2**32


def schedule(function: Callable[[Any], object], argument: object) -> None:
    current().schedule(lambda: function(argument))
