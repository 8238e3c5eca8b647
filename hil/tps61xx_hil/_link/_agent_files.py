"""Runs under MicroPython: a read-only file system in RAM, from which the driver can be imported."""

import io
import os
import sys

_files: "dict[str, bytes]" = {}


class _Files:
    def mount(self, read_only: bool, make: bool) -> None:
        pass

    def stat(self, path: str) -> "tuple[int, ...]":
        if path not in _files and not any(name.startswith(path + "/") for name in _files):
            raise OSError(2)
        return (0x8000 if path in _files else 0x4000,) + (0,) * 9

    def open(self, path: str, mode: str) -> io.BytesIO:
        return io.BytesIO(_files[path])


os.mount(_Files(), "/tps61xx-rig")  # type: ignore[attr-defined]
sys.path.insert(0, "/tps61xx-rig")
