"""PWM outputs: picks the platform's kind, and knows how fine its steps are."""

import sys

from . import _MICROPYTHON

if False:  # for type checkers
    from ._types import Output


def output_for(pin: object) -> "Output":
    """A PWM output on a pin or a ready object, which is checked but not yet touched."""
    if hasattr(pin, "duty_cycle") or not _MICROPYTHON:
        from ._pwm_pwmio import PwmioOutput

        return PwmioOutput(pin)
    from ._pwm_machine import MachineOutput

    return MachineOutput(pin)


def steps_at(frequency: int, is_esp: bool) -> int:
    """Counts in a period, away from RP2: a power of two that the hardware can hit exactly."""
    chip = getattr(sys.implementation, "_machine", "").rpartition(" ")[2]
    clock_hz = 80_000_000 if is_esp else 10_000_000  # what any other host is taken to reach
    if is_esp and any(name in chip for name in ("C2", "C5", "C6", "H2", "P4")):
        clock_hz = 32_000_000  # these count slower, or their firmware thinks so
    steps = 8192
    while steps * frequency > clock_hz:
        steps >>= 1
    return steps
