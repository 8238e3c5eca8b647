"""TI's INA219 (SBOS448), with its shunt at the low end of one string."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._quantities import Ohms, format_quantity
from ._i2c import ForwardedBus, I2cKeys, Transfer
from ._kind import Circuit, Host, Meter, MeterKeys
from ._scene import Scene

WINDOW_S = 0.0681  # 128 samples. A multimeter's 5 to 20 mains cycles are longer
_RANGE_V = 0.32
_OFFSET_V = 200e-6  # at that range
_SHUNT_TOLERANCE = 0.01
_SHUNTS = [ohms * 10.0**power for power in range(-3, 4) for ohms in (1, 2.2, 4.7)]
_CONVERSION_NS = {0xF: 68_100_000, 0xE: 34_050_000, 0xD: 17_020_000}  # by the field SADC


@dataclass(frozen=True)
class Ina219(MeterKeys, I2cKeys):
    sda: int
    scl: int
    shunt: Ohms
    address: int = 0x40

    @property
    def bus_address(self) -> int:
        return self.address

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if not 0x40 <= self.address <= 0x4F:
            yield "instruments.ina219.address: must be from 0x40 to 0x4F"
        most_a = min(circuit.string_a * circuit.sharing, circuit.max_current_a)
        if most_a * self.shunt > _RANGE_V:
            most = format_quantity(_RANGE_V / most_a, "ohm", 2)
            yield f"instruments.ina219.shunt: drops more than an INA219 reads: use under {most}"

    def open(self, host: Host, circuit: Circuit) -> Meter:
        return _Driver(self, host, circuit)

    def twin(self, scene: Scene) -> Transfer:
        return Twin(scene, self.shunt).transfer


class _Driver(Meter):
    name, window_s = "INA219", WINDOW_S
    gain = 0.01 + _SHUNT_TOLERANCE  # its own is 1 % over temperature
    doubt = "the shunt is not as the profile says"

    def __init__(self, keys: Ina219, host: Host, circuit: Circuit) -> None:
        import adafruit_ina219 as driver

        self._keys, self._most_ohms = keys, _RANGE_V / circuit.string_most_a
        self.offset_a, self.noise_a = _OFFSET_V / keys.shunt, 100e-6 / keys.shunt
        with keys.answering(self.name):
            self._sensor = driver.INA219(ForwardedBus(host, keys), keys.address)
            self._sensor.shunt_adc_resolution = driver.ADCResolution.ADCRES_12BIT_128S
            self._sensor.mode = driver.Mode.SVOLT_CONTINUOUS

    def read_a(self) -> float:
        with self._keys.answering(self.name):
            return float(self._sensor.shunt_voltage / self._keys.shunt)

    def how_to_reach(self, offset_a: float) -> str:
        if fits := [ohms for ohms in _SHUNTS if _OFFSET_V / offset_a <= ohms <= self._most_ohms]:
            return f"A shunt of {format_quantity(fits[0], 'ohm')} would do"
        return super().how_to_reach(offset_a)


class Twin:
    def __init__(self, scene: Scene, shunt_ohms: float) -> None:
        self._scene, self._offset_v = scene, scene.edge(100e-6)
        self._ohms = shunt_ohms * (1 + scene.edge(_SHUNT_TOLERANCE)) * (1 + scene.edge(0.005))
        self._registers, self._pointer = {0: 0x399F}, 0

    def transfer(self, written: bytes, count: int) -> bytes:
        """A register's number, perhaps its new value, then a read of it."""
        if written:
            self._pointer = written[0]
        if len(written) == 3:
            self._registers[self._pointer] = int.from_bytes(written[1:])
        if count and self._pointer == 1:
            self._registers[1] = round(self.shunt_v() / 10e-6) & 0xFFFF
        return self._registers.get(self._pointer, 0).to_bytes(2)[:count]

    def shunt_v(self) -> float:
        """The last finished conversion: a mean over its window, clipped at the range."""
        config = self._registers[0]
        amperes = self._scene.string_a(_CONVERSION_NS.get(config >> 3 & 0xF, 532_000))
        volts = amperes * self._ohms + self._offset_v + self._scene.noise(10e-6)
        return min(volts, 0.04 * 2.0 ** (config >> 11 & 3))
