"""Keeps interrupts away from a software-timed frame; failing that, the garbage collector."""

import gc
import sys

from . import _MICROPYTHON, _RP2, _esp32

COARSE_CLOCK = sys.implementation.name == "circuitpython"
PREEMPTS = not (COARSE_CLOCK or _MICROPYTHON)  # an operating system shares out the processor
# Other MicroPython ports count ticks in an interrupt, so their clock stops while it is masked.
MASKS = COARSE_CLOCK or (_MICROPYTHON and (_RP2 or bool(_esp32())))

if COARSE_CLOCK:
    import microcontroller

    def guard() -> object:
        microcontroller.disable_interrupts()
        return None

    def unguard(state: object) -> None:
        microcontroller.enable_interrupts()

elif MASKS:
    from machine import disable_irq as guard  # type: ignore[no-redef]  # noqa: F401
    from machine import enable_irq as unguard  # type: ignore[no-redef]  # noqa: F401

else:

    def guard() -> object:
        was_enabled = gc.isenabled()
        gc.disable()
        return was_enabled

    def unguard(state: object) -> None:
        if state:
            gc.enable()
