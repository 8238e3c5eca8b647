"""PWM under CircuitPython on an ESP32, against stand-ins for its `pwmio` and `digitalio`."""

import sys
from types import SimpleNamespace

from tps61xx import TPS61185
from tps61xx.hal import _digitalio, _pwm_pwmio


def test_full_scale_is_a_plain_high_and_a_small_duty_is_not_lost(mocker):
    class Pin:
        owner = None

    class Claim:
        def __init__(self, pin):
            if pin.owner:
                raise ValueError("GPIO18 in use")
            self.pin, pin.owner = pin, self

        def deinit(self):
            self.pin.owner = None

    class PWMOut(Claim):
        def __init__(self, pin, *, frequency, duty_cycle):
            super().__init__(pin)
            self.duty_cycle = duty_cycle

        def level(self):
            return (self.duty_cycle >> 5) / 2048  # 11 bits at 20 kHz, truncated

    class DigitalInOut(Claim):
        def switch_to_output(self, value):
            self.level = lambda: float(value)

    pin = Pin()
    modules = {
        "microcontroller": SimpleNamespace(Pin=Pin, pin=SimpleNamespace(GPIO18=pin)),
        "pwmio": SimpleNamespace(PWMOut=PWMOut),
        "digitalio": SimpleNamespace(DigitalInOut=DigitalInOut),
    }
    mocker.patch.dict(sys.modules, modules)
    mocker.patch.object(_digitalio, "CIRCUITPYTHON", True)
    mocker.patch.multiple(_pwm_pwmio, CIRCUITPYTHON=True, _ESPRESSIF=True)
    with TPS61185(18, frequency=20_000) as led:
        for brightness in (1, 0.999, 1, 1, 0, 0.123, 1):
            led.brightness = brightness
            assert pin.owner.level() == led.brightness
            assert abs(led.brightness - brightness) < 1 / 4000
    assert pin.owner is None
