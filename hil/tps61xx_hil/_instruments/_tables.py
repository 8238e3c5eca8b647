"""A profile's `[instruments]`, and whether they fit the board and each other."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ._i2c import I2cKeys
from ._kind import Circuit, Keys
from .adc import Adc
from .ina219 import Ina219
from .light import LightSensor
from .multimeter import Multimeter
from .probe import Probe
from .supply import BenchSupply


@dataclass(frozen=True)
class Instruments:
    probe: Probe | None = None
    ina219: Ina219 | None = None
    adc: Adc | None = None
    supply: BenchSupply | None = None
    multimeter: Multimeter | None = None
    light: LightSensor | None = None


def fitted(instruments: Instruments, kind: type[Keys]) -> dict[str, Any]:
    """The tables of one class that the profile has, by name."""
    return {name: keys for name, keys in vars(instruments).items() if isinstance(keys, kind)}


def instrument_gpios(instruments: Instruments) -> dict[str, int]:
    used = {}
    for name, sensor in list(fitted(instruments, I2cKeys).items())[:1]:  # they share one bus
        used = {f"instruments.{name}.sda": sensor.sda, f"instruments.{name}.scl": sensor.scl}
    for name, keys in fitted(instruments, Keys).items():
        used |= {f"instruments.{name}.{key}": gpio for key, gpio in keys.gpios().items()}
    return used


def instrument_problems(instruments: Instruments, circuit: Circuit) -> Iterator[str]:
    for keys in fitted(instruments, Keys).values():
        yield from keys.problems(circuit)
    sensors = list(fitted(instruments, I2cKeys).items())
    for name, sensor in sensors:
        pins, (first_name, first) = f"instruments.{name}.sda and scl", sensors[0]
        if circuit.host == "pico" and (sensor.sda % 2, sensor.scl % 4) != (0, sensor.sda % 4 + 1):
            yield f"{pins}: no I2C pair on a Pico: use 4 and 5, or 2 and 3"
        if (sensor.sda, sensor.scl) != (first.sda, first.scl):
            yield f"{pins}: the rig has one I2C bus: use the {first_name.upper()}'s pins"
