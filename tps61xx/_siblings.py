"""The TPS61165's siblings. docs/chips.md says which of their figures are unconfirmed."""

from ._device import Device
from ._tps61165 import TPS61165, TwoBytes


class TPS61160(TPS61165):
    """A TPS61160: controlled as the TPS61165 is."""


class TPS61161(TPS61165):
    """A TPS61161: controlled as the TPS61165 is."""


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


class TPS61169(Device):
    """A TPS61169: PWM on CTRL only. The arguments are the TPS61165's."""

    _FULL_SCALE_MV = 204
    _PWM_HZ = (500, 20_000, 1_000_000)  # 5 to 100 kHz is unconfirmed; no low may reach 2.5 ms

    def __init__(
        self,
        ctrl: object,
        *,
        r_set: "float | None" = None,
        frequency: float = 20_000,
        max_current: "float | None" = None,
    ) -> None:
        from ._pwm import PWM

        dimmer = PWM(ctrl, None, frequency, self._PWM_HZ, 2500, least_duty=0.005)
        super().__init__(dimmer, r_set, max_current)
