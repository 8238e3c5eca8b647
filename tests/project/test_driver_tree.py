"""The driver's tree keeps to its design."""

import ast
import graphlib
import json
import re

import pytest

import tps61xx
from helpers import ROOT, imports
from tps61xx.hal import transmitter
from tps61xx_hil._driver import driver_sources
from tps61xx_hil.model import CHIPS

DRIVER = sorted((ROOT / "tps61xx").rglob("*.py"))


# The driver's modules, from the bottom: shared, hosts, transmitters, dimmers, the API, chips.
HOSTS = 1
RANKS = {
    f"tps61xx.{name}".rstrip("."): rank
    for rank, names in enumerate(
        [
            "_checks _errors",
            "hal._host hal._objects hal._micropython hal._rp2 hal._esp32 "
            "hal._machine hal._rp2_pio hal._rp2_pwm hal._esp32_pwm hal._circuitpython hal._linux",
            "hal hal.transmitter hal.pio hal.rmt hal.bitbang hal.uart",
            "_dimmer _easyscale _pwm _fade _fade_async _adapters",
            "_device",
            "_tps61165 _tps61169 _tps6116xa _tps6118x .",
        ]
    )
    for name in names.split()
}


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


def ours_in(path):
    """The driver's modules that a file imports, if only for type checkers."""
    names = (name for name in imports(path, ROOT) if name.startswith("tps61xx."))
    return {name if name in RANKS else name.rpartition(".")[0] for name in names}


@pytest.mark.parametrize("path", DRIVER, ids=lambda path: path.name)
def test_a_driver_file_suits_a_microcontroller_and_imports_only_downward(path):
    mpy_cross = pytest.importorskip("mpy_cross")
    assert mpy_cross.run("-o", "/dev/null", str(path)).wait() == 0
    names = set(imports(path, ROOT, at_run_time=True))
    roots = {name.partition(".")[0] for name in names}
    assert not roots & {"typing", "dataclasses", "enum", "__future__", "collections", "tps61xx_hil"}
    rank = RANKS[module_name(path)]
    assert all(RANKS[used] <= rank for used in ours_in(path))
    if rank > HOSTS:  # only a host knows its platform
        answers_with = {"digitalio"} if path.name == "_adapters.py" else set()
        assert roots <= {"tps61xx", "asyncio", "array", "serial"} | answers_with


def test_the_driver_has_no_circle_of_imports_and_few_files():
    graph = {module_name(path): ours_in(path) for path in DRIVER}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(DRIVER) <= 31


@pytest.mark.parametrize(
    ("firmware", "hosts"),
    [
        (("micropython", "rp2"), "_micropython _machine _rp2 _rp2_pio _rp2_pwm pio"),
        (("micropython", "esp32"), "_micropython _machine _esp32 _esp32_pwm rmt"),
        (("micropython", "pyboard"), "_micropython _machine"),
        (("circuitpython", "RP2040"), "_circuitpython pio"),
        (("circuitpython", "Espressif"), "_circuitpython"),
    ],
)
def test_a_board_gets_only_the_files_that_it_can_use(firmware, hosts):
    names = {path.stem for path in driver_sources(firmware).values() if path.parent.name == "hal"}
    assert names == {"__init__", "_host", "_objects", "bitbang", "transmitter", *hosts.split()}


def test_the_package_files_list_the_tree_and_its_version():
    package = json.loads((ROOT / "package.json").read_text())
    assert package["urls"] == [[name, name] for name in driver_sources()]
    assert package["version"] == tps61xx.__version__
    calls = []
    exec(
        (ROOT / "manifest.py").read_text(),
        {"metadata": lambda **o: calls.append(o["version"]), "package": calls.append},
    )
    assert calls == [tps61xx.__version__, "tps61xx"]


def test_editors_are_shown_every_public_name():
    shown = re.findall(r"import (\w+) as", (ROOT / "tps61xx/__init__.py").read_text())
    exec("from tps61xx import *", names := {})
    assert sorted(shown) == sorted(names.keys() - {"__builtins__", "preload"})
    assert {*shown, *CHIPS} <= set(dir(tps61xx))


def test_every_error_that_the_driver_raises_has_its_message():
    from tps61xx._errors import MESSAGES

    outcomes = {getattr(transmitter, name) for name in transmitter.__all__ if name.isupper()}
    assert outcomes - {transmitter.SENT} <= MESSAGES.keys()
    for path in DRIVER:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_error = isinstance(node, ast.Call) and ast.unparse(node.func) == "error"
            if is_error and isinstance(node.args[0], ast.Constant):
                assert MESSAGES[node.args[0].value][1] % ((1,) * (len(node.args) - 1))
