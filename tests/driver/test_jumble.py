"""A quick share of the stateful test."""

import pytest

from driver.jumble import SETUPS, play


@pytest.mark.parametrize("seed", range(len(SETUPS)), ids=lambda seed: str(SETUPS[seed]))
def test_the_drivers_state_is_the_models(seed):
    counts = play(seed)
    assert counts["callbacks"] > 10
    assert counts["neighbours"] > 0
