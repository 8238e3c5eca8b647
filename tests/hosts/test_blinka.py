"""A Raspberry Pi, through the real Blinka package."""

import json
import os
import signal
import subprocess
import sys

import pytest

from helpers import ROOT
from tps61xx.hal._linux import install_line

pytest.importorskip("gpiod")

ON_A_PI = """
from hosts.raspberry_pi import attach
from tps61xx import TPS61165, TPS61185
from tps61xx.hal.bitbang import BitBangTransmitter
from tps61xx_hil import Simulator, Wiring
sim = Simulator(wiring=Wiring(series_resistor=True))
"""


def start(script, *, model="4", stdin=subprocess.DEVNULL, stdout=subprocess.PIPE):
    env = os.environ | {"PYTHONPATH": str(ROOT / "tests"), "PI_MODEL": model}
    env.pop("BLINKA_SKIP_DEPENDENCY_CHECK", None)
    command = [sys.executable, "-uc", script]
    return subprocess.Popen(
        command, env=env, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE, text=True
    )


def run(script, **options):
    """What it prints, or else the last line of its traceback."""
    with start(script, **options) as process:
        try:
            output, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    return (output or "") + errors.strip().rpartition("\n")[2]


def run_on_a_terminal(script, model):
    """Any question is answered with no, and shows in the result."""
    ours, theirs = os.openpty()
    with open(ours, "r+b", 0) as keyboard, open(theirs, "wb", 0) as screen:
        keyboard.write(b"n\n")
        error = run(script, model=model, stdin=theirs, stdout=theirs)
        screen.write(b"$")
        shown = b""
        while not shown.endswith(b"$"):
            shown += keyboard.read(4096)
    return shown[:-1].decode().replace("\r", "").removeprefix("n\n") + error


def test_a_number_a_pin_and_a_second_pin_for_the_acknowledge():
    script = """
taken = attach(sim, {18: "ctrl", 23: "sense"})
import board
for code, pin in (5, 18), (6, board.D18), (7, BitBangTransmitter(18, sense=board.D23)):
    with TPS61165(pin, ack=code == 7) as led:
        led.code = code
print(sim.chip.codes, sim.chip.violations, sim.chip.events[-1].kind, taken)
"""
    assert run(ON_A_PI + script) == "[5, 6, 7] [] acknowledge set()\n"


def test_a_pi_4_takes_a_level_at_its_idle_clock_and_lowers_a_pin_that_was_raised():
    script = """
attach(sim, {18: "ctrl"})
sim.host.write_ns = 12_000
led = TPS61165(18)
led.code = 5
sim.host.write_ns *= 3
led.code = 14
print(sim.chip.codes, sum(event.kind == "start-up" for event in sim.chip.events))
led.off()
sim.sleep(0.01)
sim.pin("ctrl").value = True
sim.sleep(0.01)
led.code = 21
print(sim.chip.mode, sim.chip.code, sim.chip.violations)
"""
    assert run(ON_A_PI + script) == "[5, 14] 1\neasyscale 21 []\n"


def test_pwm_in_hardware_and_slow_pwm_in_software():
    script = """
attach(sim, {18: "ctrl", 17: "ctrl"}, hardware_pwm=[18])
with TPS61165(18, mode="pwm", frequency=8000) as led:
    led.brightness = 0.25
    sim.sleep(0.01)
    print(round(sim.chip.level, 3), round(sim.chip.events[1].frequency_hz), sim.chip.violations)
TPS61185(17).deinit()
"""
    assert run(ON_A_PI + script) == "0.25 8000 []\n"


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("attach(sim, {18: 'ctrl'}); TPS61165(18, ack=True)", "sense=second_pin"),
        (
            "attach(sim, {18: 'ctrl'}); import board, digitalio\n"
            "TPS61165(digitalio.DigitalInOut(board.D18), ack=True)",
            "sense=second_pin",
        ),
        ("attach(sim, {17: 'ctrl'}); TPS61185(17, frequency=20_000)", "dtoverlay=pwm,pin=18"),
        ("attach(sim, {17: 'ctrl'}); TPS61165(17, mode='pwm', frequency=8000)", "GPIO 12, 13"),
        (
            "attach(sim, {17: 'ctrl'}); __import__('tps61xx').TPS61169(17, frequency=8000)",
            "GPIO 12, 13",
        ),
        ("attach(sim, {}, error=PermissionError(13, 'denied')); TPS61165(18)", "usermod -aG gpio"),
        ("attach(sim, {}, error=OSError(16, 'busy')); TPS61165(18)", "GPIO 18 is busy"),
        ("attach(sim, {}); TPS61165(99)", "no GPIO 99"),
    ],
)
def test_each_failure_names_its_mend(script, words):
    assert words in run(ON_A_PI + script)


