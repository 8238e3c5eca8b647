"""Real holders, each a process with its socket, as the shell and systemd meet them."""

import json
import os
import select
import shlex
import shutil
import signal
import socket
import stat
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pytest

import tps61xx_hil
from helpers import ROOT, cli
from tps61xx_hil import BoardError
from tps61xx_hil.holder import Light, Status, _quick, _start
from tps61xx_hil.holder._setup import find_setup
from tps61xx_hil.holder._wire import ask, reach

fcntl = pytest.importorskip("fcntl")
grp = pytest.importorskip("grp")
PROGRAM = [sys.executable, "-m", "tps61xx_hil"]
SIM = ("pi-tps61165", "--target", "sim")
GROUP = grp.getgrgid(os.getegid()).gr_name


def own_folder():
    return Path(os.environ["XDG_RUNTIME_DIR"], "tps61xx/sim-18")


@contextmanager
def serving(*command, **environment):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, env=os.environ | environment, **options) as holder:
        try:
            assert any(line.startswith("Holding") for line in holder.stderr)
            yield holder
        finally:
            holder.kill()


def connect():
    connection = socket.socket(socket.AF_UNIX)
    connection.settimeout(30)
    reach(connection.connect, str(own_folder()))
    return connection


def test_racing_calls_start_one_holder_which_the_shell_and_a_script_share(caplog, capsys):
    light = Light("pi-tps61165", target="sim")
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(light.set, ["+0.1%"] * 4))
    assert caplog.text.count("Started a holder") == 1
    assert light.brightness == 0.1  # the fourth code from 3, at 20 mV
    assert cli("set", *SIM, "40%").output == "40.0%, 80 mA\n"
    assert light.get() == Status(True, 0.4, light.lightness, pytest.approx(0.08), False)
    light.fade(0.25, 0.05)
    assert cli("get", "--chip", "tps61165", "--pin", "18", *SIM[1:]).output == "25.0%, 50 mA\n"
    light.lightness = 0.5
    light.adjust(0.25)
    assert light.lightness == 0.75
    with pytest.raises(ValueError, match="from 0 to 100"):
        light.brightness = 2
    assert "no holder runs" in cli("get", "pi-tps61165").words  # hardware's is another
    assert "has a holder already" in cli("serve", *SIM).words
    modes = [stat.S_IMODE(path.stat().st_mode) for path in (own_folder(), own_folder() / "socket")]
    assert modes == [0o700, 0o600]

    # The quick way in says what the full command does, and loads none of it.
    for call in (
        "set pi-tps61165 25% --target=SIM --json",
        "set --target sim --chip TPS61165 --pin 18 -0% --fade 1",
        "set pi-tps61165 --target sim 300mA",
        "get PI-tps61165 --target sim",
    ):
        command, *arguments = call.split()
        exit_code, full = _quick.answer_quickly(command, arguments), cli(command, *arguments)
        assert (exit_code, *capsys.readouterr()) == (full.exit_code, full.stdout, full.stderr)
    for unusual in ("1% --help", "1% 2%", "1% --pin 18", "1% --fade", "1% --target board"):
        assert _quick.answer_quickly("set", [*SIM, *unusual.split()]) is None
    command = [sys.executable, "-X", "importtime", *PROGRAM[1:], "set", *SIM, "40%", "--json"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["model"] == {"start_ups": 1, "violations": 0}
    assert not any(name in done.stderr for name in ("click", "rich", ".model", ".profile"))

    for dim in (
        lambda: _quick.answer_quickly("set", [*SIM, "10%", "--temporary"]),
        lambda: cli("set", *SIM, "10%", "--temporary"),
        lambda: light.set("10%", temporary=True),
    ):
        dim()
        assert light.brightness == 0.1
        assert light.set("on").brightness == 0.4

    assert cli("serve", *SIM, "--stop").output == "off: the holder has ended\n"
    assert cli("serve", *SIM, "--stop").output == "no holder was running\n"
    with pytest.raises(BoardError, match="no holder"):
        light.get()


def test_calls_keep_their_order_and_bad_callers_block_nobody():
    with serving(*PROGRAM, "serve", *SIM) as holder, ExitStack() as stack:
        stalled = [stack.enter_context(connect()) for _ in range(70)]
        stalled[-1].sendall(b'{"format": 1,')
        too_long = b'{"format": 1, "do": "stop"' + b" " * 20_000 + b"}\n"
        for junk in (b"\xff\n", b"[]\n", b'{"do": "stop"}\n', b"[" * 9999 + b"\n", too_long):
            with connect() as connection, suppress(ConnectionResetError):  # if some was unread
                connection.sendall(junk)
                assert connection.recv(1) == b""
        assert stalled[0].recv(1) == b""
        holder.send_signal(signal.SIGSTOP)  # so that they all wait at once
        keys = [stack.enter_context(connect()) for _ in range(29)]
        for key in keys:
            key.sendall(b'{"format": 1, "do": "set", "level": "+0.1%"}\n')
        holder.send_signal(signal.SIGCONT)
        levels = [json.loads(key.recv(4096))["status"]["brightness"] for key in keys]
        assert levels == sorted(set(levels))
        assert levels[0] == 0.055
        assert levels[-1] == 1
        assert stalled[-1].recv(1) == b""

        for lose in (own_folder() / "socket").unlink, lambda: shutil.rmtree(own_folder()):
            lose()  # as at a logout
            while not ask([str(own_folder())], {"do": "get"}):
                time.sleep(0.05)


def test_a_holder_says_that_its_profile_has_changed(profile):
    board = (profile(), "--target", "sim")
    cli("set", *board, "40%")
    profile(("# Copy", "# A copy"))
    result = cli("set", *board, "25%")
    assert result.stdout == "25.0%, 50 mA\n"
    assert "has changed" in result.stderr
    assert "has changed" in cli("get", "--chip", "TPS61165", "--pin", "18", *SIM[1:]).stderr
    for change in ("350 mA", "100 mA"), ("ctrl = 18", "ctrl = 17"):
        profile(change)
        result = cli("set", *board, "40%")
        assert result.exit_code == 2
        assert "has changed" in result.stderr
        result = cli("get", *board)
        assert result.stdout == "25.0%, 50 mA\n"
        assert "has changed" in result.stderr
    assert cli("set", *board, "off").stdout == "off\n"
    assert "has ended" in cli("serve", *board, "--stop").output


def test_the_next_start_recovers_from_a_kill(saved):
    saved.write_text('{"format": 1, "brightness": 0.4}')
    with serving(*PROGRAM, "serve", *SIM, INVOCATION_ID="1f"):
        assert Light("pi-tps61165", target="sim").brightness == 0.4
    assert "has ended" in cli("serve", *SIM, "--stop").output  # so the light is surely off
    with socket.socket(socket.AF_UNIX) as stale:
        reach(stale.bind, str(own_folder()))
    result = cli("set", *SIM, "toggle")
    assert result.stdout == "40.0%, 80 mA\n"
    assert "Started a holder" in result.stderr


def test_a_holder_that_does_not_yet_listen_keeps_a_second_out():
    own_folder().mkdir(0o700, parents=True)
    own_folder().parent.chmod(0o700)
    with (own_folder() / "lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        assert "has a holder already" in cli("serve", *SIM).words


def test_a_holder_that_cannot_have_its_pin_says_why(monkeypatch):
    monkeypatch.setenv("BLINKA_FORCEBOARD", "GENERIC_LINUX_PC")
    monkeypatch.setenv("BLINKA_FORCECHIP", "GENERIC_X86")
    result = cli("set", "pi-tps61165", "40%")
    assert (result.exit_code, result.output[:33]) == (2, "Error: this computer has no GPIO ")


def test_no_holder_is_started_in_a_folder_that_others_can_write():
    own_folder().parent.mkdir()
    own_folder().parent.chmod(0o777)
    assert "not yours alone" in cli("set", *SIM, "40%").words


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP, signal.SIGINT])
def test_a_signal_turns_a_pis_light_off_and_frees_its_pins(number, tmp_path):
    pytest.importorskip("gpiod")
    script = """
from hosts.raspberry_pi import attach
from tps61xx_hil import Simulator, Wiring, _cli
sim = Simulator(wiring=Wiring(series_resistor=True))
taken = attach(sim, {18: "ctrl", 23: "sense"})
_cli.main(["serve", "pi-tps61165"], standalone_mode=False)
sim.sleep(0.01)
print(sim.chip.codes, sim.chip.is_on, taken)
"""
    with serving(sys.executable, "-c", script, PYTHONPATH=str(ROOT / "tests")) as holder:
        assert cli("set", "pi-tps61165", "40%").output == "40.0%, 80 mA\n"
        holder.send_signal(number)
        assert (holder.stdout.read(), holder.wait()) == ("[19] False set()\n", 0)
    assert json.loads((tmp_path / "XDG_STATE_HOME/tps61xx/board-18.json").read_text()) == {
        "format": 1,
        "brightness": 0.4,
    }
    assert not list(tmp_path.rglob("socket"))


