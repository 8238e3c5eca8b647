"""`tps61xx run --target emulator`."""

import json

import pytest

from helpers import ROOT, cli, emulated_pico


def run(path, *options):
    emulated_pico(files={})  # or skip
    return cli("run", "pico-tps61165", path, "--target", "emulator", "--json", *options)


@pytest.mark.parametrize(
    ("name", "code"), [("knob", 17), ("screen_timeout", 19), ("light_sensor", 3)]
)
def test_an_example(name, code):
    result = run(ROOT / f"examples/tps61xx_{name}.py", "--seconds", "0.15")
    verdict = json.loads(result.stdout)
    assert (result.exit_code, [frame["code"] for frame in verdict["frames"]]) == (0, [code])
    assert [event["kind"] for event in verdict["events"]] == ["start-up", "mode"]


def test_circuitpython_a_module_beside_the_script_and_a_traceback(tmp_path):
    (tmp_path / "mine.py").write_text("import board\nPIN = board.GP15")
    (path := tmp_path / "it's.py").write_text(
        "import mine, sys, tps61xx\n"
        "tps61xx.TPS61165(mine.PIN).code = 14; print(sys.implementation.name)\n"
        "1 / 0"
    )
    result = run(path)
    assert (result.exit_code, json.loads(result.stdout)["frames"][0]["code"]) == (1, 14)
    assert result.stderr.startswith("circuitpython\n")
    assert "it's.py\", line 3" in result.stderr
    assert "ZeroDivision" in result.stderr


def test_a_module_that_imports_main_a_slow_set_up_and_a_button(tmp_path):
    (tmp_path / "menu.py").write_text("if 1:\n\timport main\n        import keys  # mixed tabs")
    (tmp_path / "keys.py").write_text("from machine import Pin\nOK = Pin(12, Pin.IN, Pin.PULL_UP)")
    (path := tmp_path / "main.py").write_text(
        "import time, menu\n"
        "if __name__ == '__main__':\n"
        " pixels = bytearray(220_000)\n"  # so nothing may be in the heap beforehand
        " del pixels\n"
        " from tps61xx import TPS61165\n"
        " while menu.keys.OK.value(): time.sleep_ms(5)\n"
        " time.sleep(0.2)\n"
        " TPS61165(15).code = 14\n"
        " while True: time.sleep(1)\n"
    )
    result = run(path, "--press", "12@0.3")
    assert result.exit_code == 0, result.stderr
    [frame] = json.loads(result.stdout)["frames"]
    assert frame["code"] == 14
    assert frame["time"] > 0.5
    assert "0.5 s of at most 5.5 s: the chip has not lit yet" in result.stderr
    assert "1 s of at most" not in result.stderr
