"""The driver beside two baselines, under MicroPython on the emulated Pico, as installed.

Times are emulated, so they repeat exactly. The emulator has no flash cache to miss.
"""

import ast
import subprocess
import sys
from pathlib import Path

from rich.console import Console
from rich.table import Table

from tps61xx_hil._driver import driver_contents
from tps61xx_hil.emulator import EmulatedPico
from tps61xx_hil.model import CHIPS, figures_of, model_for
from tps61xx_hil.sim import Board

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

from firmware.measure import AGE_THE_HEAP, CODES, DRIVER, LEVELS, TIMERS, construct, timed

# The floor: no checks, no state, and the frame ready-made.
BARE_SETTER = """
from machine import Pin
import rp2
@rp2.asm_pio(set_init=rp2.PIO.OUT_HIGH, out_init=rp2.PIO.OUT_HIGH, pull_thresh=16)
def frames():
    pull()
    label("byte"); set(x, 7)
    label("bit"); set(pins, 0)[3]; out(pins, 1)[7]; set(pins, 1)[2]; jmp(x_dec, "bit")
    set(pins, 0)[3]; set(pins, 1)[2]; jmp(not_osre, "byte")
class Led:
    def __init__(self):
        pin = enter()
        self.sm = rp2.StateMachine(0, frames, 1_600_000, set_base=pin, out_base=pin)
        self.sm.active(1)
    def put(self, code):
        self.sm.put(0x7200 | code, 16)
    code = property(None, put)
"""

# What a port of the usual C code looks like.
PLAIN_BIT_BANG = """
from machine import Pin
class Led:
    def __init__(self):
        self.pin = enter()
    def send(self, code):
        for byte in (0x72, code):
            for bit in range(7, -1, -1):
                low, high = (3, 7) if byte >> bit & 1 else (7, 3)
                self.pin.value(0); time.sleep_us(low)
                self.pin.value(1); time.sleep_us(high)
            self.pin.value(0); time.sleep_us(3)
            self.pin.value(1); time.sleep_us(3)
    code = property(None, send)
"""

ENTER = """
def enter():
    pin = Pin(15, Pin.OUT, value=0); time.sleep_ms(3)
    pin.value(1); time.sleep_us(120); pin.value(0); time.sleep_us(300); pin.value(1)
    return pin
"""

FAST = "__import__('tps61xx.hal.pio').hal.pio.PIOTransmitter(15, bit_rate=150_000)"
TPS61165 = DRIVER.format(chip="TPS61165", arguments=15)


def installed():
    """A Pico whose firmware has written the files itself, which makes them slower to find."""
    pico = EmulatedPico(files={})
    with pico.serve() as url:
        command = [sys.executable, "-m", "tps61xx_hil", "install", "pico-tps61165", "--port", url]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    pico._exchange(b"\r\x03\x01", b"raw REPL; CTRL-B to exit\r\n>", 5)
    return pico


def start(pico, chip, source):
    """On a fresh interpreter: the chip's model, and the time and heap that `Led()` took."""
    pico.run("import machine; machine.Pin(15, machine.Pin.OUT, value=0)")
    pico.unwire()
    pico._exchange(b"\x04", b"soft reboot\r\nraw REPL; CTRL-B to exit\r\n>", 5)
    pico.wire(board := Board(model_for(chip)), **{figures_of(chip).pins[0]: 15})
    took_us, heap = construct(pico, source)
    pico.run(TIMERS)
    return board.chip, took_us, heap


def compare_codes(pico):
    rows = Table("TPS61165", "led.code = n", "allocates", "frame", "start to code", "model")
    for name, source in {
        "this driver": TPS61165,
        "on an aged heap": TPS61165,
        "at 150 kbit/s": DRIVER.format(chip="TPS61165", arguments=FAST),
        "bare sm.put": ENTER + BARE_SETTER,
        "plain bit-bang": ENTER + PLAIN_BIT_BANG,
    }.items():
        chip, _, _ = start(pico, "TPS61165", source)
        if "aged" in name:
            pico.run(AGE_THE_HEAP)
        median_us, most_us, grown = timed(pico, "set_code", CODES)
        frames = [event for event in chip.events if event.kind == "frame"]
        right = sum(got == sent for got, sent in zip(chip.codes[1:], CODES, strict=False))
        rows.add_row(
            name,
            f"{median_us} us, at most {most_us}",
            f"{grown} B",
            f"{(frames[1].end_ns - frames[1].time_ns) / 1e3:.1f} us" if frames else "-",
            f"{(frames[0].end_ns - chip.events[0].time_ns) / 1e3:.0f} us"
            if "tps61xx" in source
            else "-",
            f"{right} of {len(CODES)} codes, {len(chip.violations)} violations",
        )
    return rows


