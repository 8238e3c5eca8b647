"""What programs may rest on is what `public.txt` lists: names, arguments, flags and JSON keys.

A line there is a promise. After adding to the API, rewrite the list with
`python tests/project/test_public.py`, and see that the change takes nothing away.
"""

import contextlib
import dataclasses
import importlib
import inspect
import json
import os
import pkgutil
import tempfile
from pathlib import Path
from unittest import mock

import click
from click.testing import CliRunner

import tps61xx
import tps61xx_hil
from tps61xx_hil._cli import main
from tps61xx_hil.capture import write_vcd

SAVED = Path(__file__).with_name("public.txt")
SIM = "--target sim"
PROGRAM = "from tps61xx import TPS61165\nTPS61165(15).code = 14\n"
DESIGN = "--vin 5V --leds 3 --vf 3.2V --current 100mA"
# In this order, in one folder. Between them they fill every list and table of the JSON.
CALLS = [
    "boards",
    "boards pico-tps61165",
    "boards pico-tps61165-production",
    "check pico-tps61183",
    "check bad.toml",
    f"design {DESIGN}",
    f"design --chip TPS61165 {DESIGN}",
    "demo",
    "decode frames.vcd --chip TPS61165",
    "decode frames.vcd --chip TPS61158",
    "run pico-tps61165 main.py",
    "install pi-tps61165",
    f"verify pico-tps61165 {SIM} --log log.csv",
    f"verify pico-tps61165-production {SIM}",
    "summary log.csv",
    f"set pi-tps61165 40% {SIM}",
    f"get pi-tps61165 {SIM}",
]


def arguments(function):
    signature = inspect.signature(function)
    plain = [p.replace(annotation=p.empty) for p in signature.parameters.values()]
    # Any other default has an address in its repr, or is long.
    simple = (type(None), bool, int, float, str, tuple, type)
    shown = [p if isinstance(p.default, simple) else p.replace(default=...) for p in plain]
    return str(inspect.Signature([p for p in shown if p.name != "self"]))


def members(name, kind):
    ours = [base for base in kind.__mro__ if base.__module__.startswith("tps61xx")]
    is_made_here = any("__init__" in vars(base) for base in ours)
    yield f"{name}{arguments(kind.__init__) if is_made_here else ''}"
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for member in {*(key for base in ours for key in vars(base)), *(f.name for f in fields)}:
        if not member.startswith("_"):
            found = inspect.getattr_static(kind, member, None)
            yield f"{name}.{member}{arguments(found) if inspect.isfunction(found) else ''}"


def public_modules(package):
    yield package
    for found in pkgutil.iter_modules(getattr(package, "__path__", [])):
        if not found.name.startswith("_"):
            yield from public_modules(importlib.import_module(f"{package.__name__}.{found.name}"))


def names():
    for module in (*public_modules(tps61xx), *public_modules(tps61xx_hil)):
        for key in getattr(module, "__all__", ()):
            name, value = f"{module.__name__}.{key}", getattr(module, key)
            if inspect.isclass(value):
                yield from members(name, value)
            else:
                yield f"{name}{arguments(value) if inspect.isfunction(value) else ''}"


def flags():
    context = click.Context(main)
    for name in main.list_commands(context):
        for parameter in main.get_command(context, name).params:
            for flag in (*parameter.opts, *parameter.secondary_opts):
                yield f"tps61xx {name} {flag if flag.startswith('-') else flag.upper()}"


def paths(value, path):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            if key != "versions":  # whose keys are this computer's
                yield from paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, f"{path}[]")


def json_keys():
    runner = CliRunner()
    places = ("XDG_RUNTIME_DIR", "XDG_STATE_HOME", "TPS61XX_SERVICE_DIR", "TMPDIR")
    with (
        tempfile.TemporaryDirectory() as folder,
        mock.patch.dict(os.environ, dict.fromkeys(places, folder)),
        contextlib.chdir(folder),
    ):
        sim = tps61xx_hil.Simulator()
        tps61xx.TPS61165(sim.pin("ctrl")).code = 14
        sim.sleep(0.01)
        write_vcd(sim.trace, "frames.vcd")
        Path("main.py").write_text(PROGRAM)
        shipped = runner.invoke(main, ["boards", "pico-tps61165"]).stdout
        Path("bad.toml").write_text(shipped.replace('"5 V"', '"19 V"'))
        try:
            for call in CALLS:
                printed = runner.invoke(main, [*call.split(), "--json"]).stdout
                yield from paths(json.loads(printed), f"tps61xx {call.split()[0]} --json: ")
        finally:
            runner.invoke(main, f"serve pi-tps61165 {SIM} --stop")


def surface():
    return sorted({*names(), *flags(), *json_keys()})


def test_the_public_surface_is_the_saved_one():
    saved, found = set(SAVED.read_text().splitlines()), set(surface())
    assert not saved - found, "programs may rest on these, and they are gone or changed"
    assert not found - saved, "these would be public for good: hide them, or add them to the list"


if __name__ == "__main__":
    SAVED.write_text("".join(f"{line}\n" for line in surface()))
