"""Lets a program written for a board run as it is, and a test press its buttons."""

import asyncio
import importlib
import importlib.abc
import importlib.machinery
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any
from unittest.mock import patch

from ..errors import InputError
from . import _runtime
from ._clock import VirtualClock
from ._program import USE_THE_EMULATOR, Program, UnsimulatedModuleError, is_users
from ._runtime import Runtime
from ._stdlib import REPLACEMENTS, Replacement

_STAND_INS = "machine micropython board digitalio pwmio analogio microcontroller supervisor"
# Of these, Blinka installs several that would go looking for real hardware.
_UNSIMULATED = (
    "rp2 esp32 esp network bluetooth framebuf neopixel neopixel_write onewire onewireio dht alarm "
    "busio bitbangio displayio keypad pulseio rotaryio countio touchio rp2pio usb_hid wifi"
)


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

    def press(self, gpio: int, seconds: float = 0.1, *, after: float = 0, level: int = 0) -> None:
        """Hold a pin at `level` for `seconds`: by default, a button to ground."""
        self._time_ns(seconds)
        self.set_input(gpio, level, after=after)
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
            raise InputError(
                f"{gpio!r} is no free GPIO: give the number of one that the chip is not on"
            )
        return self._runtime.gpios[gpio]

    def _time_ns(self, seconds: float) -> int:
        if not 0 <= seconds < 1e9:
            raise InputError(f"seconds must be 0 or more, not {seconds!r}")
        return self._clock.now_ns + round(seconds * 1e9)


class _RefuseUnsimulated(importlib.abc.MetaPathFinder):
    def find_spec(self, name: str, path: Any, target: Any = None) -> None:
        if name not in _UNSIMULATED.split():
            return
        spec = importlib.machinery.PathFinder.find_spec(name)
        if not (spec and is_users(name, spec.origin or "")):
            message = f"the simulator has no {name}: {USE_THE_EMULATOR}"
            raise UnsimulatedModuleError(message, name=name)


@contextmanager
def virtual_board(clock: VirtualClock, wires: dict[int, Any]) -> Iterator[VirtualBoard]:
    if _runtime.active:
        raise InputError("a simulator already stands in for the board: end that block first")
    runtime = Runtime(clock, wires)
    board, before = VirtualBoard(runtime), dict(sys.modules)
    modules = {
        n: importlib.import_module(f"{__package__}._modules.{n}") for n in _STAND_INS.split()
    }
    modules |= {"utime": time, "uasyncio": asyncio}

    def put_back() -> None:
        for name, module in list(sys.modules.items()):
            # The program's own modules go too, as they may hold its devices.
            file = getattr(module, "__file__", None) or "<built in>"
            if name in modules or (name not in before and is_users(name, file)):
                del sys.modules[name]
        sys.modules.update(
            {name: before[name] for name in (*modules, *_UNSIMULATED.split()) if name in before}
        )

    with ExitStack() as stack:
        stack.callback(put_back)
        sys.modules.update(modules)
        for name in _UNSIMULATED.split():
            sys.modules.pop(name, None)
        replacements: list[Replacement] = [
            (_runtime, "active", runtime),
            (sys, "path", sys.path[:]),
            (sys, "meta_path", [_RefuseUnsimulated(), *sys.meta_path]),
            (sys, "argv", sys.argv[:]),
            *REPLACEMENTS,
        ]
        for owner, name, value in replacements:
            stack.enter_context(patch.object(owner, name, value, create=True))
        stack.callback(runtime.close)
        stack.callback(board.stop)
        yield board
