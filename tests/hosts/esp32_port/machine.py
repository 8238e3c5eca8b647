"""Stands in for the ESP32 port's `machine` (machine_pin.c, machine_pwm.c)."""

import os

import _pads

_RELEASE, _IDF, _MCU = int(os.getenv("RELEASE")), os.getenv("IDF"), os.getenv("MCU")
masked = 0


def disable_irq():
    global masked
    masked += 1
    return masked


def enable_irq(state):
    global masked
    assert state == masked
    masked -= 1


class _IoMux:
    """Of all registers, only the pads' (io_mux_reg.h). Bit 1 is SLP_SEL."""

    FIRST = {"ESP32C6": 0x60090004, "ESP32C5": 0x60090000}.get(_MCU, 0x60009004)

    def _pad(self, address):
        gpio, rest = divmod(address - self.FIRST, 4)
        assert 0 <= gpio < 49 and not rest and not _pads.IS_FIRST, "no such register"
        return _pads.pad(gpio)

    def __getitem__(self, address):
        return 0x1A00 | self._pad(address).is_isolated_in_sleep << 1

    def __setitem__(self, address, value):
        assert value & ~2 == 0x1A00, "another field has changed"
        self._pad(address).is_isolated_in_sleep = bool(value & 2)


mem32 = _IoMux()


def lightsleep(ms):
    """The peripherals' clocks stop; and on all but the first ESP32, pads are isolated."""
    for is_asleep in (not _pads.IS_FIRST, False):
        _pads.is_asleep = is_asleep
        for pad in _pads.pads.values():
            pad.update()
        _pads.now_ns += ms * 1_000_000
        for peripheral in _pads.peripherals:
            if peripheral.next_ns is not None:
                peripheral.next_ns += ms * 1_000_000
        ms = 0


def deepsleep(ms):
    """It returns, unlike the real one: what follows is the program after the next boot."""
    _pads.peripherals.clear()
    _channels.clear()
    for pad in _pads.pads.values():
        pad.sleep_deeply()
    _pads.spend(ms * 1000)
    for pad in _pads.pads.values():
        pad.boot()


def reset():
    """The firmware forgets its channels, but neither the pads nor LEDC or RMT are reset."""
    _channels.clear()
    _pads.spend(300_000)


_pins = {}


class Pin:
    IN, OUT, OPEN_DRAIN, PULL_UP = 1, 3, 7, 2

    def __new__(cls, gpio, *arguments, **options):
        return _pins.setdefault(gpio, object.__new__(cls))  # the firmware has one object a pin

    def __init__(self, gpio, *arguments, **options):
        if gpio not in range(40):
            raise ValueError("invalid pin")
        self.pad = _pads.pad(gpio)
        if arguments or options:
            self.init(*arguments, **options)

    def __str__(self):
        return f"Pin({self.pad.gpio})"

    def init(self, mode=None, pull=-1, *, value=None, hold=None):
        _pads.spend(15)
        pad = self.pad
        if value is not None:
            pad.latch = value
        if mode is not None:  # this takes the pad from any peripheral
            if pad.is_input_only and mode != self.IN:
                raise ValueError("pin can only be input")
            pad.is_input = True
            pad.is_output, pad.is_open_drain, pad.source = mode != 1, mode == 7, None
        if pull != -1:
            pad.is_pulled_up = pull == self.PULL_UP
        if hold is not None:
            pad.is_held = False
        pad.update()
        pad.is_held = pad.is_held if hold is None else hold

    def value(self, value=None):
        _pads.spend(3)
        if value is None:
            return self.pad.read()
        self.pad.latch = value
        self.pad.update()
        return None


_channels = {}  # by GPIO


class _Channel:
    """A channel of LEDC, with its timer."""

    def __init__(self, pad, is_high_speed):
        self.pad, self.level, self.falls = pad, 0, False
        self.loses_duties = is_high_speed and _IDF < "5.5.2"
        self.count = self.next_count = 0
        self.written_ns = self.next_ns = None

    def write(self, count):
        _pads.spend(10)
        is_early = self.written_ns and _pads.now_ns - self.written_ns < 1e9 / self.hertz
        if not (self.loses_duties and is_early):
            self.next_count, self.written_ns = count, _pads.now_ns

    def start(self):
        pad = self.pad
        pad.is_output, pad.source = True, self
        if _IDF < "5.4":
            pad.is_open_drain, pad.is_input = False, _RELEASE >= 26
        self.next_ns = _pads.now_ns
        _pads.peripherals.append(self)

    def step(self):
        time_ns, period_ns = self.next_ns, 1_000_000_000 // self.hertz
        if self.falls:
            self.level, self.falls, self.next_ns = 0, False, self.ends_ns
        else:
            self.count = self.next_count
            self.level, self.ends_ns = self.count > 0, time_ns + period_ns
            self.falls = 0 < self.count < 1 << self.bits
            high_ns = period_ns * self.count >> self.bits
            self.next_ns = time_ns + (high_ns if self.falls else period_ns)
        self.pad.update(time_ns)


class PWM:
    """A second one on a pin shares the first's channel, and does not connect the pad again."""

    def __init__(self, pin, *, freq=5000, duty_u16=32768, lightsleep=False):
        _pads.spend(100)
        self.gpio, self.lightsleep, self.duty = pin.pad.gpio, lightsleep, duty_u16
        is_new = self.gpio not in _channels
        self.channel = channel = _channels.get(self.gpio) or _Channel(
            pin.pad, _pads.IS_FIRST and not lightsleep
        )
        # From the S3 on, all timers count from the clock that the first one took.
        others = [] if _MCU in ("ESP32", "ESP32S2") else list(_channels.values())
        rc_hz = 8_500_000 if _pads.IS_FIRST else 17_500_000
        channel.clock_hz = others[0].clock_hz if others else rc_hz if lightsleep else 80_000_000
        self._tune(freq)
        if is_new:
            _channels[self.gpio] = channel
            if _RELEASE < 26:
                channel.write(1 << channel.bits - 1)
            channel.start()
        self.duty_u16(duty_u16)

    def __str__(self):
        more = ", lightsleep=True" if self.lightsleep else ""
        return f"PWM(Pin({self.gpio}), freq={self.freq()}, duty_u16={self.duty_u16()}{more})"

    def _tune(self, freq):
        channel, self.bits = self.channel, 16
        while freq << self.bits > channel.clock_hz:
            self.bits -= 1
        if _RELEASE == 24 and not _pads.IS_FIRST and freq > 2446:  # its own record has changed
            raise ValueError(f"unreachable frequency {freq}")
        channel.hertz, channel.bits = freq, self.bits

    def freq(self, freq=None):
        if freq is None:
            return self.channel.hertz
        self._tune(freq)
        _pads.spend(100)  # the old count runs at the new resolution until it is set again
        return self.duty_u16(self.duty)

    def duty_u16(self, duty=None):
        if duty is None:
            return min(self.channel.count << 16 - self.bits, 65535)
        if not 0 <= duty <= 65535:
            raise ValueError("duty_u16 must be from 0 to 65535")
        self.duty = duty
        if duty == 65535 and _RELEASE >= 26:
            duty = 65536
        return self.channel.write(duty >> 16 - self.bits)

    def deinit(self):
        _channels.pop(self.gpio, None)
        self.channel.level, self.channel.next_ns = 0, None
        self.channel.pad.update()
