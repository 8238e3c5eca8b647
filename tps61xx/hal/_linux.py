"""CPython: a Raspberry Pi's pins through Blinka, or ready objects on any computer."""

import atexit
import gc
import os
import signal
import sys
import threading
import time
from contextlib import suppress
from operator import attrgetter

from .._checks import error
from .._errors import TPS61xxError
from ._objects import DigitalLine, PWMOutput

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any

_SOFTWARE_PWM_HZ = 10_000  # the most that Blinka's thread accepts
_EBUSY = 16
_SKIP_CHECK = "BLINKA_SKIP_DEPENDENCY_CHECK"
_STALE_EXPORT = "Refusing pre-existing PWM export: "  # the PWM package's words, before the path
_HOLDER = "`tps61xx serve --stop` ends a holder that `tps61xx set` started"
_NO_GPIO = (
    "this computer has no GPIO or PWM that Blinka knows. For a USB serial adapter, pass "
    "tps61xx.hal.uart.UARTTransmitter(port); with no board, use `tps61xx run`"
)
_OVERLAY = (
    "%d Hz needs hardware PWM here: software PWM stops at 10 kHz and can drop pulses. Use GPIO 12, "
    "13, 18 or 19, add its overlay to /boot/firmware/config.txt (for GPIO 18: "
    "dtoverlay=pwm,pin=18,func=2), and reboot"
)


def install_line(extra: str) -> str:
    """The shell's line that adds an extra to this installation, from where that came."""
    import json
    import shlex
    from importlib import metadata

    command = [sys.executable, "-m", "pip", "install"]
    if os.path.exists(os.path.join(sys.prefix, "pipx_metadata.json")):
        command = ["pipx", "runpip", os.path.basename(sys.prefix), "install"]
        pipx_home = os.path.dirname(os.path.dirname(sys.prefix))  # above "venvs"
        if os.name == "posix" and not pipx_home.startswith(os.path.expanduser("~/")):
            command = ["sudo", f"PIPX_HOME={pipx_home}"] + command  # installed for all users
    wanted = [f"tps61xx[{extra}] @ git+REPOSITORY_URL"]  # if it was copied, not installed
    for found in metadata.distributions(name="tps61xx"):
        if installer := found.read_text("INSTALLER"):  # a checkout's egg-info has none
            wanted = _requirement(json.loads(found.read_text("direct_url.json") or "{}"), extra)
            if installer.strip() == "uv":  # its environments have no pip
                command = ["uv", "pip", "install", "--python", sys.executable]
            break
    if os.name == "nt":
        return " ".join(f'"{word}"' if " " in word else word for word in command + wanted)
    return shlex.join(command + wanted)


def _requirement(origin: "dict[str, Any]", extra: str) -> "list[str]":
    """pip's arguments, from its record of an installation (PEP 610)."""
    from urllib.parse import urlsplit
    from urllib.request import url2pathname

    name, url = f"tps61xx[{extra}]", origin.get("url", "")
    path = url2pathname(urlsplit(url).path) if url.startswith("file:") else None
    if not url or (path and not os.path.exists(path)):
        return [name]  # pip then reads the extra from the copy that is installed
    if vcs := origin.get("vcs_info"):
        url = url.replace("file:///", "file://localhost/")  # older pips insist on a host
        url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
    elif path:
        is_editable = origin.get("dir_info", {}).get("editable")
        return ["-e", f"{path}[{extra}]"] if is_editable else [f"{path}[{extra}]"]
    if "subdirectory" in origin:
        url += "#subdirectory=" + origin["subdirectory"]
    return [f"{name} @ {url}"]


def _explained(action: "Callable[[], Any]", pin: object) -> "Any":
    try:
        return action()
    except NotImplementedError as cause:
        raise TPS61xxError(_NO_GPIO) from cause
    except PermissionError as cause:
        mend = "run `sudo usermod -aG gpio $USER`, and log in again"
        raise TPS61xxError(f"no permission to use GPIO {pin}: {mend}") from cause
    except OSError as cause:
        if cause.errno != _EBUSY:
            raise TPS61xxError(f"cannot open GPIO {pin}: {cause}") from cause
        mend = "`gpioinfo` names the program or overlay that holds it. " + _HOLDER
        raise TPS61xxError(f"GPIO {pin} is busy: {mend}") from cause
    except (ImportError, RuntimeError) as cause:
        if isinstance(cause, ImportError) or "install" in str(cause):
            name = getattr(cause.__cause__ or cause, "name", None) or "a package"
            lack = f"Blinka needs {name}, which is missing or too old"
            raise TPS61xxError(f"{lack}. To install it: {install_line('pi')}") from cause
        raise TPS61xxError(f"Blinka cannot reach GPIO {pin}: {cause}") from cause


