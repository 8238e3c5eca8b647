"""CircuitPython's and Blinka's `board`: GP15, D15 and IO15 are all GPIO 15."""

import re
from dataclasses import dataclass
from typing import Any

from .._program import USE_THE_EMULATOR
from .._runtime import current, unsimulated

I2C, SPI, UART = (unsimulated(f"board.{name}") for name in ("I2C", "SPI", "UART"))


@dataclass(frozen=True)
class Pin:
    gpio: int


LED, A0, A1, A2 = (Pin(gpio) for gpio in (25, 26, 27, 28))  # a Pico's


def __getattr__(name: str) -> Pin:
    if number := re.fullmatch(r"(?:GP|GPIO|IO|D)(\d\d?)", name):
        return Pin(int(number[1]))
    raise AttributeError(f"the simulator has no board.{name}: {USE_THE_EMULATOR}")


def simulated_pin(pin: Any) -> Any:
    """The driver asks this of every pin that it is given, and uses the answer in its place."""
    if type(pin) is not int and not type(pin).__module__.startswith(f"{__package__}."):
        return pin
    gpio, wires = getattr(pin, "gpio", pin), current().wires
    if gpio not in wires:
        wired = ", ".join(f"{wire} on {number}" for number, wire in wires.items())
        raise ValueError(f"GPIO {gpio} does not lead to the chip: the wiring has {wired}")
    return wires[gpio]


class PinOwner:
    """An object that has a pin to itself, until `deinit()`."""

    def __init__(self, pin: Pin) -> None:
        if not isinstance(pin, Pin):
            raise TypeError(f"pin must be of type Pin, not {type(pin).__name__}")
        if pin.gpio in current().claimed:
            raise ValueError(f"GP{pin.gpio} in use")
        self.gpio, self._pin = pin.gpio, current().pin(pin.gpio)
        current().claimed.add(pin.gpio)

    def deinit(self) -> None:
        current().claimed.discard(self.gpio)
        self._pin.switch_to_input()

    def __enter__(self) -> "PinOwner":
        return self

    def __exit__(self, *exception: object) -> None:
        self.deinit()
