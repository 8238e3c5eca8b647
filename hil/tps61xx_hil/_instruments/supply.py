"""The bench supply. Its rail may feed more than the chip, so it keeps to the profile's range."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from .._quantities import Amperes, Seconds, format_quantity
from ..errors import BoardError, InputError
from ._kind import Circuit
from ._scene import Scene
from ._scpi import Instrument, ScpiKeys

DEAD_V = 1.0  # under every chip's lock-out
_PLAIN = {
    "set_voltage": "VOLT {volts}",
    "set_limit": "CURR {amperes}",
    "on": "OUTP 1",
    "off": "OUTP 0",
    "read_voltage": "MEAS:VOLT?",
    "read_current": "MEAS:CURR?",
}
_DIALECTS = {
    r"E(DU)?363\d\dA": {  # Keysight's with several outputs
        action: text + (" (@{channel})" if "?" in text else ",(@{channel})")
        for action, text in _PLAIN.items()
    },
    r"N[58]7\d\dA|E361\d\d[AB]": _PLAIN,  # Keysight's with one
    "RIGOL": {
        "set_voltage": ":SOUR{channel}:VOLT {volts}",
        "set_limit": ":SOUR{channel}:CURR {amperes}",
        "on": ":OUTP CH{channel},ON",
        "off": ":OUTP CH{channel},OFF",
        "read_voltage": ":MEAS:VOLT? CH{channel}",
        "read_current": ":MEAS:CURR? CH{channel}",
    },
    "SIGLENT": {
        "set_voltage": "CH{channel}:VOLT {volts}",
        "set_limit": "CH{channel}:CURR {amperes}",
        "on": "OUTP CH{channel},ON",
        "off": "OUTP CH{channel},OFF",
        "read_voltage": "MEAS:VOLT? CH{channel}",
        "read_current": "MEAS:CURR? CH{channel}",
    },
    # The standard's. The channel is chosen each time, as a hand on the panel can change it.
    "": {action: "INST:NSEL {channel}\n" + text for action, text in _PLAIN.items()},
}


@dataclass(frozen=True)
class SupplyCommands:
    """SCPI in place of the rig's own for that make, one command a line."""

    setup: str | None = None
    set_voltage: str | None = None
    set_limit: str | None = None
    on: str | None = None
    off: str | None = None
    read_voltage: str | None = None
    read_current: str | None = None
    read_error: str | None = None


@dataclass(frozen=True)
class BenchSupply(ScpiKeys):
    """A programmable supply on the chip's VIN."""

    ROLE, DIALECTS, PLACEHOLDER = "supply", _DIALECTS, "{channel}"
    resource: str
    channel: int
    current_limit: Amperes
    accuracy: Amperes = 0.01  # of its reading, with the wander of whatever else the rail feeds
    settling: Seconds = 0.5  # until its reading has caught up with a change
    timeout: Seconds = 5.0
    commands: SupplyCommands = SupplyCommands()

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if not self.channel:
            yield "instruments.supply.channel: must be 1 or more"
        yield from super().problems(circuit)

    def constants(self) -> dict[str, str]:
        return {"channel": str(self.channel)}

    def twin(self, scene: Scene) -> Instrument:
        return Twin(scene)


def voltage_window(set_v: float) -> tuple[float, float]:
    """What a supply that is not at its current limit reads."""
    return 0.97 * set_v - 0.05, 1.03 * set_v + 0.05


class Supply:
    def __init__(
        self, keys: BenchSupply, instrument: Instrument, lowest_v: float, highest_v: float
    ) -> None:
        self.keys, self._instrument, self.identity = keys, instrument, instrument.identity
        self.lowest_v, self.highest_v, self.set_v = lowest_v, highest_v, lowest_v

    def prepare(self) -> None:
        """Off, with the limit and the lowest voltage set."""
        self._instrument.send("setup")
        self.switch(on=False)
        self._instrument.send("set_limit", amperes=f"{self.keys.current_limit:g}")
        self.set_voltage(self.lowest_v)

    def set_voltage(self, volts: float) -> None:
        if not self.lowest_v <= volts <= self.highest_v:
            allowed = f"{self.lowest_v:g} V to {self.highest_v:g} V"
            raise InputError(f"{volts!r} V is outside the profile's vin to vin_max, {allowed}")
        self._instrument.send("set_voltage", volts=f"{volts:g}")
        self.set_v = volts

    def switch(self, *, on: bool) -> None:
        self._instrument.send("on" if on else "off")

    def rail_v(self) -> float:
        return self._instrument.measure("read_voltage")

    def read(self) -> tuple[float, float]:
        """Volts and amperes, while it is on. A sag is for the checks, as a board can cause it."""
        volts, amperes = self.rail_v(), self._instrument.measure("read_current")
        gives = f"the supply gives {format_quantity(volts, 'V')}, not {self.set_v:g} V"
        if volts > voltage_window(self.set_v)[1]:
            raise BoardError(f"{gives}: check its commands, and that nothing else feeds the rail")
        if volts < DEAD_V and amperes <= self.keys.accuracy:
            raise BoardError(f"{gives}, and no current: has its protection turned the output off?")
        return volts, amperes

    def shut_off(self) -> None:
        with suppress(BoardError):
            self.switch(on=False)
            return
        try:  # on a new connection, if the old one failed
            self.switch(on=False)
        except BoardError as error:
            mend = "the supply may still be on, so turn it off by hand"
            raise BoardError(f"{mend}: {error}") from None


class Twin(Instrument):
    """It powers the model. At its current limit, its voltage gives way."""

    identity = "a simulated supply"

    def __init__(self, scene: Scene) -> None:
        self._scene, self._is_on = scene, False
        self._settings = {"volts": 0.0, "amperes": 0.0}

    def send(self, action: str, **values: str) -> None:
        self._settings |= {name: float(value) for name, value in values.items()}
        if action in ("on", "off"):
            self._is_on = action == "on"
            self._scene.chip.set_supply(self._is_on)

    def measure(self, action: str) -> float:
        if not self._is_on:
            return 0.0
        set_v, limit_a = self._settings["volts"], self._settings["amperes"]
        wanted_a = self._scene.input_a(set_v)
        if action == "read_current":
            return round(min(wanted_a, limit_a), 3)
        return set_v if wanted_a <= limit_a else set_v / 2
