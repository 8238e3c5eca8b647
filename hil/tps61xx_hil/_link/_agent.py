"""Runs on the host that drives the chip: as text over the serial line, or in process."""

import sys
import time

import tps61xx

if False:  # for type checkers
    from typing import Any


def _board_pin(gpio: int) -> object:
    """Under CircuitPython or Blinka."""
    import microcontroller

    prefix = "GPIO" if sys.implementation.name == "circuitpython" else "D"
    if not hasattr(microcontroller.pin, prefix + str(gpio)):
        raise ValueError("this board has no GPIO " + str(gpio))
    return getattr(microcontroller.pin, prefix + str(gpio))


class Agent:
    led: "Any" = None
    feed: "Any" = None
    bus: "Any" = None
    is_open = False

    def open(self, chip: str, pins: "Any", options: "Any", wire: "Any", feed: "Any") -> None:
        """From the fields of `DeviceSettings`. The GPIO `feed` powers the line's pull-up."""
        self.close()
        pins = dict(pins)
        if wire:
            from tps61xx.hal import transmitter_for

            name, arguments = wire
            if "sense" in arguments:
                from tps61xx.hal.bitbang import BitBangTransmitter

                pins[name] = BitBangTransmitter(pins[name], **arguments)
            else:
                pins[name] = transmitter_for(pins[name], ack=options["ack"], **arguments)
        pins.update(options)
        self.led = getattr(tps61xx, chip)(**pins)
        if feed is not None and sys.implementation.name == "micropython":
            from machine import Pin

            self.feed = Pin(feed, Pin.OUT, value=1)
        elif feed is not None:
            from digitalio import DigitalInOut

            self.feed = DigitalInOut(_board_pin(feed))
            self.feed.switch_to_output(value=True)
        self.is_open = True

    def close(self) -> None:
        self.is_open = False
        if hasattr(self.feed, "deinit"):
            self.feed.value = False
            self.feed.deinit()
        elif self.feed:
            self.feed.value(0)
        self.feed = None
        if self.led:
            self.led.deinit()

    def get(self, name: str) -> object:
        return getattr(self.led, name)

    def perform(self, steps: "Any") -> "tuple[str, str, str | None] | None":
        """Take each step: an attribute and its value, a method and its arguments, or a sleep."""
        try:
            for name, value in steps:
                if name == "sleep":
                    self.sleep(value)
                elif name == "fade" and len(value) == 3:
                    self.led.fade(value[0], value[1], scale=value[2])
                elif isinstance(value, tuple):
                    getattr(self.led, name)(*value)
                else:
                    setattr(self.led, name, value)
        except (ValueError, TypeError, RuntimeError) as error:
            return type(error).__name__, str(error), getattr(error, "outcome", None)
        return None

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds + 0.001)  # boards round down to milliseconds

    def unique_id(self) -> str:
        """The host's serial number, or "" if it has none."""
        from binascii import hexlify

        if sys.implementation.name == "micropython":
            return hexlify(__import__("machine").unique_id()).decode()
        if sys.implementation.name == "circuitpython":
            return hexlify(__import__("microcontroller").cpu.uid).decode()
        try:
            with open("/proc/device-tree/serial-number") as file:
                return file.read().strip("\0")
        except OSError:
            return ""

    def i2c(self, sda: int, scl: int, address: int, written: bytes, count: int) -> "bytes | None":
        """Write, then read. None if nothing answers."""
        if not self.bus and sys.implementation.name == "micropython":
            from machine import I2C, Pin

            unit = sda >> 1 & 1 if sys.platform == "rp2" else 0
            self.bus = I2C(unit, sda=Pin(sda), scl=Pin(scl), freq=400_000)
        elif not self.bus:
            import busio

            self.bus = busio.I2C(_board_pin(scl), _board_pin(sda))
            self.bus.try_lock()
        read = bytearray(count)
        try:
            # A VEML7700 forgets its register unless a repeated start joins the two.
            if not count:
                self.bus.writeto(address, written)
            elif not written:
                self.bus.readfrom_into(address, read)
            elif hasattr(self.bus, "writeto_then_readfrom"):
                self.bus.writeto_then_readfrom(address, written, read)
            else:
                self.bus.writeto(address, written, False)
                self.bus.readfrom_into(address, read)
        except OSError:
            return None
        return bytes(read)

    def volts(self, gpio: int) -> float:
        """The mean of 32 conversions."""
        if sys.implementation.name == "micropython":
            from machine import ADC, Pin

            adc = ADC(Pin(gpio))
            if hasattr(adc, "read_uv"):
                return float(sum(adc.read_uv() for _ in range(32)) / 32e6)
            return float(sum(adc.read_u16() for _ in range(32)) / 32 / 65535 * 3.3)
        from analogio import AnalogIn

        with AnalogIn(_board_pin(gpio)) as adc:
            return float(sum(adc.value for _ in range(32)) / 32 / 65535 * adc.reference_voltage)
