"""Opens a bench on each target. The emulator differs from a real board only in its port."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from dataclasses import asdict

from .. import _instruments, _link
from .._instruments import Capture, Host, ScpiKeys, ScpiMeter, Supply
from .._link import FAULTS, Agent, LocalHost, Repl, SerialHost, SimulatedAgent
from .._stops import signals_raise, uninterrupted
from ..errors import BoardError, InputError
from ..profile import Profile, circuit_of, dimming_pin, require_drivable
from ..sim import Board
from ._bench import Bench
from ._rig import NO_PROBE, Rig

TARGETS = ("board", "emulator", "sim")


@contextmanager
def open_bench(
    profile: Profile,
    target: str = "board",
    *,
    port: str | None = None,
    inject: str | None = None,
    seed: int | None = None,
) -> Iterator[Bench]:
    """The board, with its LEDs and its supply off at the end if they can still be reached.

    On "sim" and "emulator", `inject` breaks the board with one of `FAULTS`, and a `seed` puts its
    parts at the edges of their tolerances and makes its sensors noisy.
    """
    with open_rig(profile, target, port=port, inject=inject, seed=seed) as rig:
        yield Bench(rig)


@contextmanager
def open_rig(
    profile: Profile, target: str, *, port: str | None, inject: str | None, seed: int | None
) -> Iterator[Rig]:
    target, inject = target.lower(), inject and inject.lower()
    check_call(profile, target, port, inject)
    stack = ExitStack()
    with signals_raise(SystemExit):
        try:
            if target == "sim":
                yield _simulated(stack, profile, inject, seed)
            elif target == "emulator":
                board, url = _emulated(stack, profile, inject, seed)
                yield _connected(stack, profile, target, url, board)
            else:
                yield _connected(stack, profile, target, port, None)
        finally:
            with uninterrupted():
                stack.close()


def check_call(profile: Profile, target: str, port: str | None, inject: str | None) -> None:
    """Raise InputError if these, in lower case, cannot go together."""
    require_drivable(profile)
    if target not in TARGETS:
        raise InputError(f"unknown target {target!r}: choose {', '.join(TARGETS)}")
    if inject is not None and inject not in FAULTS:
        raise InputError(f"unknown fault {inject!r}: choose {', '.join(FAULTS)}")
    if inject and target == "board":
        raise InputError("a real board cannot be broken from here: add --target sim or emulator")
    if port and (target != "board" or profile.host == "pi"):
        raise InputError("a port is for a microcontroller on --target board: leave it out")


def turn_supply_off(profile: Profile, target: str) -> None:
    """Raise BoardError unless it is seen to be off. A simulated one is made anew for each run."""
    if target == "board" and (keys := profile.instruments.supply):
        with closing(_instruments.ScpiInstrument(keys)) as instrument:
            Supply(keys, instrument, profile.supply.vin, profile.supply.vin).prepare()


def _bench_instruments(
    stack: ExitStack, profile: Profile, connect: Callable[[ScpiKeys], _instruments.Instrument]
) -> tuple[Supply | None, ScpiMeter | None]:
    """Set up with the power off: a meter left in amperes across FB shorts the resistor."""
    supply = multimeter = None
    if keys := profile.instruments.supply:
        lowest_v, highest_v = profile.supply.vin, profile.supply.vin_max or profile.supply.vin
        supply = Supply(keys, stack.enter_context(closing(connect(keys))), lowest_v, highest_v)
        supply.prepare()
        stack.callback(supply.turn_off)
    if meter_keys := profile.instruments.multimeter:
        instrument = stack.enter_context(closing(connect(meter_keys)))
        multimeter = ScpiMeter(meter_keys, instrument, circuit_of(profile))
    return supply, multimeter


def _simulated(stack: ExitStack, profile: Profile, fault: str | None, seed: int | None) -> Rig:
    simulator = _link.simulator_for(profile, fault)
    scene = _link.scene_for(profile, simulator.chip, fault, seed)
    agent = SimulatedAgent(simulator, profile.instruments, scene)
    host = LocalHost("the simulator, in process", agent)
    probe: Capture | str = NO_PROBE
    if profile.instruments.probe:
        probe = _instruments.simulated_probe(host, simulator.board, dimming_pin(profile))
    supply, multimeter = _bench_instruments(stack, profile, lambda keys: keys.twin(scene))
    return Rig(profile, "sim", host, probe, supply, multimeter, lambda name, _: simulator.pin(name))


def _emulated(
    stack: ExitStack, profile: Profile, fault: str | None, seed: int | None
) -> tuple[Board, str]:
    from ..emulator import EmulatedPico

    board = _link.emulated_board(profile, fault)
    sensors = _instruments.fitted(profile.instruments, _instruments.I2cKeys).values()
    if _instruments.fitted(profile.instruments, ScpiKeys) or len(sensors) > 1:
        lacks = "the emulator has no bench supply or multimeter, and one I2C sensor"
        raise InputError(f"{lacks}: use --target sim")
    scene, pico = _link.scene_for(profile, board.chip, fault, seed), EmulatedPico()
    pico.wire(board, **{name: n for name, n in asdict(profile.pins).items() if n is not None})
    for sensor in sensors:
        pico.wire_i2c(sensor.sda, sensor.scl, sensor.bus_address, sensor.twin(scene))
    if adc := profile.instruments.adc:
        pico.wire_adc(adc.pin, adc.twin(scene))
    return board, stack.enter_context(pico.serve())


def _connected(
    stack: ExitStack, profile: Profile, target: str, port: str | None, board: Board | None
) -> Rig:
    supply, multimeter = _bench_instruments(stack, profile, _instruments.ScpiInstrument)
    host: Host
    if profile.host == "pi":
        host = LocalHost("this computer, through Blinka", Agent())
    else:
        repl = stack.enter_context(closing(Repl(port)))
        _link.lend_driver(repl)
        host = SerialHost(repl)

    @stack.callback
    def darken() -> None:
        with suppress(BoardError):
            if not (isinstance(host, SerialHost) and host.repl.is_lost):
                host.call("close")

    return Rig(profile, target, host, _probe(profile, host, board), supply, multimeter)


def _probe(profile: Profile, host: Host, board: Board | None) -> Capture | str:
    if not profile.instruments.probe:
        return NO_PROBE
    from ..capture import read_capture

    pin = dimming_pin(profile)
    behind_resistor = profile.pins.sense if profile.mode == "easyscale" else None
    gpio = getattr(profile.pins, pin) if behind_resistor is None else behind_resistor
    return profile.instruments.probe.open(_instruments.Tap(host, pin, gpio, read_capture, board))
