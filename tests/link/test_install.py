"""`install`, on a stand-in board with the real interpreter and littlefs."""

import json
import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import closing, suppress
from types import SimpleNamespace

import pytest

from helpers import cli
from link.cable import spoiling
from link.stand_in import BLOCK_BYTES, contents, image_of, interpreter
from tps61xx_hil import BoardError
from tps61xx_hil._driver import driver_contents
from tps61xx_hil._link import Repl, lend_driver

MINE = {"main.py": b"mine = 1", "lib/wifi.py": b"mine = 2"}
# Source, which is imported in preference to bytecode, and files that this release does not have.
OLD = {
    "lib/tps61xx/__init__.py": b"__version__ = 'old'",
    "lib/tps61xx/_device.py": b"#" * 30_000,
    "lib/tps61xx/hal/__init__.mpy": b"old",
    "lib/tps61xx/hal/_gone.mpy": b"#" * 30_000,
}
UID = "E6610A02"


def driver(firmware=("micropython", "samd")):
    files = driver_contents(compiled=firmware[0] == "micropython", firmware=firmware)
    return {f"lib/{name}": data for name, data in files.items()}


def install(board, *options, profile="pico-tps61165"):
    return cli("install", profile, "--port", board.cable.port, *options)


def images_after_each_write(image, flash):
    """The flash as a power cut would leave it, at each change since it was `image`."""
    image = bytearray(image)
    for line in flash.with_suffix(".journal").read_text().splitlines():
        at, data = int(line.split()[0]), bytes.fromhex(line.split()[1])
        for part in (data,) if len(data) == BLOCK_BYTES else (data[: len(data) // 2], data):
            image[at : at + len(part)] = part
            yield bytes(image)


def distinct_cuts(image, flash):
    """Those that differ in the names of their files, each with its contents."""
    found = {}
    for cut in images_after_each_write(image, flash):
        files = contents(cut)
        found.setdefault(frozenset(files), (cut, files))
    return list(found.values())


def imported(image, files, folder):
    """The files of the driver that the interpreter imports, as if they were in lib."""
    code = "import tps61xx\nif tps61xx.__version__ != 'old': tps61xx.TPS61169(1).on()\n"
    code += "print(tps61xx.__path__)"
    (flash := folder / "cut").write_bytes(image)
    with interpreter(flash) as process:
        output = process.communicate(f"{code!r}\n".encode())[0]
    path = output.decode().partition("\x04")[0].strip().lstrip("/") + "/"
    return {
        f"lib/tps61xx/{name.removeprefix(path)}": data
        for name, data in files.items()
        if name.startswith(path)
    }


@pytest.mark.parametrize("before", [{}, MINE | OLD, MINE | {"lib/tps61xx/_device.mpy": b"half"}])
def test_it_leaves_this_driver_and_the_users_files_and_nothing_else(plug_in, before):
    board = plug_in(before)
    result = install(board, "--json")
    assert json.loads(result.stdout)["path"] == "/lib/tps61xx"
    assert result.stderr == ""
    assert board.files() == driver() | (MINE if before else {})


def test_an_upgrade_cut_at_any_write_leaves_a_whole_driver_and_the_next_one_tidies(
    plug_in, tmp_path
):
    board = plug_in(image=(before := image_of(MINE | OLD, 64)))
    assert install(board).stderr == ""
    cuts, ages, swaps = distinct_cuts(before, board.flash), [], {}
    for image, files in cuts:
        ages.append([OLD, driver()].index(imported(image, files, tmp_path)))
        assert MINE.items() <= files.items()
        folders = frozenset(re.findall(r"^(?:lib/)?tps61xx[.\w]*", "\n".join(files), re.MULTILINE))
        swaps[folders] = image
    assert ages == sorted(ages)
    assert set(ages) == {0, 1}
    assert len(swaps) == 6  # before, staged, bridged, retired, renamed, and the bridge gone
    for image in swaps.values():
        board = plug_in(image=image)
        assert install(board).exit_code == 0
        assert board.files() == MINE | driver()


def test_a_board_that_is_unplugged_keeps_its_driver(plug_in):
    board = plug_in(MINE | OLD)

    def unplug_at_the_fifth_file(packet):
        if sum(b"_installer.write" in code for code in board.ran) == 5:
            board.cable.unplug()
        return packet

    board.cable.to_board = unplug_at_the_fifth_file
    result = install(board)
    assert result.exit_code == 2
    assert "unplugged" in result.words
    assert OLD.items() <= board.files().items()


def test_ctrl_c_leaves_the_board_as_it_was(plug_in, mocker):
    board = plug_in(MINE | OLD)
    mocker.patch("rich.progress.Progress.update", side_effect=[None] * 5 + [KeyboardInterrupt])
    assert install(board).exit_code == 2
    assert board.files() == MINE | OLD


def test_a_packet_that_is_spoilt_is_sent_again(plug_in):
    board = plug_in(OLD)
    board.cable.to_board = spoil = spoiling(*range(500, 40000, 6007))
    assert install(board).exit_code == 0
    assert len(spoil.reached) == 7
    assert board.files() == driver()


def test_flash_that_loses_what_is_written_does_not_cost_the_old_driver(plug_in):
    board = plug_in(OLD)
    board.boot_py = (
        "import builtins, io\n"
        "def open(path, mode):\n"
        " file = builtins.open(path, mode)\n"
        " if 'w' in mode and path.endswith('_fade.mpy'): file.write(b'!')\n"
        " return file"
    )
    assert "does not read back what was written" in install(board).words
    assert board.files() == OLD


@pytest.mark.parametrize("path", ["tps61xx/__init__.py", "lib/tps61xx.py"])
def test_another_copy_of_the_users_is_named_and_kept(plug_in, path):
    board = plug_in(files := OLD | {path: b"edited = True"})
    assert f"another copy, {path.removesuffix('/__init__.py')}: remove" in install(board).words
    assert board.files() == files


def test_a_copy_elsewhere_on_the_path_is_named(plug_in):
    board = plug_in({f"app/{name}": data for name, data in OLD.items()})
    board.boot_py = "import sys; sys.path.insert(0, '/app/lib')"
    assert "another copy, /app/lib/tps61xx" in install(board).words


def test_too_little_flash_is_refused_before_any_write_and_what_is_asked_for_is_enough(plug_in):
    board = plug_in(image=(before := image_of(MINE, 16)))
    result = install(board)
    needed_kb, room_kb = map(int, re.findall(r"(\d+) kB", result.words))
    assert result.exit_code == 2
    assert room_kb == (16 - 6) * BLOCK_BYTES // 1024  # as the board counts its root and lib
    assert board.flash.read_bytes() == before
    enough = 16 + (needed_kb - room_kb) * 1024 // BLOCK_BYTES
    assert install(plug_in(image=image_of(MINE, enough - 1))).exit_code == 2
    board = plug_in(image=image_of(MINE, enough))
    assert install(board).exit_code == 0
    assert board.files() == MINE | driver()


def test_with_room_for_one_copy_it_says_so_and_a_cut_leaves_no_mixture(plug_in, tmp_path):
    board = plug_in(image=(before := image_of(MINE | OLD, 36)))
    result = install(board, "--json")
    assert json.loads(result.stdout)["path"] == "/lib/tps61xx"
    assert "room for only one copy" in result.stderr
    assert board.files() == MINE | driver()
    for image, files in distinct_cuts(before, board.flash):
        assert imported(image, files, tmp_path) in (OLD, {}, driver())


def test_a_driver_of_the_same_size_is_replaced_on_a_board_that_is_full(plug_in):
    board = plug_in(image=image_of(MINE, 64))
    install(board)
    fill = "for n in range(64):\n  with open(str(n), 'wb') as file: file.write(bytes(4000))"
    board.run(f"try:\n {fill}\nexcept OSError: pass")
    assert "room for only one copy" in install(board).stderr
    assert driver().items() <= board.files().items()


def test_with_no_room_even_for_one_copy_the_old_driver_stays(plug_in):
    board = plug_in(image=(before := image_of(MINE | OLD, 24)))
    assert "kB of flash" in install(board).words
    assert board.flash.read_bytes() == before


def test_a_profile_for_another_host_gets_a_warning(plug_in):
    result = install(plug_in(platform="esp32"))
    assert "pins are for pico, not esp32" in result.stderr
    result = install(plug_in(platform="esp32"), profile="esp32-tps61183")
    assert result.stderr == ""
    assert result.stdout.endswith(
        "\n\nfrom tps61xx import TPS61183\n"
        "led = TPS61183(pwm=18, en=19, fpo=23, r_iset=62000, max_current=25, frequency=1000)\n"
        "led.brightness = 0.25\n"
    )


def test_progress_shows_on_a_terminal(plug_in):
    master, slave = os.openpty()
    shown = bytearray()

    def watch():
        with suppress(OSError):
            while data := os.read(master, 4096):
                shown.extend(data)

    (watcher := threading.Thread(target=watch)).start()
    command = ["install", "pico-tps61165", "--json", "--port", plug_in().cable.port]
    try:
        call, settings = [sys.executable, "-m", "tps61xx_hil", *command], {"TERM": "xterm"}
        output = subprocess.check_output(call, stderr=slave, env=os.environ | settings)
    finally:
        os.close(slave)
        watcher.join()
        os.close(master)
    assert json.loads(output)["path"] == "/lib/tps61xx"
    assert re.search(rb"Installing.* [1-9]\d%", shown)


def drive_of(path, uid, files=OLD):
    log = f"Adafruit CircuitPython 9.1.4\r\nBoard ID:feather_m4_express\r\nUID:{uid}\r\n"
    for name, data in (files | {"boot_out.txt": log.encode()}).items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_bytes(data)
    return path


def files_on(drive):
    paths = (path for path in drive.rglob("*") if path.is_file() and path.name != "boot_out.txt")
    return {path.relative_to(drive).as_posix(): path.read_bytes() for path in paths}


@pytest.mark.parametrize("name", ["CIRCUITPY1", "CIRCUITPY 1"])
def test_of_two_circuitpython_boards_only_the_one_on_the_port_is_written(plug_in, mounts, name):
    other, own = drive_of(mounts / "CIRCUITPY", "0BADCAFE"), drive_of(mounts / name, UID)
    assert install(plug_in(drive=own)).exit_code == 0
    assert files_on(own) == driver(("circuitpython", "Atmel SAMD51"))
    assert [path.name for path in own.glob("lib/*")] == ["tps61xx"]
    assert files_on(other) == OLD


def test_another_boards_drive_is_refused_found_or_given(plug_in, mounts, tmp_path):
    other, own = drive_of(mounts / "CIRCUITPY", "0BADCAFE"), drive_of(tmp_path / "RENAMED", UID)
    board = plug_in(drive=own)
    for options in ((), ("--drive", other), ("--drive", mounts)):
        result = install(board, *options)
        assert result.exit_code == 2
        assert f"pass --drive PATH, the one with UID:{UID}" in result.words
    assert install(board, "--drive", own).exit_code == 0
    assert files_on(other) == OLD


def test_two_drives_with_one_uid_are_not_guessed_between(plug_in, mounts):
    twin, own = drive_of(mounts / "CIRCUITPY", UID), drive_of(mounts / "CIRCUITPY1", UID)
    board = plug_in(drive=own)
    assert "pass --drive" in install(board).words
    assert "does not read back" in install(board, "--drive", twin).words
    assert files_on(twin) == OLD
    assert files_on(own) == OLD


def test_a_drive_is_not_written_for_a_micropython_board(plug_in, mounts):
    board, other = plug_in(), drive_of(mounts / "CIRCUITPY", UID)
    assert install(board, "--drive", other).exit_code == 0
    assert board.files() == driver()
    assert files_on(other) == OLD


def test_a_full_drive_is_refused(plug_in, mounts, mocker):
    own = drive_of(mounts / "CIRCUITPY", UID, {})
    mocker.patch.object(shutil, "disk_usage", return_value=SimpleNamespace(free=16384))
    assert "but has 16 kB" in install(plug_in(drive=own)).words
    assert files_on(own) == {}


def test_a_circuitpython_copy_with_this_version_but_other_content_is_stale(plug_in, mounts):
    own = drive_of(mounts / "CIRCUITPY", UID)
    board, path = plug_in(drive=own), own / "lib/tps61xx/hal/bitbang.py"
    for spoil in (lambda: path.write_text(f"{path.read_text()}\n"), path.unlink):
        assert install(board).exit_code == 0
        with closing(Repl(board.cable.port)) as repl:
            lend_driver(repl)
            spoil()
            with pytest.raises(BoardError, match="run `tps61xx install`"):
                lend_driver(repl)
