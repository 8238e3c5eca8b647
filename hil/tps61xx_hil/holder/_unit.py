"""The systemd unit that starts a holder at boot."""

import os
import pwd
import re
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from .._quantities import quoted
from ..errors import InputError
from ._setup import Setup
from ._start import PROGRAM

FOLDER = Path("/etc/systemd/system")
_FIRST_USER_ID = 1000
_UNIT = """\
# `sudo tps61xx serve ... --install` writes this. Make your own changes with `systemctl edit`.
[Unit]
Description={setup.chip} light on GPIO {setup.pin}
# Lit before any prompt and in rescue mode, and ended only with the last processes.
DefaultDependencies=no
IgnoreOnIsolate=yes
RequiresMountsFor={mounts}
After=systemd-udev-trigger.service systemd-remount-fs.service
Before=systemd-user-sessions.service rescue.service
StartLimitIntervalSec=0

[Service]
Type=notify
# At boot the pins may not yet belong to the group.
ExecStartPre=-udevadm settle --timeout=10
ExecStart={python} {arguments}
User={user}
Group={group}
RuntimeDirectory=tps61xx/{setup.name}
RuntimeDirectoryMode=0750
RuntimeDirectoryPreserve=restart
{environment}\
Restart=on-failure
RestartSec=2
# Real-time priority for each frame, so that a busy Pi blinks less.
LimitRTPRIO=1
NoNewPrivileges=yes
RestrictAddressFamilies=AF_UNIX

[Install]
WantedBy=sysinit.target
"""


class Unit(NamedTuple):
    path: Path
    text: str

    def value(self, key: str) -> str:
        """The last, as for systemd; or "" if there is none."""
        return str(["", *re.findall(rf"^{key}=(.*)", self.text, re.MULTILINE)][-1].strip())


def installed_unit(setup: Setup) -> Unit | None:
    """This light's, whatever its name: the one for its pin, or else for its profile."""
    units = []
    for path in sorted(FOLDER.glob("*.service")):
        with suppress(OSError, ValueError):
            if " -m tps61xx_hil serve " in (text := path.read_text()):
                units.append(Unit(path, text))
    naming = f" serve {_arguments(setup.arguments)} --on"  # the same, though its pin was edited
    found = [unit for unit in units if unit.value("RuntimeDirectory") == f"tps61xx/{setup.name}"]
    found += [unit for unit in units if naming in unit.value("ExecStart")]
    return found[0] if found else None


def unit_for(setup: Setup, user: str | None, group: str | None) -> Unit:
    """One that is installed keeps its name, its user, its group and its environment."""
    earlier = installed_unit(setup) or Unit(FOLDER / "tps61xx.service", "")
    path = earlier.path
    if not earlier.text and os.path.lexists(path):  # another light's
        path = FOLDER / f"tps61xx-{setup.name}.service"
    user = user or earlier.value("User") or _ordinary_user()
    group = group or earlier.value("Group") or "gpio"
    for name in user, group:
        if not re.fullmatch(r"[A-Za-z_][\w.-]*", name, re.ASCII):
            raise InputError(f"{quoted(name)} cannot be a user or a group: `id` shows yours")
    environment = "".join(re.findall(r"^Environment=.*\n", earlier.text, re.MULTILINE))
    state = os.environ.get("XDG_STATE_HOME", "")
    if os.path.isabs(state) and not earlier.text:  # where the shell's holder saved the level
        environment = f"Environment={_word(f'XDG_STATE_HOME={state}')}\n"
    folders = [sys.prefix, os.path.expanduser(f"~{user}"), os.path.dirname(setup.source)]
    mounts = " ".join(_word(folder) for folder in dict.fromkeys(folders) if os.path.isabs(folder))
    arguments = _arguments([*PROGRAM[1:], "serve", *setup.arguments, "--on", "--group", group])
    keys = {"python": _word(PROGRAM[0]), "arguments": arguments, "environment": environment}
    return Unit(path, _UNIT.format(setup=setup, user=user, group=group, mounts=mounts, **keys))


def _ordinary_user() -> str:
    """The caller; or for root, whoever ran sudo, or else the first account."""
    if not os.geteuid() and os.environ.get("SUDO_USER", "root") != "root":
        return os.environ["SUDO_USER"]
    with suppress(KeyError):
        return pwd.getpwuid(os.geteuid() or _FIRST_USER_ID).pw_name
    return "pi"


def _arguments(words: list[str]) -> str:
    """systemd expands variables in a command's arguments, and not in its program."""
    return " ".join(_word(word.replace("$", "$$")) for word in words)


def _word(text: str) -> str:
    """Quoted as systemd.syntax(7) has it."""
    text = text.replace("%", "%%")
    if re.fullmatch(r"[\w%$./=-]+", text):
        return text
    escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\x{ord(found[0]):02x}", text)
    return f'"{escaped}"'
