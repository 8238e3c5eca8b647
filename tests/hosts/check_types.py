"""Runs mypy on each host's files, against that platform's own stubs. `make lint` calls this.

The platforms' stubs overlap, so each set is installed in a folder of its own under `build`.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
# Each platform's stubs, and the files in tps61xx/hal that run on it.
PLATFORMS = {
    "micropython-rp2-stubs==1.29.0.post1": "_micropython _machine _rp2 _rp2_pio _rp2_pwm",
    "micropython-esp32-stubs==1.29.0.post1": "_micropython _machine _esp32 _esp32_pwm",
    "circuitpython-stubs==10.3.1": "_circuitpython",
}
OPTIONS = [
    "--config-file=",  # pyproject.toml lets missing modules pass
    "--no-site-packages",  # Blinka has modules of CircuitPython's names
    "--follow-imports=silent",
    "--strict",
    "--no-warn-unused-ignores",  # some are for the run that has no stubs
    "--no-warn-return-any",
    "--allow-untyped-calls",
    "--no-strict-optional",  # hardware is None until it is opened
]
# The firmware has these, and its stubs lack them.
FALSE_ALARMS = ('keyword argument "hold" for "init" of "Pin"', 'Module has no attribute "pin"')


def stubs_of(requirement: str) -> Path:
    folder = ROOT / "build/stubs" / requirement.replace("==", "-")
    if not (done := folder / "installed").exists():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--disable-pip-version-check"]
        subprocess.run([*pip, "--upgrade", "--target", folder, requirement], check=True)
        for package in folder.glob("*-stubs"):  # only site-packages may name them so
            package.rename(folder / package.name.removesuffix("-stubs"))
        done.touch()
    return folder


def check(requirement: str, names: str) -> bool:
    folder = stubs_of(requirement)
    files = [f"tps61xx/hal/{name}.py" for name in names.split()]
    command = [sys.executable, "-m", "mypy", *OPTIONS, f"--cache-dir={folder}/.cache", *files]
    env = os.environ | {"MYPYPATH": str(folder)}
    done = subprocess.run(command, cwd=ROOT, env=env, capture_output=True, text=True)
    if f"{len(files)} source file" not in done.stdout:  # it did not get as far as checking them
        sys.exit(done.stdout + done.stderr)
    errors = re.findall(r"^tps61xx.*: error: .*", done.stdout, re.M)  # not the stubs' own
    errors = [error for error in errors if not any(words in error for words in FALSE_ALARMS)]
    print(*errors, f"{requirement}: {len(errors)} errors", sep="\n")
    return not errors


if __name__ == "__main__":
    passed = [check(*platform) for platform in PLATFORMS.items()]
    sys.exit(0 if all(passed) else 1)
