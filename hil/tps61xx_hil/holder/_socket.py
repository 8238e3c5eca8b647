"""A holder's socket, and the lock that makes it the only holder of its name."""

import fcntl
import os
import shutil
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

from ..errors import BoardError
from ._setup import Setup
from ._wire import is_private, own_roots, reach, service_root


def make_folder(name: str, group: str | None = None) -> Path:
    """The folder of a holder of this user's; or of a service, which `group` can enter."""
    root = Path(service_root() if group else own_roots()[0])
    root.mkdir(0o755 if group else 0o700, exist_ok=True)
    if not group and not is_private(str(root), os.geteuid()):
        raise BoardError(f"{root} is not yours alone: remove it")
    if group and not (root / name).exists() and not os.access(root, os.W_OK):
        raise BoardError(f"no service was set up for {name}: a new pin needs --install")
    (root / name).mkdir(0o700, exist_ok=True)
    _share(root / name, group, 0o750 if group else 0o700)
    return root / name


def _share(path: Path, group: str | None, mode: int) -> None:
    if group:
        try:
            shutil.chown(path, group=group)
        except (LookupError, PermissionError):
            raise BoardError(f"you are in no group {group!r}: `id` lists yours") from None
    path.chmod(mode)


class LockedSocket:
    def __init__(self, setup: Setup, group: str | None) -> None:
        self.folder = folder = make_folder(setup.name, group)
        with ExitStack() as stack:
            lock = stack.enter_context((folder / "lock").open("ab"))
            self.unlock = lock.close
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)  # the kernel frees it at a kill
            except BlockingIOError:
                raise already_held(setup) from None
            lock.truncate(0)
            lock.write(os.fsencode(f"{setup.fingerprint}\n{setup.source}"))
            lock.flush()
            _share(folder / "lock", group, 0o640 if group else 0o600)
            (folder / "socket").unlink(missing_ok=True)  # a killed holder's
            self.listener = stack.enter_context(socket.socket(socket.AF_UNIX))
            reach(self.listener.bind, str(folder))
            self._identity = (folder / "socket").stat()
            stack.callback(self._remove)
            _share(folder / "socket", group, 0o660 if group else 0o600)
            self.listener.listen(socket.SOMAXCONN)
            self.listener.setblocking(False)
            self.close = stack.pop_all().close

    @property
    def is_there(self) -> bool:
        """systemd removes a user's runtime folder at their last logout."""
        with suppress(OSError):
            return os.path.samestat(self._identity, (self.folder / "socket").stat())
        return False

    def _remove(self) -> None:
        if self.is_there:
            (self.folder / "socket").unlink()


def already_held(setup: Setup) -> BoardError:
    return BoardError(f"GPIO {setup.pin} has a holder already: add --stop to end it")
