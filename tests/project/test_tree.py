"""The bench's tree keeps to its design."""

import subprocess
import sys
import tomllib

import pytest

from helpers import ROOT, imports

BENCH = ROOT / "hil/tps61xx_hil"
# Each may import those before it.
LAYERS = [
    *("errors", "_quantities", "_text", "_files", "_stops", "trace", "_driver"),
    *("model", "_plot", "sim", "_instruments", "profile", "design", "capture", "emulator"),
    *("_link", "_records", "rig", "holder", "_cli", "_pytest_plugin", "__main__"),
]
MAY_USE_THE_DRIVER = ("_driver", "sim", "_link", "_records", "rig", "holder", "_cli")


def imported_by(layer):
    paths = [*(BENCH / layer).rglob("*.py"), *BENCH.glob(f"{layer}.py")]
    assert paths
    return {tuple(name.split(".")) for path in paths for name in imports(path, BENCH.parent)}


def test_every_module_has_its_layer():
    tops = {path.relative_to(BENCH).parts[0].removesuffix(".py") for path in BENCH.rglob("*.py")}
    assert tops == {*LAYERS, "__init__"}


@pytest.mark.parametrize("layer", LAYERS)
def test_the_bench_imports_only_downward(layer):
    names = imported_by(layer)
    used = {name[1] for name in names if name[0] == "tps61xx_hil"}
    assert used <= set(LAYERS[: LAYERS.index(layer) + 1])
    if layer not in MAY_USE_THE_DRIVER:  # so the models share nothing with it
        assert "tps61xx" not in {name[0] for name in names}


@pytest.mark.parametrize("layer", LAYERS)
def test_another_package_is_entered_by_its_init(layer):
    for name in imported_by(layer):
        if name[0] == "tps61xx_hil" and name[1] != layer and len(name) > 2:
            inside = BENCH.joinpath(*name[1:3])
            assert not inside.is_dir(), ".".join(name)
            assert not inside.with_suffix(".py").exists(), ".".join(name)


def test_a_pis_service_loads_nothing_of_the_rig():
    script = "import sys, tps61xx_hil._cli.serve\nfrom tps61xx_hil.holder import serve\n"
    call = [sys.executable, "-c", script + "print(*sys.modules)"]
    loaded = subprocess.check_output(call, text=True).split()
    assert "tps61xx_hil.holder._holder" in loaded
    assert not {"tps61xx_hil.rig", "tps61xx_hil._records", "tps61xx_hil.design"} & set(loaded)


def test_no_folder_but_the_commands_has_over_20_files():
    for init in BENCH.rglob("__init__.py"):
        files = [path for path in init.parent.iterdir() if path.is_file()]
        assert len(files) <= 20 or init.parent.name == "_cli", init.parent


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        p.parent.relative_to(top.parent)
        for top in (ROOT / "tps61xx", BENCH)
        for p in top.rglob("__init__.py")
    ]
    assert set(listed) == {".".join(path.parts) for path in found} | {"tps61xx_hil._boards"}
    assert listed[0] == "tps61xx"  # the one that the CircuitPython bundle ships
