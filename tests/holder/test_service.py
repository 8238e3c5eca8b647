"""The service, with stand-ins for systemd's commands. tests/boot/ meets the real ones."""

import grp
import json
import os
import socket
import subprocess
from types import SimpleNamespace

import pytest

from helpers import cli
from tps61xx_hil import InputError
from tps61xx_hil.holder import _holder, _install, _server, _start, _unit, _wire
from tps61xx_hil.holder._setup import find_setup

SIM = ("pi-tps61165", "--target", "sim")
# As 0.2.0 printed it, less the lines that do not matter here.
OLD_UNIT = """[Service]
ExecStart=/old/python -P -m tps61xx_hil serve {} --target sim --on --group video
User=ada
Group=video
RuntimeDirectory=tps61xx/{}
Environment=XDG_STATE_HOME=/srv/state
"""


@pytest.fixture
def service(mocker):
    """Starts as the unit's command does, but in this process. It gives the holder."""

    def run(self, lit):
        holders.append(_holder.Holder(self._setup))
        holders[-1].light(is_service=True)

    def start(board):
        _server.serve_or_fall_back(board, "sim", grp.getgrgid(os.getegid()).gr_name)
        return holders[-1]

    holders = []
    mocker.patch.object(_server._Server, "run", run)
    return start


def ask(holder, do, **request):
    return holder.answer({"format": 1, "do": do} | request)


@pytest.mark.parametrize(
    ("limit", "level", "expected"),
    [("350 mA", 1, 0.1), ("350 mA", 0.07, 0.07), ("80 mA", 0.4, 0.055)],  # codes 6, 4 and 3
)
def test_after_a_typo_the_service_lights_low_and_no_more(
    limit, level, expected, service, profile, saved, capsys
):
    saved.write_text(before := json.dumps({"format": 1, "brightness": level}))
    service(profile(("350 mA", limit)))
    holder = service(profile(("max_current", "max_curent")))
    assert "did you mean max_current?" in capsys.readouterr().err
    for higher in "11%", "+1%", ["lightness", 1]:
        assert "held low" in ask(holder, "set", level=higher)["error"]
    assert not ask(holder, "set", level="off")["status"]["is_on"]
    assert ask(holder, "set", level="on")["status"]["brightness"] == expected
    assert "did you mean max_current?" in ask(holder, "get")["notes"][0]
    holder.close()
    assert saved.read_text() == before
    assert ask(service(profile()), "get")["status"]["brightness"] == level


def test_a_profile_that_is_gone_gives_the_last_one(service, profile):
    service(board := profile())
    os.remove(board)
    assert "no such file" in ask(service(board), "get")["fault"]


def test_an_edit_that_does_not_light_gives_the_last_profile(service, profile, mocker):
    service(profile())
    mocker.patch.object(_holder.Control, "go", side_effect=[OSError("no answer"), None] * 2)
    assert service(profile(("350 mA", "300 mA")))._setup.fault == "no answer"
    assert service(profile())._setup.fault == ""  # the chip's failure, and not an edit's


@pytest.mark.parametrize("text", [None, "", "[]", '{"format": 1}', '{"format": 2}', "\xff"])
def test_with_no_sound_copy_the_typo_is_the_error(text, service, profile, saved):
    service(profile())
    (kept,) = saved.parent.glob("sim-profile-*.json")
    if text is None:
        kept.unlink()
    else:
        kept.write_text(text, "latin-1")
    with pytest.raises(InputError, match="max_curent"):
        service(profile(("max_current", "max_curent")))


def test_a_service_ends_its_users_holder_at_its_first_try_only(service, mocker, tmp_path):
    asked = mocker.patch.object(_server, "ask", return_value=None)
    service("pi-tps61165")
    (tmp_path / "TPS61XX_SERVICE_DIR/sim-18/lock").touch()
    service("pi-tps61165")
    assert [call.args[1]["do"] for call in asked.call_args_list] == ["stop", "get", "get"]


@pytest.mark.skipif(not os.path.exists("/proc/net/unix"), reason="needs Linux")
@pytest.mark.parametrize("place", ["TMPDIR/tps61xx-4321", "4321/tps61xx"])
def test_another_users_holder_is_named_and_not_fought(place, tmp_path_factory, monkeypatch):
    short = tmp_path_factory.mktemp("s")  # for a socket's address
    monkeypatch.setenv("TMPDIR", str(short / "TMPDIR"))
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(short / "ours"))
    (folder := short / place / "sim-18").mkdir(parents=True)
    with socket.socket(socket.AF_UNIX) as theirs:
        theirs.bind(str(folder / "socket"))
        for call in ("set", *SIM, "40%"), ("serve", *SIM, "--stop"), ("serve", *SIM):
            result = cli(*call)
            assert result.exit_code == 2
            assert "is user 4321's: reach it with sudo" in result.words
        assert cli("serve", "pi-tps61165", "--stop").exit_code == 0  # another light
        if not os.geteuid():
            assert str(folder) not in _wire.folders_named("sim-18")  # the folder is not theirs
            os.chown(folder.parent, 4321, -1)
            assert str(folder) in _wire.folders_named("sim-18")


