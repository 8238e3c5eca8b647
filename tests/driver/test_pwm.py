"""The PWM chips and PWM mode, on simulated pins."""

import asyncio
from itertools import pairwise

import pytest

from helpers import count, highs_us, simulated
from tps61xx import TPS61165, TPS61183, TPS61xxError
from tps61xx_hil import Simulator


@pytest.mark.parametrize(
    ("chip", "options", "least"),
    [
        ("TPS61183", {"frequency": 20_000}, 1 / 100),
        ("TPS61183", {"frequency": 200}, 1 / 10_000),
        ("TPS61183", {"r_fpwm": 9.09e3}, 26 / 255),  # 5 us at 20 kHz, up to the next of 8 bits
        ("TPS61183", {"r_fpwm": 866e3}, 1 / 255),
        ("TPS61185", {"frequency": 2000}, 0.01),
        ("TPS61185", {"r_fpwm": 150e3, "frequency": 20_000}, 0.005),  # 5 us at 1 kHz
        ("TPS61169", {}, 0.005),
        ("TPS61163A", {"mode": "pwm"}, 0.01),
    ],
)
def test_the_shortest_on_time_sets_the_lowest_brightness(chip, options, least):
    sim, led = simulated(chip, **options)
    led.brightness = 1e-9
    sim.sleep(0.03)
    assert (led.brightness, sim.chip.violations) == (pytest.approx(least, abs=2e-5), [])


def test_62k_gives_19_4_ma_and_a_sinks_limit_is_allowed():
    for chip, ohms, full_ma in (
        ("TPS61183", 62e3, 19.4),
        ("TPS61183", 40.2e3, 30),
        ("TPS61185", 48.7e3, 24.7),
    ):
        _, led = simulated(chip, r_iset=ohms)
        led.on()
        assert led.current == pytest.approx(full_ma, abs=0.05)


def test_pwm_is_valid_before_en_rises_and_en_stays_low_for_10_ms():
    sim, led = simulated("TPS61185")
    led.brightness = 0.5
    led.restart()
    pwm, (rise_ns, fall_ns, again_ns) = sim.trace.signals["pwm"], sim.trace.signals["en"].edges_ns
    assert pwm.edges_ns[2] <= rise_ns
    assert again_ns - fall_ns >= 10e6


def test_full_is_a_steady_high_and_off_a_steady_low():
    sim, led = simulated("TPS61185", tied=["en"])
    led.on()
    sim.sleep(0.02)
    led.off()
    sim.sleep(0.02)
    assert highs_us(sim.trace.signals["pwm"]) == [pytest.approx(20_000, abs=1000)]


@pytest.mark.parametrize("frequency", [6500, 20_000, 100_000])
@pytest.mark.parametrize("brightness", [1e-9, 0.002, 0.5, 1])
def test_no_duty_selects_easyscale_even_when_switched_at_once(frequency, brightness):
    sim, led = simulated(mode="pwm", frequency=frequency)
    for _ in range(2):
        led.brightness = brightness
        led.brightness = 0
    led.brightness = brightness
    sim.sleep(0.01)
    assert [e.detail for e in sim.chip.events if e.kind == "mode"] == ["pwm"] * 3
    assert (count(sim.chip, "shutdown"), sim.chip.violations) == (2, [])


def test_fault_reads_fpo():
    sim = Simulator("TPS61183")
    with TPS61183(sim.pin("pwm"), sim.pin("en"), fpo=sim.pin("fpo")) as led:
        led.on()
        assert led.fault is False
        sim.chip.set_fault("over-current")
        assert led.fault is True
    with pytest.raises(ValueError, match="deinit"):
        led.fault  # noqa: B018


def test_what_needs_a_pin_names_it():
    sim, led = simulated("TPS61183", tied=["en"])
    with pytest.raises(ValueError, match="en argument"):
        led.restart()
    with pytest.raises(ValueError, match="fpo argument"):
        led.fault  # noqa: B018
    for second in ("en", "fpo"):
        with pytest.raises(ValueError, match="twice"):
            TPS61183(sim.pin("pwm"), **{second: sim.pin("pwm")})


