"""Leaves a device running on a microcontroller after this computer has let go."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from importlib import resources

from .._driver import driver_contents
from ..errors import BoardError, InputError
from ._hosts import RemoteDevice, SerialHost
from ._install import lend_driver
from ._raw import notice
from ._repl import Repl
from ._settings import DeviceSettings


@dataclass
class Held:
    led: RemoteDevice
    lit: float  # the brightness that `on` returns to, which the board keeps for the next call


def _code_checksum() -> int:
    """Of all that runs on the board."""
    agent = (resources.files(__package__) / "_agent.py").read_bytes()
    return zlib.crc32(b"".join([agent, *driver_contents(compiled=False).values()]))


@contextmanager
def held_device(settings: DeviceSettings, port: str | None, *, make: bool) -> Iterator[Held]:
    """The device that an earlier call left, so that nothing blinks; or with `make`, a new one."""
    repl = Repl(port, soft_reset=False)
    try:
        host = _host_holding(repl, settings, make)
        held = Held(RemoteDevice(host), float(repl.eval("_tps61xx_lit")))
        try:
            yield held
        except KeyboardInterrupt:
            if make:  # a fade that was cut short must not pass for the level that was asked for
                host.call("close")
            raise
        except ValueError as error:
            raise InputError(str(error)) from None
        repl.exec(f"_tps61xx_lit = {held.lit!r}")
    finally:
        repl.close(stay=repl.firmware == "circuitpython")


def _host_holding(repl: Repl, settings: DeviceSettings, make: bool) -> SerialHost:
    mark = repr((tuple(settings), _code_checksum()))  # as text: a board's floats are coarser
    if repl.eval(f"globals().get('_tps61xx_set') == {mark!r} and _tps61xx.is_open"):
        return SerialHost(repl)
    if repl.was_reset_by_opening:
        notice("Warning: the board seems to reset when its port is opened, which loses any level.")
    if not make:
        raise BoardError("the board holds no level for this profile: `tps61xx set` gives one")
    repl.exec("if '_tps61xx_set' in globals():\n _tps61xx.close()\n del _tps61xx, _tps61xx_set")
    repl.reset()
    lend_driver(repl)
    host = SerialHost(repl)
    host.call("open", *settings)
    repl.exec(f"_tps61xx_set, _tps61xx_lit = {mark!r}, 1")
    return host
