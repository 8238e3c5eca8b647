"""Fades from and to off, fades to a slider's value, and the level that `on()` returns to."""

import asyncio
from collections import Counter

import pytest

from datasheet import FB_MV
from helpers import count, edge_count, simulated

CHIPS = pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A", "TPS61185"])


def fade(led, way, *arguments, **options):
    if way == "async":
        asyncio.run(led.fade_async(*arguments, **options))
    else:
        led.fade(*arguments, wait=way == "wait", **options)
        while led.update():
            pass


WAYS = pytest.mark.parametrize("way", ["wait", "update", "async"])


@pytest.mark.parametrize(("before", "after"), [(0, 0.1), (0.1, 0)])
def test_a_fade_from_or_to_off_shares_its_time_among_the_chips_levels(before, after):
    sim, led = simulated()
    led.brightness = before
    began_ns = sim.now_ns
    led.fade(after, 9)
    levels = [sim.chip.level_at(began_ns + n * 100_000_000 + 50_000_000) for n in range(90)]
    tenths = Counter(FB_MV.index(round(level * 200)) for level in levels)
    assert sorted(tenths) == [3, 4, 5, 6]
    assert 10 <= min(tenths.values()) <= max(tenths.values()) <= 35
    assert led.brightness == after


@CHIPS
@WAYS
@pytest.mark.parametrize("position", [1e-4, 51 / 255, 0.9, 1, 0])
def test_a_fade_to_a_lightness_ends_where_the_slider_would(chip, way, position):
    resistor = {"r_set": 10} if chip == "TPS61165" else {"r_iset": 62e3}
    sim, led = simulated(chip, max_current=15, **resistor)
    led.lightness = position
    brightness, led.lightness = led.brightness, 0.5
    fade(led, way, position, 0.03, scale="lightness")
    sim.sleep(0.01)
    assert (led.lightness, led.brightness) == (position, brightness)
    assert sim.chip.level == pytest.approx(brightness, abs=1e-4)


def test_a_lightness_on_its_way_reads_as_it_is_and_the_same_number_on_another_scale_is_new():
    sim, led = simulated("TPS61185")
    led.lightness = 0.1
    led.fade(0.5, 1, wait=False, scale="lightness")
    sim.sleep(0.5)
    led.update()
    assert led.lightness == pytest.approx(0.3, abs=0.01)
    led.fade(0.5, 1)
    assert led.brightness == pytest.approx(0.5, abs=1e-4)


@WAYS
def test_a_short_fade_does_not_join_a_long_one_to_the_same_level(way):
    sim, led = simulated()
    led.code = 3
    led.fade(1, 60, wait=False)
    began_ns = sim.now_ns
    fade(led, way, 1, 0.1)
    assert led.code == 31
    assert (sim.now_ns - began_ns) / 1e9 == pytest.approx(0.1, abs=0.02)


def test_a_bad_scale_changes_nothing_and_lets_a_fade_run_on():
    _, led = simulated()
    led.fade(1, 1, wait=False)
    for call in (led.fade, led.fade_async):
        with pytest.raises(ValueError, match="'brightness' or 'lightness'"):
            call(0.5, 1, scale="percent")
        with pytest.raises(ValueError, match="from 0 to 1"):
            call(51, 1, scale="lightness")
    assert led.update()


@CHIPS
def test_a_level_is_restored_in_the_dark(chip):
    sim, led = simulated(chip)
    assert led.on_brightness == 1
    led.on_brightness = 0.25
    sim.sleep(0.2)
    assert edge_count(sim.trace) == 0
    assert not led.is_on
    led.on()
    sim.sleep(0.01)
    assert sim.chip.level == pytest.approx(0.25, abs=0.001)
    assert led.on_brightness == led.brightness
    assert count(sim.chip, "start-up") == 1


def test_on_brightness_follows_what_is_asked_for_and_can_be_read_while_off():
    _, led = simulated()
    led.code = 14
    led.fade(0, 0.02)
    assert (led.brightness, led.on_brightness) == (0, 0.25)
    led.on_brightness = 1e-9
    assert led.on_brightness == led.min_brightness


def test_on_brightness_leaves_a_lit_level_its_lightness_and_its_fade_alone():
    _, led = simulated()
    led.lightness = 0.8
    led.on_brightness = 0.25
    assert led.lightness == 0.8
    led.fade(1, 0.02, wait=False)
    led.on_brightness = 0.25
    while led.update():
        pass
    assert led.brightness == 1
    led.on()
    assert led.brightness == 0.25


@pytest.mark.parametrize("value", [0, 0.0, -0.1, 0.6, float("nan"), None, "0.5"])
def test_a_bad_on_brightness_changes_nothing(value):
    _, led = simulated(r_set=1, max_current=100)
    before = led.on_brightness
    with pytest.raises((ValueError, TypeError), match="on_brightness must be.* 0.5"):
        led.on_brightness = value
    assert led.on_brightness == before


def test_on_brightness_keeps_its_place_at_a_new_frequency_and_ends_with_the_device():
    with simulated("TPS61185")[1] as led:
        led.on_brightness = 0.3
        led.frequency = 20_000
        assert led.on_brightness == pytest.approx(0.3, abs=1e-4)
    with pytest.raises(ValueError, match="deinit"):
        led.on_brightness = 0.5
