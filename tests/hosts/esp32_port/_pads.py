"""An ESP32's pads and clock, for the MicroPython interpreter. The test answers on stdin."""

import os
import sys

IS_FIRST = os.getenv("MCU") == "ESP32"
_PULLED_UP_AT_BOOT = (0, 5, 14, 15) if IS_FIRST else ()
_PULLS_IN_DEEP_SLEEP = (0, 2, 4, 12, 13, 14, 15, 25, 26, 27, 32, 33) if IS_FIRST else ()

now_ns = 0
is_asleep = False
pads = {}


class Pad:
    def __init__(self, gpio):
        self.gpio, self.drive, self.is_held = gpio, "floating", False
        self.is_input_only = IS_FIRST and gpio >= 34  # and it has no pulls
        self.boot()

    def boot(self):
        """After power-on or a deep sleep. A hold outlasts the sleep."""
        self.is_output = self.is_open_drain = self.is_input = False
        self.is_pulled_up = self.gpio in _PULLED_UP_AT_BOOT
        self.is_isolated_in_sleep = True  # SLP_SEL, which ESP-IDF sets at start-up
        self.latch, self.source = 0, None  # the source is a peripheral, or None for the latch
        self.update()

    def sleep_deeply(self):
        self.is_output = False
        self.is_pulled_up = self.is_pulled_up and self.gpio in _PULLS_IN_DEEP_SLEEP
        self.update()

    def update(self, time_ns=None):
        if self.is_held:
            return
        level = self.source.level if self.source else self.latch
        drive = "pulled up" if self.is_pulled_up and not self.is_input_only else "floating"
        if self.is_output and not (level and self.is_open_drain):
            drive = "high" if level else "low"
        if is_asleep and self.is_isolated_in_sleep:
            drive = "floating"
        if drive != self.drive:
            self.drive = drive
            print("@drive", now_ns if time_ns is None else time_ns, self.gpio, drive)

    def read(self):
        if not self.is_input:
            return 0
        print("@read", now_ns, self.gpio, "-")
        return int(sys.stdin.readline())


def pad(gpio):
    if gpio not in pads:
        pads[gpio] = Pad(gpio)
    return pads[gpio]


for gpio in _PULLED_UP_AT_BOOT:
    pad(gpio)


peripherals = []  # each has next_ns, and step() to take it


def spend(us):
    global now_ns
    now_ns += int(us * 1000)
    for peripheral in peripherals:
        while peripheral.next_ns is not None and peripheral.next_ns <= now_ns:
            peripheral.step()