def test_a_pc_imports_in_silence_and_is_told_it_has_no_gpio():
    pc = "import os; os.environ.update(BLINKA_FORCEBOARD='GENERIC_LINUX_PC', BLINKA_FORCECHIP='GENERIC_X86')\n"
    assert run(f"{pc}from tps61xx import TPS61165, TPS61183") == ""
    for chip in ("TPS61165", "TPS61183"):
        assert "this computer has no GPIO" in run(f"{pc}import tps61xx; tps61xx.{chip}(18)")


def test_the_rig_drives_a_pi_that_it_runs_on():
    script = """
import time
from Adafruit_PureIO import smbus
from tps61xx_hil.profile import load_profile
from tps61xx_hil.rig import verify
from tps61xx_hil._link import scene_for
taken, time.sleep = attach(sim, {18: "ctrl", 23: "sense"}), sim.sleep
profile = load_profile("pi-tps61165")
ina219 = profile.instruments.ina219.twin(scene_for(profile, sim.chip, None, None))
smbus.SMBus.open = lambda bus, number: None  # /dev/i2c-1
smbus.SMBus.write_bytes = lambda bus, address, data: ina219(bytes(data), 0)
smbus.SMBus.read_bytes = lambda bus, address, count: ina219(b"", count)
smbus.SMBus.read_i2c_block_data = lambda bus, address, written, count: ina219(bytes(written), count)
report = verify(profile)
print(report.verdict, len(report.readings), len(set(sim.chip.codes)), sim.chip.is_on, taken)
"""
    assert run_on_a_terminal(ON_A_PI + script, "4") == "passed 8 29 False set()\n"


@pytest.mark.parametrize("model", ["4", "5"])
def test_no_question_on_a_terminal_though_blinka_would_ask(model):
    script = """
attach(sim, {18: "ctrl"})
TPS61165(18).code = 5
from adafruit_blinka import agnostic, platform_dependencies
print(agnostic.board_id, sim.chip.codes)
platform_dependencies.install_missing_platform_dependencies(agnostic.detector)
"""
    ours, _, blinkas = run_on_a_terminal(ON_A_PI + script, model).partition("\n")
    assert ours == {"4": "RASPBERRY_PI_4B [5]", "5": "RASPBERRY_PI_5 [5]"}[model]
    assert "Install them" in blinkas  # so its check was on, and is on again


@pytest.mark.parametrize(
    ("model", "package", "script"),
    [
        ("4", "gpiod", "TPS61165(18)"),
        ("5", "gpiod", "TPS61185(18)"),
        ("5", "adafruit_blinka_raspberry_pi_pwm", "TPS61185(18)"),
    ],
)
def test_a_missing_package_gets_the_line_that_installs_it(model, package, script):
    shown = run_on_a_terminal(
        f"{ON_A_PI}import sys; sys.modules[{package!r}] = None; {script}", model
    )
    assert shown.startswith(f"tps61xx._errors.TPS61xxError: Blinka needs {package},")
    assert shown.endswith(install_line("pi"))


@pytest.mark.parametrize(
    ("origin", "ending"),
    [
        ({"url": "FOLDER", "dir_info": {}}, "/my folder[pi]'"),
        ({"url": "FOLDER", "dir_info": {"editable": True}}, "install -e 'PATH[pi]'"),
        ({"url": "FOLDER/gone.whl", "archive_info": {}}, "install 'tps61xx[pi]'"),
        (
            {"url": "https://example.org/a.whl", "archive_info": {}},
            "'tps61xx[pi] @ https://example.org/a.whl'",
        ),
        (
            {
                "url": "ssh://git@example.org/a",
                "vcs_info": {"vcs": "git", "commit_id": "1f"},
                "subdirectory": "b",
            },
            "'tps61xx[pi] @ git+ssh://git@example.org/a@1f#subdirectory=b'",
        ),
        ({}, "install 'tps61xx[pi]'"),
    ],
)
def test_the_install_line_follows_the_installation(origin, ending, tmp_path, monkeypatch):
    (folder := tmp_path / "my folder").mkdir()
    (info := tmp_path / "tps61xx-1.dist-info").mkdir()
    (info / "INSTALLER").write_text("pip\n")
    (info / "direct_url.json").write_text(json.dumps(origin).replace("FOLDER", folder.as_uri()))
    monkeypatch.syspath_prepend(tmp_path)
    assert install_line("pi").startswith(f"{sys.executable} -m pip install ")
    assert install_line("pi").endswith(ending.replace("PATH", str(folder)))
    (folder / "pipx_metadata.json").touch()
    monkeypatch.setattr(sys, "prefix", str(folder))
    monkeypatch.setenv("HOME", str(tmp_path.parents[1]))
    assert install_line("pi").startswith("pipx runpip 'my folder' install ")
    monkeypatch.setenv("HOME", str(tmp_path / "someone"))
    assert install_line("pi").startswith(f"sudo PIPX_HOME={tmp_path.parent} pipx runpip ")


