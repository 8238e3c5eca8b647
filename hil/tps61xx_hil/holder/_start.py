"""Starts a holder in the background."""

import fcntl
import os
import subprocess
import sys
import threading
import time
from contextlib import suppress

from ..errors import BoardError
from ._setup import Setup
from ._socket import make_folder
from ._wire import ask, folders_named, service_root

_START_S = 60  # a Pi Zero is slow to import
_SERVICE_S = 5
_POLL_S = 0.02


def serve_command(setup: Setup) -> list[str]:
    # -P: a folder named tps61xx in the working folder must not be imported.
    return [sys.executable, "-P", "-m", "tps61xx_hil", "serve", *setup.arguments]


def start(setup: Setup) -> bool:
    """See that a holder runs. True if this call started it."""
    folder = make_folder(setup.name)
    turn = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(turn, fcntl.LOCK_EX)  # of the calls that race, one starts it and the rest wait
        # While a service starts or restarts, its folder is there and its socket is not.
        deadline_s = time.monotonic() + _SERVICE_S
        while not _answering_pid(setup):
            if not os.path.isdir(f"{service_root()}/{setup.name}") or time.monotonic() > deadline_s:
                return _spawn(setup, f"{folder}/log")
            time.sleep(_POLL_S)
        return False
    finally:
        os.close(turn)


def _answering_pid(setup: Setup) -> int | None:
    with suppress(BoardError):  # it began to listen, and then could not have the pin
        reply = ask(folders_named(setup.name), {"do": "get"})
        return reply and reply["pid"] or None
    return None


def _spawn(setup: Setup, log_path: str) -> bool:
    with open(log_path, "w+", errors="replace") as log:
        child = subprocess.Popen(
            [*serve_command(setup), "--off"],
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            cwd="/",
            env={name: value for name, value in os.environ.items() if name != "NOTIFY_SOCKET"},
            start_new_session=True,
        )
        threading.Thread(target=child.wait, daemon=True).start()  # or it would end as a zombie
        deadline_s = time.monotonic() + _START_S
        while time.monotonic() < deadline_s:
            has_ended = child.returncode is not None
            if pid := _answering_pid(setup):
                return pid == child.pid
            if has_ended:
                log.seek(0)
                last_line = log.read().strip().rpartition("\n")[2]
                raise BoardError(last_line.removeprefix("Error: ") or "the holder ended at once")
            time.sleep(_POLL_S)
    child.kill()
    raise BoardError(f"the holder did not start in {_START_S} s: see {log_path}")
