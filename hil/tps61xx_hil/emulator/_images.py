"""The stock firmware images: where each comes from, and where it is kept."""

import hashlib
import http.client
import os
import urllib.request
from pathlib import Path
from typing import NamedTuple

from .._files import draft_of
from ..errors import InputError

_MICROPYTHON = "https://micropython.org/resources/firmware/{}.uf2"
_CIRCUITPYTHON = (
    "https://downloads.circuitpython.org/bin/raspberry_pi_pico/en_US/"
    "adafruit-circuitpython-raspberry_pi_pico-en_US-{}.uf2"
)
_MOST_BYTES = 8 << 20  # twice a Pico 2's flash, as UF2 doubles the size


class Image(NamedTuple):
    url: str
    sha256: str
    chip: str = "rp2040"


IMAGES = {
    "micropython": Image(
        _MICROPYTHON.format("RPI_PICO-20250415-v1.25.0"),
        "e0c40eacf1afc550a6add74888c48bb981b28788a6d75a62a0e2444e997b9864",
    ),
    "micropython-1.23": Image(
        _MICROPYTHON.format("RPI_PICO-20240602-v1.23.0"),
        "b7966f448e5a23d2691ca28d6894065fc9dab659fcea0113a1f006c1702dd61c",
    ),
    "micropython-1.28": Image(
        _MICROPYTHON.format("RPI_PICO-20260406-v1.28.0"),
        "00aedb8431ebea83b470ef909509f16432c5b1b43e8f6eaf015f6f9560bc8152",
    ),
    "circuitpython": Image(
        _CIRCUITPYTHON.format("9.1.4"),
        "ab80f5d226f2c2f86cf991feb6cd75e3e5d2068244acf67ca08a8cd133d118ad",
    ),
    "circuitpython-10": Image(
        _CIRCUITPYTHON.format("10.0.0"),
        "f3eacd340f55a0e8eeeb536ee54860103449a5e0c9c533d5644c114ae8eab7d5",
    ),
    "micropython-pico2": Image(
        _MICROPYTHON.format("RPI_PICO2-20250415-v1.25.0"),
        "c557a32170bda75404f65a7376d9dce42b74c3c1c847b008065dceb532cd4699",
        "rp2350",
    ),
}


class FirmwareMissingError(InputError):
    """There is no image for the emulator to boot."""


def family_of(name: str) -> str:
    """Which of "micropython" and "circuitpython" an image holds."""
    return name.partition("-")[0]


def find_image(name: str, chip: str = "rp2040") -> Path:
    if name not in (names := [known for known, image in IMAGES.items() if image.chip == chip]):
        raise InputError(f"unknown firmware {name!r}: choose one of {', '.join(names)}")
    if not (path := _path_of(name)).is_file():
        mend = "run `make firmware`, or `python -m tps61xx_hil.emulator`"
        raise FirmwareMissingError(f"the emulator needs {path}: {mend}")
    return path


def download() -> int:
    """Fetch the images that are missing, with a line on each. Returns the exit status."""
    status = 0
    for name, image in IMAGES.items():
        path = _path_of(name)
        try:
            if not path.is_file():
                _fetch(image, path)
            elif not _is_official(image, path.read_bytes()):
                raise InputError("it is not the official release: delete it, and run this again")
            print(path)
        except (OSError, http.client.HTTPException, InputError) as error:
            print(f"{path} from {image.url}: {error}")
            status = 2
    return status


def _fetch(image: Image, path: Path) -> None:
    with urllib.request.urlopen(image.url, timeout=60) as reply:
        data = reply.read(_MOST_BYTES)
    if not _is_official(image, data):
        raise InputError("the download has the wrong checksum, so it was not saved")
    path.parent.mkdir(parents=True, exist_ok=True)
    with draft_of(path) as draft:  # so that half an image is never booted
        draft.write_bytes(data)


def _is_official(image: Image, data: bytes) -> bool:
    return hashlib.sha256(data).hexdigest() == image.sha256


def _path_of(name: str) -> Path:
    folder = os.environ.get("TPS61XX_FIRMWARE") or Path.home() / ".cache/tps61xx/firmware"
    return Path(folder) / f"{name}.uf2"
