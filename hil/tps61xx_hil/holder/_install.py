"""`serve --install` and `--uninstall`: the unit, and handing the light over at its level."""

import os
import pwd
import re
import shutil
import subprocess
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from .._files import draft_of
from .._stops import uninterrupted
from ..errors import BoardError, InputError
from ._setup import Setup
from ._start import PROGRAM, last_line, relieve
from ._unit import Unit, installed_unit, unit_for
from ._wire import ask, is_service, service_root

_DEEDS = {"is-enabled": "enable", "is-active": "start"}  # systemctl's states, and the way to each


class _Running:
    """A holder that is about to end: its level, and what it takes to start it again."""

    def __init__(self, reply: dict[str, Any]) -> None:
        self.folder, self._status = reply["folder"], reply["status"]
        self._lit = reply.get("lit", self._status["brightness"])  # 0.2.0 does not say
        self.user = pwd.getpwuid(os.lstat(self.folder).st_uid).pw_name
        self._cwd = os.readlink(f"/proc/{reply['pid']:d}/cwd")
        command = os.fsdecode(Path(f"/proc/{reply['pid']:d}/cmdline").read_bytes())
        command = re.sub(r"\0--(on|off|group[=\0][^\0]*)(?=\0)", "", command)
        self._naming = command.partition("\0serve\0")[2].split("\0")[:-1]

    def pass_on(self, setup: Setup, most: float = 1) -> None:
        """Give its level to the holder that runs now, or else to a new one of its user's."""
        if not ask(setup.folders, {"do": "get"}):
            as_user = ["runuser", "-u", self.user, "--", *PROGRAM]
            _run(*as_user, "set", *self._naming, "on", cwd=self._cwd)
        if self._lit is None:  # it was held low, after a typo
            _set(setup, "on")
        if self._lit:
            _set(setup, ["brightness", min(self._lit, most)])
        if self._lit is not None and not self._status["is_fading"]:  # perhaps off, or temporary
            _set(setup, ["brightness", min(self._status["brightness"], most)], temporary=True)


def install(setup: Setup, user: str | None, group: str | None) -> str:
    running = _begin(setup)
    unit, earlier = unit_for(setup, user, group), installed_unit(setup)
    user, name = unit.value("User"), unit.path.name
    if user not in {account.pw_name for account in pwd.getpwall() if account.pw_uid}:
        raise InputError(f"the service runs as an ordinary user, and {user} is none: give --user")
    _run("getent", "group", unit.value("Group"), reason="no such group: give yours with --group")
    deeds = [_DEEDS[state] for state in _DEEDS if _succeeds("systemctl", state, name)]
    with uninterrupted():
        try:
            _hand_over(setup, unit, earlier, running)
        except BoardError as error:
            reason = f"the service cannot light it: {str(error).rstrip('.')}"
            try:
                _remove(unit, earlier)
                for deed in deeds:
                    _run("systemctl", deed, name)
                if running:
                    running.pass_on(setup)
            except BoardError as failure:
                raise BoardError(f"{reason}. Nor is the light as it was: {failure}") from None
            raise BoardError(f"{reason}. Everything was put back") from None
    return f"{name} holds the light as {user}, now and at every boot"


def _hand_over(setup: Setup, unit: Unit, earlier: Unit | None, running: _Running | None) -> None:
    name, since = unit.path.name, f"--since=@{time.time():.6f}"
    _write(unit)
    _run("systemctl", "reenable", name)  # which also drops an earlier unit's links
    # A service ends its user's holder only once it has loaded. So such a holder relieves any other.
    is_relieved = False
    if running and (running.user != unit.value("User") or is_service(running.folder)):
        as_service = ["runuser", "-u", unit.value("User"), "-g", unit.value("Group"), "--"]
        if is_relieved := relieve(setup, running.folder, as_service):
            with suppress(BoardError):  # it is for the service to succeed or fail
                running.pass_on(setup, setup.most)
    _stop(earlier or unit)
    if not _succeeds("systemctl", "start", name):
        if is_relieved:
            ask(setup.folders, {"do": "stop"})
        _succeeds("journalctl", "--sync")
        said = _run("journalctl", "--quiet", "--output=cat", since, f"_SYSTEMD_UNIT={name}")
        raise BoardError(said or f"see `journalctl -u {name}`")
    if fault := _set(setup, "on")["fault"]:
        raise BoardError(fault)
    if running:
        running.pass_on(setup, setup.most)


def uninstall(setup: Setup) -> str:
    running = _begin(setup)
    if not (unit := installed_unit(setup)):
        return "no service was installed"
    with uninterrupted():
        _remove(unit, None)
        if running:
            running.pass_on(setup)
            return f"removed {unit.path}. A holder of {running.user}'s keeps the level until --stop"
    return f"removed {unit.path}"


def _begin(setup: Setup) -> _Running | None:
    if os.geteuid():
        raise InputError("only root can change a service: put sudo first")
    _run("systemctl", "show", "--property=Version", reason="systemd is not running here")
    reply = ask(setup.folders, {"do": "get"})
    return _Running(reply) if reply else None


def _set(setup: Setup, level: object, temporary: bool = False) -> dict[str, Any]:
    reply = ask(setup.folders, {"do": "set", "level": level, "temporary": temporary})
    if not reply or "error" in reply:
        raise BoardError(reply["error"] if reply else "its holder has ended")
    return reply


def _write(unit: Unit) -> None:
    with draft_of(unit.path) as draft:
        draft.write_text(unit.text)
        draft.chmod(0o644)


def _stop(unit: Unit) -> None:
    _run("systemctl", "stop", unit.path.name)
    # `set` waits while this is there, and systemd leaves it after a failure or a change of pin.
    if light := os.path.basename(unit.value("RuntimeDirectory")):
        shutil.rmtree(f"{service_root()}/{light}", ignore_errors=True)


def _remove(unit: Unit, earlier: Unit | None) -> None:
    _stop(unit)
    _run("systemctl", "disable", unit.path.name)
    _succeeds("systemctl", "reset-failed", unit.path.name)
    if earlier:
        _write(earlier)
    else:
        unit.path.unlink()
    _run("systemctl", "daemon-reload")


def _succeeds(*command: str) -> bool:
    return not subprocess.run(command, capture_output=True, start_new_session=True).returncode


def _run(*command: str, cwd: str = "/", reason: str = "") -> str:
    """Its last line. In a session of its own, Ctrl-C cannot cut it short."""
    done = subprocess.run(command, cwd=cwd, capture_output=True, start_new_session=True)
    if done.returncode:
        raise BoardError(reason or last_line(done.stderr.decode(errors="replace")))
    return last_line(done.stdout.decode(errors="replace"))
