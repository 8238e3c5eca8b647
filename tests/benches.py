"""Profiles and helpers that the rig's tests share."""

import sys

from tps61xx_hil._instruments import Scene, ina219
from tps61xx_hil.profile import load_profile, parse_profile

PRODUCTION = "pico-tps61165-production"
MAIN = [sys.executable, "-c", "from tps61xx_hil._cli import main; main()"]
SIM = ("--target", "sim")
_SHIPPED = load_profile(PRODUCTION).text
SUPPLY = '[instruments.supply]\nresource = "none"\nchannel = 1\ncurrent_limit = "2 A"\n'
LIGHT = '[instruments.light]\nkind = "veml7700"\nsda = 4\nscl = 5\n'
MULTIMETER = '[instruments.multimeter]\nresource = "none"\nmeasures = "%s"\n'


def edited(name, *changes, add=""):
    text = load_profile(name).text
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return parse_profile(f"{text}\n{add}", name)


def production(*changes, limits="", add=""):
    """A supply and a light sensor alone: no acknowledge, and no limits but those given."""
    shipped_limits = _SHIPPED[_SHIPPED.index("[limits]") :]
    changes = (("ack = true", ""), (shipped_limits, f"[limits]\n{limits}"), *changes)
    return edited(PRODUCTION, *changes, add=add)


def without_meters(board, *changes, add=""):
    text = load_profile(board).text
    return edited(board, (text[text.index("# The shunt") :], ""), *changes, add=add)


def distort(mocker, name, change):
    """`change` gets a quantity's true value, the model's level, and the reading's arguments."""
    owner = ina219.Twin if name == "shunt_v" else Scene
    true = getattr(owner, name)

    def wrong(reader, *arguments):
        scene = getattr(reader, "_scene", reader)
        return change(true(reader, *arguments), scene.chip.level, *arguments)

    mocker.patch.object(owner, name, wrong)


def saved(profile, folder):
    (path := folder / "mine.toml").write_text(profile.text, "utf-8")
    return path


def statuses(report):
    return {check.name: check.status for check in report.checks}


def failing(report):
    return {check.name for check in report.checks if check.status == "failed"}


def detail(report, name):
    return next(check.detail for check in report.checks if check.name == name)
