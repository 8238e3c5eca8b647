"""`tps61xx run`: a user's own program, against the chip model."""

import io
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import click

import tps61xx

from .._link import emulated_board, simulator_for
from .._quantities import parse_quantity, quoted
from .._text import gpio_number
from ..errors import InputError
from ..model import spot_slow_pwm
from ..profile import Profile, load_profile, require_drivable
from ..sim import Board, NotSimulatedError, is_users_frame
from ._shared import Quantity, board_names, json_option, one_of
from ._verdict import plot_option, print_verdict

_SETTLE_S = 0.03  # after a program ends: longer than any chip's shutdown
_DEFAULT_S, _MOST_S, _PRESS_S = 10, 1e8, 0.2
_TARGET_HELP = "Default: sim. The emulator is a Pico with stock firmware."
_Presses = list[tuple[int, float, float]]  # each a GPIO, a time and a length, in seconds


@dataclass
class _Outcome:
    board: Board
    failure: str  # a traceback, if the program raised
    inert: list[str] = field(default_factory=list)
    other_lights: list[int] = field(default_factory=list)
    inputs: list[int] = field(default_factory=list)


def _parse_press(text: str) -> tuple[int, float, float]:
    name, _, time = text.partition("@")
    with suppress(InputError):
        gpio, time_s = gpio_number(name.strip()), parse_quantity(time, "s")
        if gpio is not None and 0 <= time_s <= _MOST_S:
            return gpio, time_s, _PRESS_S
    raise InputError(f"cannot read --press {quoted(text)}: write GPIO@SECONDS, as in 12@1.5")


