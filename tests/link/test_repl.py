"""Reaching boards as people have them: starting, printing, stubborn, and on a bad line."""

import json
import os
import threading
from contextlib import closing, nullcontext, suppress

import pytest

from helpers import cli
from link.cable import spoiling
from tps61xx_hil import BoardError
from tps61xx_hil._link import Repl, _raw

PROFILE = "pico-tps61183"  # PWM, which needs no timing of the stand-in
COMMANDS = [("install", PROFILE), ("set", PROFILE, "40%"), ("verify", PROFILE)]


def on(board, *words):
    return cli(*words, "--port", board.cable.port)


def set_level(board, level="40%"):
    """The brightness that `set` reports in its one JSON object, and its notices."""
    result = on(board, "set", PROFILE, level, "--json")
    assert result.exit_code == 0, result.output
    return round(json.loads(result.stdout)["brightness"], 2), result.stderr


def reset_by_opening(board):
    board.cable.deafen(0.3)
    board.restart()


def test_a_quiet_board_keeps_its_level_and_there_is_no_notice(plug_in):
    board = plug_in()
    assert set_level(board) == (0.4, "")
    assert on(board, "get", PROFILE).output.startswith("40.0%")
    assert board.files() == {}


def test_a_board_that_resets_when_its_port_opens_is_reached_and_the_loss_is_told(plug_in):
    board = plug_in()
    reset_by_opening(board)
    brightness, notices = set_level(board)
    assert brightness == 0.4
    assert "seems to reset when its port is opened" in notices
    reset_by_opening(board)
    result = on(board, "get", PROFILE)
    assert result.exit_code == 2
    assert "seems to reset when its port is opened" in result.stderr


def test_a_board_that_is_only_slow_to_answer_is_not_said_to_reset(plug_in):
    board = plug_in()
    board.cable.deafen(0.3)
    assert set_level(board) == (0.4, "")


def test_a_slow_boot_py_is_waited_for_and_named(plug_in, monkeypatch):
    monkeypatch.setattr(_raw, "_NOTICE_S", 0.3)
    board = plug_in()
    board.boot_s = 0.8
    brightness, notices = set_level(board)
    assert brightness == 0.4
    assert not board.was_boot_stopped
    assert "Waiting up to 25 s for the board's boot.py" in notices


def test_a_boot_py_that_never_ends_is_stopped(plug_in, impatient):
    board = plug_in()
    board.boot_s = 1000
    with closing(Repl(board.cable.port)) as repl:
        assert repl.eval("1 + 1") == 2


@pytest.mark.parametrize("has_paste_mode", [True, False])
def test_a_timer_that_prints_even_after_a_soft_reset_is_no_hindrance(plug_in, has_paste_mode):
    board = plug_in()
    board.timer_prints, board.has_paste_mode = True, has_paste_mode
    with closing(Repl(board.cable.port)) as repl:
        assert repl.eval(f"len({'x' * 3000!r})") == 3000
        assert repl.eval("'\\x04\\x1e\\x1f\\xb5.' * 250") == "\x04\x1e\x1f\xb5." * 250


def test_a_long_reply_arrives_though_the_timer_is_in_step_with_it(plug_in):
    board = plug_in()
    board.timer_prints = True
    with closing(Repl(board.cable.port)) as repl:
        for letter in "abc":
            assert repl.eval(f"'{letter}' * 4200") == letter * 4200


@pytest.mark.parametrize(("times", "arrives"), [(12, True), (1000, False)])
def test_a_reply_that_comes_in_part_is_asked_for_longer(plug_in, times, arrives):
    def spoil_one_piece(packet):
        return packet.replace(b"@", b"?") if len(board.ran) < before + times else packet

    board = plug_in()
    with closing(Repl(board.cable.port)) as repl:
        before, board.cable.to_computer = len(board.ran), spoil_one_piece
        with nullcontext() if arrives else pytest.raises(BoardError, match="spoilt 30 times"):
            assert repl.eval("'x' * 300 + '@'") == "x" * 300 + "@"


def test_a_timer_that_prints_does_not_put_off_the_deadline(plug_in, impatient):
    board = plug_in()
    board.timer_prints = True
    with closing(Repl(board.cable.port)) as repl:
        with pytest.raises(BoardError, match="stopped, having taken too long"):
            repl.exec("while True: pass")
        assert repl.eval("1 + 1") == 2


@pytest.mark.parametrize("command", COMMANDS, ids=lambda words: words[0])
def test_a_program_that_swallows_ctrl_c_is_named_with_its_mend(plug_in, impatient, command):
    board = plug_in()
    board.swallows_ctrl_c = board.timer_prints = True
    result = on(board, *command)
    assert (result.exit_code, result.stdout) == (2, "")
    assert "Waiting up to 1 s for the board to start" in result.words
    assert "swallows Ctrl-C, reset the board while this waits" in result.words
    assert "close any terminal" in result.words


