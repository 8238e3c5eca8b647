"""Steady PWM is skipped rather than played, and nobody can tell."""

import random
from array import array

import pytest

from helpers import simulated
from tps61xx_hil import Signal, Simulator, Trace, Wiring, judge


@pytest.mark.parametrize(
    ("chip", "options"),
    [
        ("TPS61165", {"mode": "pwm"}),
        ("TPS61163A", {"mode": "pwm"}),
        ("TPS61169", {}),
        ("TPS61183", {"frequency": 20_000}),
    ],
)
@pytest.mark.parametrize("rise_ns", [0, 700])
def test_the_model_ends_as_if_it_had_seen_every_edge(chip, options, rise_ns):
    line = "ctrl" if chip in ("TPS61165", "TPS61169") else "pwm"
    sim = Simulator(chip, wiring=Wiring(rise_ns=rise_ns), line=line)
    sim, led = simulated(chip, sim=sim, **options)
    for brightness in (0.3, 0.31, 1, 0.7, 0, 0.2):
        led.brightness = brightness
        for seconds in (0.0071, 0.00013, 0.009):
            sim.sleep(seconds)
    plain = {pin: Signal(0, array("q", s.edges_ns)) for pin, s in sim.trace.signals.items()}
    replayed = judge(Trace(plain, 0, sim.now_ns), chip)
    assert not isinstance(sim.trace.signals[line].edges_ns, array)  # something was skipped
    assert (sim.chip.events, sim.chip.violations) == (replayed.events, replayed.violations)
    assert sim.chip.levels() == replayed.levels()


def test_an_hour_has_all_its_edges_and_plays_few(mocker):
    sim, led = simulated(mode="pwm")
    led.brightness = 0.5
    edge = mocker.spy(sim.chip, "edge")
    sim.sleep(3600)
    edges_ns = sim.trace.signals["ctrl"].edges_ns
    assert len(edges_ns) == pytest.approx(2 * 3600 * 20_000, abs=60)
    assert edges_ns[-2] - edges_ns[-4] == 50_000
    assert sim.chip.level == pytest.approx(0.5, abs=1e-4)
    assert edge.call_count < 200


def test_repeated_edges_act_as_an_array():
    choose = random.Random(1)
    signal, plain = Signal(0, array("q", [1, 2, 3])), array("q", [1, 2, 3])
    for _ in range(300):
        if cycles := choose.choice([0, 0, 1, 3]):
            signal.repeat(cycles)
            for _ in range(2 * cycles):
                plain.append(plain[-2] + plain[-1] - plain[-3])
        else:
            plain.append(plain[-1] + choose.randint(1, 3))
            signal.edges_ns.append(plain[-1])
    assert signal.edges_ns == plain
    for edges_ns in (signal.edges_ns, plain):
        del edges_ns[5:9]
        edges_ns.pop()
    assert (signal.edges_ns[-9:-2], list(signal.edges_ns)) == (plain[-9:-2], list(plain))


@pytest.mark.parametrize("chip", ["TPS61165", "TPS61163A", "TPS61183"])
def test_a_supply_that_returns_under_a_high_line_gives_full_scale(chip):
    sim, led = simulated(chip)
    led.brightness = 1 if chip == "TPS61183" else 0.25
    sim.chip.set_supply(False)
    sim.sleep(0.01)
    assert not sim.chip.is_on
    assert sim.chip.level == 0
    sim.chip.set_supply(True)
    sim.sleep(0.01)
    assert (sim.chip.mode, sim.chip.level) == ("pwm", 1)


def test_the_frequency_is_judged_rightly_across_many_skips():
    sim, led = simulated(mode="pwm", frequency=6500)
    led.brightness = 0.5
    for _ in range(5000):  # a few cycles of each are played, and the rest skipped
        sim.sleep(0.0031)
    assert sim.chip.violations == []
    assert {round(m.measured) for m in sim.chip.margins if m.unit == "Hz"} == {6500}
