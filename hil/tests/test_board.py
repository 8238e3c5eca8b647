"""Bench tests for any profile with a probe and a current meter.

They run on the simulator by default. For a real board:
pytest hil/tests --tps61xx-board pico-tps61165 --tps61xx-target board
"""

import pytest


def test_the_current_follows_the_level(tps61xx_bench):
    led = tps61xx_bench.led
    for brightness in (0.25, 0.5):
        led.brightness = brightness
        # The meter reads one string. The driver gives the sum of those in parallel on one r_set.
        summed_ma = tps61xx_bench.current_ma() * tps61xx_bench.profile.derived.sharing
        assert summed_ma == pytest.approx(led.current, rel=0.12)


@pytest.mark.tps61xx_inject("open-led")
def test_an_open_string_carries_no_current(tps61xx_bench):
    tps61xx_bench.led.brightness = 0.5
    assert tps61xx_bench.current_ma() < 2


def test_each_test_starts_dark(tps61xx_bench):
    assert not tps61xx_bench.led.is_on
    assert tps61xx_bench.current_ma() < 2


def test_a_fade_breaks_no_limit(tps61xx_bench):
    trace, chip = tps61xx_bench.capture(("sleep", 0.002), ("fade", (0.5, 0.02)), ("sleep", 0.01))
    assert any(trace.edges())
    assert (chip.violations, chip.level) == ([], pytest.approx(0.5, abs=0.02))


def test_a_fade_to_a_sliders_value_reads_back(tps61xx_bench):
    tps61xx_bench.led.fade(0.2, seconds=0.02, scale="lightness")
    assert tps61xx_bench.led.lightness == pytest.approx(0.2)


def test_a_bad_level_is_refused_and_changes_nothing(tps61xx_bench):
    tps61xx_bench.led.fade(0.25, seconds=0)
    with pytest.raises(ValueError, match="from 0 to"):
        tps61xx_bench.led.brightness = 1.5
    assert tps61xx_bench.led.brightness == pytest.approx(0.25, abs=0.01)
