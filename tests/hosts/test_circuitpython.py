"""CircuitPython's ports that have no emulator, against stand-ins for their modules."""

import gc
from types import SimpleNamespace

import pytest

from helpers import ROOT, highs_us
from hosts.loader import load_driver
from tps61xx_hil import Simulator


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
    """Espressif's. Its timer keeps its first resolution, but the duty is scaled for the latest."""

    def __init__(self, pin, *, frequency, duty_cycle):
        super().__init__(pin)
        self.timer_bits = self.duty_bits = self.bits_at(frequency)
        self.hertz, self.duty_cycle = frequency, duty_cycle

    def bits_at(self, frequency):
        return min(13, (80_000_000 // frequency).bit_length() - 1)

    @property
    def frequency(self):
        return self.hertz

    @frequency.setter
    def frequency(self, frequency):
        self.duty_bits = self.bits_at(frequency)
        if frequency << self.timer_bits <= 80_000_000:  # else it fails in silence
            self.hertz = frequency

    @property
    def duty_cycle(self):
        return self.count << 16 - self.duty_bits

    @duty_cycle.setter
    def duty_cycle(self, duty):
        self.count = duty >> 16 - self.duty_bits  # truncated

    def level(self):
        return min(1, self.count / (1 << self.timer_bits))


class DigitalInOut(Claim):
    def switch_to_output(self, value):
        self.level = lambda: float(value)


def circuitpython(platform, pins, *, sim=None, display=None, has_long_integers=True):
    """The driver, and each stretch in which interrupts were masked: did a display refresh in it?"""
    gc.enable()  # as on a board
    clock, masks = (sim or Simulator()).host.clock, []

    def monotonic_ns():
        if not has_long_integers:
            raise NotImplementedError("No long integer support")
        if not gc.isenabled():  # its result is on the heap, which may be full of garbage
            raise MemoryError
        return clock.now_ns // 30518 * 30518

    load = load_driver(
        "circuitpython",
        platform,
        (9, 1, 4),
        "Board with ESP32S3",
        microcontroller=SimpleNamespace(
            Pin=Pin,
            pin=SimpleNamespace(**pins),
            delay_us=clock.sleep_us,
            disable_interrupts=lambda: masks.append(bool(display and display.auto_refresh)),
            enable_interrupts=lambda: None,
        ),
        pwmio=SimpleNamespace(PWMOut=PWMOut),
        digitalio=SimpleNamespace(DigitalInOut=DigitalInOut, Pull=SimpleNamespace(UP="up")),
        time=SimpleNamespace(monotonic_ns=monotonic_ns),
        board=SimpleNamespace(**{"DISPLAY": display} if display else {}),
        supervisor=SimpleNamespace(runtime=SimpleNamespace()),
    )
    return load("tps61xx"), masks


def test_espressifs_full_scale_is_a_plain_high_and_a_small_duty_is_not_lost():
    driver, _ = circuitpython("Espressif", {"GPIO18": (pin := Pin())})
    with driver.TPS61185(18, frequency=20_000) as led:
        for brightness in (1, 0.999, 1, 1, 0, 0.123, 1):
            led.brightness = brightness
            assert pin.owner.level() == led.brightness
            assert abs(led.brightness - brightness) < 1 / 4000
        for led.brightness, led.frequency in ((1, 5000), (0.25, 10_000)):
            assert pin.owner.level() == led.brightness
        assert (pin.owner.frequency, led.brightness) == (10_000, 0.25)
    assert pin.owner is None


def test_espressifs_ready_pwm_at_500_hz_is_refused_to_a_tps61165():
    driver, _ = circuitpython("Espressif", {})
    pwm = PWMOut(Pin(), frequency=500, duty_cycle=0)
    with pytest.raises(ValueError, match="500 Hz.*20000 Hz"):
        driver.TPS61165(pwm, mode="pwm")
    pwm.duty_cycle = 32768
    assert pwm.level() == 0.5


@pytest.mark.parametrize(("before", "after"), [(1000, 20_000), (20_000, 5000)])
def test_espressifs_ready_pwm_is_refused_another_resolution_and_keeps_its_level(before, after):
    driver, _ = circuitpython("Espressif", {})
    led = driver.TPS61185(pwm := PWMOut(Pin(), frequency=before, duty_cycle=0))
    led.brightness = 0.25
    with pytest.raises(ValueError, match=f"fixed at {before} Hz"):
        led.frequency = after
    assert (led.frequency, pwm.frequency) == (before, before)
    assert pwm.level() == led.brightness == 0.25
    led.frequency = before * 99 // 100
    assert pwm.level() == 0.25


@pytest.mark.parametrize("refreshes", [False, True])
def test_a_masked_frame_has_no_refresh_of_a_display_and_no_allocation(refreshes):
    sim, display = Simulator(), SimpleNamespace(auto_refresh=refreshes)
    driver, masks = circuitpython("Espressif", {}, sim=sim, display=display)
    driver.TPS61165(sim.pin("ctrl")).code = 14
    assert (sim.chip.codes, sim.chip.violations) == ([14], [])
    assert (set(masks), display.auto_refresh) == ({False}, refreshes)


def test_a_frame_timed_by_plain_delays_has_its_margin():
    sim = Simulator()
    driver, _ = circuitpython("Espressif", {}, sim=sim)
    driver.TPS61165(sim.pin("ctrl")).code = 14
    _, before_the_frame, *others = highs_us(sim.trace.signals["ctrl"])
    assert before_the_frame >= 10
    assert min(others) >= 4


def test_off_takes_away_the_pull_up_that_espressifs_outputs_keep(mocker):
    sim = Simulator()
    driver, _ = circuitpython("Espressif", {}, sim=sim)
    as_input = mocker.spy(sim.pin("ctrl"), "switch_to_input")  # the one call that sets pulls there
    led = driver.TPS61165(sim.pin("ctrl"), ack=True)
    led.on()
    as_input.assert_called_with(pull="up")
    led.off()
    as_input.assert_called_with(pull=None)


@pytest.mark.parametrize("pin", [5, "D5"])
@pytest.mark.parametrize(
    ("platform", "name"), [("MicroChip SAMD51", "PA05"), ("nRF52840", "P0_05")]
)
def test_where_pins_have_no_numbers_the_advice_is_a_name(platform, name, pin):
    driver, _ = circuitpython(platform, {name: Pin()})
    with pytest.raises(TypeError, match="give a pin such as board.D5 or") as caught:
        driver.TPS61165(pin)
    assert "number" not in str(caught.value)


def test_a_samd21_can_parse_all_but_fade_async_and_is_told_what_it_lacks():
    has_async = [
        p.name
        for p in (ROOT / "tps61xx").rglob("*.py")
        if "\nasync def" in p.read_text().replace("  ", "")
    ]
    assert has_async == ["_fade_async.py"]
    driver, _ = circuitpython("Atmel SAMD21", {}, has_long_integers=False)
    with pytest.raises(RuntimeError, match="no long integers"):
        driver.TPS61165  # noqa: B018
