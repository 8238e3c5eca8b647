"""MicroPython's other ports, each against a stand-in for what is peculiar in its `machine`."""

from types import SimpleNamespace

import pytest

from helpers import count, highs_us
from hosts.loader import load_driver
from tps61xx_hil import Simulator


def port(platform, chip="TPS61165"):
    """A simulator with the chip on pin 4, and the driver as that port would load it."""
    sim = Simulator(chip)
    wire = sim.pin(sim.chip.figures.pins[0])

    class Pin:
        IN, OUT, PULL_UP = "in", "out", "up"
        if platform != "nrf":
            OPEN_DRAIN = "open drain"
        mode, pull = IN, None

        def __new__(cls, number):
            return pin

        def init(self, mode, pull=None, *, value=0):
            self.mode, self.pull = mode, pull
            if platform == "samd" and mode == "open drain":
                self.pull, value = self.PULL_UP, 1
            self.value(value)

        def value(self, level=None):
            if level is None:
                return int(wire.value)
            if self.mode == "out" or (self.mode == "open drain" and not level):
                return wire.switch_to_output(level)
            return wire.switch_to_input(self.pull)

    class ESP8266PWM:
        """It has 1,024 steps, and clamps the frequency in silence."""

        def __init__(self, pin, *, freq, duty_u16):
            self.freq(freq)
            self.duty_u16(duty_u16)

        def freq(self, freq=None):
            if freq:
                wire.frequency = min(freq, 1000)
            return wire.frequency

        def duty_u16(self, duty=None):
            if duty is not None:
                wire.duty_cycle = min(duty * 1024 // 65535 * 64, 65535)
            return wire.duty_cycle

        def deinit(self):
            wire.switch_to_output(False)

    pin = object.__new__(Pin)
    machine = SimpleNamespace(Pin=Pin)
    if platform == "esp8266":
        machine.PWM = ESP8266PWM
    modules = {"machine": machine, "time": sim.host.clock}
    return sim, load_driver("micropython", platform, (1, 25, 0), "", **modules)("tps61xx"), machine


def test_a_port_with_no_pwm_is_told_so():
    _, driver, _ = port("pyboard")
    with pytest.raises(RuntimeError, match="no machine.PWM.*1.28"):
        driver.TPS61165(4, mode="pwm")


def test_a_port_with_no_open_drain_is_told_the_wiring_for_the_acknowledge():
    sim, driver, _ = port("nrf")
    with pytest.raises(ValueError, match="open drain.*sense=second_pin"):
        driver.TPS61165(4, ack=True)
    driver.TPS61165(4).code = 14
    assert sim.chip.codes == [14]


@pytest.mark.parametrize("platform", ["samd", "pyboard"])
def test_open_drain_starts_low(platform):
    sim, driver, _ = port(platform)
    with driver.TPS61165(4, ack=True) as led:
        led.code = 14
        led.restart()
    assert 100 < highs_us(sim.trace.signals["ctrl"])[0] < 200  # the entry's
    assert (sim.chip.codes, count(sim.chip, "start-up")) == ([14, 14], 2)
    assert sim.chip.violations == []


@pytest.mark.parametrize("is_ready", [False, True])
def test_an_esp8266s_1_khz_is_refused_to_a_tps61165(is_ready):
    sim, driver, machine = port("esp8266")
    pin = machine.PWM(4, freq=500, duty_u16=0) if is_ready else 4
    with pytest.raises(ValueError, match="1000 Hz.*20000 Hz"):
        driver.TPS61165(pin, mode="pwm")
    assert not sim.trace.signals["ctrl"].edges_ns
    assert not is_ready or pin.freq() == 500


def test_an_esp8266_keeps_its_level_when_a_frequency_is_refused_and_has_its_lowest():
    sim, driver, _ = port("esp8266", "TPS61183")
    led = driver.TPS61183(4, frequency=500)
    led.brightness = 0.25
    with pytest.raises(ValueError, match="1000 Hz.*5000 Hz"):
        led.frequency = 5000
    sim.sleep(0.02)
    assert led.frequency == sim.pin("pwm").frequency == 500
    assert sim.chip.level == pytest.approx(0.25, abs=1e-4)
    led.brightness = 1e-9
    sim.sleep(0.02)
    assert sim.chip.level == pytest.approx(1 / 1024, rel=0.01)


def test_a_pin_that_a_library_took_from_the_pwm_is_taken_back():
    sim, driver, machine = port("esp8266", "TPS61183")
    led = driver.TPS61183(4)
    for call, level in (led.off, 0), (lambda: setattr(led, "brightness", 0.25), 0.25):
        machine.Pin(4).init("out", value=1)
        call()
        sim.sleep(0.06)
        assert sim.chip.level == pytest.approx(level, abs=1e-4)
