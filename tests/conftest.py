"""Sorts the tests between `make test` and `make test-firmware`, and has the shared fixtures."""

import signal
from pathlib import Path

import pytest

from tps61xx_hil._stops import FATAL

FIRMWARE_TESTS = Path(__file__).parent / "firmware"
BOOTS_FIRMWARE = ("EmulatedPico", "--target emulator")  # in a block of the manual


def pytest_configure(config):
    config.addinivalue_line("markers", "firmware: boots an image, and so is left to test-firmware")
    config.addinivalue_line("markers", "quick: boots an image, and is part of `make test` even so")


@pytest.hookimpl(tryfirst=True)  # before -m chooses
def pytest_collection_modifyitems(items):
    for item in items:
        is_block = item.path.name == "test_manual.py" and hasattr(item, "callspec")
        boots = is_block and any(words in str(item.callspec.params) for words in BOOTS_FIRMWARE)
        if (boots or FIRMWARE_TESTS in item.path.parents) and not item.get_closest_marker("quick"):
            item.add_marker("firmware")


def pytest_unconfigure(config):
    """The last line, after pytest's own."""
    reporter = config.pluginmanager.get_plugin("terminalreporter")
    reasons = (
        str([report.longrepr for report in reporter.stats.get("skipped", [])]) if reporter else ""
    )
    mends = {
        "make firmware": "run `make firmware`, which downloads the images",
        "needs Node": "install Node 18 or later and npm, for the Pico 2",
    }
    if needed := [mend for words, mend in mends.items() if words in reasons]:
        reporter.write_line(f"Firmware tests were skipped. To add them, {', and '.join(needed)}.")


@pytest.fixture
def no_wire(mocker):
    """Leave out the pass under the probe, which is slow and the same whatever the instruments."""
    mocker.patch("tps61xx_hil.rig._plan._watch_wire", return_value=None)


@pytest.fixture
def no_pictures(mocker):
    """They take most of a report's time."""
    mocker.patch("tps61xx_hil._plot.plot_trace")
    mocker.patch("tps61xx_hil._records._charts.plot_sweeps")
    mocker.patch("tps61xx_hil._records._page._picture", return_value="")


@pytest.fixture
def default_signals():
    """As at a terminal: `nohup` and a shell's `&` have some signals ignored."""
    defaults = dict.fromkeys(FATAL, signal.SIG_DFL) | {signal.SIGINT: signal.default_int_handler}
    before = {number: signal.signal(number, handler) for number, handler in defaults.items()}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)
