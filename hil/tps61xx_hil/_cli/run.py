"""`tps61xx run`: a user's own program, against the chip model."""

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import asdict
from pathlib import Path

import click

from .._link import emulated_board, simulator_for
from ..model import spot_slow_pwm
from ..profile import Profile, dimming_pin, load_profile, require_drivable
from ..sim import Board, format_failure
from ._shared import Quantity, json_option
from ._verdict import plot_option, print_verdict

_SETTLE_S = 0.03  # after a program ends: longer than any chip's shutdown


@click.command("run")
@click.argument("board")
@click.argument("script", type=click.Path(exists=True, dir_okay=False, path_type=Path))
@click.option(
    "--target",
    type=click.Choice(["sim", "emulator"], case_sensitive=False),
    default="sim",
    help="Default: sim. The emulator is a Pico with stock firmware.",
)
@click.option(
    "--seconds", type=Quantity("s"), help="Virtual time to stop at: 10, or 0.5 on the emulator."
)
@plot_option
@json_option
def command(
    board: str, script: Path, target: str, seconds: float | None, plot: Path | None, as_json: bool
) -> None:
    """Run SCRIPT, written for a board, with BOARD's wiring, and show what the chip made of it."""
    profile, stdout = load_profile(board), sys.stdout
    require_drivable(profile)
    gpios = {name: gpio for name, gpio in asdict(profile.pins).items() if gpio is not None}
    gpios.pop("fault", None)
    run = _simulate if target == "sim" else _emulate
    with (
        redirect_stdout(sys.stderr if as_json else stdout),
        run(profile, gpios, script, seconds) as (wires, failure),
        redirect_stdout(stdout),
    ):
        click.echo(failure, err=as_json, nl=False)
        spot_slow_pwm(wires.trace, wires.chip)
        is_driven = failure or wires.trace.signals[dimming_pin(profile)].edges_ns
        unjudged = (
            f"the program never raised GPIO {gpios[dimming_pin(profile)]}, which dims the chip"
        )
        status = print_verdict(
            wires.trace,
            wires.chip,
            plot=plot,
            as_json=as_json,
            unjudged=None if is_driven else unjudged,
        )
    sys.exit(1 if failure else status)


@contextmanager
def _simulate(
    profile: Profile, gpios: dict[str, int], script: Path, seconds: float | None
) -> Iterator[tuple[Board, str]]:
    """Gives the board as it is at the end, before the program is unwound, and any traceback."""
    sim = simulator_for(profile, None)
    with sim.as_board(**gpios) as board:
        failure, seconds = "", seconds or 10
        try:
            board.run(script, seconds)
            if not board.is_running:  # as on a board, its timers go on
                left_s = max(0, seconds - sim.now_ns / 1e9)
                board.wait(left_s if sim.host.clock.next_alarm_ns else min(left_s, _SETTLE_S))
        except (Exception, SystemExit) as error:
            failure = format_failure(error)
        yield sim.board, failure
        with redirect_stdout(io.StringIO()):
            board.stop()


@contextmanager
def _emulate(
    profile: Profile, gpios: dict[str, int], script: Path, seconds: float | None
) -> Iterator[tuple[Board, str]]:
    from ..emulator import run_script

    board = emulated_board(profile, None)
    output, failure = run_script(script, board, gpios, seconds or 0.5)
    click.echo(output, nl=False)
    yield board, failure