def compare_chips(pico):
    rows = Table("Chip", "brightness = x", "lightness = x", "import and construct", "heap", "model")
    for chip, arguments in [*((chip, "15") for chip in CHIPS), ("TPS61165", "15, mode='pwm'")]:
        model, took_us, heap = start(pico, chip, DRIVER.format(chip=chip, arguments=arguments))
        rows.add_row(
            f"{chip}({arguments})",
            f"{timed(pico, 'set_brightness', LEVELS)[0]} us",
            f"{timed(pico, 'set_lightness', LEVELS)[0]} us",
            f"{took_us / 1e3:.0f} ms",
            f"{heap / 1e3:.1f} kB",
            f"{len(model.violations)} violations",
        )
    return rows


def time_updates(pico):
    rows = Table("TPS61165", "led.update()", "allocates")
    start(pico, "TPS61165", TPS61165)
    for name, seconds in ("no fade", [0] * 5), ("a fade's next frame", [0.01, 0.015, 0.02, 0.025]):
        median_us, most_us, grown = timed(pico, "update", seconds)
        rows.add_row(
            name, f"{median_us} us, at most {most_us}", "-" if seconds[0] else f"{grown} B"
        )
    return rows


def measure_preload(pico):
    start(pico, "TPS61165", TPS61165)
    took_us, heap = construct(pico, "def Led(): __import__('tps61xx').preload()")
    return f"preload() takes {took_us / 1e3:.0f} ms and {heap / 1e3:.1f} kB more."


def measure_circuitpython():
    took_us, heap = construct(EmulatedPico("circuitpython"), TPS61165)
    return f"CircuitPython, from source: {took_us / 1e6:.1f} s and {heap / 1e3:.1f} kB."


def measure_flash():
    def used(files):
        pico = EmulatedPico(files=files)
        size, _, blocks, free, *_ = ast.literal_eval(pico.run("import os; print(os.statvfs('/'))"))
        return size * (blocks - free)

    contents = driver_contents(compiled=True, firmware=("micropython", "rp2"))
    files = {f"lib/{name}": data for name, data in contents.items()}
    taken = used(files) - used({"lib/tps61xx/hal/empty": b""})
    return (
        f"install writes {len(files)} files, which take {taken // 1024} kB besides their folders."
    )


def compare_bit_bang():
    rows = Table("BitBangTransmitter", "frame, with interrupts masked", "with ack=True", "model")
    for firmware in ("micropython", "circuitpython"):
        pico, board = EmulatedPico(firmware), Board(model_for("TPS61165"))
        pico.wire(board, ctrl=15)
        pico.run(
            "from tps61xx import TPS61165\n"
            "from tps61xx.hal.bitbang import BitBangTransmitter\n"
            "for ack in (False, True):\n"
            " with TPS61165(BitBangTransmitter(15), ack=ack) as led: led.code = 21"
        )
        frames = [event for event in board.chip.events if event.kind == "frame"]
        lengths = (f"{(frame.end_ns - frame.time_ns) / 1e6:.1f} ms" for frame in frames)
        rows.add_row(firmware, *lengths, f"{len(board.chip.violations)} violations")
    return rows


if __name__ == "__main__":
    console = Console(width=120)
    pico = installed()
    console.print(compare_codes(pico))
    console.print(compare_chips(pico))
    console.print(time_updates(pico))
    console.print(measure_preload(pico))
    console.print(measure_flash())
    console.print(measure_circuitpython())
    console.print(compare_bit_bang())
