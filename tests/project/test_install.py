"""Each way of installing, outside the checkout, ending with the main job. `make test-install`."""

import os
import shlex
import subprocess
import sys
import venv
from pathlib import Path

import pytest

from helpers import ROOT, emulated_pico
from tps61xx_hil.model import model_for
from tps61xx_hil.sim import Board

pytestmark = pytest.mark.install

THREE_LINES = "from tps61xx import TPS61165\nled = TPS61165(15)\nled.brightness = 0.25\n"


def run(*command, cwd, check=True, env=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.parametrize("source", ["wheel", "sdist", "git"])
def test_pip(source, tmp_path):
    run("git", "clone", ROOT, "clone", cwd=tmp_path)
    requirement = f"git+{(tmp_path / 'clone').as_uri()}"
    if source != "git":
        run(sys.executable, "-m", "build", f"--{source}", "-o", "dist", "clone", cwd=tmp_path)
        (requirement,) = (tmp_path / "dist").iterdir()
    venv.create(tmp_path / "env", with_pip=True)
    programs = tmp_path / "env/bin"
    run(programs / "pip", "install", requirement, cwd=tmp_path)
    (tmp_path / "clone").rename(tmp_path / "away")

    assert "code 14" in run(programs / "tps61xx", "demo", cwd=tmp_path)
    assert "pico-tps61165" in run(programs / "tps61xx", "boards", cwd=tmp_path)
    assert "verify" in run(programs / "tps61xx", "--help", cwd=tmp_path)
    assert list(tmp_path.glob("env/lib/*/site-packages/tps61xx_hil/_records/report.html"))

    (tmp_path / "user.py").write_text(f"{THREE_LINES}led.brightness = 'full'\n")
    checker = (sys.executable, "-m", "mypy", "--python-executable", programs / "python", "user.py")
    assert "user.py:4: error: Incompatible types" in run(*checker, cwd=tmp_path, check=False)

    holds_a_level_with_no_extra(programs / "tps61xx", tmp_path)
    (tmp_path / "away").rename(tmp_path / "clone")
    needs_hil = (programs / "tps61xx", "install", "pico-tps61165", "--port", tmp_path / "no-port")
    (missing,) = run(*needs_hil, cwd=tmp_path, check=False).splitlines()
    line = shlex.split(missing.partition("To install it: ")[2])
    assert str(tmp_path / "clone" if source == "git" else requirement) in line[-1]
    if source != "sdist":  # whose line is a wheel's
        run(*line, cwd=tmp_path)
        assert "no such port" in run(*needs_hil, cwd=tmp_path, check=False)


def holds_a_level_with_no_extra(program, folder):
    places = ("XDG_RUNTIME_DIR", "XDG_STATE_HOME", "TPS61XX_SERVICE_DIR", "TMPDIR")
    options = {"cwd": folder, "env": os.environ | dict.fromkeys(places, str(folder))}
    board = ("pi-tps61165", "--target", "sim")
    try:
        run(program, "set", *board, "40%", **options)
        assert run(program, "get", *board, **options) == "40.0%, 80 mA\n"
    finally:
        run(program, "serve", *board, "--stop", **options)


def lights(pico):
    board = Board(model_for("TPS61165"))
    pico.wire(board, ctrl=15)
    pico.run(f"{THREE_LINES}import time; time.sleep(0.002)")
    return (board.chip.codes, board.chip.violations) == ([14], [])


def test_mip(tmp_path):
    pico = emulated_pico(files={})
    with pico.serve() as url:
        mpremote = Path(sys.executable).with_name("mpremote")
        run(mpremote, "connect", url, "mip", "install", ROOT / "package.json", cwd=tmp_path)
    pico._exchange(b"\r\x03\x01", b"raw REPL; CTRL-B to exit\r\n>", 1)
    assert lights(pico)


def test_the_folder_copied_to_circuitpy():
    paths = [
        path for path in (ROOT / "tps61xx").rglob("*") if path.is_file() and path.suffix != ".pyc"
    ]
    files = {f"lib/{path.relative_to(ROOT).as_posix()}": path.read_bytes() for path in paths}
    assert lights(emulated_pico("circuitpython", files))


def test_make_mpy():
    run("make", "mpy", cwd=ROOT)
    folder = ROOT / "build/mpy"
    files = {
        f"lib/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in folder.rglob("*.mpy")
    }
    assert lights(emulated_pico("micropython", files))