def test_a_killed_programs_pwm_is_taken_over_and_a_running_ones_is_not(tmp_path):
    script = f"""{ON_A_PI}
attach(sim, {{18: "ctrl"}}, hardware_pwm=[18], pwmchip={str(tmp_path)!r})
led = TPS61165(18, mode="pwm")
led.brightness = 0.25
sim.sleep(0.01)
print(round(sim.chip.level, 2))
__import__("sys").stdin.read()
"""
    with start(script, stdin=subprocess.PIPE) as first:
        assert first.stdout.readline() == "0.25\n"
        assert "GPIO 18 is busy" in run(script)
        first.kill()
    assert (tmp_path / "pwm0").exists()
    assert (run(script), list(tmp_path.iterdir())) == ("0.25\n", [])


ENDS = """
import atexit, os, signal
def look():
    sim.sleep(0.02)
    print(sim.chip.is_on)
atexit.register(look)
attach(sim, {18: "ctrl"}, hardware_pwm=[18])
die, signal.raise_signal = signal.raise_signal, lambda number: (look(), die(number))
"""


@pytest.mark.parametrize(
    ("script", "printed", "exit_code"),
    [
        ("TPS61165(18, mode='pwm').on()", "False\n", 0),
        (
            "import board, pwmio; pwm = pwmio.PWMOut(board.D18)\n"
            "atexit.unregister(pwm._pwm.deinit)  # which Blinka has on a Pi alone\n"
            "TPS61165(pwm, mode='pwm').on()",
            "False\n",
            0,
        ),
        ("TPS61165(18).on()", "True\n", 0),  # scripts may rely on it
        ("TPS61165(18, mode='pwm').on(); die(signal.SIGTERM)", "False\n", -signal.SIGTERM),
        (
            "import board, pwmio\n"
            "TPS61165(pwmio.PWMOut(board.D18), mode='pwm').on(); die(signal.SIGHUP)",
            "False\n",
            -signal.SIGHUP,
        ),
        (
            "signal.signal(signal.SIGTERM, lambda *_: look())\n"
            "TPS61165(18, mode='pwm').on(); die(signal.SIGTERM)",
            "True\nFalse\n",
            0,
        ),
        (
            "led = TPS61165(18, mode='pwm'); led.on()\n"
            "if not os.fork(): die(signal.SIGTERM)\n"
            "os.wait(); led.deinit(); print(signal.getsignal(signal.SIGTERM).name)",
            "True\nSIG_DFL\nFalse\n",
            0,
        ),
    ],
)
def test_what_each_way_of_ending_leaves(script, printed, exit_code, default_signals):
    with start(ON_A_PI + ENDS + script) as process:
        assert (*process.communicate(), process.returncode) == (printed, "", exit_code)


def test_real_time_priority_for_a_real_pins_frame_alone():
    script = """
import os, signal
calls = []
os.sched_getscheduler = lambda pid: os.SCHED_OTHER
os.sched_setscheduler = lambda pid, policy, param: calls.append((policy, len(sim.chip.codes)))
with TPS61165(Simulator().pin("ctrl")) as led, TPS61165(Simulator().pin("ctrl"), mode="pwm"):
    led.code = 4
    print(calls, signal.getsignal(signal.SIGTERM).name)
attach(sim, {18: "ctrl"})
led = TPS61165(18)
led.code = 5
calls.clear()
led.code = 6
print(calls[-2:] == [(os.SCHED_FIFO, 1), (os.SCHED_OTHER, 2)])
def refuse(*_): raise PermissionError(1, "Operation not permitted")
os.sched_setscheduler = refuse
led.code = 7
print(sim.chip.codes)
"""
    assert run(ON_A_PI + script) == "[] SIG_DFL\nTrue\n[5, 6, 7]\n"
