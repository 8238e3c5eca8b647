"""Reads the acknowledge through the PIO. Apart, so that it takes RAM only with `ack=True`."""

from .._checks import error

if False:  # for type checkers
    from .pio import PIOTransmitter


def acknowledge(transmitter: "PIOTransmitter", after_entry: bool) -> "str | None":
    """Sample the line just after the frame in flight, and again once any acknowledge is over."""
    machine, clock = transmitter._machine, transmitter._clock
    transmitter._put(transmitter._hold(1, 10))
    transmitter._put(transmitter._hold(1, transmitter._framing.ack_us + 50))
    samples, began_us = 1, clock.ticks_us()
    for _ in range(5 if after_entry else 2):
        while not machine.waiting():
            if clock.ticks_diff(clock.ticks_us(), began_us) > 50_000 and not machine.waiting():
                raise error("stopped")
        samples = samples << 1 | machine.get()
    # The entry's last sample shows a line too slow to rise, which would pass for an acknowledge.
    if samples & 0b101 != 0b101:
        return "line low"
    return "no acknowledge" if samples & 0b010 else None
