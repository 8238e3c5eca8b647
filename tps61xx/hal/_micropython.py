"""Any port of MicroPython. `_rp2.py` and `_esp32.py` refine it."""

import gc
import time

import machine
from machine import Pin

from .._checks import error

if False:  # for type checkers
    from typing import Any


def machine_pin(pin: object, kind: str) -> "Any":
    if type(pin) not in (int, str, Pin):
        raise error("pin", pin, "a GPIO number, a board's pin", kind)
    try:
        return pin if type(pin) is Pin else Pin(pin)
    except ValueError:
        raise error("unknown pin", pin)


def numbers_in(thing: object) -> "list[int]":
    """MicroPython tells a pin's number, and a PWM object's slice, only in their names."""
    numbers = []
    for word in str(thing).split():
        if digits := "".join(filter(str.isdigit, word)):
            numbers.append(int(digits))
    return numbers


class MicroPython:
    state_machine: "Any" = None
    pulse_channel: "Any" = None
    delay_us: "Any" = None
    # Most ports count ticks in an interrupt, so their clock would stop. An ESP32 would run
    # callbacks and switch threads with its interrupts masked.
    masks = False
    preempts = False

    def clock_for(self, pin: object) -> "Any":
        return getattr(pin, "virtual_clock", time)

    def identify(self, pin: object) -> object:
        try:
            return Pin(pin) if type(pin) in (int, str) else pin  # there is one object a pin
        except ValueError:
            return pin

    def line(self, pin: object, dims: bool = False) -> "Any":
        if hasattr(pin, "switch_to_output"):
            from ._objects import DigitalLine

            return DigitalLine(pin)
        is_ready = callable(getattr(pin, "value", None))
        return self._line(pin if is_ready else machine_pin(pin, "Pin"))

    def pwm(self, pin: object) -> "Any":
        if hasattr(pin, "duty_cycle"):
            from ._objects import PWMOutput

            return PWMOutput(pin)
        is_ready = hasattr(pin, "duty_u16")
        return self._output(pin if is_ready else self._line(machine_pin(pin, "PWM")))

    def _line(self, pin: object) -> object:
        from ._machine import Line

        return Line(pin)

    def _output(self, pwm_or_line: object) -> object:
        from ._machine import Output

        return Output(pwm_or_line)

    def guard(self) -> "list[Any]":
        # Chosen first, as Ctrl-C can land on any branch. `bool` is a call that does nothing.
        mask, unmask = (machine.disable_irq, machine.enable_irq) if self.masks else (bool, bool)
        state: list[Any] = [gc.isenabled(), unmask, None]
        gc.disable()  # a call's frame then goes on the stack if the heap is full
        state[2] = mask()
        return state

    def unguard(self, state: "list[Any]") -> None:
        state[1](state[2])  # before any branch, which is where a board raises KeyboardInterrupt
        if state[0]:
            gc.enable()

    def one_thread_at_a_time(self, function: "Any") -> "Any":
        return function  # its threads take turns as callbacks do
