"""CircuitPython's and Blinka's `board`: GP15, D15 and IO15 are all GPIO 15."""

from dataclasses import dataclass
from typing import Any

from ..._text import gpio_number
from .._inert import inert_members, inert_module
from .._runtime import current

globals().update(inert_members("board", "I2C SPI UART STEMMA_I2C"))
DISPLAY = inert_module("board.DISPLAY")


@dataclass(frozen=True)
class Pin:
    gpio: Any  # its number, or a name such as SCK or TFT_CS, which is then a pin of its own


LED, A0, A1, A2 = (Pin(gpio) for gpio in (25, 26, 27, 28))  # a Pico's


def __getattr__(name: str) -> Pin:
    if not name.isupper():
        raise AttributeError(f"module 'board' has no attribute {name!r}")
    number = gpio_number(name.removeprefix("IO"))
    return Pin(name if number is None else number)


def simulated_pin(pin: Any) -> Any:
    """The driver asks this of every pin that it is given, and uses the answer in its place."""
    if type(pin) is not int and not type(pin).__module__.startswith(f"{__package__}."):
        return pin
    gpio = getattr(pin, "gpio", pin)
    if gpio not in current().wires:
        current().gpios[gpio].has_light = True
    return current().pin(gpio)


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
