"""Finding a holder and calling it: one connection, and one line of JSON each way.

Each holder has a folder, such as `board-18`, with `socket` and `lock` in it.
A request has `format` and `do`, which is "get", "set" or "stop". "set" adds `level`, `fade` and
perhaps `temporary`. To say which board it means, a request has `chip`, or a profile's fingerprint,
`mark`, and perhaps `settings`.
A reply has `notes`, and either `status`, or `error` with the exception's `kind` and an `exit` code.
It also has `pid`, and `lit`: the level that `on` returns to, or null if the profile has a `fault`.

`_quick` imports this, so it imports little.
"""

import json
import os
import re
import socket
import stat
import zlib

from ..errors import BoardError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import Any

FORMATS = (1, 2)
# 0.2.0 would ignore `temporary` and save the level. It refuses format 2, so only this has it.
TEMPORARY = {"format": 2, "temporary": True}
_PATIENCE_S = 20  # a holder that has just begun to listen may still be importing Blinka
_LARGEST_PROFILE = 1_000_000  # bytes
_LONGEST_ADDRESS = 100  # bytes, a little under every system's limit


def service_root() -> str:
    """For the holders that systemd starts."""
    return os.environ.get("TPS61XX_SERVICE_DIR") or "/run/tps61xx"


def is_service(folder: str) -> bool:
    return folder.startswith(f"{service_root()}/")


def runtime_folder() -> str:
    return os.environ.get("XDG_RUNTIME_DIR") or f"/run/user/{os.geteuid()}"


def own_roots() -> list[str]:
    """For this user's holders. A new one goes in the first; cron, say, has only the last."""
    runtime = runtime_folder()
    spare = f"{os.environ.get('TMPDIR') or '/tmp'}/tps61xx-{os.geteuid()}"
    is_ours = os.path.isabs(runtime) and os.path.isdir(runtime)
    is_ours = is_ours and os.stat(runtime).st_uid == os.geteuid()  # not so after `su`
    return [f"{runtime}/tps61xx", spare] if is_ours else [spare]


def others_folders() -> dict[str, int]:
    """Those in which other users' holders listen, each with its user's id. Only root can enter."""
    runtime = re.escape(os.path.dirname(runtime_folder()))
    spare = re.escape(own_roots()[-1].removesuffix(str(os.geteuid())))
    pattern = rf" ((?:{runtime}/(\d+)/tps61xx|{spare}(\d+))/[^/\n]+)/socket\n"
    try:
        with open("/proc/net/unix", errors="replace") as table:
            owners = {hit[1]: int(hit[2] or hit[3]) for hit in re.finditer(pattern, table.read())}
    except OSError:
        return {}
    return {folder: owner for folder, owner in owners.items() if owner != os.geteuid()}


def is_private(path: str, user_id: int) -> bool:
    """Whether it is a folder in which nobody but that user could have put a socket."""
    try:
        info = os.lstat(path)
    except OSError:
        return False
    return stat.S_ISDIR(info.st_mode) and info.st_uid == user_id and not info.st_mode & 0o022


def _roots() -> list[str]:
    owners = dict.fromkeys(own_roots(), os.geteuid())
    if not os.geteuid():  # as under sudo
        owners |= {os.path.dirname(folder): owner for folder, owner in others_folders().items()}
    return [service_root(), *(root for root, owner in owners.items() if is_private(root, owner))]


def folders_named(name: str) -> list[str]:
    """Where the holder of this name may be: the service's first."""
    return [f"{root}/{name}" for root in _roots()]


def folders_labelled(target: str, label: str) -> list[str]:
    """Those whose last holder wrote this line in its lock: its profile's fingerprint or path."""
    found = []
    for root in _roots():
        for name in sorted(os.listdir(root)) if os.access(root, os.R_OK) else ():
            try:
                with open(f"{root}/{name}/lock", "rb") as lock:
                    labels = os.fsdecode(lock.read()).split("\n")
            except OSError:
                continue
            if name.startswith(f"{target}-") and label in labels:
                found.append(f"{root}/{name}")
    return found


def profile_fingerprint(board: str) -> str:
    """What tells one profile from another, with no need to parse it."""
    if not os.path.isfile(board):
        return f"shipped {board.lower()}"
    with open(board, "rb") as file:
        data = file.read(_LARGEST_PROFILE + 1)
    return f"file {len(data)} {zlib.crc32(data)}"


def reach(action: "Callable[[str], None]", folder: str) -> None:
    """Call a socket's `bind` or `connect` on the socket in a folder, however long its path."""
    if len(os.fsencode(address := f"{folder}/socket")) <= _LONGEST_ADDRESS:
        return action(address)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        return action(f"/proc/self/fd/{descriptor}/socket")
    finally:
        os.close(descriptor)


def ask(folders: "Iterable[str]", request: "dict[str, Any]") -> "dict[str, Any] | None":
    """The reply of the first holder that listens in one of these folders, with that `folder`."""
    for folder in folders:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(_PATIENCE_S)
            try:
                reach(connection.connect, folder)
                connection.sendall(json.dumps({"format": 1} | request).encode() + b"\n")
                with connection.makefile("rb") as stream:
                    reply: dict[str, Any] = json.loads(stream.readline())
                return reply | {"folder": folder}
            except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
                continue
            except PermissionError:
                mend = "run `sudo usermod -aG gpio $USER`, and log in again"
                raise BoardError(f"no permission to reach the holder in {folder}: {mend}") from None
            except (OSError, ValueError):
                mend = "it has just ended, or is stuck. Try again"
                raise BoardError(f"the holder in {folder} did not answer: {mend}") from None
    return None


def status_text(status: "dict[str, Any]", as_json: bool) -> str:
    """What `set` and `get` print."""
    if as_json:
        return json.dumps(status, indent=2)
    words = f"{status['brightness']:.1%}" if status["is_on"] else "off"
    if status["current"]:
        unit = "mA a string" if status["strings"] > 1 else "mA"
        words += f", {status['current'] * 1e3:.4g} {unit}"
    return f"{words} (fading)" if status["is_fading"] else words
