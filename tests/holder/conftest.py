"""Folders of the test's own for every socket and saved level, and an end to every holder."""

import os
from contextlib import suppress

import pytest

from helpers import ROOT
from tps61xx_hil.errors import BoardError
from tps61xx_hil.holder._wire import ask

collect_ignore = [] if os.name == "posix" else ["test_service.py"]


@pytest.fixture(autouse=True)
def units(tmp_path, monkeypatch):
    """In place of /etc/systemd/system, on a machine whose own systemd is left alone."""
    (tmp_path / "units").mkdir()
    if os.name == "posix":
        monkeypatch.setattr("tps61xx_hil.holder._unit.FOLDER", tmp_path / "units")
        monkeypatch.setattr("tps61xx_hil.holder._start._CGROUP", tmp_path / "cgroup")
    return tmp_path / "units"


@pytest.fixture(autouse=True)
def places(tmp_path, monkeypatch):
    for name in ("XDG_RUNTIME_DIR", "XDG_STATE_HOME", "TPS61XX_SERVICE_DIR", "TMPDIR"):
        (tmp_path / name).mkdir()
        monkeypatch.setenv(name, str(tmp_path / name))
    for name in ("INVOCATION_ID", "NOTIFY_SOCKET"):
        monkeypatch.delenv(name, raising=False)
    yield
    for socket in tmp_path.rglob("socket"):
        with suppress(BoardError):
            ask([str(socket.parent)], {"do": "stop"})


@pytest.fixture
def saved(tmp_path):
    """The level of the simulator's GPIO 18."""
    (tmp_path / "XDG_STATE_HOME/tps61xx").mkdir()
    return tmp_path / "XDG_STATE_HOME/tps61xx/sim-18.json"


@pytest.fixture
def profile(tmp_path):
    """Writes a shipped profile, with changes, to one file."""

    def write(*changes, shipped="pi-tps61165"):
        text = (ROOT / f"boards/{shipped}.toml").read_text()
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (path := tmp_path / "my board.toml").write_text(text)
        return str(path)

    return write
