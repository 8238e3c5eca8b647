"""A list of changes gets a sample period only on evidence."""

import random
from pathlib import Path

import pytest

from capture.traces import frames, from_phases
from capture.writers import saleae_2
from tps61xx_hil.capture import read_capture


def resolution_ns(folder: Path, phases_ns: list[int], rate_hz: int) -> float:
    saleae_2(from_phases(phases_ns), folder / "digital.csv", rate_hz)
    return read_capture(folder / "digital.csv").resolution_ns


@pytest.mark.parametrize("short_ns, long_ns", [(2500, 7500), (5000, 10_000), (4000, 6000)])
def test_ideal_frames_are_exact(tmp_path: Path, short_ns: int, long_ns: int) -> None:
    assert resolution_ns(tmp_path, frames(random.Random(0), short_ns, long_ns), 10**9) == 0


@pytest.mark.parametrize(
    "phases_ns",
    [[25_000] * 100, [20_000, 30_000] * 50, [10_000, 90_000] * 20 + [11_000, 89_000] * 20],
)
def test_ideal_pwm_is_exact(tmp_path: Path, phases_ns: list[int]) -> None:
    assert resolution_ns(tmp_path, phases_ns, 10**9) == 0


@pytest.mark.parametrize("rate_hz", [500_000, 1_000_000, 6_250_000, 24_000_000, 100_000_000])
def test_sampled_frames_show_their_period(tmp_path: Path, rate_hz: int) -> None:
    phases_ns = frames(random.Random(0), 2563, 7689)
    assert resolution_ns(tmp_path, phases_ns, rate_hz) == pytest.approx(1e9 / rate_hz)


def test_sampled_pwm_shows_its_period(tmp_path: Path) -> None:
    assert resolution_ns(tmp_path, [12_540, 37_610] * 50, 2_000_000) == 500
    assert resolution_ns(tmp_path, [12_540, 37_610] * 50, 24_000_000) == pytest.approx(1e3 / 24)
