"""What every chip promises in every mode, judged by its model."""

import asyncio
import random
from itertools import pairwise

import pytest

from helpers import count, edge_count, simulated

EASYSCALE = ["TPS61165", "TPS61160", "TPS61161", "TPS61158", "TPS61162A", "TPS61163A"]
SETUPS = [
    *((chip, {}) for chip in [*EASYSCALE, "TPS61169", "TPS61183", "TPS61185"]),
    *((chip, {"mode": "pwm", "frequency": 6500}) for chip in EASYSCALE if chip != "TPS61158"),
    ("TPS61158", {"mode": "pwm"}),
    *((chip, {"ack": True}) for chip in ("TPS61165", "TPS61158", "TPS61163A")),
    ("TPS61163A", {"tied": ["pwm"]}),
    ("TPS61163A", {"mode": "pwm", "frequency": 6500, "tied": ["en"]}),
    ("TPS61183", {"r_fpwm": 9.09e3}),
    ("TPS61185", {"r_fpwm": 150e3}),
]


@pytest.fixture(params=SETUPS, ids=lambda setup: f"{setup[0]}{setup[1] or ''}")
def make(request):
    chip, options = request.param
    resistor = {"r_iset": 62e3} if chip.endswith(("A", "83", "85")) else {"r_set": 10}
    sims = []

    def make(**more):
        sim, led = simulated(chip, **resistor | options | more)
        sims.append(sim)
        return sim, led

    yield make
    assert [violation for sim in sims for violation in sim.chip.violations] == []


def assert_agree(sim, led):
    sim.sleep(0.025)
    assert sim.chip.is_on == led.is_on
    assert sim.chip.level == pytest.approx(led.brightness, abs=3e-5)
    assert sim.chip.current_ma == pytest.approx(led.current, abs=1e-3)


def test_it_starts_off_and_on_gives_full_scale(make):
    sim, led = make()
    assert_agree(sim, led)
    assert not led.is_on
    assert led.brightness == 0
    assert count(sim.chip, "start-up") == 0
    led.on()
    assert_agree(sim, led)
    assert led.brightness == 1


def test_levels_read_back_as_the_chip_has_them_and_never_blink(make):
    sim, led = make()
    for brightness in (0.25, 1, 0.7, 1e-9):
        led.brightness = brightness
        assert_agree(sim, led)
        assert led.is_on
        assert led.brightness == pytest.approx(brightness, abs=0.03 if brightness > 0.1 else 0.11)
    led.current = 10
    assert led.current == pytest.approx(10, abs=0.3)
    assert (count(sim.chip, "start-up"), count(sim.chip, "shutdown")) == (1, 0)


def test_off_on_and_restart_return_to_the_level_and_the_mode(make):
    sim, led = make()
    led.brightness = 0.25
    sim.sleep(0.01)
    level, mode = led.brightness, sim.chip.mode
    for again in (lambda: (led.off(), led.off(), led.on()), led.restart):
        again()
        assert_agree(sim, led)
        assert (led.brightness, sim.chip.mode) == (level, mode)
    assert count(sim.chip, "start-up") == 3


@pytest.mark.parametrize("call", ["brightness = 0.25", "off()", "fade(0, 0)", "deinit()"])
def test_a_library_that_raises_the_pins_of_a_dark_chip(make, call):
    sim, led = make()
    sim.sleep(0.11)
    for pin in sim.host.wired:
        sim.pin(pin).switch_to_output(True)
    sim.sleep(0.01)
    exec(f"led.{call}")
    assert_agree(sim, led)
    assert led.is_on == ("0.25" in call)


def test_off_when_it_is_off_does_not_delay_the_next_start(make):
    sim, led = make()
    sim.sleep(0.11)
    led.off()
    began_ns = sim.now_ns
    led.on()
    sim.sleep(0.002)
    first_rise_ns = min(sim.trace.signals[pin].edges_ns[0] for pin in sim.host.wired)
    assert first_rise_ns - began_ns < 2e6


def test_random_calls_leave_the_driver_true_to_the_chip(make):
    sim, led = make()
    choose = random.Random(61165)
    for _ in range(25):
        for _ in range(choose.randint(1, 3)):  # some come hard on each other's heels
            call = choose.choice([led.on, led.off, led.restart, "brightness", "current", 0])
            if callable(call):
                call()
            else:
                setattr(led, call or "brightness", choose.random() if call else 0)
        assert_agree(sim, led)


def test_max_current_caps_every_way_in(make):
    sim, led = make(max_current=9.7)
    led.on()
    assert_agree(sim, led)
    assert 9 < led.current <= 9.7
    led.current = 9.7
    led.brightness = led.brightness
    for too_high in (lambda: setattr(led, "current", 9.8), lambda: led.fade(0.6, 0)):
        with pytest.raises(ValueError, match="from 0 to"):
            too_high()
    assert_agree(sim, led)
    assert 9 < sim.chip.current_ma <= 9.701


