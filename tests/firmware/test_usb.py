"""The serial link against stock firmware, on a pseudo-terminal. tests/link has the other cases."""

from contextlib import closing
from dataclasses import asdict

from helpers import ROOT, emulated_pico
from link.cable import cable_to, spoiling
from tps61xx_hil._link import Repl, emulated_board, example_lines
from tps61xx_hil._link._agent_install import _BRIDGE
from tps61xx_hil.emulator import driver_files
from tps61xx_hil.profile import load_profile

TIMER = "import machine\nt = machine.Timer(period=20, callback=lambda _: print('OK> R', 21.5))"


def test_a_pico_that_is_deaf_at_first_prints_from_a_timer_and_has_a_bad_line(capsys):
    pico = emulated_pico(files={"boot.py": TIMER.encode()})
    with cable_to(pico) as cable:
        cable.deafen(1.5)
        with closing(Repl(cable.port)) as repl:
            repl.exec("count = 0")
            for number, into in enumerate([None, b"'", b"\x03", b"\x04"], 1):
                cable.to_board = spoil = spoiling(45, into=into)
                assert repl.exec(f"count += 1; _tps61xx_value = count  # {'.' * 400}") == number
                assert spoil.reached == [45]
            assert repl.eval("'long.' * 600") == "long." * 600
    assert "watchdog" not in capsys.readouterr().err


def test_a_watchdog_is_seen_though_the_program_kept_no_name_for_it(capsys):
    pico = emulated_pico(files={})
    pico.run("import machine; machine.WDT(timeout=8388)")
    with cable_to(pico) as cable:
        Repl(cable.port, soft_reset=False).close()
    assert "the board runs a watchdog" in capsys.readouterr().err


def test_the_printed_lines_light_each_board_even_from_a_swap_that_was_cut_between_its_renames():
    files = {
        n.replace("tps61xx/", "tps61xx.new/"): d for n, d in driver_files("micropython").items()
    }
    pico = emulated_pico(files=files | {"lib/tps61xx.py": _BRIDGE, "lib/tps61xx.old/x.py": b""})
    for path in sorted(ROOT.glob("boards/pico-*.toml")):
        profile = load_profile(path)
        board = emulated_board(profile, None)
        pico.restart_clock()
        pico.wire(board, **{pin: n for pin, n in asdict(profile.pins).items() if n is not None})
        pico.run(
            "\n".join([*example_lines(profile, "micropython"), "import time; time.sleep_ms(5)"])
        )
        assert board.chip.is_on, path.name
        assert 0.24 < float(pico.run("print(led.brightness); led.deinit()")) < 0.26
        assert board.chip.violations == []
        pico.unwire()
