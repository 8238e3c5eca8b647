"""`Light`, on a real holder."""

import pytest

from tps61xx_hil import BoardError, InputError
from tps61xx_hil.holder import Light


def test_the_switches_return_to_the_last_level_and_stop_ends_the_holder():
    light = Light("pi-tps61165", target="sim")
    light.brightness = 0.4
    seen = []
    for switch in light.off, light.off, light.on, light.on, light.toggle, light.toggle:
        switch()
        seen.append(light.brightness)
    assert seen == [0, 0, 0.4, 0.4, 0, 0.4]
    assert light.is_on
    light.stop()
    with pytest.raises(BoardError, match="no holder"):
        light.get()


@pytest.mark.parametrize("level", ["on", "toggle", "+10%"])
def test_under_a_changed_profile_only_off_is_taken(profile, level):
    before = Light(profile(), target="sim")
    before.brightness = 1
    before.off()
    after = Light(profile(("350 mA", "100 mA")), target="sim")
    with pytest.raises(InputError, match="the profile has changed"):
        after.set(level)
    after.off()
    assert not after.is_on


def test_a_short_fade_takes_over_from_a_long_one_to_the_same_level():
    light = Light("pi-tps61165", target="sim")
    light.brightness = 0.25
    light.fade(1, 1000, wait=False)
    light.fade(1, 0.05)
    status = light.get()
    assert status.brightness == 1
    assert not status.is_fading
