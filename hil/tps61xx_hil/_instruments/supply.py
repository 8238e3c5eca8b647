"""The bench supply. Its rail may feed more than the chip, so it keeps to the profile's range."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from .._quantities import Amperes, Seconds, format_quantity
from ..errors import BoardError, InputError
from ._kind import Circuit
from ._scene import Scene
from ._scpi import DeviceError, Dialect, Instrument, ScpiKeys

DEAD_V = 1.0  # under every chip's lock-out
LONGEST_FALL_S = 5.0  # that a rail is given to get there
_RETRY_S = 0.1
_PLAIN = {
    "set_voltage": "VOLT {volts}",
    "set_limit": "CURR {amperes}",
    "on": "OUTP 1",
    "off": "OUTP 0",
    "read_voltage": "MEAS:VOLT?",
    "read_current": "MEAS:CURR?",
    "read_output": "OUTP?",
    "clear_protection": "OUTP:PROT:CLE",
}
_KEYSIGHT = {
    action: text + (",(@{channel})" if " " in text else " (@{channel})")
    for action, text in _PLAIN.items()
}
_RIGOL = {
    "set_voltage": ":SOUR{channel}:VOLT {volts}",
    "set_limit": ":SOUR{channel}:CURR {amperes}",
    "on": ":OUTP CH{channel},ON",
    "off": ":OUTP CH{channel},OFF",
    "read_voltage": ":MEAS:VOLT? CH{channel}",
    "read_current": ":MEAS:CURR? CH{channel}",
    "read_output": ":OUTP? CH{channel}",
    "clear_protection": ":OUTP:OCP:CLEAR CH{channel}",
}
_SIGLENT = {
    "set_voltage": "CH{channel}:VOLT {volts}",
    "set_limit": "CH{channel}:CURR {amperes}",
    "on": "OUTP CH{channel},ON",
    "off": "OUTP CH{channel},OFF",
    "read_voltage": "MEAS:VOLT? CH{channel}",
    "read_current": "MEAS:CURR? CH{channel}",
}
_KORAD = {
    "set_voltage": "VSET{channel}:{volts:05.2f}",
    "set_limit": "ISET{channel}:{amperes:05.3f}",
    "on": "OUT1",
    "off": "OUT0",
    "read_voltage": "VOUT{channel}?",
    "read_current": "IOUT{channel}?",
    "read_error": "",
}
_ONE_KORAD = {action: text.replace("{channel}", "1") for action, text in _KORAD.items()}
_STANDARD = Dialect("", _PLAIN)  # whose channel is chosen by INST:NSEL
_DIALECTS = (
    Dialect(r"E(DU)?363\d\dA", _KEYSIGHT),  # with several outputs
    Dialect(r"N[58]7\d\dA|E361\d\d[AB]", _PLAIN),  # Keysight's with one
    Dialect("RIGOL", _RIGOL),
    Dialect("SIGLENT", _SIGLENT, pause_s=0.05),  # an SPD3303X loses what comes within 20 ms
    # A Korad, under any name, is deaf while it works: the pauses are those that sigrok found.
    Dialect(r"PS3005D ?V1\.3", _ONE_KORAD, pause_s=0.53),
    Dialect(r"K[AD][36]0\d\dP|PS3005D|S-LS-31|TENMA ?72-2\d{3}", _ONE_KORAD, pause_s=0.08),
    Dialect(r"KORAD ?K[AD]|K[AD]33\d\dP", _KORAD, pause_s=0.08),
    Dialect(r"OWON, ?(SP|P4)|KIPRIM", _PLAIN | {"read_error": "", "clear_protection": ""}, 0.05),
    _STANDARD,
)


class TrippedError(BoardError):
    """The output was turned on, and is dead."""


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
    read_output: str | None = None


@dataclass(frozen=True)
class BenchSupply(ScpiKeys):
    """A programmable supply on the chip's VIN."""

    ROLE, DIALECTS, PLACEHOLDER = "supply", _DIALECTS, "{channel}"
    current_limit: Amperes
    channel: int | None = None
    accuracy: Amperes = 0.01  # of its reading, with the wander of whatever else the rail feeds
    settling: Seconds = 0.5  # until its reading has caught up with a change
    commands: SupplyCommands = SupplyCommands()

    def problems(self, circuit: Circuit) -> Iterator[str]:
        if self.channel == 0:
            yield "instruments.supply.channel: must be 1 or more"
        yield from super().problems(circuit)

    def constants(self) -> dict[str, str]:
        return {"channel": str(self.channel or 1)}

    def adapt(self, dialect: Dialect, accepts: Callable[[str], bool]) -> dict[str, str]:
        own, select = set(self.own_commands()), f"INST:NSEL {self.channel}"
        if "off" in own:  # so these may mean nothing to it, or be about another output
            own |= {"read_output", "clear_protection"}
        ours = {action: text for action, text in dialect.commands.items() if action not in own}
        if dialect is not _STANDARD or not (self.channel and ours):
            return ours
        if accepts(select) or accepts(select):  # twice, as the error may be another fixture's
            # In one message, or another fixture could choose its own channel in between.
            return {action: f"{select};:{text}" for action, text in ours.items()}
        if self.channel != 1:
            mend = "correct instruments.supply.channel, or leave it out if there is one output"
            raise BoardError(f"the supply at {self.resource} rejects {select}: {mend}")
        return ours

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
        self._is_on = self._has_tripped = False
        self._tells_its_output = instrument.knows("read_output")

    def prepare(self) -> None:
        """Off, with the limit and the lowest voltage set."""
        try:
            self._instrument.send("setup")
        finally:
            self.turn_off()
        self._instrument.send("set_limit", amperes=self.keys.current_limit)
        self.set_voltage(self.lowest_v)

    def set_voltage(self, volts: float) -> None:
        if not self.lowest_v <= volts <= self.highest_v:
            allowed = f"{self.lowest_v:g} V to {self.highest_v:g} V"
            raise InputError(f"{volts!r} V is outside the profile's vin to vin_max, {allowed}")
        with self._passing_over_a_trip():
            self._instrument.send("set_voltage", volts=volts)
        self.set_v = volts

    def turn_on(self) -> None:
        self._is_on = True
        with self._passing_over_a_trip():
            self._instrument.send("on")

    def turn_off(self) -> None:
        """Until it is seen to be off, over a new connection if need be, or the time is up."""
        self._is_on = False
        deadline_s = time.monotonic() + 2 * self.keys.timeout + LONGEST_FALL_S
        while True:
            try:
                self._instrument.send("off")
                if self._has_tripped:  # or a latch would fail the next unit too
                    self._has_tripped = False
                    self._instrument.send("clear_protection")
                return self._confirm_off()
            except BoardError as error:
                if time.monotonic() > deadline_s:
                    mend = "the supply may still be on, so turn it off by hand"
                    raise BoardError(f"{mend}: {error}") from None
            time.sleep(_RETRY_S)

    def read(self) -> tuple[float, float]:
        """Volts and amperes, while it is on. A sag is for the checks, as a board can cause it."""
        volts = amperes = 0.0
        with self._passing_over_a_trip():
            volts, amperes = self.rail()
        gives = f"the supply gives {format_quantity(volts, 'V')}, not {self.set_v:g} V"
        if volts > voltage_window(self.set_v)[1]:
            raise BoardError(f"{gives}: check its commands, and that nothing else feeds the rail")
        if self._is_dead(volts, amperes):
            self._has_tripped = True
            raise TrippedError(f"{gives}, and no current: has its protection turned it off?")
        return volts, amperes

    def rail(self) -> tuple[float, float]:
        """Volts and amperes, whatever they are."""
        return self._instrument.measure("read_voltage"), self._instrument.measure("read_current")

    def _is_dead(self, volts: float, amperes: float) -> bool:
        """A live output into a short has no voltage either."""
        return volts < DEAD_V and amperes <= self.keys.accuracy

    def _confirm_off(self) -> None:
        if self._tells_its_output:
            # Not every supply knows our query. If this fails, the next try reads the rail.
            self._tells_its_output = bool(self.keys.commands.read_output)
            is_on = self._instrument.measure("read_output")
            self._tells_its_output = True
            if is_on:
                raise BoardError("it says that its output is on")
        elif not self._is_dead(*(found := self.rail())):
            mend = "if the rail is only slow to fall, add a load, or read_output to its commands"
            raise BoardError(f"it gives {found[0]:.3g} V and {found[1]:.3g} A; {mend}")

    @contextmanager
    def _passing_over_a_trip(self) -> Iterator[None]:
        """Some supplies queue an error as they trip. The next reading tells of it."""
        try:
            yield
        except DeviceError:
            if not (self._is_on and self._is_dead(*self.rail())):
                raise


class Twin(Instrument):
    """It powers the model. At its current limit, its voltage gives way."""

    identity = "a simulated supply"

    def __init__(self, scene: Scene) -> None:
        self._scene, self._is_on = scene, False
        self._settings = {"volts": 0.0, "amperes": 0.0}

    def send(self, action: str, **values: Any) -> None:
        self._settings |= values
        if action in ("on", "off"):
            self._is_on = action == "on"
            self._scene.chip.set_supply(self._is_on)

    def measure(self, action: str) -> float:
        if action == "read_output" or not self._is_on:
            return float(self._is_on)
        set_v, limit_a = self._settings["volts"], self._settings["amperes"]
        wanted_a = self._scene.input_a(set_v)
        if action == "read_current":
            return round(min(wanted_a, limit_a), 3)
        return set_v if wanted_a <= limit_a else set_v / 2
