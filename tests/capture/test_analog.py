"""Voltages become edges; noise and ringing do not."""

from pathlib import Path
from typing import Any

import numpy as np
import pytest
from numpy.typing import NDArray

from capture.traces import edges, read_text
from capture.writers import session
from tps61xx_hil.capture import read_capture

Volts = NDArray[Any]
EDGES = [5000, 5010, 5040, 5070]


def read(folder: Path, volts: Volts, threshold_v: float | None = None) -> tuple[int, Any]:
    """The initial level and the edges, at one sample a nanosecond."""
    members = {"analog-1-1-1": volts.astype("<f4").tobytes()}
    session(folder / "a.sr", {"samplerate": "1 GHz", "analog1": "A"}, members)
    return edges(read_capture(folder / "a.sr", threshold_v=threshold_v))["A"]


def pulses(idle: int, count: int = 10_000) -> Volts:
    return (idle + np.searchsorted(EDGES, np.arange(count), "right")) % 2.0


def noise(sigma_v: float, count: int = 10_000) -> Volts:
    return np.random.default_rng(1).normal(0, sigma_v, count)


@pytest.mark.parametrize("idle", [0, 1])
@pytest.mark.parametrize(
    "low_v, swing_v, sigma_v", [(0, 3.3, 0.2), (0.3, 1.5, 0.05), (-1.3, 5, 0), (0, 0.075, 0.002)]
)
def test_few_pulses_in_a_long_idle(
    tmp_path: Path, idle: int, low_v: float, swing_v: float, sigma_v: float
) -> None:
    volts = low_v + swing_v * pulses(idle, 200_000) + noise(sigma_v, 200_000)
    assert read(tmp_path, volts) == (idle, EDGES)


@pytest.mark.parametrize("idle", [0, 1])
def test_ringing_across_the_middle_makes_no_edge(tmp_path: Path, idle: int) -> None:
    volts = 3.3 * pulses(idle) + noise(0.02)
    volts[5040:5045] += (3.3 - 6.6 * idle) * np.array([0.7, -0.6, 0.4, -0.2, 0.1])
    initial, found = read(tmp_path, volts)
    assert (initial, found) == (idle, EDGES)


def test_a_slow_noisy_edge_is_one_edge_at_its_middle(tmp_path: Path) -> None:
    volts = np.interp(np.arange(10_000), [4000, 5000], [0, 3.3]) + noise(0.1)
    assert read(tmp_path, volts) == (0, [pytest.approx(4500, abs=100)])


def test_a_spike_does_not_set_the_levels(tmp_path: Path) -> None:
    volts = 3.3 * pulses(1) + noise(0.02)
    volts[100:103] = 12
    assert read(tmp_path, volts) == (1, EDGES)


def test_a_wave_with_no_flat_level_has_edges(tmp_path: Path) -> None:
    volts = 1.65 - 1.65 * np.cos(np.arange(400) * np.pi / 100)
    assert read(tmp_path, volts) == (0, pytest.approx([50, 150, 250, 350], abs=2))


NOISES = {
    "white": noise(0.1),
    "heavy tails": np.random.default_rng(2).laplace(0, 0.03, 100_000),
    "last bit": 0.08 * (noise(1) > 1),
    "coarse steps": np.round(noise(0.1) / 0.2) * 0.2,
    "hum": 0.2 * np.sin(np.arange(10_000) / 300) + noise(0.005),
    "crosstalk": 0.15 * np.diff(pulses(0)) + noise(0.003, 9999),
    "flat": np.zeros(100),
}


@pytest.mark.parametrize("kind", NOISES)
@pytest.mark.parametrize("level", [0, 1])
def test_noise_has_no_edges(tmp_path: Path, kind: str, level: int) -> None:
    assert read(tmp_path, 3.3 * level + NOISES[kind]) == (level, [])


def test_a_sagging_supply_has_no_edges(tmp_path: Path) -> None:
    assert read(tmp_path, 4.5 + 0.5 * pulses(1) + noise(0.01)) == (1, [])


def test_threshold_overrides(tmp_path: Path) -> None:
    volts = 3.3 * pulses(0) + noise(0.02)
    volts[8000:8020] = 1.0
    assert read(tmp_path, volts) == (0, EDGES)
    assert read(tmp_path, volts, threshold_v=0.6) == (0, [*EDGES, 8000, 8020])
    assert read(tmp_path, volts, threshold_v=5) == (0, [])


def test_millivolts_and_readings_over_range(tmp_path: Path) -> None:
    text = "t [ns],A [mV],B [mV]\n0,12,12\n1,9.9E+37,12\n2,12,12\n3,3300,12\n"
    assert edges(read_text(tmp_path, text)) == {"A [mV]": (0, [3]), "B [mV]": (0, [])}