def _import_blinka(name: str, pin: object) -> "Any":
    """On a terminal Blinka would offer to install packages, NeoPixel's among them, and wait."""

    def quietly() -> "Any":
        module = __import__(name)
        if name == "board" and (checks := sys.modules.get("adafruit_blinka.importing")):
            checks.check_platform_dependency("gpiod")  # the part of its check that matters here
        return module

    before = os.environ.get(_SKIP_CHECK)
    os.environ[_SKIP_CHECK] = "1"
    try:
        return _explained(quietly, pin)
    finally:
        if before is None:
            os.environ.pop(_SKIP_CHECK, None)
        else:
            os.environ[_SKIP_CHECK] = before


def _blinka_pin(pin: object, kind: str) -> "Any":
    if hasattr(pin, "id"):
        return pin
    if type(pin) is not int:
        raise error("pin", pin, "a GPIO number, a board's pin", kind)
    board = _import_blinka("board", pin)
    if not any(hasattr(value, "id") and name[0] == "D" for name, value in vars(board).items()):
        raise TPS61xxError(_NO_GPIO)
    if not hasattr(board, f"D{pin}"):
        raise error("unknown pin", pin)
    return getattr(board, f"D{pin}")


def _unless_simulated(pin: object) -> "Any":
    """While the simulator stands in for a board, its `board` knows the pin behind each object."""
    simulated = getattr(sys.modules.get("board"), "simulated_pin", None)
    return simulated(pin) if simulated else pin


class _ExitGuard:
    """Turns Blinka's PWM off as the process ends: software PWM could stop high, at full scale."""

    def __init__(self) -> None:
        self._outputs: list[tuple[int, Any]] = []  # each with its process, for after a fork

    def add(self, pwm: "Any") -> None:
        self.remove(pwm)
        self._outputs.append((os.getpid(), pwm))
        atexit.register(self._darken)  # after the PWM package's own, and so run before it
        self._swap_handlers(signal.SIG_DFL, self._on_signal)

    def remove(self, pwm: "Any") -> None:
        self._outputs = [(pid, other) for pid, other in self._outputs if other is not pwm]
        if not self._outputs:
            atexit.unregister(self._darken)
            self._swap_handlers(self._on_signal, signal.SIG_DFL)

    def _swap_handlers(self, old: "Any", new: "Any") -> None:
        """A signal that the program handles or ignores is left to it."""
        for name in ("SIGTERM", "SIGHUP", "SIGQUIT"):
            with suppress(AttributeError, ValueError):  # Windows, or not the main thread
                if signal.getsignal(number := getattr(signal, name)) == old:
                    signal.signal(number, new)

    def _darken(self, free: bool = False) -> None:
        for pid, pwm in self._outputs:
            if pid == os.getpid():
                with suppress(Exception):  # it may be closed, and the next still needs its turn
                    pwm.duty_cycle = 0
                    if free:
                        pwm.deinit()

    def _on_signal(self, number: int, frame: object) -> None:
        if signal.getsignal(number) == self._on_signal:  # else a later handler is passing it on
            self._darken(free=True)
            signal.signal(number, signal.SIG_DFL)
            signal.raise_signal(number)


_exit_guard = _ExitGuard()


def _lock_export(folder: "str | os.PathLike[str]") -> int:
    """sysfs records no owner of a hardware channel. This lock does, and dies with its process."""
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        raise OSError(_EBUSY, "a running program has it") from None
    return descriptor


def _unexport(folder: str) -> None:
    """Free the hardware channel that a killed process left running."""
    chip, channel = os.path.split(folder)
    lock = _lock_export(folder)
    try:
        with open(os.path.join(chip, "unexport"), "w") as file:
            file.write(channel.removeprefix("pwm"))
    finally:
        os.close(lock)


class ReadyOutput(PWMOutput):
    """The user's own `pwmio.PWMOut`."""

    def open(self, frequency: int, steady: bool) -> None:
        super().open(frequency, steady)
        _exit_guard.add(self._pwm)

    def deinit(self) -> None:
        _exit_guard.remove(self._pwm)


