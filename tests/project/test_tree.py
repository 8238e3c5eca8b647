"""The tree keeps to its design."""

import ast
import json
import re
import tomllib

import pytest

import tps61xx
from helpers import ROOT
from tps61xx_hil._driver import driver_sources

DRIVER = sorted((ROOT / "tps61xx").rglob("*.py"))
BENCH = ROOT / "hil/tps61xx_hil"
# Each may import those before it.
LAYERS = (
    "errors _quantities _text trace _driver model _plot sim profile design capture emulator rig"
)


def imports(path, base, at_run_time=False):
    """The absolute names that a file imports."""
    package, pending = path.relative_to(base).parts[:-1], [ast.parse(path.read_text("utf-8"))]
    while pending:
        node = pending.pop()
        if (
            at_run_time
            and isinstance(node, ast.If)
            and ast.unparse(node.test) in ("False", "TYPE_CHECKING")
        ):
            continue
        pending += ast.iter_child_nodes(node)
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            head = package[: len(package) + 1 - node.level] if node.level else ()
            yield from (".".join(filter(None, (*head, node.module, a.name))) for a in node.names)


@pytest.mark.parametrize("path", DRIVER, ids=lambda path: path.name)
def test_a_driver_file_suits_a_microcontroller_and_imports_only_downward(path):
    mpy_cross = pytest.importorskip("mpy_cross")
    assert mpy_cross.run("-o", "/dev/null", str(path)).wait() == 0
    names = set(imports(path, ROOT, at_run_time=True))
    roots = {name.partition(".")[0] for name in names}
    assert not roots & {"typing", "dataclasses", "enum", "__future__", "collections", "tps61xx_hil"}
    if path.parent.name == "hal":
        ours = {name.split(".")[1] for name in names if name.startswith("tps61xx.")}
        assert ours <= {"hal", "_checks", "_errors"}
    else:
        assert roots <= {"tps61xx", "asyncio"}  # a chip knows no platform


@pytest.mark.parametrize("layer", LAYERS.split())
def test_the_bench_imports_only_downward(layer):
    paths = [*(BENCH / layer).glob("*.py"), *BENCH.glob(f"{layer}.py")]
    names = {name for path in paths for name in imports(path, BENCH.parent)}
    used = {name.split(".")[1] for name in names if name.startswith("tps61xx_hil.")}
    assert paths
    assert used <= set(LAYERS.split()[: LAYERS.split().index(layer) + 1])
    if layer not in ("_driver", "rig"):  # so the models share nothing with the driver
        assert "tps61xx" not in {name.partition(".")[0] for name in names}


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
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = [
        p.parent.relative_to(top.parent)
        for top in (ROOT / "tps61xx", BENCH)
        for p in top.rglob("__init__.py")
    ]
    assert set(listed) == {".".join(path.parts) for path in found} | {"tps61xx_hil._boards"}
    assert listed[0] == "tps61xx"  # the one that the CircuitPython bundle ships


def test_editors_are_shown_every_public_name():
    shown = re.findall(r"import (\w+) as", (ROOT / "tps61xx/__init__.pyi").read_text())
    assert sorted(shown) == sorted(
        getattr(tps61xx, name).__name__ for name in tps61xx._MODULES.split() if name[0] != "_"
    )


def test_every_error_that_the_driver_raises_has_its_message():
    from tps61xx._messages import MESSAGES

    for path in DRIVER:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            is_error = isinstance(node, ast.Call) and ast.unparse(node.func) == "error"
            if is_error and isinstance(node.args[0], ast.Constant):
                assert MESSAGES[node.args[0].value][1] % ((1,) * (len(node.args) - 1))
