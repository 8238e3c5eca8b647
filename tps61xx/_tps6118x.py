"""TPS61183 and TPS61185: backlight drivers with PWM and EN. Sections are the TPS61183's."""

from ._checks import error, number
from ._device import Device
from ._pwm import PWM

if False:  # for type checkers
    from .hal._types import Line

_EN_LOW_US = 10_000  # the datasheets give no shortest low


class _Backlight(Device):
    _RESISTOR = "r_iset"
    _FULL_SCALE_MV = 1229 * 980  # equation 2
    _DIRECT_HZ: "tuple[int, int, int]"
    _DIRECT_ON_US: float
    _PROGRAMMABLE_HZ: "tuple[int, int, int]"
    _PROGRAMMABLE_ON_US = 5  # 6.3
    _DUTY_STEPS = 65535
    _HERTZ_OHMS: float  # over r_fpwm, the LEDs' frequency
    _R_FPWM_OHMS: "tuple[float, float]"

    def __init__(
        self,
        pwm: object,
        en: object = None,
        *,
        r_iset: "float | None" = None,
        r_fpwm: "float | None" = None,
        frequency: float = 1_000,
        max_current: "float | None" = None,
    ) -> None:
        self._has_en = en is not None
        rest_us = _EN_LOW_US if self._has_en else 0
        if r_fpwm is None:
            dimmer = PWM(
                pwm, en, frequency, self._DIRECT_HZ, rest_us, least_on_us=self._DIRECT_ON_US
            )
        else:
            led_hz = self._HERTZ_OHMS / number("r_fpwm", r_fpwm, *self._R_FPWM_OHMS)
            dimmer = PWM(
                pwm,
                en,
                frequency,
                self._PROGRAMMABLE_HZ,
                rest_us,
                least_duty=self._PROGRAMMABLE_ON_US * led_hz / 1e6,
                steps=self._DUTY_STEPS,
            )
        super().__init__(dimmer, r_iset, max_current)

    def restart(self) -> None:
        """Toggle EN and return to the same level, which clears a latched fault."""
        if not self._has_en:
            raise error("missing", "restart()", "en")
        super().restart()


class TPS61183(_Backlight):
    """A TPS61183. It starts off. Never wire its FAULT pin to a GPIO: it swings up to VIN.

    :param pwm: the pin on PWMIN, or a ready PWM object.
    :param en: the pin on EN, or a ready object. None if EN is tied high.
    :param r_iset: the ISET resistor in ohms, for `current` and `max_current`.
    :param r_fpwm: the RFPWM resistor in ohms. None if the board is strapped for direct PWM.
    :param frequency: of the host's PWM, in Hz.
    :param fpo: the pin on FPO, or a ready object, for `fault`.
    :param max_current: in mA a string. Higher levels are refused.
    """

    _SINK_MA = 30  # 7.3.3
    _DIRECT_HZ = (100, 1000, 50_000)  # 6.3
    _DIRECT_ON_US = 0.5  # 1: 100:1 at 20 kHz
    _PROGRAMMABLE_HZ = (100, 1000, 22_000)  # 6.3
    _DUTY_STEPS = 255  # 7.4.1
    _HERTZ_OHMS = 1.818e8  # equation 3
    _R_FPWM_OHMS = (8250, 1.82e6)  # 6.3: 22 kHz and 100 Hz, to the nearest E96 values

    def __init__(
        self,
        pwm: object,
        en: object = None,
        *,
        r_iset: "float | None" = None,
        r_fpwm: "float | None" = None,
        frequency: float = 1_000,
        fpo: object = None,
        max_current: "float | None" = None,
    ) -> None:
        self._fpo: Line | None = None
        if fpo is not None:
            from .hal._pins import line_for

            if fpo in (pwm, en):
                raise error("same pin", fpo)
            self._fpo = line_for(fpo)
        super().__init__(
            pwm, en, r_iset=r_iset, r_fpwm=r_fpwm, frequency=frequency, max_current=max_current
        )
        try:
            if self._fpo:
                self._fpo.input(True)  # whether FPO is open drain is unconfirmed
        except BaseException:
            self.deinit()
            raise

    @property
    def fault(self) -> bool:
        """True while FPO reports over-voltage, over-current or over-temperature."""
        if not self._dimmer._is_open:
            raise error("closed")
        if not self._fpo:
            raise error("missing", "fault", "fpo")
        return not self._fpo.read()

    def deinit(self) -> None:
        """Turn off, and free the pins and hardware. May be repeated."""
        super().deinit()
        if self._fpo:
            self._fpo.deinit()


class TPS61185(_Backlight):
    """A TPS61185. It starts off. The arguments are the TPS61183's, without `fpo`."""

    _SINK_MA = 25  # LED Current Sinks
    _DIRECT_HZ = _PROGRAMMABLE_HZ = (100, 1000, 20_000)  # Recommended Operating Conditions
    _DIRECT_ON_US = 5  # the same table
    _HERTZ_OHMS = 1.5e8  # equation 3
    _R_FPWM_OHMS = (27e3, 1.5e6)  # Frequency Program PWM Dimming
