"""What every command does when it is mistyped or cut short."""

import os
import subprocess
import sys

import pytest

from helpers import cli

MAIN = [sys.executable, "-c", "from tps61xx_hil._cli import main; main()"]


@pytest.fixture(autouse=True)
def buffered(monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)  # as users have it


def test_a_commands_name_ignores_case():
    assert cli("BOARDS").output == cli("boards").output != ""


@pytest.mark.parametrize(("typed", "meant"), [("verfy", "verify"), ("Decod", "decode")])
def test_a_mistyped_command_gets_a_suggestion(typed, meant):
    result = cli(typed)
    assert result.exit_code == 2
    assert f"Did you mean '{meant}'?" in result.words


def test_a_command_that_is_like_none_gets_no_suggestion():
    result = cli("xyzzy")
    assert result.exit_code == 2
    assert "Did you mean" not in result.words


def test_ctrl_c_is_no_violation(mocker):
    mocker.patch("tps61xx_hil.capture.read_file", side_effect=KeyboardInterrupt)
    result = cli("decode", "a.csv", "--chip", "TPS61165", "--json")
    assert (result.exit_code, result.stdout, result.stderr.strip()) == (2, "", "Interrupted.")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["boards", "--version"])
def test_a_full_disk(command):
    with open("/dev/full", "w") as full:
        done = subprocess.run([*MAIN, command], stdout=full, stderr=subprocess.PIPE, text=True)
    assert done.returncode == 2
    assert done.stderr.count("\n") == 1
    assert "No space" in done.stderr


@pytest.mark.parametrize("command", ["boards", "boards --json"])
def test_a_closed_pipe(command):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*MAIN, *command.split()], stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (2, b"")
