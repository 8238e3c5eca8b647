"""Time and peak memory of `tps61xx decode` on large captures, beside sigrok-cli."""

import argparse
import multiprocessing
import os
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import zipfile
from collections.abc import Callable, Iterator
from itertools import accumulate
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Edges = NDArray[np.int64]

RATE_HZ = 24_000_000
CSV_RATE_HZ = 2_000_000
PART_SAMPLES = 1 << 22
METADATA = (
    "[global]\n[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=24 MHz\n"
    + "".join(f"probe{bit + 1}=D{bit}\n" for bit in range(8))
    + "unitsize=1\n"
)
DECODE = "from tps61xx_hil._cli import main; main()"
READ = "import sys; from tps61xx_hil.capture import read_capture; read_capture(sys.argv[1])"


def easyscale_ns(seconds: float) -> Edges:
    """The edges of a TPS61165 that is started and then gets a new code every millisecond."""
    edges_ns = [3_000_000, 3_200_000, 3_600_000]
    for slot in range(4, int(seconds * 1000)):
        phases_ns: list[int] = []
        for byte in (0x72, 3 + slot % 29):
            for bit in f"{byte:08b}":
                phases_ns += (2500, 7500) if bit == "1" else (7500, 2500)
            phases_ns += 5000, 5000
        edges_ns += accumulate(phases_ns[:-1], initial=slot * 1_000_000 + 100_000)
    return np.array(edges_ns)


def pwm_ns(seconds: float) -> Edges:
    """The edges of 20 kHz at 25 %."""
    rises_ns = np.arange(3_000_000, int(seconds * 1e9), 50_000)
    return np.column_stack([rises_ns, rises_ns + 12_500]).ravel()


def parts(edges_ns: Edges, count: int, rate_hz: int) -> Iterator[tuple[int, NDArray[np.uint8]]]:
    """The levels of `count` samples, in parts, each with the number of its first sample."""
    edges = np.ceil(edges_ns * (rate_hz / 1e9)).astype(np.int64)
    for first in range(0, count, PART_SAMPLES):
        end = min(first + PART_SAMPLES, count)
        before, upto = np.searchsorted(edges, [first, end])
        lengths = np.diff(edges[before:upto], prepend=first, append=end)
        yield first, np.repeat((np.arange(before, upto + 1) % 2).astype(np.uint8), lengths)


def write_session(path: Path, traffic: Callable[[float], Edges], seconds: int) -> None:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("version", "2")
        archive.writestr("metadata", METADATA)
        for first, levels in parts(traffic(seconds), seconds * RATE_HZ, RATE_HZ):
            archive.writestr(f"logic-1-{first // PART_SAMPLES + 1}", levels.tobytes())


def write_csv(path: Path, traffic: Callable[[float], Edges], rows: int) -> None:
    """A scope's noisy voltages, the kind of table that takes two passes."""
    rng = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("x-axis,1\nsecond,Volt\n")
        for first, levels in parts(traffic(rows / CSV_RATE_HZ), rows, CSV_RATE_HZ):
            times_s = (first + np.arange(len(levels))) / CSV_RATE_HZ
            volts = 3.3 * levels + rng.normal(0, 0.05, len(levels))
            file.writelines(map("{:+.8E},{:+.5E}\n".format, times_s.tolist(), volts.tolist()))


def measure(command: list[str], limit_s: float) -> str:
    """The wall time and peak memory of a command, which is stopped at the limit."""
    began_s = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    timer = threading.Timer(limit_s, process.kill)
    timer.start()
    _, status, usage = os.wait4(process.pid, 0)
    timer.cancel()
    took_s = time.perf_counter() - began_s
    process.returncode = os.waitstatus_to_exitcode(status)
    if took_s >= limit_s:
        return f"over {limit_s:g} s"
    if process.returncode:
        return f"failed: exit {process.returncode}"
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    return f"{took_s:.2f} s, {peak_mb:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="add captures ten times the size")
    parser.add_argument("--limit", type=float, default=60, help="seconds allowed for each run")
    arguments = parser.parse_args()
    cases = [
        case
        for scale in ((1, 10) if arguments.large else (1,))
        for case in (
            (f"{10 * scale} s at 24 MHz, EasyScale", write_session, easyscale_ns, 10 * scale),
            (f"{10 * scale} s at 24 MHz, 20 kHz PWM", write_session, pwm_ns, 10 * scale),
            (f"{scale} million rows of scope CSV", write_csv, easyscale_ns, scale * 10**6),
        )
    ]
    row = "{:<32}{:<20}{:<20}{}".format
    print(row("Capture", "tps61xx decode", "of which reading", "sigrok-cli -P timing"))
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for title, write, traffic, size in cases:
            path = Path(folder, "capture.sr" if write is write_session else "capture.csv")
            # A child's peak memory starts from its parent's, so this process stays small.
            writer = multiprocessing.Process(target=write, args=(path, traffic, size))
            writer.start()
            writer.join()
            decode = ["decode", str(path), "--chip", "TPS61165", "--json"]
            ours = [
                measure([sys.executable, "-c", *code], arguments.limit)
                for code in ([DECODE, *decode], [READ, str(path)])
            ]
            theirs = "-"
            if write is write_session and shutil.which("sigrok-cli"):
                timing = ["-P", "timing:data=D0", "-A", "timing=time"]
                theirs = measure(["sigrok-cli", "-i", str(path), *timing], arguments.limit)
            print(row(title, *ours, theirs), flush=True)
            failed |= not all(result.endswith("MB") for result in ours)
    sys.exit(failed)


if __name__ == "__main__":
    main()
