"""Serial ports that let the rig down, on pseudo-terminals."""

import errno
import os
import threading
from types import SimpleNamespace

import pytest
import serial

from helpers import cli
from tps61xx_hil._link import _repl


@pytest.fixture
def terminal(impatient):

    master, slave = os.openpty()
    yield SimpleNamespace(master=master, name=os.ttyname(slave))
    os.close(slave)


def error_of(*arguments):
    result = cli("verify", "pico-tps61165", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    return result.words


@pytest.mark.parametrize(
    ("vids", "words"), [([None], "no USB serial port"), ([1, 2], "tty0 (a), tty1 (a)")]
)
def test_no_port_or_several(mocker, vids, words):
    ports = [
        SimpleNamespace(device=f"tty{n}", vid=vid, description="a") for n, vid in enumerate(vids)
    ]
    mocker.patch.object(_repl.list_ports, "comports", return_value=ports)
    assert words in error_of()


def test_the_only_port_is_found_and_a_silent_board_named(mocker, terminal):
    ports = [
        SimpleNamespace(device="ttyS0", vid=None),
        SimpleNamespace(device=terminal.name, vid=1),
    ]
    mocker.patch.object(_repl.list_ports, "comports", return_value=ports)
    assert f"the board on {terminal.name} does not answer" in error_of()


def test_a_port_that_is_missing_in_use_or_forbidden(mocker, terminal, tmp_path):
    assert "no such port" in error_of("--port", tmp_path / "ttyACM9")
    with serial.Serial(terminal.name, exclusive=True):
        assert "in use" in error_of("--port", terminal.name)
    mocker.patch("serial.serialposix.os.open", side_effect=PermissionError(errno.EACCES, "denied"))
    assert "dialout" in error_of("--port", terminal.name)


def test_a_board_that_is_unplugged(terminal):
    def unplug():
        os.read(terminal.master, 1)
        os.close(terminal.master)

    threading.Thread(target=unplug).start()
    assert "unplugged" in error_of("--port", terminal.name)
