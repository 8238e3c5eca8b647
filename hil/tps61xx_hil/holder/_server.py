"""The holder's loop. One thread serves the callers in the order they came, and waits for none."""

import json
import os
import select
import signal
import socket
import sys
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from typing import Any

from tps61xx import TPS61xxError
from tps61xx.hal import host

from ..errors import BoardError, InputError
from ._holder import Holder, log
from ._saved import earlier_setup
from ._setup import Setup, find_setup
from ._socket import LockedSocket, already_held, make_folder
from ._start import RELIEF
from ._wire import ask, folders_named, is_service

_STALL_S = 2
_LONGEST_REQUEST = 16_384  # bytes
_MOST_CALLERS = 64


@dataclass
class _Caller:
    connection: socket.socket
    deadline_s: float
    received: bytes = b""


def serve(setup: Setup, *, lit: bool, group: str | None) -> None:
    """Hold the light until a signal or a request to stop."""
    setup.require_holdable()
    if setup.target == "board":
        # Blinka is slow to load, so do that while the last holder is lit. This touches no pin.
        with suppress(TPS61xxError, ValueError):  # which opening the pin meets again
            host.line(setup.pin)
    if RELIEF in os.environ:
        os.write(sys.stdout.fileno(), b"loaded\n")  # in one write, as the pipe then closes
        sys.stdin.read()
    # A service takes its user's light, but only at its first try: it may be failing over and over.
    if group and lit and not (make_folder(setup.name, group) / "lock").exists():
        ask([folder for folder in setup.folders if not is_service(folder)], {"do": "stop"})
    if ask(folders_named(setup.name), {"do": "get"}):
        raise already_held(setup)
    setup.refuse_if_anothers()
    _Server(setup, group).run(lit)


def serve_or_fall_back(board: str, target: str, group: str) -> None:
    """As a service: if its profile was edited and now fails, use the last one that worked."""
    try:
        serve(find_setup(board, None, None, target), lit=True, group=group)
    except (InputError, BoardError) as error:
        if not (earlier := earlier_setup(target, os.path.abspath(board))):
            raise
        try:
            serve(replace(earlier, fault=str(error)), lit=True, group=group)
        except BoardError:
            raise error from None


class _Server:
    def __init__(self, setup: Setup, group: str | None) -> None:
        self._setup, self._group = setup, group
        self._callers: list[_Caller] = []  # oldest first
        self._is_signalled = False

    def run(self, lit: bool) -> None:
        with ExitStack() as self._stack:
            for number in (signal.SIGTERM, signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
                self._stack.callback(signal.signal, number, signal.signal(number, self._on_signal))
            self._alarm, self._bell = map(self._stack.enter_context, socket.socketpair())
            # The pins are freed before the lock, and both before the caller of --stop hears back.
            with ExitStack() as held:
                self._socket = LockedSocket(self._setup, self._group)
                held.callback(lambda: self._socket.close())
                self._holder = Holder(self._setup)
                held.callback(self._holder.close)
                if lit:
                    self._holder.light(is_service=bool(self._group))
                log(f"Holding {self._setup.name}, process {os.getpid()}, in {self._socket.folder}.")
                _tell_systemd()
                while not self._is_over:
                    self._turn()

    @property
    def _is_over(self) -> bool:
        return self._is_signalled or self._holder.is_stopped

    def _on_signal(self, number: int, frame: object) -> None:
        if not self._is_signalled:  # nothing is raised, so no frame is cut short
            self._is_signalled = True
            self._bell.send(b"\0")

    def _turn(self) -> None:
        pause_s = self._holder.tick()
        if not self._socket.is_there:
            self._socket.unlock()
            with suppress(OSError, BoardError):  # then at the next turn
                lost, self._socket = self._socket, LockedSocket(self._setup, self._group)
                lost.close()
        connections = [caller.connection for caller in self._callers]
        select.select([self._alarm, self._socket.listener, *connections], [], [], pause_s)
        with suppress(OSError):  # one a turn, so that a flood cannot push out a waiting request
            connection, _ = self._socket.listener.accept()
            connection.setblocking(False)
            self._callers.append(_Caller(connection, time.monotonic() + _STALL_S))
        self._callers = [caller for caller in self._callers if self._is_over or self._hear(caller)]
        if len(self._callers) > _MOST_CALLERS:
            self._callers.pop(0).connection.close()

    def _hear(self, caller: _Caller) -> bool:
        """Answer a caller whose request is whole. True if there is more to wait for."""
        try:
            more = caller.connection.recv(_LONGEST_REQUEST)
        except BlockingIOError:
            more = None
        except OSError:
            more = b""
        caller.received += more or b""
        line, is_whole, _ = caller.received[:_LONGEST_REQUEST].partition(b"\n")
        has_room = len(line) < _LONGEST_REQUEST and time.monotonic() < caller.deadline_s
        if not is_whole and more != b"" and has_room:
            return True
        if is_whole and (request := _read_request(line)):
            reply = self._holder.answer(request)
            if self._holder.is_stopped:
                self._stack.callback(_reply, caller.connection, reply)
            else:
                _reply(caller.connection, reply)
        else:
            caller.connection.close()
        return False


def _read_request(line: bytes) -> dict[str, Any] | None:
    with suppress(ValueError, RecursionError):
        request = json.loads(line)
        if isinstance(request, dict) and "format" in request:
            return request if request.get("do") in ("get", "set", "stop") else None
    return None


def _reply(connection: socket.socket, reply: dict[str, Any]) -> None:
    with connection, suppress(OSError):  # a reply is far smaller than the socket's buffer
        connection.send(json.dumps(reply).encode() + b"\n")


def _tell_systemd() -> None:
    """That the light can be set, as sd_notify(3) does."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as notice:
            notice.sendto(b"READY=1", "\0" + address[1:] if address[0] == "@" else address)
