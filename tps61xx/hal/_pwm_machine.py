"""PWM under MicroPython, from `machine.PWM`."""

import sys

import machine

from .._checks import error
from . import _RP2
from ._pins import machine_pin
from ._pwm import steps_at

if False:  # for type checkers
    from typing import Any

_IS_ESP32 = False
if not _RP2:
    from ._other_hosts import esp32

    _IS_ESP32 = bool(esp32)

_channels: "dict[int, MachineOutput]" = {}  # on RP2, our outputs by slice * 2 + channel


class MachineOutput:
    def __init__(self, pin: "Any") -> None:
        self._pwm: Any = pin if hasattr(pin, "duty_u16") else None
        self._pin = None if self._pwm else machine_pin(pin, "PWM")
        self._name = str(self._pin or pin).split(",")[0].replace("Pin(", "")
        self._channel = -1
        self.frequency: int = pin.freq() if self._pwm else 0

    def steps(self) -> int:
        if not _RP2:
            return steps_at(self.frequency, _IS_ESP32)
        # As ports/rp2/machine_pwm.c: the least divider, in sixteenths, that fits 16 bits.
        counts = machine.freq() / self.frequency
        return round(16 * counts / max(16, int(16 * counts / 65534) + 1))  # type: ignore[no-any-return]

    def open(self, steady: bool) -> None:
        if _RP2:
            self._claim_channel()
        if self._pin is None:
            self._pwm.duty_u16(0)
            if self._pwm.freq() != self.frequency:
                self._pwm.freq(self.frequency)
        elif sys.implementation.version < (1, 26) and _IS_ESP32:
            from ._pwm_old_esp32 import OldEsp32PWM

            self._pwm = OldEsp32PWM(self._pin, self.frequency)
        else:  # with no duty beside the frequency, an ESP32 starts at 50 %
            self._pwm = machine.PWM(self._pin, freq=self.frequency, duty_u16=0)
        self.write = self._pwm.duty_u16

    def _claim_channel(self) -> None:
        # MicroPython tells a pin's number, and an object's slice, only in their names.
        numbers = [
            int(word) for word in "".join(c if c.isdigit() else " " for c in self._name).split()
        ]
        if self._pin:
            channel = numbers[0] % 16 if numbers[0] < 32 else 16 + numbers[0] % 8
        elif isinstance(self._pwm, machine.PWM):
            channel = numbers[0] * 2 + numbers[1]
        else:
            return
        same, neighbour = _channels.get(channel), _channels.get(channel ^ 1)
        if same and same._name != self._name:
            raise error("slice", self._name, same._name, same.frequency)
        if neighbour and neighbour.frequency != self.frequency:
            raise error("slice", self._name, neighbour._name, neighbour.frequency)
        self._channel = channel
        _channels[channel] = self

    def deinit(self) -> None:
        if _channels.get(self._channel) is self:
            del _channels[self._channel]
        if self._pin and self._pwm:
            if not _RP2:  # there it would freeze the whole slice, the neighbour too
                self._pwm.deinit()
            self._pin.init(machine.Pin.OUT, value=0)
