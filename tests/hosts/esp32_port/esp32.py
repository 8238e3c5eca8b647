"""Stands in for both generations of `esp32.RMT` (esp32_rmt.c, and ESP-IDF's drivers under it)."""

import os

import _pads

_IS_NEW = int(os.getenv("RELEASE")) >= 27
_KEEPS_PAD = _IS_NEW and os.getenv("IDF") >= "5.4"
channels = []
_idle_levels = {}  # of channels used before, while another keeps the block from being reset


class RMT:
    @staticmethod
    def source_freq():
        return int(os.getenv("SOURCE_HZ"))  # before 1.27 the APB clock, which on a C6 is not RMT's

    def __init__(self, channel, *, pin, clock_div, idle_level=False):
        if not 1 <= clock_div <= 255:
            raise ValueError("clock_div must be between 1 and 255")
        if channel == 1 and not _IS_NEW:  # the last of a C3's two
            raise ValueError("channel used by bitstream")
        if len(channels) == 2 or (channel in channels and not _IS_NEW):
            raise OSError(-259)
        if not channels:
            _idle_levels.clear()
        channels.append(channel)
        self.channel, self.pad, self.idle_level = channel, pin.pad, idle_level
        self.tick_ns = clock_div * 1e9 / (self.source_freq() if _IS_NEW else 80_000_000)
        self.level = _idle_levels.get(channel, False) if _IS_NEW else idle_level
        self.next_ns, self.pulses, _idle_levels[channel] = None, [], idle_level
        self.pad.is_output, self.pad.source = True, self
        self.pad.is_open_drain = self.pad.is_open_drain and _KEEPS_PAD
        self.pad.is_input = self.pad.is_input and _KEEPS_PAD
        self.pad.update()
        _pads.peripherals.append(self)
        _pads.spend(900)  # installing the driver

    def write_pulses(self, durations, level):
        if not isinstance(durations, (list, tuple)):
            raise TypeError("object isn't a tuple or list")
        assert _IS_NEW or self.next_ns is None, "the frame in flight is overwritten"
        while not self.wait_done():
            pass
        _pads.spend(40)
        ticks = [duration & 0x7FFF for duration in durations] + [0]
        self.pulses = [(count, (level + n) % 2) for n, count in enumerate(ticks[: ticks.index(0)])]
        self.next_ns = _pads.now_ns
        _pads.spend(0)

    def step(self):
        time_ns = self.next_ns
        ticks, self.level = self.pulses.pop(0) if self.pulses else (0, self.idle_level)
        self.next_ns = time_ns + round(ticks * self.tick_ns) if ticks else None
        self.pad.update(time_ns)

    def wait_done(self, *, timeout=0):
        _pads.spend(8)
        return self.next_ns is None

    def deinit(self):
        channels.remove(self.channel)
        self.next_ns = None
        if _KEEPS_PAD:
            self.pad.is_output = False
            self.pad.update()
        _pads.spend(50)


if _IS_NEW:
    RMT.active = lambda self: self.next_ns is not None
