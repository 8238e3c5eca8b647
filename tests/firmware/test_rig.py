"""The rig's code for real boards, over a serial port to the emulated Pico."""

import json
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import pytest

from helpers import booted, cli, count, emulated_pico
from tps61xx_hil._link import scene_for
from tps61xx_hil.model import model_for
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import open_bench, verify
from tps61xx_hil.sim import Board

# The rig's own folder is in RAM, and goes at the next reset.
FILES = "import os; print([n for n in sorted(os.listdir('/')) if n != 'tps61xx-rig'], open('/main.py').read())"


def on_the_bench(**options):
    pico, board = emulated_pico(**options), Board(model_for("TPS61165"))
    pico.wire(board, ctrl=15)
    return pico, board


def run_in_raw_repl(pico, source):
    pico._exchange(b"\r\x03\x01", b"raw REPL; CTRL-B to exit\r\n>", 1)
    return pico.run(source)


@pytest.mark.parametrize(
    ("board", "options", "exit_code"),
    [("pico-tps61165", (), 0), ("pico-tps61183", ("--inject", "open-led"), 1)],
)
def test_verify_on_the_emulator(board, options, exit_code):
    emulated_pico(files={})  # or skip
    result = cli("verify", board, "--target", "emulator", "--json", *options)
    report = json.loads(result.stdout)
    statuses = {check["name"]: check["status"] for check in report["checks"]}
    assert (result.exit_code, report["target"]) == (exit_code, "emulator")
    assert (statuses["timing"], "skipped" in statuses.values()) == ("passed", bool(exit_code))
    assert not exit_code or (report["likely_cause"][:8], statuses["pwm"]) == ("open LED", "passed")


def test_the_probe_agrees_with_the_emulator_and_ctrl_c_leaves_the_board_dark_and_unchanged(mocker):
    pico, board = on_the_bench(files={"main.py": b"mine = 1"})
    profile = load_profile("pico-tps61165")
    profile = replace(profile, ack=False, instruments=replace(profile.instruments, ina219=None))
    with pico.serve() as url, suppress(KeyboardInterrupt), open_bench(profile, port=url) as bench:
        trace, chip = bench.capture(("sleep", 0.002), ("code", 14), ("code", 21), ("sleep", 0.001))

        def ctrl_c_once_it_runs(pattern, seconds, expect=bench._rig.host.repl._raw._expect):
            if seconds < 1000:
                return expect(pattern, seconds)
            mocker.stopall()
            raise KeyboardInterrupt

        mocker.patch.object(bench._rig.host.repl._raw, "_expect", ctrl_c_once_it_runs)
        bench.sleep(1000)
    probed, exact = trace.signals["ctrl"].edges_ns, board.trace.signals["ctrl"].edges_ns[:-1]
    errors_ns = [
        (seen - probed[0]) - (true - exact[0]) for seen, true in zip(probed, exact, strict=True)
    ]
    phase_errors_ns = sorted(abs(later - earlier) for earlier, later in pairwise(errors_ns))
    # The emulated PIO loses a few cycles at an interrupt, which may touch a phase or two.
    assert phase_errors_ns[-3] <= 250
    assert phase_errors_ns[-1] <= 500
    assert abs(errors_ns[-1]) < 1000  # one miscounted cycle an edge would add up to 6 us
    assert (trace.resolution_ns, chip.codes, chip.violations) == (160, [14, 21], [])
    assert board.level("ctrl") == 0
    assert run_in_raw_repl(pico, FILES) == "['main.py'] mine = 1\n"


def test_install_then_set_a_level_that_outlasts_the_command(monkeypatch):
    pico, board = on_the_bench(files={"main.py": b"mine = 1", "lib/tps61xx/_device.py": b"old"})
    with pico.serve() as url:
        assert "TPS61165 imports" in cli("install", "pico-tps61165", "--port", url).output
        assert cli("set", "pico-tps61165", "40%", "--port", url).output == "40.0%, 80 mA\n"
        assert board.chip.is_on
        assert board.chip.code == 19
        faded = cli("set", "pico-tps61165", "50mA", "--fade", "20ms", "--port", url, "--json")
        level = json.loads(faded.stdout)
        assert (level["brightness"], level["current"]) == pytest.approx((0.25, 0.05))
        assert (board.chip.code, count(board.chip, "start-up")) == (14, 1)  # no blink
        board_at = ("pico-tps61165", "--port", url)
        assert cli("set", *board_at, "1%+").output == "28.0%, 56 mA\n"
        assert (cli("set", *board_at, "toggle").output, board.level("ctrl")) == ("off\n", 0)
        assert cli("set", *board_at, "on", "--fade", "10ms").output == "28.0%, 56 mA\n"
        assert (cli("get", *board_at).output, board.chip.code) == ("28.0%, 56 mA\n", 15)
        monkeypatch.setattr("tps61xx_hil._link._hold._code_checksum", lambda: 0)  # a new driver
        assert "holds no level" in cli("get", *board_at).words
        assert cli("set", *board_at, "10%-").output == "off\n"
    assert (board.level("ctrl"), board.chip.violations) == (0, [])
    assert run_in_raw_repl(pico, FILES) == "['lib', 'main.py'] mine = 1\n"


@pytest.mark.xdist_group("circuitpython")
def test_verify_under_circuitpython():
    profile = load_profile("pico-tps61165")
    pico, board = booted("circuitpython"), Board(model_for("TPS61165"))
    pico.wire(board, ctrl=15)
    scene = scene_for(profile, board.chip, None, None)
    pico.wire_i2c(4, 5, 0x40, profile.instruments.ina219.twin(scene))
    pico.wire_adc(26, profile.instruments.adc.twin(scene))
    with pico.serve() as url:
        report = verify(profile, port=url)
    run_in_raw_repl(pico, "pass")  # as the next test expects it
    pico.unwire()
    skipped = {check.detail for check in report.checks if check.status == "skipped"}
    assert (report.verdict, report.error, skipped) == (
        "passed",
        None,
        {"the PIO probe needs MicroPython"},
    )
    assert (len(report.readings), board.chip.violations) == (16, [])
