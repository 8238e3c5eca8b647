"""Downloads the firmware images: `python -m tps61xx_hil.emulator`."""

from ._firmware import download

download()