class ExpanderChannel:
    """A PCA9685's, as Adafruit's driver has it: 12 bits, and no frequency of its own."""

    def __init__(self, hertz):
        self.hertz, self.duty_cycle = hertz, 0x7FFF

    @property
    def frequency(self):
        return self.hertz

    @frequency.setter
    def frequency(self, _):
        raise NotImplementedError("frequency cannot be set on individual channels")


def test_a_ready_object_keeps_a_frequency_that_suits_and_is_not_released():
    channel = ExpanderChannel(200)  # it has no deinit()
    with TPS61183(channel) as led:
        assert channel.duty_cycle == 0
        led.brightness = 1e-9
        assert channel.duty_cycle >> 4 == 1
    with pytest.raises(ValueError, match="fixed at 200 Hz"):
        TPS61165(channel, mode="pwm")


def lightness(level):
    return 116 * level ** (1 / 3) - 16


def test_a_fade_is_even_in_lightness():
    sim, led = simulated("TPS61185")
    led.brightness = 0.1
    began_ns = sim.now_ns
    led.fade(0.9, 1)
    for part in (0.25, 0.5, 0.75):
        expected = lightness(0.1) + part * (lightness(0.9) - lightness(0.1))
        assert lightness(sim.chip.level_at(began_ns + int(part * 1e9))) == pytest.approx(
            expected, abs=0.5
        )


def test_a_fade_sends_each_code_once_and_outlasts_a_wrap_of_the_ticks():
    sim, led = simulated()
    sim.sleep(2**30 / 1e6 - 1)
    began_ns = sim.now_ns
    led.fade(1, 2)
    led.fade(1, 0.1)
    assert sim.chip.codes == list(range(3, 32))
    assert (sim.now_ns - began_ns) / 1e9 == pytest.approx(2.1, abs=0.01)


@pytest.mark.parametrize(("to", "seconds"), [(1.1, 1), (1, -1), (1, float("nan")), ("1", 1)])
def test_a_bad_fade_changes_nothing(to, seconds):
    _, led = simulated()
    with pytest.raises((ValueError, TypeError), match="from 0 to"):
        led.fade(to, seconds)
    assert not led.is_on


@pytest.mark.parametrize("ending", ["cancel", "level", "off", "fade", "deinit"])
def test_what_ends_an_async_fade_has_the_last_word(ending):
    sim, led = simulated()

    async def main():
        task = asyncio.create_task(led.fade_async(1, 1))
        while led.code < 10:
            await asyncio.sleep(0)
        if ending == "fade":
            await led.fade_async(0.07, 0.1)
        else:
            setter = lambda: setattr(led, "code", 4)  # noqa: E731
            {"cancel": task.cancel, "level": setter, "off": led.off, "deinit": led.deinit}[ending]()
        await asyncio.gather(task, return_exceptions=ending == "cancel")

    asyncio.run(main())
    sim.sleep(0.01)
    assert led.code == {"cancel": 10, "level": 4, "fade": 4}.get(ending, 0)
    assert sim.chip.level == led.brightness
    assert all(a != b for a, b in pairwise(sim.chip.codes))


@pytest.mark.parametrize(
    ("chip", "options", "frequencies"),
    [
        ("TPS61165", {"mode": "pwm"}, [6500, 100_000]),
        ("TPS61163A", {"mode": "pwm"}, [100_000, 40_000]),
        ("TPS61183", {}, [15_000, 100, 50_000]),
        ("TPS61185", {"r_fpwm": 150e3}, [20_000, 200]),
    ],
)
def test_a_new_frequency_keeps_the_level_and_breaks_no_limit(chip, options, frequencies):
    sim, led = simulated(chip, **options)
    led.brightness = 0.3
    sim.sleep(0.03)
    for frequency in frequencies:
        led.frequency = frequency
        sim.sleep(0.06)
        assert (led.frequency, led.brightness) == (frequency, pytest.approx(0.3, abs=1e-4))
        assert sim.chip.events[-1].frequency_hz == pytest.approx(frequency, rel=1e-3)
    duties = [event.duty for event in sim.chip.events if event.cycles]
    assert duties == pytest.approx([0.3] * len(duties), abs=1e-3)
    assert sim.chip.violations == []