def test_a_terminal_that_takes_the_boards_answers_is_named(plug_in, impatient):
    board, stop = plug_in(), threading.Event()

    def read_as_a_terminal_does():
        port = os.open(board.cable.port, os.O_RDONLY | os.O_NOCTTY | os.O_NONBLOCK)
        while not stop.is_set():
            with suppress(BlockingIOError):
                os.read(port, 4096)
        os.close(port)

    terminal = threading.Thread(target=read_as_a_terminal_does)
    terminal.start()
    result = on(board, "install", PROFILE)
    stop.set()
    terminal.join()
    assert result.exit_code == 2
    assert "close any terminal" in result.words


@pytest.mark.parametrize("started_by", ["main.py", "boot.py", "both"])
def test_a_watchdog_gets_one_warning(plug_in, started_by):
    board, start = plug_in(), "import machine\ndog = machine.WDT(timeout=8000)"
    if started_by != "boot.py":
        board.run(start)
    if started_by != "main.py":
        board.boot_py = start
    assert set_level(board)[1].count("the board runs a watchdog") == 1


def test_a_watchdog_that_has_reset_the_board_gets_a_warning(plug_in):
    board = plug_in()
    board.run("import machine\nmachine.reset_cause = lambda: machine.WDT_RESET")
    assert "the board runs a watchdog" in set_level(board)[1]


def test_a_restart_in_the_midst_is_named(plug_in, impatient):
    board = plug_in()
    with closing(Repl(board.cable.port)) as repl:
        board.restart()
        with pytest.raises(BoardError, match="has restarted: does it run a watchdog"):
            repl.eval("1")


@pytest.mark.parametrize("into", [None, b"", b"\x01", b"\x02", b"\x03", b"\x04"])
@pytest.mark.parametrize("way", ["to_board", "to_computer"])
def test_whichever_byte_is_spoilt_the_code_runs_once_and_its_answer_is_right(
    plug_in, monkeypatch, way, into
):
    board = plug_in()
    with closing(Repl(board.cable.port)) as repl:
        repl.exec("count = 1000")
        monkeypatch.setattr(_raw, "_ANSWER_S", 0.15)
        places = (1, 30, 50, 400) if way == "to_board" else (1, 4, 12, 25, 33)
        for number, place in enumerate(places, 1001):
            setattr(board.cable, way, spoil := spoiling(place, into=into))
            assert repl.exec(f"count += 1; _tps61xx_value = count  # {'.' * 400}") == number
            assert spoil.reached == [place]


def test_the_boards_end_of_the_link_is_itself_checked(plug_in):
    board = plug_in()
    with closing(Repl(board.cable.port, soft_reset=False)):
        at = board.ran[0].index(b"micropython")
    board = plug_in()
    board.cable.to_board = spoiling(len(b"\r\x03\r\x01\x05A\x01") + at)
    with closing(Repl(board.cable.port, soft_reset=False)) as repl:
        assert b"licropython" in board.ran[0]
        assert repl.firmware == "micropython"


def test_a_soft_reset_that_is_lost_is_asked_for_again(plug_in, impatient):
    board = plug_in()
    with closing(Repl(board.cable.port)) as repl:
        repl.exec("kept = 1")
        board.cable.to_board = spoiling(0)
        repl.reset()
        assert not repl.eval("'kept' in globals()")


def test_a_line_that_spoils_every_message_is_named(plug_in):
    board = plug_in()
    board.cable.to_board = lambda packet: packet.replace(b"e", b"d")
    assert "spoilt 6 times" in on(board, "install", PROFILE).words


def test_a_driver_lent_over_a_bad_line_is_whole(plug_in):
    board = plug_in()
    board.cable.to_board = spoil = spoiling(*range(7000, 40000, 6007))
    assert set_level(board) == (0.4, "")
    assert len(spoil.reached) == 6
    lent = board.run("print(sum(sum(data) for data in _files.values()))")
    good = plug_in()
    set_level(good)
    assert lent == good.run("print(sum(sum(data) for data in _files.values()))")


@pytest.mark.parametrize("command", COMMANDS, ids=lambda words: words[0])
def test_an_esp8266_is_refused_first_with_the_reason(plug_in, command):
    board = plug_in(platform="esp8266")
    result = on(board, *command)
    assert result.exit_code == 2
    assert "no binascii.crc32" in result.words
    assert "ESP8266" in result.words
    assert board.files() == {}
