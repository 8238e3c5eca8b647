"""The manual's code and commands, and the examples, run as they stand."""

import inspect
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from helpers import ROOT, cli
from hosts.stand_ins import run_on_esp32
from tps61xx_hil.emulator import FirmwareMissingError
from tps61xx_hil.model import CHIPS, model_for
from tps61xx_hil.sim import Board

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name}-{n}")
        for page in PAGES
        for n, block in enumerate(
            re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.S)
        )
    ]


@pytest.mark.parametrize("code", blocks("python"))
def test_the_manuals_code(code, request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if code.startswith("from tps61xx import") and "tps61xx_hil" not in code:
        board = Board(model_for("TPS61165"))
        run_on_esp32(f"{code}\nsleep(0.001)", board, gpios={15: "ctrl"})
        assert bool(board.chip.codes)
        assert board.chip.violations == []
        return
    try:
        exec(code, names := {})
    except FirmwareMissingError as error:
        pytest.skip(str(error))
    for name, function in list(names.items()):
        if name.startswith("test_"):
            function(*map(request.getfixturevalue, inspect.signature(function).parameters))


@pytest.mark.parametrize("commands", blocks("sh"))
def test_the_manuals_commands(commands, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    if commands.startswith("make"):  # CI runs those that are not the test run itself
        commands = commands.replace("make ", f"make -n -C {ROOT} ")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", commands],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_manuals_links(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("chip", CHIPS)
def test_the_demo_fits_one_screen(chip):
    result = cli("demo", "--chip", chip.lower())
    lines = result.output.splitlines()
    assert result.exit_code == 0
    assert len(lines) <= 24
    assert max(map(len, lines)) <= 80
    assert lines[0].startswith(chip)
    currents = [
        step["current"]
        for step in json.loads(cli("demo", "--chip", chip, "--json").output)["steps"]
    ]
    assert currents == pytest.approx([currents[2] / 4, 0.012, currents[2], 0], rel=0.05)


def test_the_demos_waveform_spells_the_address_and_the_code():
    lines = cli("demo").output.splitlines()
    at = next(n for n, line in enumerate(lines) if line.startswith("CTRL"))
    assert lines[at + 1].startswith("___‾_‾‾‾_‾‾‾_‾‾‾___‾___‾_‾‾‾___‾")
    assert lines[at + 2].replace(" ", "") == f"{0x72:08b}{14:08b}"
