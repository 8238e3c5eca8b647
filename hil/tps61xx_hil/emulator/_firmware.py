"""The firmware images, and the file systems that go beside them in flash."""

import os
import shutil
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path, PurePosixPath

import littlefs
from rp2040py.boards import BOARDS, BoardSpec, resolve_firmware

from .._driver import driver_contents
from ..errors import InputError

_RELEASES = {"micropython": "1.25.0", "circuitpython": "9.1.4"}
_CIRCUITPY_BYTES = 1 << 20


class FirmwareMissingError(InputError):
    """There is no image for the emulator to boot."""


def _image_path(firmware: str) -> Path:
    if firmware not in _RELEASES:
        raise InputError(f"unknown firmware {firmware!r}: choose {' or '.join(_RELEASES)}")
    folder = os.environ.get("TPS61XX_FIRMWARE") or Path.home() / ".cache/tps61xx/firmware"
    return Path(folder) / f"{firmware}.uf2"


def board_spec(firmware: str) -> BoardSpec:
    if not (path := _image_path(firmware)).is_file():
        mend = "run `make firmware`, or `python -m tps61xx_hil.emulator`"
        raise FirmwareMissingError(f"the emulator needs {path}: {mend}")
    return resolve_firmware(BOARDS["pico"], firmware, str(path))


def download() -> None:
    for firmware, release in _RELEASES.items():
        if not (path := _image_path(firmware)).is_file():
            path.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(str(resolve_firmware(BOARDS["pico"], firmware, release).image), path)
        print(path)


def driver_files(firmware: str) -> dict[str, bytes]:
    """The driver by its paths on a board. Precompiled, except for CircuitPython's own format."""
    files = driver_contents(compiled=firmware == "micropython")
    return {f"lib/{name}": data for name, data in files.items()}


def file_system(spec: BoardSpec, firmware: str, files: Mapping[str, bytes]) -> bytes:
    assert spec.layout
    if firmware == "circuitpython":
        return _fat(files)
    image = littlefs.LittleFS(
        block_size=spec.layout.fs_blocksize,
        block_count=spec.layout.fs_blockcount,
        prog_size=256,
        disk_version=0x00020000,
    )
    for name, data in files.items():
        if (folder := str(PurePosixPath(name).parent)) != ".":
            image.makedirs(folder, exist_ok=True)
        with image.open(name, "wb") as file:
            file.write(data)
    return bytes(image.context.buffer)


def _fat(files: Mapping[str, bytes]) -> bytes:
    with warnings.catch_warnings(action="ignore"):  # its dependency uses pkg_resources
        from pyfatfs.PyFat import PyFat
        from pyfatfs.PyFatFS import PyFatFS

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "circuitpy.img")
        path.write_bytes(bytes(_CIRCUITPY_BYTES))
        blank = PyFat()
        blank.mkfs(str(path), PyFat.FAT_TYPE_FAT12, _CIRCUITPY_BYTES, label="CIRCUITPY")
        blank.close()
        with PyFatFS(str(path)) as image:
            for name, data in files.items():
                image.makedirs(str(PurePosixPath("/", name).parent), recreate=True)
                image.writebytes(f"/{name}", data)
        return path.read_bytes()
