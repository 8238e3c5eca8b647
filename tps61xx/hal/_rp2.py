"""MicroPython on an RP2040 or RP2350. Its PIO and its PWM each load only if they are used."""

from machine import PWM, Pin

from .._checks import error
from ._micropython import MicroPython, machine_pin

if False:  # for type checkers
    from typing import Any


class RP2(MicroPython):
    masks = True

    def state_machine(self, pin: object, machine_id: "int | None", pull_up: bool) -> object:
        from ._rp2_pio import StateMachine

        self._require_gpio(pin)
        return StateMachine(machine_pin(pin, "transmitter"), machine_id, pull_up)

    def line(self, pin: object, dims: bool = False) -> "Any":
        if dims:
            self._require_gpio(pin)
        return super().line(pin)

    def pwm(self, pin: object) -> "Any":
        if not isinstance(pin, (int, str, Pin, PWM)):  # an expander's, say
            return super().pwm(pin)
        from ._rp2_pwm import Slice

        self._require_gpio(pin)
        return Slice(pin if isinstance(pin, PWM) else machine_pin(pin, "PWM"))

    def _require_gpio(self, pin: object) -> None:
        if "EXT_GPIO" in str(super().identify(pin)):
            raise error("no gpio", pin)

    def identify(self, pin: object) -> object:
        if not isinstance(pin, PWM):
            return super().identify(pin)
        from ._rp2_pwm import gpio_of

        gpio = gpio_of(pin)
        return pin if gpio is None else Pin(gpio)
