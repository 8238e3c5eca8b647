"""Runs on a board, or here for its drive: replaces lib/tps61xx so that a driver always imports."""

import os

# As lib/tps61xx.py it is imported only while there is no folder of that name.
_BRIDGE = b"""__path__ = __file__[:-3] + ".new"
def __getattr__(name): return getattr(__import__("tps61xx.__init__", None, None, ("",)), name)"""


def _kind(path: str) -> str:
    try:
        return "folder" if getattr(os, "lstat", os.stat)(path)[0] & 0x4000 else "file"
    except OSError:
        return ""


def _below(path: str) -> "list[str]":
    """All that is in a folder, and then the folder itself."""
    paths = []
    for name in os.listdir(path) if _kind(path) == "folder" else ():
        paths += _below(path + "/" + name)
    return paths + [path] if _kind(path) else []


class Installer:
    def __init__(self, lib: str) -> None:
        self.lib, self.driver = lib, lib + "/tps61xx"
        self.new, self.old, self.bridge = (self.driver + end for end in (".new", ".old", ".py"))
        self.sync = getattr(os, "sync", lambda: None)

    def old_sizes(self) -> "dict[str, int]":
        paths = [path for path in _below(self.driver) if _kind(path) == "file"]
        return {path[len(self.driver) :]: os.stat(path)[6] for path in paths}

    def write(self, name: str, data: bytes) -> None:
        """In one go: each further write lengthens a log that littlefs reads at every import."""
        path = self.lib
        for part in name.split("/"):
            if not _kind(path):
                os.mkdir(path)
            path += "/" + part
        with open(path, "wb") as file:
            file.write(data)
            if hasattr(os, "fsync"):  # a drive must have it before the board reads it
                file.flush()
                os.fsync(file.fileno())

    def swap(self) -> None:
        """All within lib: on littlefs, a cut in a rename between folders can hide another file."""
        if _kind(self.driver):  # no rename replaces a folder
            self.write("tps61xx.py", _BRIDGE)
            self.retire()
        os.rename(self.new, self.driver)
        self.sync()

    def retire(self) -> None:
        os.rename(self.driver, self.old)
        self.sync()  # or a drive may take the steps in another order

    def tidy(self) -> None:
        """Finish a swap, even an earlier run's, and remove what is left of it."""
        if _kind(self.bridge) and (_kind(self.new) or _kind(self.old)):  # else it is the user's
            if not _kind(self.driver):
                self.swap()
            os.remove(self.bridge)
        for path in _below(self.old) + _below(self.new):
            if _kind(path):  # macOS removes ._x together with x
                (os.rmdir if _kind(path) == "folder" else os.remove)(path)
        self.sync()