@pytest.mark.parametrize(
    ("cgroup", "user", "refuses", "moves", "ends_with"),
    [
        ("/user.slice/session-2.scope", "ada", False, False, ""),
        ("/system.slice/dim.service", "root", False, True, ""),
        ("/system.slice/dim.service", "root", True, False, "dim.service"),
        ("/system.slice/dim.service", "ada", False, False, "dim.service"),
        ("/system.slice/dim.service", "lingers", False, True, ""),
        ("/user.slice/user@1000.service/dim.service", "ada", False, True, "your last login"),
    ],
)
def test_a_holder_leaves_a_timers_cgroup(cgroup, user, refuses, moves, ends_with, mocker, tmp_path):
    (tmp_path / "lingers").touch()
    (tmp_path / "cgroup").write_text(f"0::{cgroup}\n")
    mocker.patch.object(_start, "_LINGERING", tmp_path)
    mocker.patch("os.geteuid", return_value=0 if user == "root" else 1000)
    mocker.patch("pwd.getpwuid").return_value.pw_name = user
    mocker.patch("subprocess.run").return_value.returncode = int(refuses)
    launcher, warning = _start._way_out()
    assert ("--scope" in launcher) == moves
    assert ("--user" in launcher) == (moves and user != "root")
    assert warning == ends_with


def test_a_unit_of_0_2_0_is_taken_up_by_its_pin_or_its_profile(units, profile):
    board = profile()
    for naming, light in ("pi-tps61165", "sim-18"), (f'"{board}"', "sim-17"):
        (units / "screen.service").write_text(OLD_UNIT.format(naming, light))
        unit = _unit.unit_for(find_setup(board, None, None, "sim"), None, None)
        assert unit.path.name == "screen.service"
        assert unit.value("User") == "ada"
        assert unit.value("ExecStart").endswith("--on --group video")
        assert unit.value("Environment") == "XDG_STATE_HOME=/srv/state"


def test_a_second_light_gets_a_second_unit(units):
    (units / "tps61xx.service").write_text(OLD_UNIT.format("pi-tps61165", "sim-18"))
    unit = _unit.unit_for(find_setup(None, "TPS61165", 12, "sim"), "bob", None)
    assert unit.path.name == "tps61xx-sim-12.service"
    assert unit.value("Group") == "gpio"


@pytest.fixture
def system(mocker):
    """Root on a machine with systemd, where no command is really run and no holder answers."""

    def run(command, **options):
        system.commands.append(" ".join(command[:2]))
        fails = system.commands[-1] in system.failing
        return subprocess.CompletedProcess(command, int(fails), b"Error: it is busy\n", b"")

    system = SimpleNamespace(commands=[], failing=["systemctl start", "systemctl is-active"])
    mocker.patch("subprocess.run", run)
    mocker.patch("os.geteuid", return_value=0)
    accounts = [SimpleNamespace(pw_name="root", pw_uid=0), SimpleNamespace(pw_name="ada", pw_uid=9)]
    mocker.patch("pwd.getpwall", return_value=accounts)
    mocker.patch.object(_install, "ask", return_value=None)
    return system


@pytest.mark.parametrize("before", [{}, {"screen.service": OLD_UNIT.format("x", "sim-18")}])
def test_a_service_that_fails_is_undone_with_its_reason(before, system, units):
    for name, text in before.items():
        (units / name).write_text(text)
    result = cli("serve", *SIM, "--install", "--user", "ada")
    assert result.exit_code == 2
    assert "cannot light it: it is busy. Everything was put back" in result.words
    assert {path.name: path.read_text() for path in units.iterdir()} == before
    assert system.commands[-2:] == ["systemctl daemon-reload", "systemctl enable"]


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("--user=root", "an ordinary user"),
        ("--user=eve", "an ordinary user"),
        ("--group=none", "no such group"),
        ("--off", "leave --off out"),
        ("--uninstall", "leave one out"),
    ],
)
def test_a_wrong_install_changes_nothing(option, words, system, units):
    system.failing = ["getent group"]
    result = cli("serve", *SIM, "--install", "--user=ada", option)
    assert result.exit_code == 2
    assert words in result.words
    assert list(units.iterdir()) == []
    assert set(system.commands) <= {"systemctl show", "getent group"}


@pytest.mark.parametrize("option", ["--install", "--uninstall"])
def test_without_sudo_it_asks_for_it(option, system, mocker):
    mocker.patch("os.geteuid", return_value=1000)
    assert "put sudo first" in cli("serve", *SIM, option).words
    assert system.commands == []


@pytest.mark.parametrize(
    ("said", "brightness", "now", "remembered"),
    [
        ({"lit": 0.4}, 0.1, 0.1, 0.4),  # a temporary level
        ({"lit": 0.4}, 0, 0, 0.4),
        ({"lit": 1}, 1, 0.5, 0.5),  # over the new limit
        ({"lit": None}, 0.1, 0.25, 0.25),  # held low after a typo
        ({}, 0.4, 0.4, 0.4),  # 0.2.0
        ({}, 0, 0, 0.25),
    ],
)
def test_the_level_is_handed_over(said, brightness, now, remembered, profile, mocker, tmp_path):
    setup = find_setup(profile(("350 mA", "104 mA")), None, None, "sim")
    (holder := _holder.Holder(setup)).light()
    ask(holder, "set", level="off")
    mocker.patch.object(_install, "ask", lambda folders, request: ask(holder, **request))
    status = {"brightness": brightness, "is_fading": False}
    reply = {"folder": tmp_path, "pid": os.getpid(), "status": status} | said
    _install._Running(reply).pass_on(setup, setup.most)
    assert ask(holder, "get")["status"]["brightness"] == pytest.approx(now, abs=0.021)
    assert ask(holder, "get")["lit"] == pytest.approx(remembered, abs=0.021)
