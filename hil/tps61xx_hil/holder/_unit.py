"""The systemd unit that starts a holder at boot."""

import os
import pwd
import re
from contextlib import suppress

from .._quantities import quoted
from ..errors import InputError
from ._setup import Setup
from ._start import serve_command

_FIRST_USER_ID = 1000
_UNIT = """\
# Save as /etc/systemd/system/tps61xx.service, then: sudo systemctl enable --now tps61xx
[Unit]
Description={setup.chip} light on GPIO {setup.pin}
StartLimitIntervalSec=0

[Service]
Type=notify
ExecStart={command}
User={user}
Group={group}
RuntimeDirectory=tps61xx/{setup.name}
RuntimeDirectoryMode=0750
RuntimeDirectoryPreserve=restart
{environment}\
# At boot the pins may not yet belong to the group.
Restart=on-failure
RestartSec=2
# Real-time priority for each frame, so that a busy Pi blinks less.
LimitRTPRIO=1
NoNewPrivileges=yes
RestrictAddressFamilies=AF_UNIX

[Install]
WantedBy=multi-user.target
"""


def unit_for(setup: Setup, user: str | None, group: str) -> str:
    user = user or _ordinary_user()
    for name in user, group:
        if not re.fullmatch(r"[A-Za-z_][\w.-]*", name, re.ASCII):
            raise InputError(f"{quoted(name)} cannot be a user or a group: `id` shows yours")
    command = [*serve_command(setup), "--on", "--group", group]
    # systemd expands variables in the arguments only.
    words = [command[0], *(argument.replace("$", "$$") for argument in command[1:])]
    state, environment = os.environ.get("XDG_STATE_HOME", ""), ""
    if os.path.isabs(state):  # so that it finds the level that the shell's holder saved
        environment = f"Environment={_word(f'XDG_STATE_HOME={state}')}\n"
    line = " ".join(map(_word, words))
    return _UNIT.format(setup=setup, command=line, user=user, group=group, environment=environment)


def _ordinary_user() -> str:
    """The caller; or for root, whoever ran sudo, or else the first account."""
    if not os.geteuid() and os.environ.get("SUDO_USER", "root") != "root":
        return os.environ["SUDO_USER"]
    with suppress(KeyError):
        return pwd.getpwuid(os.geteuid() or _FIRST_USER_ID).pw_name
    return "pi"


def _word(text: str) -> str:
    """Quoted as systemd.syntax(7) has it."""
    text = text.replace("%", "%%")
    if re.fullmatch(r"[\w%$./=-]+", text):
        return text
    escaped = re.sub(r'["\\\x00-\x1f\x7f]', lambda found: f"\\x{ord(found[0]):02x}", text)
    return f'"{escaped}"'
