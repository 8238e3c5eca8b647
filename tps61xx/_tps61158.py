"""TPS61158. That it shares the TPS61165's steps is unconfirmed."""

from ._tps61165 import TPS61165, TwoBytes


class _TPS61158Framing(TwoBytes):
    # Values that TI's Linux driver uses, rather than limits.
    address = 0x58
    entry_low_us = 450
    window_us = 3500
    shutdown_us = 4000
    ack_us = 900
    top_rate = 50_000  # 5 and 15 us


class TPS61158(TPS61165):
    """A TPS61158: the TPS61165's arguments, with its own address and slower timing."""

    _FRAMING = _TPS61158Framing()
    _PWM_HZ = (6500, 20_000, 1_000_000)  # 20 to 100 kHz is unconfirmed
