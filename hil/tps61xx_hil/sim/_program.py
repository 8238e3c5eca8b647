"""A user's script, on a thread of its own so that it can be paused at any virtual time."""

import contextlib
import runpy
import site
import sys
import sysconfig
import threading
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # importing it loads asyncio
    from ._runtime import Runtime

# A loop that never sleeps is charged about what a Pico would take: 4 us a bytecode.
_STEPS, _STEPS_NS = 500, 2_000_000
_TRIES_TO_END = 100
_LIBRARIES = (
    "<",
    sysconfig.get_path("stdlib"),
    *site.getsitepackages(),
    site.getusersitepackages(),
)


def is_users(module: str, file: str) -> bool:
    is_ours = module.partition(".")[0] in ("tps61xx", "tps61xx_hil")
    return not is_ours and not file.startswith(_LIBRARIES)


def is_users_frame(frame: FrameType) -> bool:
    return is_users(frame.f_globals.get("__name__", ""), frame.f_code.co_filename)


def is_called_by_user(depth: int) -> bool:
    return is_users_frame(sys._getframe(depth + 1))  # noqa: SLF001


class NotSimulatedError(NotImplementedError):
    """The program needs something that bears on the light, and that only real firmware has."""


class _Ended(BaseException):
    """Unwinds a program that is still running when the simulator is put away."""


class Program:
    """Only one of its thread and the caller's runs at a time, so runs repeat exactly."""

    def __init__(self, runtime: "Runtime", path: Path, resume: Callable[[float], None]) -> None:
        self.is_running = True
        self._runtime, self._path, self._resume = runtime, path, resume
        self._go, self._paused = threading.Semaphore(0), threading.Semaphore(0)
        self._failure: BaseException | None = None
        self._tries_to_end = 0
        self._thread = threading.Thread(target=self._main, daemon=True)
        self._thread.start()
        runtime.program_thread = self._thread

    def run_until(self, time_ns: int) -> None:
        """Or until it ends. Raises what it raised."""
        if self.is_running:
            self._runtime.clock.set_alarm(time_ns, self._pause)
            self._take_turn()
        failure, self._failure = self._failure or self._runtime.unseen_failure(), None
        if failure:
            raise failure

    def end(self) -> None:
        if self.is_running and self._runtime.thread is not self._thread:  # not after Ctrl-C
            self._tries_to_end = _TRIES_TO_END
            self._take_turn()

    def _take_turn(self) -> None:
        runtime = self._runtime
        caller = runtime.thread
        runtime.thread, runtime.resume_program = self._thread, None
        self._go.release()
        self._paused.acquire()
        runtime.thread = caller
        runtime.resume_program = self._resume if self.is_running else None

    def _pause(self) -> None:
        if not self.is_running:
            return
        if self._tries_to_end <= 1:  # if it swallows every exception, it stays paused for good
            self.is_running = not self._tries_to_end
            self._paused.release()
            self._go.acquire()
        if self._tries_to_end:
            self._tries_to_end -= 1
            clock = self._runtime.clock
            clock.set_alarm(clock.now_ns + 500_000_000, self._pause)  # time enough to tidy up
            raise _Ended

    def _main(self) -> None:
        self._go.acquire()
        sys.settrace(self._trace_call)
        try:
            with contextlib.suppress(_Ended):
                runpy.run_path(str(self._path), run_name="__main__")
        except SystemExit as exit_:
            self._failure = exit_ if exit_.code else None
        except BaseException as failure:
            self._failure = failure
        finally:
            self.is_running = False
            self._runtime.clock.cancel_alarm(self._pause)
            self._paused.release()

    def _trace_call(self, frame: FrameType, event: str, _: object) -> Any:
        if is_users_frame(frame):
            frame.f_trace_opcodes = True  # `while True: pass` starts no new line
            return self._trace_step
        return None

    def _trace_step(self, frame: FrameType, event: str, _: object) -> Any:
        runtime = self._runtime
        runtime.busy_steps += 1
        if runtime.busy_steps >= _STEPS:
            runtime.busy_steps = 0
            runtime.clock.wait(_STEPS_NS)
        return self._trace_step
