"""Whatever is on the wire, the models and the timeline give an answer."""

import random

import pytest

from datasheet import ENTRY, one_burst, pwm, sampled, signal, two_bytes
from tps61xx_hil import Trace, judge
from tps61xx_hil._cli import _timeline
from tps61xx_hil.model import CHIPS, figures_of


def jumble(choose):
    pieces = (
        lambda: ENTRY,
        lambda: two_bytes(choose.randrange(32), rfa=choose.randrange(2)),
        lambda: one_burst(choose.randrange(512), rfa=choose.randrange(2)),
        lambda: pwm(10 ** choose.uniform(2, 5.5), choose.random(), choose.randrange(40)),
        lambda: [10 ** choose.uniform(-1, 4.5) for _ in range(choose.randrange(5))],
    )
    phases = [us for _ in range(choose.randrange(7)) for us in choose.choice(pieces)()]
    made = signal(phases, 10 ** choose.uniform(0, 4), choose.random() < 0.3)
    made.edges_ns = made.edges_ns[choose.choice([0, 0, 0, 1, 6]) :]
    return made


@pytest.mark.parametrize("chip", CHIPS)
def test_a_jumble_of_traffic(chip):
    choose, frames = random.Random(chip), 0
    for _ in range(100):
        pins = figures_of(chip).pins
        signals = {pin: jumble(choose) for pin in pins[: choose.randint(1, len(pins))]}
        end_ns = max(max(s.edges_ns, default=0) for s in signals.values())
        trace = Trace(signals, 0, end_ns + choose.choice([0, 1000, 10_000_000]))
        trace = sampled(trace, choose.choice([1e5, 1e6, 24e6, 1e9]))
        model = judge(trace, chip)
        times_ns = [time_ns for time_ns, _ in _timeline.timeline(model)]
        assert times_ns == sorted(times_ns)
        assert all(str(found) and found.cause for found in model.violations + model.uncertain)
        assert not any(level > 1 or level < 0 for _, level in model.levels())
        frames += len(_timeline.frames(model))
    if figures_of(chip).easyscale and chip != "TPS61158":  # whose address the jumble lacks
        assert frames, "the receiver was never reached"