def test_a_relief_has_loaded_before_the_holder_ends_and_then_has_the_pin(mocker):
    def ask_and_note(folders, request):
        if request["do"] == "stop":
            said_by_then.append(select.select([spawn.spy_return.stdout], [], [], 0)[0])
            assert spawn.spy_return.poll() is None
        return ask(folders, request)

    said_by_then, setup = [], find_setup(SIM[0], None, None, "sim")
    with serving(*PROGRAM, "serve", *SIM, "--on", "--group", GROUP) as service:
        spawn = mocker.spy(subprocess, "Popen")
        mocker.patch.object(_start, "ask", ask_and_note)
        assert _start.relieve(setup, setup.folders[0], launcher=[])
        assert service.wait() == 0
    assert said_by_then == [[spawn.spy_return.stdout]]
    assert ask([str(own_folder())], {"do": "get"})["pid"] == spawn.spy_return.pid


def test_a_relief_that_cannot_start_still_frees_the_pin():
    setup = find_setup(SIM[0], None, None, "sim")
    with serving(*PROGRAM, "serve", *SIM) as holder:
        assert not _start.relieve(setup, str(own_folder()), launcher=["false"])
        assert holder.wait() == 0


def test_a_service_has_loaded_blinka_before_it_ends_its_users_holder():
    pytest.importorskip("gpiod")
    script = f"""
import sys
from hosts.raspberry_pi import attach
from tps61xx_hil import Simulator, _cli
from tps61xx_hil.holder import _server
taken = attach(Simulator(), {{18: "ctrl"}})
_server.ask = lambda _, asked: sys.exit(f"{{asked}} {{'digitalio' in sys.modules}} {{taken}}")
_cli.main("serve --chip TPS61165 --pin 18 --on --group {GROUP}".split())
"""
    environment = os.environ | {"PYTHONPATH": str(ROOT / "tests")}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.stderr == b"{'do': 'stop'} True set()\n"


