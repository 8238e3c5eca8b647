"""The board that `sim` and `emulator` stand in for: its faults, and its host."""

from dataclasses import astuple, replace

from .._instruments import I2cKeys, Instruments, Scene, fitted
from ..errors import InputError
from ..model import ChipModel, model_for
from ..profile import Profile, circuit_of, dimming_pin
from ..sim import Board, Simulator, Wiring
from ._agent import Agent

FAULTS = ("no-chip", "open-led", "wrong-resistor", "no-pull-up", "stuck-low", "slow-edges")


def wiring_for(profile: Profile, fault: str | None) -> Wiring:
    source = profile.pull_up.source
    wiring = Wiring(
        has_chip=fault != "no-chip",
        stuck_low=fault == "stuck-low",
        pull_up="external" if source in ("pin", "supply") else "host",
        series_resistor=source == "series",
    )
    if fault == "no-pull-up":
        if not profile.ack or source == "series":
            raise InputError(f"{profile.name} relies on no pull-up: inject another fault")
        return replace(wiring, pull_up="none")
    if fault == "slow-edges":
        period_ns = 1e9 / profile.derived.pwm_hz
        return replace(wiring, rise_ns=round(period_ns / 20) if profile.mode == "pwm" else 20_000)
    return wiring


def simulator_for(profile: Profile, fault: str | None) -> Simulator:
    wiring, line = wiring_for(profile, fault), dimming_pin(profile)
    return Simulator(profile.chip, r_fpwm=profile.resistors.r_fpwm, wiring=wiring, line=line)


def emulated_board(profile: Profile, fault: str | None) -> Board:
    """The wires for an emulated Pico, if that can be this profile's host."""
    if profile.host != "pico":
        cause = f"only a Pico is emulated, and the host is {profile.host}"
        raise InputError(f"{cause}: use --target sim")
    if max(gpio or 0 for gpio in astuple(profile.pins)) > 29:
        raise InputError("the emulated RP2040 has GPIO 0 to 29: use --target sim")
    chip = model_for(profile.chip, r_fpwm=profile.resistors.r_fpwm)
    return Board(chip, wiring_for(profile, fault), dimming_pin(profile))


def scene_for(profile: Profile, chip: ChipModel, fault: str | None, seed: int | None) -> Scene:
    if fault == "open-led":
        chip.set_fault("all-strings-open")
    return Scene(circuit_of(profile), chip, seed, ohms_ratio=2 if fault == "wrong-resistor" else 1)


class SimulatedAgent(Agent):
    """The agent, with the simulator's clock and the instruments' twins in place of a host's."""

    def __init__(self, simulator: Simulator, instruments: Instruments, scene: Scene) -> None:
        self._simulator = simulator
        sensors = fitted(instruments, I2cKeys).values()
        self._twins = {keys.bus_address: keys.twin(scene) for keys in sensors}
        self._adcs = {instruments.adc.pin: instruments.adc.twin(scene)} if instruments.adc else {}

    def sleep(self, seconds: float) -> None:
        self._simulator.sleep(seconds)

    def i2c(self, sda: int, scl: int, address: int, written: bytes, count: int) -> bytes:
        return bytes(self._twins[address](written, count))

    def unique_id(self) -> str:
        return "simulated"

    def volts(self, gpio: int) -> float:
        return self._adcs[gpio]()
