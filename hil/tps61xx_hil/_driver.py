"""The driver's files, as they go on a microcontroller."""

import functools
import tempfile
from pathlib import Path

import tps61xx

# The files that only some boards can use, by `sys.platform`. CircuitPython's are in capitals.
_MICROPYTHON, _CIRCUITPYTHON = {"_micropython.py", "_machine.py"}, {"_circuitpython.py"}
_BY_PLATFORM = {
    "rp2": {"_rp2.py", "_rp2_pio.py", "_rp2_pwm.py", "pio.py"},
    "esp32": {"_esp32.py", "_esp32_pwm.py", "rmt.py"},
    "RP2040": {"pio.py"},
    "RP2350": {"pio.py"},
}
_FOR_COMPUTERS = {"_linux.py", "uart.py"}

Firmware = tuple[str, str]  # `sys.implementation.name` and `sys.platform`


def driver_sources(firmware: Firmware | None = None) -> dict[str, Path]:
    """Each file by its path below a board's `lib`: for one firmware, or for any."""
    unused = set(_FOR_COMPUTERS)
    if firmware:
        name, platform = firmware
        unused |= _CIRCUITPYTHON if name == "micropython" else _MICROPYTHON
        unused |= set().union(*_BY_PLATFORM.values()) - _BY_PLATFORM.get(platform, set())
    folder = Path(tps61xx.__file__).parent
    paths = (path for path in sorted(folder.rglob("*.py")) if path.name not in unused)
    return {path.relative_to(folder.parent).as_posix(): path for path in paths}


def driver_contents(*, compiled: bool, firmware: Firmware | None = None) -> dict[str, bytes]:
    """Each file's bytes by its path: the source, or MicroPython's bytecode of format 6."""
    sources = driver_sources(firmware)
    if not compiled:
        return {name: path.read_bytes() for name, path in sources.items()}
    return {f"{name[:-3]}.mpy": _compile(name, path) for name, path in sources.items()}


@functools.cache
def _compile(name: str, source: Path) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        if mpy_cross.run("-s", name, "-o", str(output), str(source)).wait():
            raise RuntimeError(f"mpy-cross cannot compile {source}")
        return output.read_bytes()


def write_compiled(folder: str) -> None:
    """For `make mpy`."""
    for name, data in driver_contents(compiled=True).items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(data)
