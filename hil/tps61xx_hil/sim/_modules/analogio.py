"""CircuitPython's `analogio`."""

from .board import PinOwner
from .machine import ADC


class AnalogIn(PinOwner):
    reference_voltage = 3.3

    @property
    def value(self) -> int:
        return ADC(self).read_u16()
