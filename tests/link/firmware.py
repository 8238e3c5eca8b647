"""Runs under the MicroPython interpreter: a board's file system and modules, and its code.

The arguments are the firmware's name, the platform, and the flash: a littlefs image, or the folder
that stands for a CircuitPython drive. Each line of input is the repr of some code to run.
"""

import binascii
import io
import os
import sys
import time

import vfs

NAME, PLATFORM, FLASH, UPTIME_MS = sys.argv[1:]
BLOCK_BYTES = 4096


class Flash:
    """Each change also goes into a journal, from which a test can cut the power at any point."""

    def __init__(self):
        self.image, self.journal = open(FLASH, "r+b"), open(FLASH + ".journal", "a")  # noqa: SIM115

    def readblocks(self, block, buffer, offset=0):
        self.image.seek(block * BLOCK_BYTES + offset)
        self.image.readinto(buffer)

    def writeblocks(self, block, data, offset=0):
        self.image.seek(block * BLOCK_BYTES + offset)
        self.image.write(data)
        self.journal.write(f"{block * BLOCK_BYTES + offset} {bytes(data).hex()}\n")

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * BLOCK_BYTES)
        return {4: self.image.seek(0, 2) // BLOCK_BYTES, 5: BLOCK_BYTES}.get(operation, 0)


class Module:
    """The real module, if there is one, but for these members. None takes a member away."""

    def __init__(self, real=None, **members):
        self._real, self._members = real, members

    def __getattr__(self, name):
        if (member := self._members.get(name, getattr(self._real, name, None))) is None:
            raise AttributeError(f"'module' object has no attribute '{name}'")
        return member


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP = 0, 1, 2, 1

    def __init__(self, gpio, *arguments, **options):
        self.gpio, self.level = gpio, 0
        self.init(*arguments, **options)

    def __str__(self):
        return f"Pin({self.gpio})"

    def init(self, mode=None, pull=None, value=None):
        self.value(value)

    def value(self, level=None):
        self.level = self.level if level is None else level
        return self.level


class PWM:
    def __init__(self, pin, freq=1000, duty_u16=0):
        self.hertz, self.duty = freq, duty_u16

    def freq(self, hertz=None):
        self.hertz = hertz or self.hertz
        return self.hertz

    def duty_u16(self, duty=None):
        self.duty = self.duty if duty is None else duty
        return self.duty

    def deinit(self):
        pass


class WDT:
    def __init__(self, timeout):
        pass


def ticks_ms(started_ms=time.ticks_ms()):  # noqa: B008
    return int(UPTIME_MS) + time.ticks_ms() - started_ms


def statvfs(path):
    """littlefs counts a folder's blocks twice, so on a 32-bit board the rest can be negative."""
    return tuple(count - (count >> 31 << 32) for count in os.statvfs(path))


sys.modules["os"] = Module(os, statvfs=statvfs, uname=lambda: Module(machine="Board"))
implementation = Module(sys.implementation, name=NAME)
sys.modules["sys"] = Module(sys, platform=PLATFORM, implementation=implementation)
clock = {"ticks_ms": ticks_ms, "monotonic": lambda: ticks_ms() / 1000, "monotonic_ns": time.time_ns}
sys.modules["time"] = Module(time, **clock)
if PLATFORM == "esp8266":  # ports/esp8266/mpconfigport.h
    sys.modules["binascii"] = Module(binascii, crc32=None)
if NAME == "micropython":
    machine = {"Pin": Pin, "PWM": PWM, "WDT": WDT, "WDT_RESET": 3, "reset_cause": lambda: 1}
    sys.modules["machine"] = Module(
        disable_irq=int, enable_irq=int, mem32={0x40058000: 0}, **machine
    )
    sys.modules["esp32"] = Module()
    sys.modules["platform"] = Module(platform=lambda: "MicroPython-1.28.0-IDFv5.5.1-with-newlib")
    files = vfs.VfsLfs2(Flash(), progsize=256)
else:
    cpu = Module(uid=bytearray(b"\xe6\x61\x0a\x02"))
    sys.modules["microcontroller"] = Module(cpu=cpu, watchdog=Module(), delay_us=time.sleep_us)
    sys.modules["storage"] = Module(getmount=lambda path: Module(readonly=True))
    sys.modules["digitalio"] = Module()
    files = vfs.VfsPosix(FLASH)
vfs.umount("/")
vfs.mount(files, "/", readonly=NAME == "circuitpython")
os.chdir("/")
sys.path[:] = ["", ".frozen", "/lib"]

scope = {"__name__": "__main__"}
while line := sys.stdin.readline():
    traceback = io.StringIO()
    try:
        exec(eval(line), scope)
    except BaseException as error:
        sys.print_exception(error, traceback)
    sys.stdout.write("\x04" + traceback.getvalue() + "\x04")
