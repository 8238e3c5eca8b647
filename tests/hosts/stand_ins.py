"""Hosts that are not here, each able to run a script against a chip model."""

import contextlib
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import serial

import tps61xx
from helpers import ROOT

_AS_AN_ESP32 = """\
import os, sys
class _Sys:
 platform, modules = "esp32", sys.modules
 class implementation:
  name, version = "micropython", (1, int(os.getenv("RELEASE")), 0)
  _machine = "Board with " + os.getenv("MCU")
import _pads, time
sys.modules["sys"] = _Sys
import tps61xx.hal
del sys.modules["sys"]
"""


def run_here(script, sim, **names):
    """Run a script on CPython, and return what it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as output:
        exec(script, {"tps61xx": tps61xx, "sleep": sim.sleep} | names)
    return output.getvalue()


def run_on_esp32(
    script, board, *, release=28, idf="5.5.1", source_hz=80_000_000, gpios=None, mcu="ESP32S3"
):
    """Run a script under the real MicroPython interpreter, and return what it prints."""
    program = shutil.which("micropython", path=Path(sys.executable).parent)
    if not program:
        pytest.skip("no micropython program for this platform")
    gpios = gpios or {18: board.chip.figures.pins[0]}
    for tied in set(board.chip.figures.pins) - set(gpios.values()):
        board.drive(0, tied, "high")
    path = f"{Path(__file__).parent / 'esp32_port'}:{ROOT}:.frozen"
    settings = {"MICROPYPATH": path, "RELEASE": release, "IDF": idf, "SOURCE_HZ": source_hz}
    settings["MCU"] = mcu
    script = f"{_AS_AN_ESP32}import tps61xx, _pads\nfrom time import sleep\n{script}\nprint('@end', _pads.now_ns, 0, 0)"
    output = []
    with subprocess.Popen(
        [program, "-c", script],
        env=os.environ | {name: str(value) for name, value in settings.items()},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        bufsize=1,
    ) as process:
        for line in process.stdout:
            if not line.startswith("@"):
                output.append(line)
                continue
            word, time_ns, gpio, drive = line.strip().split(" ", 3)
            if word == "@drive" and int(gpio) not in gpios:
                continue
            board.advance(max(int(time_ns), board.trace.end_ns))
            if word == "@read":
                pin = gpios.get(int(gpio))
                print(board.level(pin) if pin else 0, file=process.stdin)
            elif word == "@drive" and gpios.get(int(gpio)) in board.chip.figures.pins:
                board.drive(board.trace.end_ns, gpios[int(gpio)], drive)
    assert process.returncode == 0, "".join(output)
    return "".join(output)


class SerialPort(serial.SerialBase):
    """A UART with TX on the chip's wire, and RX reading it. `latency_us` makes it a USB one."""

    def __init__(self, sim, latency_us=5):
        super().__init__()
        self.sim, self.latency_us, self.received, self.writes = sim, latency_us, bytearray(), 0
        self.wire = sim.chip.figures.pins[0]
        self.virtual_clock = sim.pin(self.wire).virtual_clock
        self.is_open = True

    def _reconfigure_port(self):
        self.sim.sleep(self.latency_us / 1e6)

    def _update_break_state(self):
        self.sim.sleep(self.latency_us / 1e6)
        self.sim.host.drive(self.wire, "low" if self._break_state else "high")
        if self._break_state:
            self.received.append(0)

    def write(self, data):
        assert (self.bytesize, self.parity, self.stopbits) == (8, "N", 1)
        assert not self._break_state
        sim, half_s = self.sim, 0.5 / self.baudrate
        self.writes += 1
        sim.sleep(self.latency_us / 1e6)
        for character in data:
            levels = []
            for bit in range(10):
                sim.board.drive(
                    sim.now_ns, self.wire, ("low", "high")[(character << 1 | 512) >> bit & 1]
                )
                sim.sleep(half_s)
                levels.append(sim.board.level(self.wire))
                sim.sleep(half_s)
            if (
                any(levels) or sim.trace.signals[self.wire].edges_ns
            ):  # a stuck line has no start bit
                self.received.append(sum(level << bit for bit, level in enumerate(levels[1:9])))

    def read(self, size=1):
        data, self.received = bytes(self.received[:size]), self.received[size:]
        return data

    def reset_input_buffer(self):
        self.received.clear()
