"""The host's own ADC, on FB."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from ._kind import Circuit, Host, Meter, MeterKeys
from ._scene import Scene


@dataclass(frozen=True)
class Adc(MeterKeys):
    pin: int

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if circuit.host == "pico" and not (26 <= self.pin <= 29 or self.pin >= 40):
            yield f"instruments.adc.pin: GPIO {self.pin} has no ADC: use 26, 27 or 28"
        if circuit.chip.resistor != "r_set":
            yield (
                f"instruments.adc: the {circuit.chip.name} has no 200 mV FB, and an IFB pin "
                "reaches 20 V, which destroys an ADC: use an INA219"
            )
        if circuit.host == "pi":
            yield "instruments.adc: a Pi has no ADC: use an INA219"

    def gpios(self) -> dict[str, int]:
        return {"pin": self.pin}

    def open(self, host: Host, circuit: Circuit) -> Meter:
        return _Driver(host, self.pin, circuit)

    def twin(self, scene: Scene) -> Callable[[], float]:
        gain, offset_v = 1 + scene.edge(0.02), abs(scene.edge(0.025))
        return lambda: scene.fb_v() * gain + offset_v + scene.noise(0.0005)


class _Driver(Meter):
    name, gain, reads_fb = "ADC on FB", 0.03, True

    def __init__(self, host: Host, gpio: int, circuit: Circuit) -> None:
        self._host, self._gpio, self._ohms = host, gpio, circuit.fb_ohms
        # A Pico's ADC reads up to 30 mV high, and an ESP32's is blind under 100 mV.
        offset_v = 0.03 if circuit.host == "pico" else 0.1
        self.offset_a, self.noise_a = offset_v / self._ohms, 0.005 / self._ohms

    def read_a(self) -> float:
        return float(self._host.call("volts", self._gpio) / self._ohms)
