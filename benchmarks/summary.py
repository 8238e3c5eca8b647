"""Time and peak memory of `tps61xx summary` on a long production log, and of adding a row to it."""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from datetime import timedelta
from pathlib import Path

from tps61xx_hil._records import append_to_log
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import verify

MAIN = [sys.executable, "-c", "from tps61xx_hil._cli import main; main()"]
PROFILE = load_profile("pico-tps61165-production")


def write_log(path: Path, count: int) -> int:
    """Fifty simulated runs, two of them failed, repeated under new serials. Gives the columns."""
    for seed in range(50):
        report = verify(PROFILE, "sim", seed=seed, inject={7: "open-led", 30: "no-chip"}.get(seed))
        append_to_log(path, report)
    with path.open(encoding="utf-8-sig", newline="") as file:
        header, *rows = csv.reader(file)
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        for number in range(count):
            row = rows[number % len(rows)]
            row[header.index("serial")] = f"SN{number - (number % 100 == 8):06}"  # some retests
            row[header.index("started")] = (report.started + timedelta(seconds=number)).isoformat()
            writer.writerow(row)
    return len(header)


def measure(label: str, *arguments: object) -> None:
    began_s = time.perf_counter()
    process = subprocess.Popen([*MAIN, *map(str, arguments)], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"{label} failed")
    wall_s, cpu_s = time.perf_counter() - began_s, usage.ru_utime + usage.ru_stime
    print(f"{label:<16}{wall_s:5.1f} s, {cpu_s:.1f} s of CPU, {usage.ru_maxrss / 1024:.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=100_000)
    rows = parser.parse_args().rows
    with tempfile.TemporaryDirectory() as folder:
        log = Path(folder, "log.csv")
        columns = write_log(log, rows)
        print(f"{rows:,} rows of {columns} columns, {log.stat().st_size / 1e6:.0f} MB")
        measure("summary", "summary", log)
        measure("summary --plot", "summary", log, "--plot", Path(folder, "spread.png"))
        measure("verify --log", "verify", PROFILE.name, "--target", "sim", "--log", log)


if __name__ == "__main__":
    main()
