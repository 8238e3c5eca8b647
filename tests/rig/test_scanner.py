"""What a scanner or an operator sends to a terminal: a real one, and a stand-in for Windows'."""

import os
import select
import sys
import termios
from contextlib import closing
from types import SimpleNamespace

import pytest

from tps61xx_hil._cli import _scanner

PROMPT = "Serial number"


class Terminal:
    """`read` gives what is scanned at each prompt in turn."""

    def __init__(self, mocker, send):
        self.send, self.shown, self._answers = send, "", []
        mocker.patch.object(_scanner, "print", self._print, create=True)
        self.scans = _scanner.scans()

    def _print(self, text="", **options):
        self.shown += text
        if PROMPT in text:
            self.send(self._answers.pop(0))

    def read(self, *answers):
        self._answers += answers
        return next(self.scans, None)


@pytest.fixture
def posix(mocker):
    keyboard, device = os.openpty()

    def send(text):
        os.write(keyboard, text.encode())
        select.select([device], [], [], 0.2)  # the kernel passes it on in its own time

    with open(device, encoding="utf-8") as stdin:
        mocker.patch.object(sys, "stdin", stdin)
        terminal = Terminal(mocker, send)
        with closing(terminal.scans):
            yield terminal
    os.close(keyboard)


@pytest.fixture
def windows(mocker):
    """`getwch` gives Enter as CR, Ctrl-C as a character, and an arrow as 0xE0 and a letter."""
    keys = []
    msvcrt = SimpleNamespace(kbhit=lambda: bool(keys), getwch=lambda: keys.pop(0))
    mocker.patch.dict(sys.modules, msvcrt=msvcrt)
    stdin = SimpleNamespace(isatty=lambda: True, encoding="utf-8")
    mocker.patch.object(_scanner, "sys", SimpleNamespace(platform="win32", stdin=stdin))
    return Terminal(mocker, lambda text: keys.extend(text.replace("\x1b[A", "\xe0H")))


@pytest.fixture(params=["posix", "windows"])
def terminal(request):
    return request.getfixturevalue(request.param)


@pytest.mark.parametrize("end", ["\r", "\r\n", "\t", "\t\r"])
def test_each_ending_ends_one_scan(terminal, end):
    assert terminal.read(f"SN1{end}") == "SN1"
    assert terminal.read(f"日本{end}") == "日本"


def test_a_label_scanned_twice_or_during_a_run_is_dropped(terminal):
    assert terminal.read("SN1\tSN1\t") == "SN1"
    terminal.send("EARLY\r")
    assert terminal.read("SN2\t") == "SN2"
    assert "Dropped" not in terminal.shown


@pytest.mark.parametrize("tail", ["02\r", "\r"])
def test_a_scan_that_began_during_a_run_is_dropped_whole(terminal, tail):
    terminal.read("SN1\r")
    terminal.send("SN00")
    assert terminal.read(tail, "SN3\r") == "SN3"
    assert "Dropped" in terminal.shown


def test_a_typing_mistake_can_be_erased(terminal):
    assert terminal.read("\x7fSX\x7fN2\b1\r") == "SN1"


def test_an_arrow_key_stays_a_control_character_and_is_not_echoed(terminal):
    assert terminal.read("\x1b[A\r").startswith("\x1b")
    assert "\x1b" not in terminal.shown


def test_ctrl_d_ends_the_input(terminal):
    assert terminal.read("\x04") is None


def test_ctrl_z_and_ctrl_c_on_windows(windows, mocker):
    assert windows.read("\x1a") is None
    with pytest.raises(KeyboardInterrupt):
        Terminal(mocker, windows.send).read("SN\x03")


def test_the_terminal_is_put_back(posix):
    before = termios.tcgetattr(sys.stdin)
    posix.read("SN1\r")
    assert termios.tcgetattr(sys.stdin) != before
    posix.scans.close()
    assert termios.tcgetattr(sys.stdin) == before
