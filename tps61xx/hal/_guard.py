"""Keeps the garbage collector, and interrupts where it can, away from a software-timed frame."""

import gc
import sys

from . import _MICROPYTHON, _RP2
from ._other_hosts import esp32

COARSE_CLOCK = sys.implementation.name == "circuitpython"
PREEMPTS = not (COARSE_CLOCK or _MICROPYTHON)  # an operating system shares out the processor
# Other MicroPython ports count ticks in an interrupt, so their clock stops while it is masked.
MASKS = COARSE_CLOCK or (_MICROPYTHON and (_RP2 or bool(esp32)))

if COARSE_CLOCK:
    from microcontroller import disable_interrupts as _mask
    from microcontroller import enable_interrupts

    def _unmask(state: object = None) -> None:
        enable_interrupts()

elif MASKS:
    from machine import disable_irq as _mask
    from machine import enable_irq as _unmask  # type: ignore[no-redef]
else:

    def _unmask(state: object = None) -> None:
        pass

    _mask = _unmask


# Neither has a branch before its work is done: that is where a board raises KeyboardInterrupt.
def guard() -> "list[object]":
    """Return what `unguard` needs."""
    state: list[object] = [gc.isenabled(), None]
    gc.disable()  # a call's frame then goes on the stack if the heap is full
    state[1] = _mask()
    return state


def unguard(state: "list[object]") -> None:
    _unmask(state[1])
    if state[0]:
        gc.enable()
