"""Lets a program written for a board run as it is, and a test press its buttons."""

import builtins
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from importlib import import_module
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any
from unittest.mock import patch

from ..errors import InputError
from . import _runtime
from ._clock import VirtualClock
from ._inert import HARDWARE_MODULES, NETWORK_MODULES, inert_module
from ._program import Program, is_called_by_user, is_users
from ._runtime import Runtime, current
from ._stdlib import REPLACEMENTS, Replacement

_STAND_INS = "machine micropython board digitalio pwmio analogio microcontroller supervisor"
_U_MODULES = """
    array asyncio binascii bluetooth collections errno hashlib heapq io json machine os
    platform random re requests select socket ssl struct sys time zlib
"""
_U_NAMES = {f"u{name}": name for name in _U_MODULES.split()}
_HARDWARE, _NETWORK = set(HARDWARE_MODULES.split()), set(NETWORK_MODULES.split())
_ONLY_MICROPYTHONS = {"machine", "framebuf", "network", "ntptime", *_U_NAMES}
_import = builtins.__import__


class VirtualBoard:
    """Made by `Simulator.as_board`. Each `after` is in virtual seconds from now."""

    def __init__(self, runtime: Runtime) -> None:
        self._runtime, self._clock = runtime, runtime.clock
        self._program: Program | None = None

    def run(self, script: str | Path, seconds: float = 10) -> None:
        """Run a file as the main program, until it ends or `seconds` have passed."""
        path, until_ns = Path(script).resolve(), self._time_ns(seconds)
        if not path.is_file():
            raise InputError(f"{script}: no such file: give the path of a Python program")
        self.stop()
        sys.path[:0] = [str(path.parent), str(path.parent / "lib")]
        sys.argv[:] = [str(path)]
        self._program = Program(self._runtime, path, self.wait)
        self._program.run_until(until_ns)

    def wait(self, seconds: float) -> None:
        """Let the program, and any timer, go on for `seconds`."""
        until_ns = self._time_ns(seconds)
        if self._program:
            self._program.run_until(until_ns)
        if not self.is_running:
            self._clock.wait(max(0, until_ns - self._clock.now_ns))

    def stop(self) -> None:
        """End the program as Ctrl-C would, but with no exception."""
        if self._program:
            self._program.end()
            self._program = None

    @property
    def is_running(self) -> bool:
        """Whether the program from `run` has yet to end."""
        return bool(self._program and self._program.is_running)

    @property
    def inert(self) -> list[str]:
        """The modules and classes that the program has used, and that did nothing."""
        return sorted(self._runtime.inert)

    @property
    def other_lights(self) -> list[int]:
        """The GPIOs that the driver was given, and that do not lead to the chip."""
        return [gpio for gpio, pin in self._runtime.gpios.items() if pin.has_light]

    @property
    def inputs(self) -> list[int]:
        """The free GPIOs that the program has read, or has an interrupt on."""
        gpios, wires = self._runtime.gpios, self._runtime.wires
        watched = (gpio for gpio, pin in gpios.items() if pin.is_watched and pin.output is None)
        return sorted(gpio for gpio in watched if type(gpio) is int and gpio not in wires)

    def press(
        self, gpio: int, seconds: float = 0.1, *, after: float = 0, level: int | None = 0
    ) -> None:
        """Hold a pin at `level` for `seconds`: by default low, and with None against its pull."""
        self._time_ns(seconds)
        pin, held_at = self._free_pin(gpio), None if level is None else bool(level)
        self._clock.set_alarm(self._time_ns(after), lambda: pin.hold(held_at, level is None))
        self.set_input(gpio, None, after=after + seconds)

    def set_input(self, gpio: int, level: int | None, *, after: float = 0) -> None:
        """Hold a pin high or low, or with None let it go."""
        pin = self._free_pin(gpio)
        held_at = None if level is None else bool(level)
        self._clock.set_alarm(self._time_ns(after), lambda: pin.hold(held_at))

    def set_volts(self, gpio: int, volts: float, *, after: float = 0) -> None:
        """What an analog input reads, of 3.3 V."""
        pin = self._free_pin(gpio)
        self._clock.set_alarm(self._time_ns(after), lambda: setattr(pin, "volts", volts))

    def _free_pin(self, gpio: int) -> _runtime.Gpio:
        if type(gpio) is not int or gpio in self._runtime.wires:
            raise InputError(f"{gpio!r} is no free GPIO: give one that the chip is not on")
        return self._runtime.gpios[gpio]

    def _time_ns(self, seconds: float) -> int:
        if not 0 <= seconds < 1e9:
            raise InputError(f"seconds must be 0 or more, and under 1e9, not {seconds!r}")
        return self._clock.now_ns + round(seconds * 1e9)


def _import_on_board(
    name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
) -> Any:
    """CPython's own libraries keep the real `socket` and its like, which asyncio needs."""
    if not level and is_called_by_user(1):
        current().is_micropython |= name in _ONLY_MICROPYTHONS
        name = _U_NAMES.get(name, name)
        if name in _NETWORK:
            return inert_module(name.partition(".")[0])
    if not level and name in _HARDWARE:
        spec = PathFinder.find_spec(name)
        if not (spec and spec.origin and is_users(name, spec.origin)):
            return inert_module(name)
    return _import(name, globals, locals, fromlist, level)


@contextmanager
def virtual_board(clock: VirtualClock, wires: dict[int, Any]) -> Iterator[VirtualBoard]:
    if _runtime.active:
        raise InputError("a simulator already stands in for the board: end that block first")
    runtime = Runtime(clock, wires)
    board, before = VirtualBoard(runtime), dict(sys.modules)
    modules = {n: import_module(f"{__package__}._modules.{n}") for n in _STAND_INS.split()}

    def put_back() -> None:
        for name, module in list(sys.modules.items()):
            # The program's own modules and its libraries go too, as they hold stand-ins.
            file = getattr(module, "__file__", None) or "<built in>"
            is_board_code = is_users(name, file) or name.startswith("adafruit_")
            if name in modules or (is_board_code and name not in before):
                del sys.modules[name]
        sys.modules.update({name: before[name] for name in modules if name in before})

    with ExitStack() as stack:
        stack.callback(put_back)
        sys.modules.update(modules)
        replacements: list[Replacement] = [
            (_runtime, "active", runtime),
            (builtins, "__import__", _import_on_board),
            (sys, "path", sys.path[:]),
            (sys, "argv", sys.argv[:]),
            *REPLACEMENTS,
        ]
        for owner, name, value in replacements:
            stack.enter_context(patch.object(owner, name, value, create=True))
        stack.callback(runtime.close)
        stack.callback(board.stop)
        yield board
