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
    name = getattr(sys.implementation, "_machine", "")
    # The ESP32-C2 and H2 count slower than the others. Any other host is taken to reach 10 MHz.
    clock_hz = (
        10_000_000 if not is_esp else 32_000_000 if "C2" in name or "H2" in name else 80_000_000
    )
    steps = 8192
    while steps * frequency > clock_hz:
        steps >>= 1
    return steps
