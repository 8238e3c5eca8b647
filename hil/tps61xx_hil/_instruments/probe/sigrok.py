"""A logic analyser, through sigrok-cli."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import BoardError
from ...trace import Trace
from .._kind import Capture, Circuit, Failure, Step, duration_s
from . import Probe, Tap

RUNS_ON_THE_HOST = False
_ARMING_S = 1.0


def problems(keys: Probe, circuit: Circuit) -> Iterator[str]:
    if not keys.driver:
        yield "instruments.probe.driver: missing: add the name that `sigrok-cli --scan` prints"


def connect(keys: Probe, tap: Tap) -> Capture:
    if not (program := shutil.which("sigrok-cli")):
        raise BoardError("the profile names a logic analyser, but sigrok-cli is not installed")
    device = [program, f"--driver={keys.driver}"]
    # Finding the analyser also loads its firmware, which would otherwise delay the capture.
    found = subprocess.run([*device, "--scan"], capture_output=True, text=True, timeout=30)
    if " with " not in found.stdout:
        raise BoardError(f"sigrok-cli finds no {keys.driver!r} analyser: see `sigrok-cli --scan`")
    device += [f"--config=samplerate={keys.sample_rate:.0f}", f"--channels={keys.channel}"]

    def capture(steps: Sequence[Step]) -> tuple[Trace, Failure | None]:
        with tempfile.TemporaryDirectory() as folder:
            failure = _record(device, path := Path(folder, "capture.sr"), tap, steps)
            trace = tap.read_capture(path, channels=[keys.channel])
        trace.signals = {tap.pin: next(iter(trace.signals.values()))}
        return trace, failure

    return capture


def _record(device: list[str], path: Path, tap: Tap, steps: Sequence[Step]) -> Failure | None:
    seconds = _ARMING_S + duration_s(steps)
    command = [*device, f"--time={seconds * 1000:.0f}", f"--output-file={path}"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as analyser:
        try:
            time.sleep(_ARMING_S)
            failure = tap.host.perform(steps)
            ended_early = analyser.poll() is not None
            complaint = analyser.communicate(timeout=10 * seconds)[1].strip()
        except subprocess.TimeoutExpired:
            raise BoardError("sigrok-cli did not finish: is the analyser plugged in?") from None
        finally:
            analyser.kill()
    if ended_early or analyser.returncode or not path.exists():
        reason = complaint.rpartition("\n")[2] or "try a lower sample_rate"
        raise BoardError(f"sigrok-cli stopped before the board had finished: {reason}")
    return failure
