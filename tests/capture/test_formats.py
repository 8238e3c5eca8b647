"""Random traffic comes back from every format, and damage ends in one clear line."""

import random
import shutil
import subprocess
from pathlib import Path

import pytest

from capture.traces import edges, traffic
from capture.writers import FROM_ZERO, WRITERS, sample_numbers
from tps61xx_hil.capture import _session, _table, _text_file, _vcd, read_capture
from tps61xx_hil.errors import InputError

every_format = pytest.mark.parametrize("name", WRITERS)


@every_format
@pytest.mark.parametrize("seed, rate_hz", [(0, 1_000_000), (1, 3_000_000), (2, 24_000_000)])
def test_traffic_comes_back(tmp_path: Path, name: str, seed: int, rate_hz: int) -> None:
    sent = traffic(seed)
    WRITERS[name](sent, tmp_path / "capture.txt", rate_hz)
    read = read_capture(tmp_path / "capture.txt")

    start_ns, period_ns = 0 if name in FROM_ZERO else sent.start_ns, 1e9 / rate_hz
    assert list(read.signals) == list(sent.signals)
    assert read.start_ns == start_ns
    assert read.end_ns - start_ns == pytest.approx(sent.end_ns - sent.start_ns, abs=2 * period_ns)
    assert read.resolution_ns == pytest.approx(period_ns, rel=1e-4)
    for pin, signal in sent.signals.items():
        samples = sample_numbers(sent, rate_hz, signal.edges_ns)
        expected_ns = pytest.approx([start_ns + at * period_ns for at in samples], abs=1)
        assert edges(read)[pin] == (signal.initial, expected_ns)


@every_format
def test_block_size_makes_no_difference(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, name: str
) -> None:
    WRITERS[name](traffic(5), path := tmp_path / "capture", 2_000_000)
    whole = read_capture(path)
    monkeypatch.setattr(_session, "_CHUNK_BYTES", 7)
    monkeypatch.setattr(_text_file, "_BLOCK_CHARS", 200)
    monkeypatch.setattr(_table, "_KEPT_BYTES", 1000)
    monkeypatch.setattr(_vcd, "_BATCH", 11)
    assert read_capture(path) == whole


@pytest.mark.parametrize("name", ["sigrok_session_analog", "sigrok_csv", "keysight"])
def test_progress_rises_to_one(tmp_path: Path, monkeypatch: pytest.MonkeyPatch, name: str) -> None:
    WRITERS[name](traffic(5), path := tmp_path / "capture", 24_000_000)
    monkeypatch.setattr(_text_file, "_BLOCK_CHARS", 10_000)
    fractions: list[float] = []
    read_capture(path, progress=fractions.append)
    assert fractions == sorted(fractions)
    assert fractions[0] < 0.5
    assert fractions[-1] == 1


@every_format
def test_channels_come_in_the_order_asked(tmp_path: Path, name: str) -> None:
    WRITERS[name](traffic(6), path := tmp_path / "capture", 1_000_000)
    every = read_capture(path).signals
    chosen = read_capture(path, channels=["en", "0"]).signals
    assert list(chosen.items()) == [("EN", every["EN"]), ("CTRL", every["CTRL"])]


@every_format
def test_damage_is_read_or_refused_in_one_line(tmp_path: Path, name: str) -> None:
    WRITERS[name](traffic(7), path := tmp_path / "capture", 300_000)
    whole, rng, refused = path.read_bytes(), random.Random(name), 0
    for _ in range(40):
        at = rng.randrange(rng.choice([min(300, len(whole)), len(whole)]))
        junk = rng.choice([rng.randbytes(3), b"", b"\n", b",", b'"', b"9" * 30, b"e99", b"-"])
        path.write_bytes(whole[:at] + junk + whole[at + rng.choice([0, 1, 20, len(whole)]) :])
        try:
            trace = read_capture(path)
        except InputError as error:
            refused += 1
            assert str(error).isprintable()
            assert len(str(error)) < len(str(path)) + 200
        else:
            for _, edges_ns in edges(trace).values():
                assert edges_ns == sorted(set(edges_ns))
                assert all(trace.start_ns <= time_ns <= trace.end_ns for time_ns in edges_ns)
    assert refused >= 10


@pytest.mark.skipif(not shutil.which("sigrok-cli"), reason="needs sigrok-cli")
@pytest.mark.parametrize("rate", ["200k", "24m"])
@pytest.mark.parametrize(
    "output",
    ["vcd", "csv", "csv:label=off", "csv:time=true", "csv:time=true:label=channel:dedup=true"],
)
def test_sigrok_exports_agree_with_their_session(tmp_path: Path, rate: str, output: str) -> None:
    saved, exported = tmp_path / "demo.sr", tmp_path / "export"
    demo = ["-d", "demo:analog_channels=0", "--config", f"samplerate={rate}", "--samples", "500"]
    subprocess.run(["sigrok-cli", *demo, "-o", saved], check=True, timeout=60)
    subprocess.run(
        ["sigrok-cli", "-i", saved, "-O", output, "-o", exported], check=True, timeout=60
    )
    expected = edges(read_capture(saved))
    assert len(expected["D0"][1]) > 50
    assert edges(read_capture(exported)) == {
        pin: (initial, pytest.approx(edges_ns, abs=1))
        for pin, (initial, edges_ns) in expected.items()
    }
