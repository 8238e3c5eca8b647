"""A multimeter, in series with one string or across the resistor on FB."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from ._kind import Circuit, Meter
from ._scene import Scene
from ._scpi import Dialect, Instrument, ScpiKeys

_PLAIN = {"configure": "CONF:{function}:DC {range}", "read": "READ?"}
_DIALECTS = (
    # These start in a command set of Rigol's own.
    Dialect("DM30[56]8", _PLAIN | {"configure": "CMDSET AGILENT\n" + _PLAIN["configure"]}),
    Dialect("SIGLENT", _PLAIN, pause_s=0.05),
    Dialect("", _PLAIN),
)


@dataclass(frozen=True)
class MultimeterCommands:
    configure: str | None = None
    read: str | None = None
    read_error: str | None = None


@dataclass(frozen=True)
class Multimeter(ScpiKeys):
    ROLE, DIALECTS, PLACEHOLDER = "multimeter", _DIALECTS, "{range}"
    measures: Literal["current", "fb"]
    commands: MultimeterCommands = MultimeterCommands()

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if self.measures == "fb" and circuit.chip.resistor != "r_set":
            chip = circuit.chip.name
            yield f'instruments.multimeter.measures: the {chip} has no 200 mV FB: use "current"'
        yield from super().problems(circuit)

    def twin(self, scene: Scene) -> Instrument:
        return Twin(scene)


class ScpiMeter(Meter):
    """At a fixed range: a meter that changes its own opens the string for a moment."""

    gain = 0.005

    def __init__(self, keys: Multimeter, instrument: Instrument, circuit: Circuit) -> None:
        self._instrument, self.identity = instrument, instrument.identity
        self.reads_fb = keys.measures == "fb"
        # With room to read a resistor of half its value. The meter takes its next range up.
        if self.reads_fb:
            self.name, function, most = "multimeter on FB", "VOLT", 2 * circuit.chip.full_scale_v
        else:
            self.name, function, most = "multimeter", "CURR", 2.2 * circuit.string_a
        self._per_a = circuit.fb_ohms if self.reads_fb else 1
        self.offset_a = self.noise_a = 0.001 * most / self._per_a
        instrument.send("configure", function=function, range=f"{most:.3g}")

    def read_a(self) -> float:
        return self._instrument.measure("read") / self._per_a


class Twin(Instrument):
    identity = "a simulated multimeter"

    def __init__(self, scene: Scene) -> None:
        self._scene, self._function = scene, ""

    def send(self, action: str, **values: object) -> None:
        self._function = str(values["function"])

    def measure(self, action: str) -> float:
        value = self._scene.fb_v() if self._function == "VOLT" else self._scene.string_a()
        return value * (1 + self._scene.noise(0.0005))
