"""What the stand-ins for a board's modules share while `Simulator.as_board` lasts."""

import asyncio
import selectors
import sys
import threading
from collections import defaultdict, deque
from collections.abc import Callable
from typing import Any
from unittest.mock import patch

from ._clock import VirtualClock

_ACCESS_NS = 5000
_FRAME_BITS = 16  # at the least
_MOST_CALLBACKS = 8  # MicroPython drops a callback if this many are waiting

active: "Runtime | None" = None


def current() -> "Runtime":
    if not active:
        raise RuntimeError("this pin or module is a simulator's: use it within `as_board()`")
    return active


class Gpio:
    """A pin that does not lead to the chip: a button, a knob, a sensor's voltage, another light."""

    def __init__(self, clock: VirtualClock) -> None:
        self.virtual_clock = clock  # by which the driver knows a simulated pin
        self.output: bool | None = None
        self.held_at: bool | None = None  # by a test
        self.is_pulled_up = self.is_pressed = self.is_watched = self.has_light = False
        self.volts = 0.0
        self.frequency, self.duty_cycle = 0.0, 0
        self.on_edge: Callable[[bool], None] | None = None
        self._releases = 0  # since it was last read

    @property
    def value(self) -> bool:
        releases, self._releases = self._releases, 0
        if self.output is not None:
            return self.output
        if self.has_light and releases >= _FRAME_BITS:
            return False  # that light's chip acknowledges a frame
        if self.is_pressed:
            return not self.is_pulled_up
        return self.is_pulled_up if self.held_at is None else self.held_at

    @value.setter
    def value(self, value: bool) -> None:
        self.output = bool(value)

    def switch_to_output(self, value: bool = False) -> None:
        self.value = value

    def switch_to_input(self, pull: object = None) -> None:
        if self.output is False:
            self._releases += 1
        self.output, self.is_pulled_up = None, pull is not None

    def hold(self, level: bool | None, is_pressed: bool = False) -> None:
        before, self.held_at, self.is_pressed = self.value, level, is_pressed
        if self.on_edge and self.value != before:
            self.on_edge(self.value)


class Runtime:
    def __init__(self, clock: VirtualClock, wires: dict[int, Any]) -> None:
        self.clock, self.wires = clock, wires
        self.gpios: defaultdict[int, Gpio] = defaultdict(lambda: Gpio(clock))
        self.inert: set[str] = set()  # what the program used, and did nothing
        self.is_micropython = False  # the program has imported a module that only it has
        self.claimed: set[int] = set()  # CircuitPython gives a pin to one object at a time
        self.machine_pins: dict[int, Any] = {}  # MicroPython has one object a pin
        self.thread = threading.current_thread()  # any other keeps real time
        self.resume_program: Callable[[float], None] | None = None  # while one is paused
        self.busy_steps = 0  # bytecodes that the program has run since it last slept
        self.program_thread: threading.Thread | None = None
        self.failed_tasks: list[asyncio.Task[Any]] = []
        self.pin_interrupts = 0
        self.is_masked = False
        self._callbacks: deque[Callable[[], object]] = deque()
        self._is_in_callback = False
        self._loop: asyncio.AbstractEventLoop | None = None

    def pin(self, gpio: int) -> Any:
        """With the members of a `DigitalInOut` and a `PWMOut`."""
        return self.wires.get(gpio) or self.gpios[gpio]

    def read(self, gpio: int) -> bool:
        self.clock.wait(_ACCESS_NS)
        self.gpios[gpio].is_watched = True
        return bool(self.pin(gpio).value)

    def sleep(self, seconds: float) -> None:
        if seconds < 0:
            raise ValueError("sleep length must be non-negative")
        if seconds >= 0.001:
            self.busy_steps = 0
        if self.resume_program:
            self.resume_program(seconds)
        else:
            self.clock.wait(round(seconds * 1e9) or _ACCESS_NS)

    def sleep_until(self, is_over: Callable[[], bool], seconds: float | None) -> bool:
        """For what only a callback can bring about. Returns whether it has."""
        until_ns = self.clock.now_ns + round((1e9 if seconds is None else seconds) * 1e9)
        while not is_over() and self.clock.now_ns < until_ns:
            wakes_ns = min(until_ns, self.clock.next_alarm_ns or until_ns)
            self.sleep(max(0, wakes_ns - self.clock.now_ns) / 1e9)
        return is_over()

    def unseen_failure(self) -> BaseException | None:
        """Of a task that nothing awaits. A board prints it at once, and CPython perhaps never."""
        tasks, self.failed_tasks = self.failed_tasks, []
        return next((t.exception() for t in tasks if getattr(t, "_log_traceback", False)), None)

    def schedule(self, callback: Callable[[], object]) -> None:
        """As on a board, one callback never interrupts another."""
        if len(self._callbacks) < _MOST_CALLBACKS:
            self._callbacks.append(callback)
        self.run_callbacks()

    def run_callbacks(self) -> None:
        while self._callbacks and not (self._is_in_callback or self.is_masked):
            self._is_in_callback = True
            try:
                sys.call_tracing(self._callbacks.popleft(), ())  # its lines take time too
            finally:
                self._is_in_callback = False

    def event_loop(self) -> asyncio.AbstractEventLoop:
        """There is one, as on a board, so tasks may be made before it runs."""
        if not self._loop or self._loop.is_closed():
            # On Windows a loop connects to itself, which the program's thread may not.
            with patch.object(self, "program_thread", None):
                self._loop = _VirtualLoop(self)
        return self._loop

    def close(self) -> None:
        self.clock.clear_alarms()
        if self._loop and not self._loop.is_running():
            self._loop.close()


class _VirtualLoop(asyncio.SelectorEventLoop):
    is_virtual = True

    def __init__(self, runtime: Runtime) -> None:
        self._runtime = runtime
        super().__init__(_VirtualSelector(runtime))

    def time(self) -> float:
        return self._runtime.clock.now_ns / 1e9

    def create_task(self, *arguments: Any, **options: Any) -> asyncio.Task[Any]:
        task = super().create_task(*arguments, **options)
        task.add_done_callback(self._note_failure)
        return task

    def _note_failure(self, task: asyncio.Task[Any]) -> None:
        if getattr(task, "_log_traceback", False):  # asking for the exception would mark it seen
            self._runtime.failed_tasks.append(task)


class _VirtualSelector(selectors.SelectSelector):
    """Waits on the virtual clock, but only until the next alarm, which may wake a task."""

    def __init__(self, runtime: Runtime) -> None:
        super().__init__()
        self._runtime = runtime

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        clock = self._runtime.clock
        if clock.next_alarm_ns is not None:
            alarm_s = max(0, clock.next_alarm_ns - clock.now_ns) / 1e9
            timeout = alarm_s if timeout is None else min(timeout, alarm_s)
        if timeout is None:  # only a socket or another thread can wake it
            return super().select(None)
        self._runtime.sleep(max(timeout, 50e-6))  # a turn of the loop takes time on a board too
        return super().select(0)
