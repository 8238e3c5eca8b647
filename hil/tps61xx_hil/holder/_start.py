"""Starts a holder in the background."""

import fcntl
import os
import pwd
import re
import select
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ..errors import BoardError
from ._setup import Setup
from ._socket import make_folder
from ._wire import ask, folders_named, runtime_folder, service_root

_START_S = 60  # a Pi Zero is slow to import
_SERVICE_S = 30
_POLL_S = 0.02
_CGROUP = Path("/proc/self/cgroup")
_LINGERING = Path("/var/lib/systemd/linger")  # the users whose own systemd outlasts their logout
# -P: a folder named tps61xx in the working folder must not be imported.
PROGRAM = [sys.executable, "-P", "-m", "tps61xx_hil"]
RELIEF = "TPS61XX_RELIEF"  # has a holder load, print a line, and wait for the end of its input


def start(setup: Setup, tell: Callable[[str], None]) -> bool:
    """See that a holder runs. True if this call started it."""
    folder = make_folder(setup.name)
    with ExitStack() as stack:
        stack.callback(os.close, turn := os.open(folder, os.O_RDONLY))
        fcntl.flock(turn, fcntl.LOCK_EX)  # of the calls that race, one starts it and the rest wait
        # While a service starts or restarts, its folder is there and its socket is not.
        deadline_s = time.monotonic() + _SERVICE_S
        while not _answering_pid(setup):
            if not os.path.isdir(f"{service_root()}/{setup.name}") or time.monotonic() > deadline_s:
                launcher, ends_with = _way_out()
                if ends_with:
                    mend = f"For a level that stays: {setup.install_line}"
                    tell(f"Warning: the light may go off when {ends_with} ends. {mend}")
                return _spawn(setup, launcher, f"{folder}/log")
            time.sleep(_POLL_S)
        return False


def _way_out() -> tuple[list[str], str]:
    """A launcher that a timer's end does not take with it, and what may end its holder even so."""
    cgroup = _CGROUP.read_text() if _CGROUP.exists() else ""
    if not (service := re.search(r"([^/]+\.service)$", cgroup, re.MULTILINE)):
        return [], ""
    launcher, ends_with = ["systemd-run", "--scope", "--quiet", "--collect"], ""
    with suppress(OSError, KeyError):
        if os.geteuid():
            launcher = ["env", f"XDG_RUNTIME_DIR={runtime_folder()}", *launcher, "--user"]
            if not (_LINGERING / pwd.getpwuid(os.geteuid()).pw_name).exists():
                ends_with = "your last login"
        # A holder that cron started would outlast a logout, so it stays where it is.
        is_worth_it = not ends_with or "/user@" in cgroup
        if is_worth_it and not subprocess.run([*launcher, "true"], capture_output=True).returncode:
            return launcher, ends_with
    return [], service[1]


def last_line(output: str) -> str:
    return output.strip().rpartition("\n")[2].removeprefix("Error: ")


def _answering_pid(setup: Setup) -> int | None:
    with suppress(BoardError):  # it began to listen, and then could not have the pin
        reply = ask(folders_named(setup.name), {"do": "get"})
        return reply and reply["pid"] or None
    return None


def _spawn(setup: Setup, launcher: list[str], log_path: str) -> bool:
    with open(log_path, "w+", errors="replace") as log:
        child = _launch(setup, launcher, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        if pid := _wait_for_answer(setup, child):
            return pid == child.pid
        if child.returncode is not None:
            log.seek(0)
            raise BoardError(last_line(log.read()) or "the holder ended at once")
    child.kill()
    raise BoardError(f"the holder did not start in {_START_S} s: see {log_path}")


def relieve(setup: Setup, folder: str, launcher: list[str]) -> bool:
    """End the holder in `folder` once a new one has loaded. False if that then does not answer."""
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    child = _launch(setup, [*launcher, "env", f"{RELIEF}=1"], **streams)
    assert child.stdin and child.stdout
    with child.stdin, child.stdout:
        select.select([child.stdout], [], [], _START_S)
        ask([folder], {"do": "stop"})
    return bool(_wait_for_answer(setup, child))


def _launch(setup: Setup, launcher: list[str], **streams: Any) -> subprocess.Popen[bytes]:
    command = [*launcher, *PROGRAM, "serve", *setup.arguments, "--off"]
    environment = {name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"}
    child = subprocess.Popen(command, cwd="/", env=environment, start_new_session=True, **streams)
    threading.Thread(target=child.wait, daemon=True).start()  # or it would end as a zombie
    return child


def _wait_for_answer(setup: Setup, child: subprocess.Popen[bytes]) -> int | None:
    """The process that answers. None if the child has ended without, or the time is up."""
    deadline_s = time.monotonic() + _START_S
    while time.monotonic() < deadline_s:
        has_ended = child.returncode is not None
        if (pid := _answering_pid(setup)) or has_ended:
            return pid
        time.sleep(_POLL_S)
    return None
