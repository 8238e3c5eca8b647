"""A quick board on a pseudo-terminal: the real MicroPython interpreter and littlefs, behind a REPL
that acts as shared/runtime/pyexec.c does."""

import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import littlefs
import pytest

from link.cable import Cable

BLOCK_BYTES = 4096
_WINDOW = 128
_BANNER = b"raw REPL; CTRL-B to exit\r\n>"


def _littlefs(image):
    context = littlefs.UserContext(len(image))
    context.buffer = bytearray(image)
    blocks = len(image) // BLOCK_BYTES
    return littlefs.LittleFS(context, block_size=BLOCK_BYTES, block_count=blocks, prog_size=256)


def image_of(files, blocks=128):
    flash = _littlefs(b"\xff" * blocks * BLOCK_BYTES)
    for name, data in files.items():
        if "/" in name:
            flash.makedirs(name.rpartition("/")[0], exist_ok=True)
        with flash.open(name, "wb") as file:
            file.write(data)
    return bytes(flash.context.buffer)


def contents(image):
    """Each file's bytes by its path. An empty folder has None."""
    flash, found = _littlefs(image), {}
    for folder, folders, names in flash.walk("/"):
        if not folders and not names and folder != "/":
            found[folder.lstrip("/")] = None
        for path in (f"{folder}/{name}".lstrip("/") for name in names):
            with flash.open(path, "rb") as file:
                found[path] = file.read()
    return found


def interpreter(flash, firmware="micropython", platform="samd", uptime_s=1000):
    if not (program := shutil.which("micropython", path=Path(sys.executable).parent)):
        pytest.skip("no micropython program for this platform")
    script = Path(__file__).with_name("firmware.py")
    command = [program, script, firmware, platform, flash, str(round(uptime_s * 1000))]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)


class _Restart(Exception):
    pass


class StandIn:
    """`flash` is a littlefs image's file, or for CircuitPython the folder that is its drive."""

    boot_s = 0  # that boot.py takes
    boot_py = ""
    was_boot_stopped = False
    timer_prints = False  # every 20 ms, and in the midst of a long write, as on a Pico
    swallows_ctrl_c = False
    has_paste_mode = True

    def __init__(self, flash, firmware="micropython", platform="samd"):
        self.flash, self._kind = flash, (firmware, platform)
        self._process = interpreter(flash, *self._kind)
        self._powered_s, self._printed_s = time.monotonic() - 1000, 0
        self._socket, self._far_end = socket.socketpair()
        self._received, self._is_due_to_restart = bytearray(), False
        self.ran = []  # all the code that the REPL has taken
        self.cable = Cable(self._far_end)
        self._thread = threading.Thread(target=self._live)
        self._thread.start()

    def close(self):
        self.cable.close()
        self._far_end.close()
        self._thread.join()
        self._socket.close()
        self._stop()

    def files(self):
        return contents(self.flash.read_bytes())

    def restart(self):
        """A hard reset, before it takes its next byte."""
        self._is_due_to_restart = True

    def run(self, source):
        """As its own program would, while nothing else talks to it. Returns what is printed."""
        self._process.stdin.write(f"{source!r}\n".encode())
        reply = b""
        while reply.count(b"\x04") < 2:
            reply += self._process.stdout.read(4096)
        output, traceback, _ = reply.decode().split("\x04")
        assert not traceback
        return output

    def _stop(self):
        self._process.kill()
        self._process.communicate()

    def _boot(self):
        self._stop()
        self._process = interpreter(self.flash, *self._kind, time.monotonic() - self._powered_s)
        self.run(self.boot_py)
        until_s = time.monotonic() + self.boot_s
        while time.monotonic() < until_s:
            self._listen()
            if self._is_interrupted():
                self.was_boot_stopped = True
                break

    def _live(self):
        with suppress(ConnectionError):
            while True:
                try:
                    self._friendly_repl()
                except _Restart:
                    self._is_due_to_restart, self._powered_s = False, time.monotonic()
                    self._received.clear()
                    self._boot()

    def _friendly_repl(self):
        while self._take() != 3 or self.swallows_ctrl_c:  # main.py runs
            pass
        while True:
            if (byte := self._take()) == 1:
                self._raw_repl()
            self._print(b"\r\n>>> " if byte < 32 else bytes([byte]))

    def _raw_repl(self):
        self._print(_BANNER)
        line = bytearray()
        while (byte := self._take()) != 2:
            if byte == 1 and line == b"\x05A":
                self._paste()
            elif byte == 1:
                self._print(_BANNER)
            elif byte == 4 and line:
                self._print(b"OK")
                self._execute(line)
            elif byte == 4:
                self._print(b"OK\r\nMPY: soft reboot\r\n")
                self._boot()
                self._print(_BANNER)
            line = bytearray() if byte in (1, 3, 4) else line + bytes([byte])

    def _paste(self):
        if not self.has_paste_mode:
            self._print(b"R\x00>")
            return
        self._print(b"R\x01")
        self._print(bytes([_WINDOW, 0, 1]))
        code, allowed = bytearray(), 2 * _WINDOW
        while (byte := self._take()) not in (3, 4):
            code.append(byte)
            if len(code) + len(self._received) > allowed + 8:  # the receive buffer overflows
                del self._received[0]
            if len(code) % _WINDOW == 0:
                allowed += _WINDOW
                self._print(b"\x01")
        self._print(b"\x04")
        if byte == 3:
            self._print(b"\x04KeyboardInterrupt: \r\n\x04>")
        else:
            self._execute(code)

    def _execute(self, code):
        self.ran.append(bytes(code))
        self._process.stdin.write(f"{bytes(code)!r}\n".encode())
        reply, signal_s = b"", time.monotonic() + 0.8  # a signal to an idle process would end it
        while reply.count(b"\x04") < 2:
            if self._listen(self._process.stdout):
                reply += os.read(self._process.stdout.fileno(), 65536)
            elif time.monotonic() > signal_s and self._is_interrupted():
                signal_s += 5
                self._process.send_signal(signal.SIGINT)
        self._print(reply.replace(b"\n", b"\r\n") + b">")

    def _is_interrupted(self):
        """Ctrl-C also empties the receive buffer."""
        at = self._received.find(3)
        del self._received[: at + 1]
        return at >= 0

    def _take(self):
        while not self._received:
            self._listen()
        if self._is_due_to_restart:
            raise _Restart
        return self._received.pop(0)

    def _listen(self, *others):
        """Wait a moment for the serial line, and say whether one of the others is ready."""
        ready = select.select([self._socket, *others], [], [], 0.005)[0]
        if self._socket in ready:
            if not (data := self._socket.recv(4096)):
                raise ConnectionError
            self._received += data
        self._tick()
        return any(other in ready for other in others)

    def _tick(self):
        if self.timer_prints and time.monotonic() > self._printed_s + 0.02:
            self._printed_s = time.monotonic()
            self._socket.sendall(b"OK> 21.5 C, R\r\n")

    def _print(self, data):
        for at in range(0, len(data), 256):
            self._tick()
            self._socket.sendall(data[at : at + 256])
            if self.timer_prints and at:
                time.sleep(0.004)
