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
