"""What a holder does with requests, in process and on a clock that the test moves."""

import json
import os
from types import SimpleNamespace

import pytest
from pytest import approx

import tps61xx
from helpers import cli, simulated
from tps61xx_hil.holder import Control, _holder
from tps61xx_hil.holder._levels import Level
from tps61xx_hil.holder._setup import find_setup
from tps61xx_hil.holder._wire import TEMPORARY
from tps61xx_hil.model import CHIPS


class Held:
    def __init__(self, board="pi-tps61165", chip=None, pin=None):
        self.holder = _holder.Holder(find_setup(board, chip, pin, "sim"))
        self.sim = self.holder._model._simulator
        self.chip = self.sim.chip

    def ask(self, do, **request):
        return self.holder.answer({"format": 1, "do": do} | request)

    def set(self, level, fade=None):
        return self.ask("set", level=level, fade=fade)["status"]

    def wait(self, seconds):
        for _ in range(round(seconds * 50)):
            _holder.time.now_s += 0.02
            self.holder.tick()
        return self.ask("get")["status"]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    clock = SimpleNamespace(now_s=0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr(_holder, "time", clock)


def test_levels_switches_and_steps_reach_the_chip_with_no_blink():
    held = Held()
    # Table 3: 80 mV is code 19, and 50 mV code 14.
    levels = ("40%", "50 mA", "+1%", "1%+", "1%-", "-1%", "100%+", "100%-", "10%-", "25%", "ON")
    for level in levels:
        status = held.set(level)
    assert held.chip.codes == [19, 14, 15, 16, 15, 14, 31, 3, 3, 14, 14]
    assert (status["current"], status["model"]) == (0.05, {"start_ups": 1, "violations": 0})
    switches = ("toggle", "toggle", "off", "10%-", "+0%", "on", "0", "+50%")
    assert [held.set(level)["brightness"] for level in switches] == [
        0,
        0.25,
        0,
        0,
        0,
        0.25,
        0,
        0.055,
    ]


@pytest.mark.parametrize("chip", CHIPS)
def test_a_chip_and_a_pin_are_enough(chip):
    held = Held(None, chip.lower(), "GPIO18")
    assert held.set("25%")["current"] is None
    held.wait(0.5)
    assert (held.chip.level, held.chip.violations) == (approx(0.25, abs=0.003), [])


def test_a_current_is_one_strings(profile):
    held = Held(profile(("series = 3", "series = 3\nstrings = 2")))
    assert (held.set("25mA")["current"], held.chip.code) == (0.025, 14)  # of 200 mA in all
    assert held.set("102mA")["brightness"] == 1  # a standard resistor may fall that short
    assert "100 mA a string" in held.ask("set", level="103mA")["error"]
    assert "200 mA" in Held(profile(("350 mA", "201 mA"))).ask("set", level="202mA")["error"]


@pytest.mark.parametrize("board", ["pi-tps61165", "pi-tps61185"])
@pytest.mark.parametrize("steps", [(0.1,) * 3, (-0.1,) * 3, (0.001,), (1,), (-1,), (0.2, -0.2)])
def test_faded_steps_end_where_the_drivers_own_do(board, steps):
    held, (_, led) = Held(board), simulated(board[3:].upper())
    held.set("25%")
    led.brightness = 0.25
    for step in steps:
        aim = held.set(f"{step:+.1%}", 0.1)
        held.wait(0.02)
        led.adjust(step)
    status = held.wait(0.12)
    assert (status["brightness"], status["lightness"]) == approx((led.brightness, led.lightness))
    assert not status["is_fading"]
    assert held.chip.violations == []
    assert (aim["brightness"], aim["lightness"]) == approx((led.brightness, led.lightness))


def test_a_fade_reports_the_level_that_it_ends_at():
    held = Held()
    aim = held.set("41%", 1)
    assert aim["is_fading"]
    assert aim["brightness"] == 0.4  # table 3: 80 mV is nearer to 82 than 86 is
    assert aim["lightness"] == held.wait(1.1)["lightness"] == approx(0.576, abs=0.001)  # by CIE L*


def test_a_new_level_ends_a_fade_and_a_step_starts_from_where_it_was():
    held = Held()
    held.set("25%")
    assert held.set("100%", "2s")["brightness"] == 1
    assert 0.25 < (midway := held.wait(1)["brightness"]) < 0.7
    assert 0.25 < held.set("1%-")["brightness"] < midway
    held.set("100%", 2)
    held.set("40%")
    assert (held.wait(3)["brightness"], held.chip.code) == (0.4, 19)
    held.set("toggle", 1)
    held.wait(0.5)
    held.set("toggle", 1)
    assert held.wait(1.1)["brightness"] == 0.4
    held.set("off", 0.2)
    assert not held.wait(0.3)["is_on"]
    assert not held.set("10%-", 1)["is_on"]
    assert held.set("on")["brightness"] == 0.4
    held.set("off")
    held.set("+50%", 0.1)
    assert held.wait(0.2)["is_on"]
    assert held.chip.code == 3  # up from off is the lowest


@pytest.mark.parametrize("fade", [None, 0.1])
@pytest.mark.parametrize("dim", ["10%", "50%-", "1%-", "off"])
def test_a_temporary_level_is_neither_remembered_nor_saved(dim, fade, saved):
    held = Held()
    held.set("40%")
    for _ in range(2):
        held.ask("set", level=dim, fade=fade, **TEMPORARY)
        assert held.wait(0.6)["brightness"] < 0.4
        assert json.loads(saved.read_text())["brightness"] == 0.4
    held.set("off", fade)
    held.wait(0.2)
    assert held.set("on")["brightness"] == 0.4
    held.set("25%")
    held.set("off")
    assert held.set("on")["brightness"] == 0.25


def test_a_temporary_level_is_not_saved_for_want_of_another(saved):
    held = Held()
    held.ask("set", level="10%", **TEMPORARY)
    held.holder.close()
    assert not saved.exists()


@pytest.mark.parametrize("fade_s", [0, 0.02])
def test_a_temporary_level_where_fades_are_waited_for_as_over_usb(fade_s):
    _, led = simulated("TPS61165")
    control = Control(led, find_setup(None, "TPS61165", 15, "sim"), 0.4, waits=True)
    control.go(Level("brightness", 0.1), fade_s, temporary=True)
    assert led.brightness == 0.1
    assert control.lit == 0.4


def test_the_level_is_saved_seldom_and_outlasts_off_and_the_holder(saved, mocker):
    held, save = Held(), mocker.spy(_holder._saved, "save")
    held.set("40%", 2)
    held.wait(3)
    assert (json.loads(saved.read_text()), save.call_count) == ({"format": 1, "brightness": 0.4}, 1)
    for level in ("+1%",) * 30 + ("25%", "off"):
        held.set(level)
    held.holder.close()
    assert (save.call_count, os.listdir(saved.parent)) == (3, [saved.name])
    held = Held()
    held.holder.light()
    assert (held.chip.codes, held.ask("get")["notes"]) == ([14], [])


@pytest.mark.parametrize(
    "text",
    [
        None,
        "",
        "[]",
        "[" * 4000,
        "\xff\0",
        '{"brightness": 0.4}',
        '{"format": 2, "brightness": 0.4}',
    ]
    + [f'{{"format": 1, "brightness": {bad}}}' for bad in (0, 1.1, "NaN", "true", '"1"')],
    ids=lambda text: ascii(text)[:40],
)
def test_a_missing_or_damaged_level_gives_half_of_what_is_allowed(text, saved, profile):
    if text is not None:
        saved.write_text(text, "latin-1")
    held = Held(profile(("350 mA", "100 mA")))
    held.holder.light()
    (note,) = held.ask("get")["notes"]
    assert held.chip.code == 14
    assert note[:12] == "Lit at 25.0%"
    assert str(saved) in note


def test_a_saved_level_keeps_within_a_new_max_current(saved, profile):
    saved.write_text('{"format": 1, "brightness": 1, "later": "field"}')
    assert Held(profile(("350 mA", "80 mA"))).set("on")["current"] == approx(0.08)


def test_a_failed_save_leaves_the_old_file_and_the_light_works(saved, mocker):
    saved.write_text(before := '{"format": 1, "brightness": 1}')
    mocker.patch("os.fsync", side_effect=OSError(28, "No space left on device"))
    reply = Held().ask("set", level="40%")
    assert reply["status"]["brightness"] == 0.4
    assert "No space" in reply["notes"][0]
    assert (saved.read_text(), os.listdir(saved.parent)) == (before, [saved.name])


def test_a_failed_save_is_told_once_and_tried_again(saved, mocker):
    full = mocker.patch("os.fsync", side_effect=OSError(28, "No space left on device"))
    held = Held()
    held.set("40%")
    _holder.time.now_s += 6
    assert held.ask("get")["notes"] == []
    assert full.call_count == 2
    full.side_effect = None
    _holder.time.now_s += 6
    held.holder.tick()
    assert json.loads(saved.read_text())["brightness"] == 0.4


def test_the_drivers_errors_reach_the_caller_and_the_holder_goes_on(saved, mocker):
    held = Held()
    held.set("40%")
    held.set("100%", 1)
    sound = held.sim.board.wiring
    held.sim.board.wiring = type(sound)(has_chip=False, series_resistor=True)
    _holder.time.now_s += 0.5
    reply = held.ask("set", level="25%")
    assert (reply["exit"], getattr(tps61xx, reply["kind"])) == (1, tps61xx.NoAcknowledgeError)
    assert "The last fade failed" in reply["notes"][0]
    held = Held()
    mocker.patch.object(held.holder._agent.led, "adjust", side_effect=OSError("the kernel's"))
    assert held.ask("set", level="+1%")["exit"] == 2
    assert held.set("+1%")["is_on"]  # on a new device


@pytest.mark.parametrize(
    "request_",
    [{"level": bad} for bad in (None, 3, [], ["adjust"], ["deinit", 0], [[], 0], ["lightness", 2])]
    + [
        {"level": "1%", "fade": []},
        {"level": ["current", 10**400]},
        {"level": "1%", "format": 3},
        {"level": "1%", "chip": "TPS61169"},
    ],
    ids=lambda request: str(request)[:40],
)
def test_a_bad_request_changes_nothing(request_):
    held = Held()
    held.set("100%", 1)
    assert held.ask("set", **request_)["exit"] == 2
    assert held.wait(1.1)["brightness"] == 1


SIMPLE = "--chip TPS61165 --pin 18 --target sim"


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (f"set {SIMPLE} 12mA", "needs a profile"),
        (f"set {SIMPLE} 101%", "from 0 to 100.0%"),
        (f"set {SIMPLE} +101%", "a step must be from -100% to 100%"),
        (f"set {SIMPLE} +10%-", "cannot read"),
        (f"set {SIMPLE} --10%", "No such option"),
        (f"set {SIMPLE} 10% --fade -1", "a fade must"),
        (f"set {SIMPLE} pi-tps61165 10%", "name the board once"),
        ("set pi-tps61165 +5mA --target sim", "cannot read"),
        ("set pi-tps61165 --target sim", "a BOARD and a LEVEL"),
        ("set --chip TPS61165 10% --target sim", "both --chip and --pin"),
        ("set --chip TPS61165 --pin 28 10% --target sim", "0 to 27"),
        (f"get {SIMPLE}", "no holder runs"),
        ("serve pico-tps61165", "a holder is for a Raspberry Pi"),
        (f"serve {SIMPLE} --stop --print-unit", "leave one out"),
        (f"serve {SIMPLE} --print-unit --user a%b", "cannot be a user"),
    ],
)
def test_a_wrong_call_starts_nothing(call, words, tmp_path):
    result = cli(*call.split())
    assert result.exit_code == 2
    assert words in result.words
    assert list(tmp_path.glob("*/*")) == []


@pytest.mark.parametrize("call", ["set 1%", "get", "serve"])
def test_a_profile_for_check_alone_is_refused(call, profile):
    command, *level = call.split()
    result = cli(command, profile(("ctrl = 18", "")), *level, "--target", "sim")
    assert result.exit_code == 2
    assert "pins.ctrl: missing" in result.words
