"""The TPS61165 and its siblings: one string, dimmed through CTRL. Sections are SLVS790C's."""

from ._device import Device
from ._dimmer import Dimmer
from ._easyscale import EasyScale, uses_easyscale

# Table 3, in mV: 0, 5, 8 ... 38, 44 ... 104, 116 ... 200.
_FB_MV = (
    b"\x00\x05\x08\x0b\x0e\x11\x14\x17\x1a\x1d\x20\x23\x26\x2c\x32\x38"
    b"\x3e\x44\x4a\x50\x56\x5c\x62\x68\x74\x80\x8c\x98\xa4\xb0\xbc\xc8"
)


class TwoBytes:
    """Table 4: the address byte, then RFA, two zeros and five bits of code, each MSB first."""

    address = 0x72
    bits = 16
    group_bits = 8
    top_code = 31
    address_mask = 0xFF
    rfa_bit = 8
    entry_low_us = 260  # 8.4
    window_us = 1000  # 8.4
    shutdown_us = 2500  # 8.4
    ack_us = 512  # 8.5
    top_rate = 160_000  # 10.2.1.2.4

    def words(self, ack: bool) -> "list[int]":
        head = ack << self.rfa_bit
        for bit in range(8):
            head |= (self.address >> 7 - bit & 1) << bit
        words = [head]
        for bit in (15, 14, 13, 12, 11):  # D0 goes last. Each doubles the codes that there are
            for word in words[:]:
                words.append(word | 1 << bit)
        return words


class _Steps(EasyScale):
    def nearest(self, fraction: float) -> int:
        if not fraction:
            return 0
        # The steps are 3 mV apart up to 38 mV, 6 up to 104, then 12. A search takes thrice as long.
        half_mv = int(fraction * 400)
        if half_mv < 76:
            code = (half_mv - 1) // 6
        elif half_mv < 208:
            code = 12 + (half_mv - 76 + 6) // 12
        else:
            code = 23 + (half_mv - 208 + 12) // 24
        return self.least if code < self.least else self.most if code > self.most else code

    def fraction(self, level: int) -> float:
        return _FB_MV[level] / 200


class TPS61165(Device):
    """A TPS61165. It starts off.

    :param ctrl: the pin on CTRL; or a transmitter for EasyScale, or a PWM object for PWM.
    :param r_set: the sense resistor in ohms, for `current` and `max_current`.
    :param mode: "easyscale" or "pwm".
    :param ack: drive CTRL open drain, and have the chip acknowledge every frame.
    :param frequency: of PWM, in Hz.
    :param min_code: the lowest code allowed. A rise from under 3 can destroy the chip (10.3).
    :param max_current: in mA, of all strings together. Higher levels are refused.
    """

    _FULL_SCALE_MV = 200  # 8.4
    _FRAMING = TwoBytes()
    # 8.2 allows 5 kHz, but a low of 160 us can select EasyScale (TI E2E thread 812013).
    _PWM_HZ = (6500, 20_000, 100_000)

    def __init__(
        self,
        ctrl: object,
        *,
        r_set: "float | None" = None,
        mode: str = "easyscale",
        ack: bool = False,
        frequency: float = 20_000,
        min_code: int = 3,
        max_current: "float | None" = None,
    ) -> None:
        framing = self._FRAMING
        if type(min_code) is not int or not 1 <= min_code <= 31:
            from ._errors import convert

            min_code = int(convert("min_code", min_code, 1, 31, int))
        dimmer: Dimmer
        if uses_easyscale(mode, ack):
            dimmer = _Steps(ctrl, None, framing, ack, min_code, framing.shutdown_us)
        else:
            from ._pwm import PWM

            dimmer = PWM(
                ctrl,
                None,
                frequency,
                self._PWM_HZ,
                framing.shutdown_us,
                least_on_us=0.1,  # none is given, but pulses that CTRL missed would be a long low
                window_us=framing.window_us,
            )
        super().__init__(dimmer, r_set, max_current)


class TPS61160(TPS61165):
    """A TPS61160: controlled as the TPS61165 is. That it has the same steps is unconfirmed."""


class TPS61161(TPS61165):
    """A TPS61161: controlled as the TPS61160 is."""


class _TPS61158Framing(TwoBytes):
    # Values that TI's Linux driver uses, rather than limits.
    address = 0x58
    entry_low_us = 450
    window_us = 3500
    shutdown_us = 4000
    ack_us = 900
    top_rate = 50_000  # 5 and 15 us


class TPS61158(TPS61165):
    """A TPS61158, with its own address and slower timing. Its steps are unconfirmed."""

    _FRAMING = _TPS61158Framing()
    _PWM_HZ = (6500, 20_000, 1_000_000)  # TI recommends 20 to 100 kHz (SLVSBR3A 6.3)
