"""The pytest plugin, in a session of its own."""

import os
import subprocess
import sys
from xml.etree import ElementTree

from benches import PRODUCTION

TESTS = """
import pytest

def test_lit(tps61xx_bench):
    tps61xx_bench.led.brightness = 0.5
    assert tps61xx_bench.light_lx() > 500

@pytest.mark.tps61xx_inject("open-led")
def test_dark(tps61xx_bench):
    tps61xx_bench.led.on()
    assert tps61xx_bench.input_ma() < 5
"""


def run_pytest(folder, *options):
    (folder / "test_mine.py").write_text(TESTS)
    call = [sys.executable, "-m", "pytest", "-p", "tps61xx_hil._pytest_plugin", "--strict-markers"]
    environment = os.environ | {
        "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"
    }  # the others are slow to load
    done = subprocess.run(
        [*call, *options], cwd=folder, env=environment, capture_output=True, text=True
    )
    return done.returncode, done.stdout


def test_readings_reach_junit_and_faults_can_be_injected(tmp_path):
    chosen = ("--tps61xx-board", PRODUCTION, "--tps61xx-target", "SIM", "--junitxml", "junit.xml")
    status, output = run_pytest(tmp_path, *chosen, "--tps61xx-inject", "wrong-resistor")
    assert status == 1
    assert "1 failed, 1 passed" in output
    assert "NO BOARD" not in output
    lit, dark = (
        {found.get("name"): found.get("value") for found in case.iter("property")}
        for case in ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
    )
    # Half of half of 1000 lx, and the room's 120.
    assert 360 < float(lit["1. light (lx)"]) < 380
    assert lit["target"] == "sim"
    assert list(dark) == ["board", "target", "1. input current (A)"]


def test_with_no_board_it_says_so_and_can_fail(tmp_path):
    status, output = run_pytest(tmp_path)
    assert status == 0
    assert "NO BOARD WAS TESTED, and 2 bench tests skipped" in output
    assert run_pytest(tmp_path, "--tps61xx-require-board")[0] == 1
