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


def run_pytest(folder, *options, tests=TESTS):
    (folder / "test_mine.py").write_text(tests)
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


SIGNALS = """
import signal

opened = []

def is_handled():
    return signal.getsignal(signal.SIGTERM) != signal.SIG_DFL

def test_first(tps61xx_bench):
    opened.append(tps61xx_bench)
    assert is_handled()

def test_second(tps61xx_bench):
    assert tps61xx_bench is opened[0]

def test_of_something_else():
    assert not is_handled()

def test_third(tps61xx_bench):
    assert is_handled()
"""


def test_the_board_and_the_signals_are_held_only_over_bench_tests(tmp_path, default_signals):
    chosen = ("--tps61xx-board", PRODUCTION, "--tps61xx-target", "sim")
    status, output = run_pytest(tmp_path, *chosen, tests=SIGNALS)
    assert status == 0, output
    assert "4 passed" in output


STOPPED = """
import signal
from tps61xx_hil._instruments.supply import Twin

def test_stopped(tps61xx_bench):
    send = Twin.send
    Twin.send = lambda twin, action, **rest: print("sent:", action) or send(twin, action, **rest)
    signal.raise_signal(signal.SIGTERM)
"""


def test_a_signal_in_a_test_leaves_the_supply_off(tmp_path, default_signals):
    chosen = ("--tps61xx-board", PRODUCTION, "--tps61xx-target", "sim", "-s")
    status, output = run_pytest(tmp_path, *chosen, tests=STOPPED)
    assert status == 2
    assert output.rpartition("sent: ")[2].startswith("off")


def test_a_board_that_cannot_be_reached_fails_every_test(tmp_path):
    chosen = ("--tps61xx-board", "pico-tps61165", "--tps61xx-port", tmp_path / "no-port")
    status, output = run_pytest(tmp_path, *chosen, tests=SIGNALS)
    assert status == 1
    assert "1 passed, 3 errors" in output