def test_deinit_darkens_may_repeat_and_ends_all_use(make):
    sim, led = make()
    with led as same:
        same.on()
    led.deinit()
    assert_agree(sim, led)
    edges = edge_count(sim.trace)
    assert not led.is_on
    uses = (
        led.on,
        led.off,
        led.restart,
        led.toggle,
        lambda: led.adjust(0),
        lambda: led.fade_async(1, 1),
        lambda: setattr(led, "lightness", 1),
        lambda: led.fade(0, 1),
        lambda: setattr(led, "current", 1),
    )
    for use in uses:
        with pytest.raises(ValueError, match="deinit"):
            use()
    assert edge_count(sim.trace) == edges


@pytest.mark.parametrize(
    "value", [float("nan"), float("inf"), 1.5, -0.1, "50%", None, True, 10**400]
)
@pytest.mark.parametrize("name", ["brightness", "lightness", "adjust"])
def test_a_bad_level_changes_nothing(name, value):
    sim, led = simulated(r_set=1)
    led.code = 14
    edges = edge_count(sim.trace)
    with pytest.raises((ValueError, TypeError), match="from (0|-1) to 1"):
        led.adjust(-1.1 if value == -0.1 else value) if name == "adjust" else setattr(
            led, name, value
        )
    assert (edge_count(sim.trace), led.code) == (edges, 14)


@pytest.mark.parametrize("run", ["fade", "fade_async"])
def test_a_fade_goes_up_from_off_and_down_to_off_in_its_time(make, run):
    sim, led = make()
    sim.sleep(0.11)
    for target, direction in ((0.5, 1), (0, -1)):
        began_ns = sim.now_ns
        done = getattr(led, run)(target, 0.1)
        if done:
            asyncio.run(done)
        assert (sim.now_ns - began_ns) / 1e9 == pytest.approx(0.1, abs=0.01)
        levels = [sim.chip.level_at(t) for t in range(began_ns + 8_000_000, sim.now_ns, 500_000)]
        assert all((b - a) * direction >= 0 for a, b in pairwise(levels))
        assert len(set(levels)) > 6
        assert_agree(sim, led)
        assert led.brightness == pytest.approx(target, abs=0.011)
    assert not led.is_on
    assert count(sim.chip, "start-up") == 1


def l_star(luminance):
    """CIE 1976."""
    return 116 * luminance ** (1 / 3) - 16 if luminance > 0.008856 else 903.3 * luminance


def test_a_slider_spans_the_allowed_levels_evenly_to_the_eye(make):
    sim, led = make(max_current=15)
    low, high = l_star(led.min_brightness), l_star(led.max_brightness)
    for position in (1e-4, 0.2, 0.5, 0.8, 1):
        led.lightness = position
        assert led.lightness == position
        assert l_star(led.brightness) == pytest.approx(low + position * (high - low), abs=2)
    assert_agree(sim, led)
    assert led.brightness == led.max_brightness
    assert 13.9 < led.current <= 15
    led.brightness = 1e-9
    assert led.brightness == led.min_brightness
    assert 0 < led.lightness < 0.001
    led.lightness = 0
    assert not led.is_on
    assert led.lightness == 0


def test_a_knob_always_moves_stops_at_both_ends_and_never_turns_off(make):
    sim, led = make()
    led.adjust(-0.1)
    assert not led.is_on
    led.adjust(0.1)
    assert led.brightness == led.min_brightness
    for by, end in ((0.07, led.max_brightness), (-0.07, led.min_brightness)):
        for _ in range(16):
            before = led.brightness
            led.adjust(by)
            assert (led.brightness - before) * by > 0 or before == end
        assert led.brightness == end
    led.adjust(1e-9)
    before = led.brightness
    led.adjust(0)
    assert led.min_brightness < before == led.brightness
    assert_agree(sim, led)
    assert count(sim.chip, "start-up") == 1


@pytest.mark.parametrize("is_cut_short", [False, True])
def test_on_after_a_fade_to_off_returns_to_the_level_before_it(make, is_cut_short):
    sim, led = make()
    led.lightness = 0.8
    before = led.brightness
    led.fade(0, 0.05, wait=False)
    while led.update() and not (is_cut_short and led.brightness < before / 2):
        sim.sleep(0.005)
    assert led.is_on == is_cut_short
    led.on() if is_cut_short else led.toggle()
    assert not led.update()
    assert led.brightness == before
    assert led.lightness == 0.8
    assert_agree(sim, led)
