"""The bench's tree keeps to its design."""

import tomllib

import pytest

from helpers import ROOT, imports

BENCH = ROOT / "hil/tps61xx_hil"
# Each may import those before it.
LAYERS = (
    "errors _quantities _text trace _driver model _plot sim profile design capture emulator rig"
    " holder"
)


@pytest.mark.parametrize("layer", LAYERS.split())
def test_the_bench_imports_only_downward(layer):
    paths = [*(BENCH / layer).glob("*.py"), *BENCH.glob(f"{layer}.py")]
    names = {name for path in paths for name in imports(path, BENCH.parent)}
    used = {name.split(".")[1] for name in names if name.startswith("tps61xx_hil.")}
    assert paths
    assert used <= set(LAYERS.split()[: LAYERS.split().index(layer) + 1])
    if layer not in ("_driver", "rig", "holder"):  # so the models share nothing with the driver
        assert "tps61xx" not in {name.partition(".")[0] for name in names}


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        p.parent.relative_to(top.parent)
        for top in (ROOT / "tps61xx", BENCH)
        for p in top.rglob("__init__.py")
    ]
    assert set(listed) == {".".join(path.parts) for path in found} | {"tps61xx_hil._boards"}
    assert listed[0] == "tps61xx"  # the one that the CircuitPython bundle ships
