"""Choosing channels, the limits, and files that are no capture."""

import zipfile
from pathlib import Path
from typing import Any

import pytest

from capture.traces import edges, read_text, traffic
from capture.writers import WRITERS, session
from tps61xx_hil.capture import _recorder, _request, read_capture
from tps61xx_hil.errors import InputError

NAMES = "t [ns],1,en,EN,Pwm,Pwm\n0,0,0,0,0,0\n1,1,1,1,1,1\n"
DEVICE: dict[str, object] = {"samplerate": "1MHz", "unitsize": 2, "probe1": "A", "probe10": "B"}


@pytest.mark.parametrize(
    "typed, name", [("1", "1"), ("2", "EN"), ("EN", "EN"), ("pwm", "Pwm"), ("4", "Pwm#2")]
)
def test_a_channel_by_name_then_by_position(tmp_path: Path, typed: str, name: str) -> None:
    assert list(read_text(tmp_path, NAMES, channels=[typed]).signals) == [name]


@pytest.mark.parametrize(
    "channels, fault", [(["5"], "unknown"), (["En"], "ambiguous"), (["pwm", "3"], "twice")]
)
def test_a_wrong_channel_lists_them(tmp_path: Path, channels: list[str], fault: str) -> None:
    with pytest.raises(InputError, match=f"{fault}: the channels are 1, en, EN, Pwm, Pwm#2$"):
        read_text(tmp_path, NAMES, channels=channels)


@pytest.mark.parametrize(
    "options, flag",
    [
        ({"time_unit": "h"}, "--time-unit"),
        ({"sample_rate_hz": 0}, "--sample-rate"),
        ({"threshold_v": float("nan")}, "--threshold"),
    ],
)
def test_a_wrong_option_is_named(tmp_path: Path, options: dict[str, Any], flag: str) -> None:
    with pytest.raises(InputError, match=flag):
        read_text(tmp_path, NAMES, **options)


@pytest.mark.parametrize("name", ["sigrok_session", "sigrok_vcd", "saleae_2", "rigol"])
def test_only_chosen_channels_count_against_the_edge_limit(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, name: str
) -> None:
    WRITERS[name](traffic(0), path := tmp_path / "capture", 1_000_000)
    monkeypatch.setattr(_recorder, "_MAX_EDGES", 5)
    assert len(read_capture(path, channels=["EN"]).signals["EN"].edges_ns) == 5
    with pytest.raises(InputError, match="limit of 5 edges.*--channel"):
        read_capture(path)


def test_the_size_limit_is_on_unpacked_data(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    session(path := tmp_path / "big.sr", DEVICE, {"logic-1": bytes(200_000)})
    monkeypatch.setattr(_request, "_MAX_BYTES", 100_000)
    with pytest.raises(InputError, match="over the limit"):
        read_capture(path, progress=lambda _: pytest.fail("read before refusing"))


def test_wide_samples_may_straddle_parts(tmp_path: Path) -> None:
    session(path := tmp_path / "a.sr", DEVICE, {"logic-1-1": b"\1\0\1", "logic-1-2": b"\2\0\2"})
    assert edges(read_capture(path)) == {"A": (1, [2000]), "B": (0, [1000])}


@pytest.mark.parametrize(
    "change, members, message",
    [
        ({}, {"logic-1-1": b"00", "logic-1-3": b"00"}, "'logic-1-2' is missing"),
        ({}, {}, "'logic-1-1' is missing"),
        ({}, {"logic-1": b"000"}, "cut off"),
        ({}, {"logic-1": b""}, "holds no data"),
        ({"unitsize": 1}, {"logic-1": b"00"}, "unitsize '1'"),
        ({"samplerate": "0 Hz"}, {"logic-1": b"00"}, "--sample-rate"),
        ({}, {"metadata": b"[global]"}, "unreadable metadata"),
        ({}, {"version": b"3"}, "version '3'"),
    ],
)
def test_a_spoilt_session_is_refused(
    tmp_path: Path, change: dict[str, object], members: dict[str, bytes], message: str
) -> None:
    session(tmp_path / "a.sr", DEVICE | change, members)
    with pytest.raises(InputError, match=message):
        read_capture(tmp_path / "a.sr")


@pytest.mark.parametrize(
    "data, message",
    [
        (b"", "empty"),
        (b"Dear all,\nthe LED stays dark.\n", "not a capture"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "binary"),
        (b"PK\x03\x04 and no more", "cut off"),
        (b"0," * 700_000, "a line is over"),
    ],
    ids=["empty", "letter", "picture", "stub", "one line"],
)
def test_an_unrelated_file_is_refused(tmp_path: Path, data: bytes, message: str) -> None:
    (path := tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=f"a.csv: .*{message}"):
        read_capture(path)


def test_what_is_no_capture_file_is_refused(tmp_path: Path) -> None:
    with zipfile.ZipFile(tmp_path / "a.xlsx", "w") as archive:
        archive.writestr("workbook.xml", "")
    for name, message in ("a.xlsx", "not a sigrok"), ("absent", "No such"), ("", "not a regular"):
        with pytest.raises(InputError, match=message):
            read_capture(tmp_path / name)


@pytest.mark.parametrize(
    ("members", "program"),
    [(["meta.json", "digital-0.bin"], "Saleae"), (["header", "session", "L-0/0"], "DSView")],
)
def test_an_analysers_own_archive(tmp_path: Path, members: list[str], program: str) -> None:
    with zipfile.ZipFile(tmp_path / "a", "w") as archive:
        for name in members:
            archive.writestr(name, "")
    with pytest.raises(InputError, match=f"{program}.*File > Export.*CSV"):
        read_capture(tmp_path / "a")


@pytest.mark.parametrize(("name", "head"), [("a.bin", b"<SALEAE>"), ("a.logicdata", b"\x7f")])
def test_saleaes_binary_files(tmp_path: Path, name: str, head: bytes) -> None:
    (tmp_path / name).write_bytes(head + bytes(40))
    with pytest.raises(InputError, match="Saleae.*Export.*CSV"):
        read_capture(tmp_path / name)