@click.command("run")
@click.argument("board", shell_complete=board_names)
@click.argument("script", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option("--target", type=one_of("sim", "emulator"), default="sim", help=_TARGET_HELP)
@click.option("--seconds", type=Quantity("s"), help="When to stop: 10, or if emulated, once lit.")
@click.option("--press", multiple=True, metavar="GPIO@SECONDS", help="Press a button. Repeatable.")
@plot_option
@json_option
def command(
    board: str,
    script: Path,
    target: str,
    seconds: float | None,
    press: tuple[str, ...],
    plot: Path | None,
    as_json: bool,
) -> None:
    """Run SCRIPT, written for a board, with BOARD's wiring, and show what the chip made of it."""
    profile, stdout = load_profile(board), sys.stdout
    require_drivable(profile)
    gpios = {name: gpio for name, gpio in asdict(profile.pins).items() if gpio is not None}
    gpios.pop("fault", None)
    presses = [_parse_press(text) for text in press]
    if b"\0" in script.read_bytes():
        raise InputError(f"{script} is UTF-16, or no source at all: save the .py as UTF-8")
    if seconds and seconds > _MOST_S:
        raise InputError(f"--seconds must be at most {_MOST_S:g}, not {seconds:g}")
    if seconds and any(time_s >= seconds for _, time_s, _ in presses):
        raise InputError(f"a --press comes after the run's end at {seconds:g} s: raise --seconds")
    run = _simulate if target == "sim" else _emulate
    with (
        redirect_stdout(sys.stderr if as_json else stdout),
        run(profile, gpios, script, seconds, presses) as outcome,
        redirect_stdout(stdout),
    ):
        trace, chip = outcome.board.trace, outcome.board.chip
        click.echo(outcome.failure, err=as_json, nl=False)
        spot_slow_pwm(trace, chip)
        status = print_verdict(
            trace,
            chip,
            plot=plot,
            as_json=as_json,
            unjudged=None if outcome.failure else _why_unjudged(outcome, gpios),
            more_json={"inert": outcome.inert, "other_lights": outcome.other_lights},
        )
        if outcome.inert and not as_json:
            click.echo(f"Not simulated, and did nothing: {', '.join(outcome.inert)}.")
        if outcome.other_lights and not as_json:
            others = ", ".join(f"GPIO {gpio}" for gpio in outcome.other_lights)
            click.echo(f"Not judged, as the profile does not have it: the device on {others}.")
    sys.exit(1 if outcome.failure else status)


def _why_unjudged(outcome: _Outcome, gpios: dict[str, int]) -> str | None:
    signals = outcome.board.trace.signals
    idle = [pin for pin, signal in signals.items() if pin in gpios and not signal.edges_ns]
    if not idle:
        return None
    reason = f"the program never raised GPIO {gpios[idle[0]]}, the chip's {idle[0].upper()}"
    if read := ", ".join(map(str, outcome.inputs)):
        reason += f". It read GPIO {read}: for a button, add --press {outcome.inputs[0]}@1"
    return reason


@contextmanager
def _simulate(
    profile: Profile, gpios: dict[str, int], script: Path, seconds: float | None, presses: _Presses
) -> Iterator[_Outcome]:
    """Gives the board as it is at the end, before the program is unwound."""
    sim, error = simulator_for(profile, None), None
    seconds = seconds or max([_DEFAULT_S, *(time_s + 1 for _, time_s, _ in presses)])
    with sim.as_board(**gpios) as board:
        for gpio, time_s, length_s in presses:
            board.press(gpio, length_s, after=time_s, level=None)
        try:
            board.run(script, seconds)
            if not board.is_running:  # as on a board, its timers and interrupts go on
                left_s = max(0, seconds - sim.now_ns / 1e9)
                board.wait(left_s if sim.host.clock.next_alarm_ns else min(left_s, _SETTLE_S))
        except (Exception, SystemExit) as raised:
            error = raised
            sim.host.clock.spend(round(_SETTLE_S * 1e9))  # so that its last level shows
        failure = _traceback(error) + _advice(error, profile) if error else ""
        yield _Outcome(sim.board, failure, board.inert, board.other_lights, board.inputs)
        with redirect_stdout(io.StringIO()):
            board.stop()


def _traceback(error: BaseException) -> str:
    """With only the user's own frames."""
    frames = traceback.walk_tb(error.__traceback__)
    shown = [(frame, line) for frame, line in frames if is_users_frame(frame)]
    lines = traceback.StackSummary.extract(shown).format() + traceback.format_exception_only(error)
    return "Traceback (most recent call last):\n" + "".join(lines)


def _advice(error: BaseException, profile: Profile) -> str:
    """Where the simulator may be at fault, and not the program."""
    try:
        emulated_board(profile, None)
        elsewhere = "run it on real firmware, with `tps61xx run --target emulator`"
    except InputError:
        elsewhere = "try that part on the board itself, as only a Pico is emulated"
    *_, (frame, _) = traceback.walk_tb(error.__traceback__)
    is_from_pio = frame.f_globals.get("__name__") == "tps61xx.hal.pio"
    if isinstance(error, ModuleNotFoundError):
        library = "If that is a library, pip install it, or put its .py in lib/ beside the program."
        return f"{library} If the board's firmware has it, {elsewhere}.\n"
    if isinstance(error, SyntaxError):
        takes = "MicroPython takes some files that CPython rejects, as with mixed tabs or `007`"
        return f"{takes}, and the simulator is CPython. Mend that line, or {elsewhere}.\n"
    lacks_pio = is_from_pio and isinstance(error, tps61xx.TPS61xxError)
    if lacks_pio or isinstance(error, ImportError | NotSimulatedError):
        return f"If the board's firmware has that, {elsewhere}.\n"
    return ""


@contextmanager
def _emulate(
    profile: Profile, gpios: dict[str, int], script: Path, seconds: float | None, presses: _Presses
) -> Iterator[_Outcome]:
    from ..emulator import run_script

    board = emulated_board(profile, None)
    output, failure = run_script(script, board, gpios, seconds, presses)
    click.echo(output, nl=False)
    yield _Outcome(board, failure)