def test_a_new_frequency_moves_the_lowest_level_and_is_refused_under_it():
    sim, led = simulated("TPS61185", r_iset=62e3, max_current=1)  # 5 % of full scale
    led.brightness = 0.01
    for frequency, words in ((4000, "brightness is 0.02"), (20_001, "100 to 20000")):
        with pytest.raises(ValueError, match=words):
            led.frequency = frequency
    assert (led.frequency, led.brightness) == (1000, pytest.approx(0.01, abs=1e-4))
    led.off()
    with pytest.raises(ValueError, match="max_current"):
        led.frequency = 20_000
    led.frequency = 4000
    led.on()
    sim.sleep(0.01)
    assert (led.min_brightness, sim.chip.level) == pytest.approx((0.02, 0.02), abs=1e-4)  # 5 us
    assert led.max_brightness * 19.426 <= 1
    assert sim.chip.violations == []


def test_a_fixed_frequency_is_refused_and_the_light_stays():
    led = TPS61183(channel := ExpanderChannel(200))
    led.brightness = 0.5
    with pytest.raises(ValueError, match="fixed at 200 Hz"):
        led.frequency = 1000
    assert (led.frequency, led.brightness, channel.duty_cycle) == (200, 0.5, 32768)


def test_a_fixed_frequency_just_under_a_tps61165s_floor_is_refused():
    with pytest.raises(ValueError, match="6300 Hz"):
        TPS61165(ExpanderChannel(6300), mode="pwm", frequency=6500)


def test_easyscale_has_no_frequency():
    _, led = simulated()
    with pytest.raises(ValueError, match="mode='pwm'"):
        led.frequency = 15_000
    assert (led.frequency, repr(led)) == (None, "<TPS61165, easyscale, off>")


def test_a_ready_object_that_other_code_retunes_is_named():
    sim, led = simulated(mode="pwm")
    led.brightness = 0.5
    sim.pin("ctrl").frequency = 50
    with pytest.raises(TPS61xxError, match="retuned"):
        led.brightness = 0.3
    assert not led.is_on
    assert sim.board.level("ctrl") == 0


@pytest.mark.parametrize(("before", "after", "by"), [(1000, 20_000, -0.05), (20_000, 1000, 0.05)])
def test_a_knob_goes_on_from_the_same_light_after_a_new_frequency(before, after, by):
    _, led = simulated("TPS61185", frequency=before)
    led.lightness = 0.5
    led.frequency, brightness = after, led.brightness
    led.adjust(by)
    assert 0 < (led.brightness - brightness) / by < 2


def test_the_line_is_low_when_off_returns_just_after_a_new_frequency():
    sim, led = simulated("TPS61185", tied=["en"])
    led.brightness = 0.8
    sim.sleep(0.0011)
    led.frequency = 20_000
    led.off()
    assert sim.board.level("pwm") == 0


def test_an_enable_that_a_library_raised_stays_low_for_its_10_ms_before_the_next_start():
    sim, led = simulated("TPS61185")
    sim.sleep(0.1)
    sim.pin("en").value = True
    led.off()
    led.on()
    _, fall_ns, rise_ns = sim.trace.signals["en"].edges_ns
    assert rise_ns - fall_ns >= 10e6


def test_a_sliders_lower_end_follows_a_new_frequency():
    _, led = simulated("TPS61185", frequency=20_000)
    led.lightness = 0.5
    led.frequency = 1000
    led.lightness = 1e-6
    assert led.brightness == pytest.approx(0.005, abs=1e-4)  # 5 us
