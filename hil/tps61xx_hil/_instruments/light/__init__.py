"""The light sensors. Each keeps to one range, so that its readings compare.

A file here is a `kind`. It has `ADDRESSES`, the usual one first; `WINDOW_S`, the longest that a
conversion takes; `connect(bus, address)`, which gives a driver that has `lux`, and the most that it
can read; and `Twin(lux)`, whose `transfer` answers as the part does in `lux(window_ns)`.
"""

import importlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from types import ModuleType

from ..._quantities import Lux
from ...errors import BoardError
from .._i2c import ForwardedBus, I2cKeys, Transfer
from .._kind import Circuit, Host, kinds_in
from .._scene import Scene


@dataclass(frozen=True)
class LightSensor(I2cKeys):
    kind: str = field(metadata={"choices": kinds_in(__path__)})
    sda: int
    scl: int
    address: int | None = None
    simulated: Lux = 1000.0  # what a simulated board gives at full scale: no model knows the optics

    @property
    def addresses(self) -> tuple[int, ...]:
        return tuple(_part(self.kind).ADDRESSES)

    @property
    def bus_address(self) -> int:
        return self.addresses[0] if self.address is None else self.address

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if self.bus_address not in self.addresses:
            yield f"instruments.light.address: must be {' or '.join(map(hex, self.addresses))}"

    def twin(self, scene: Scene) -> Transfer:
        transfer: Transfer = _part(self.kind).Twin(partial(scene.lux, self.simulated)).transfer
        return transfer


def _part(kind: str) -> ModuleType:
    return importlib.import_module(f"{__name__}.{kind}")


class LightMeter:
    def __init__(self, keys: LightSensor, host: Host) -> None:
        self._keys, self._name, part = keys, keys.kind.upper(), _part(keys.kind)
        self.window_s: float = part.WINDOW_S
        with keys.answering(self._name):
            self._sensor, self._full_lx = part.connect(ForwardedBus(host, keys), keys.bus_address)

    def read_lx(self) -> float:
        with self._keys.answering(self._name):
            lux = float(self._sensor.lux)
        if lux > 0.999 * self._full_lx:
            mend = "move it away, or add a diffuser"
            raise BoardError(f"the {self._name} is saturated at {lux:.0f} lx: {mend}")
        return lux