class BlinkaOutput(PWMOutput):
    def __init__(self, pin: object) -> None:
        super().__init__(None)
        self._pin = _blinka_pin(pin, "PWMOut")
        self._lock: int | None = None

    def open(self, frequency: int, steady: bool) -> None:
        # Only hardware takes a frequency above the software's limit, which shows what there is.
        probe_hz = max(frequency, _SOFTWARE_PWM_HZ + 1) if steady else frequency
        pwmio = _import_blinka("pwmio", self._pin)
        try:
            _explained(lambda: self._take(pwmio.PWMOut, probe_hz), self._pin)
        except ValueError as cause:
            if "frequency" not in str(cause):
                raise
            raise ValueError(_OVERLAY % frequency) from cause
        _exit_guard.add(self._pwm)
        self.retune(frequency)

    def _take(self, kind: "Any", frequency: int) -> None:
        try:
            self._pwm = kind(self._pin, frequency=frequency, variable_frequency=True)
        except RuntimeError as cause:
            if not (folder := str(cause).partition(_STALE_EXPORT)[2]):
                raise
            _unexport(folder)
            self._pwm = kind(self._pin, frequency=frequency, variable_frequency=True)
        with suppress(AttributeError):  # software PWM has no route, and the kernel guards its line
            self._lock = _lock_export(attrgetter("_pwm._engine.route.path")(self._pwm))

    def retune(self, frequency: int) -> None:
        try:
            super().retune(frequency)
        except ValueError as cause:
            raise ValueError(_OVERLAY % frequency) from cause

    def deinit(self) -> None:
        made, self._pwm = self._pwm, None
        lock, self._lock = self._lock, None
        try:
            if made:
                made.deinit()
        finally:
            _exit_guard.remove(made)
            if lock is not None:
                os.close(lock)


_real_lines: "set[DigitalLine]" = set()  # the outputs in use that are not simulated


class RealLine(DigitalLine):
    def output(self) -> None:
        super().output()
        _real_lines.add(self)

    def deinit(self) -> None:
        _real_lines.discard(self)
        super().deinit()


def _hurry() -> bool:
    """Put this thread ahead of every ordinary one, if it is one and is allowed to."""
    with suppress(AttributeError, OSError):  # not Linux, or RLIMIT_RTPRIO is 0
        if os.sched_getscheduler(0) == os.SCHED_OTHER:
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
            return True
    return False


class Linux:
    """It is its own clock."""

    state_machine: "Any" = None
    pulse_channel: "Any" = None
    delay_us: "Any" = None
    masks = False
    preempts = True

    def ticks_us(self) -> int:
        return time.perf_counter_ns() // 1000

    def ticks_ms(self) -> int:
        return time.perf_counter_ns() // 1_000_000

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def sleep_us(self, us: int) -> None:
        time.sleep(us / 1e6)

    def sleep_ms(self, ms: int) -> None:
        time.sleep(ms / 1000)

    def clock_for(self, pin: object) -> "Any":
        return getattr(_unless_simulated(pin), "virtual_clock", self)

    def identify(self, pin: object) -> object:
        pin = _unless_simulated(pin)
        return getattr(pin, "id", pin)

    def line(self, pin: object, dims: bool = False) -> DigitalLine:
        pin = _unless_simulated(pin)
        if hasattr(pin, "switch_to_output"):
            # Importing Blinka can fail, and an object that needs its Pull has done so already.
            digitalio = sys.modules.get("digitalio")
            kind = DigitalLine if hasattr(pin, "virtual_clock") else RealLine
            line = kind(pin, None, digitalio.Pull.UP if digitalio else True)
            is_blinka = type(pin).__module__ == "digitalio"
        else:
            pin, is_blinka = _blinka_pin(pin, "DigitalInOut"), True
            digitalio = _import_blinka("digitalio", pin)
            make = lambda: _explained(lambda: digitalio.DigitalInOut(pin), pin)  # noqa: E731
            line = RealLine(None, make, digitalio.Pull.UP)
        if is_blinka:  # no open drain, and a change of direction takes several calls to the kernel
            line.can_release = False
        return line

    def pwm(self, pin: object) -> PWMOutput:
        pin = _unless_simulated(pin)
        if type(pin).__module__.startswith("adafruit_blinka") and hasattr(pin, "duty_cycle"):
            return ReadyOutput(pin)
        return PWMOutput(pin) if hasattr(pin, "duty_cycle") else BlinkaOutput(pin)

    def guard(self) -> "tuple[bool, bool]":
        was_collecting = gc.isenabled()
        try:
            gc.disable()
            return was_collecting, bool(_real_lines) and _hurry()
        except BaseException:  # Ctrl-C, which is raised as such a call returns
            self.unguard((was_collecting, False))
            raise

    def unguard(self, state: "tuple[bool, bool]") -> None:
        was_collecting, was_hurried = state
        if was_hurried:
            os.sched_setscheduler(0, os.SCHED_OTHER, os.sched_param(0))
        if was_collecting:
            gc.enable()

    def one_thread_at_a_time(self, function: "Any") -> "Any":
        lock = threading.RLock()  # a signal's handler may come in on the thread that holds it

        def locked(*arguments: object) -> None:
            with lock:
                function(*arguments)

        return locked