def test_the_units_command_lights_and_the_shell_finds_it(saved, units, tmp_path, monkeypatch):
    saved.write_text('{"format": 1, "brightness": 0.25}')
    unit = cli("serve", *SIM, "--print-unit", "--group", GROUP).output
    keys = dict(line.split("=", 1) for line in unit.splitlines() if "=" in line)
    assert keys["User"] != "root"
    assert int(keys["LimitRTPRIO"]) == 1
    monkeypatch.chdir(tmp_path)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        with serving(*shlex.split(keys["ExecStart"]), NOTIFY_SOCKET="notify") as holder:
            assert systemd.recv(100) == b"READY=1"
            folder = (
                tmp_path / "TPS61XX_SERVICE_DIR" / keys["RuntimeDirectory"].removeprefix("tps61xx/")
            )
            assert [stat.S_IMODE(path.stat().st_mode) for path in (folder, folder / "socket")] == [
                0o750,
                0o660,
            ]
            assert cli("set", *SIM, "1%+").output == "28.0%, 56 mA\n"
            (units / "screen.service").write_text(unit)
            assert "sudo systemctl start screen" in cli("serve", *SIM, "--stop").stderr
            assert holder.wait() == 0
            assert not own_folder().exists()


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="needs systemd-analyze")
def test_systemd_accepts_the_unit_whatever_the_profile_is_called(profile, tmp_path):
    path = Path(profile()).rename(tmp_path / '50% "a"\nUser=root $b\\.toml')
    (unit := tmp_path / "light.service").write_text(cli("serve", path, "--print-unit").output)
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, "")
    assert r'/50%% \x22a\x22\x0aUser=root $$b\x5c.toml" --on --group gpio' in unit.read_text()


def test_the_lazy_package_has_all_of_its_names():
    assert all(getattr(tps61xx_hil, name).__name__ == name for name in tps61xx_hil.__all__)
    assert set(tps61xx_hil.__all__) <= set(dir(tps61xx_hil))
    assert not hasattr(tps61xx_hil, "Light")
