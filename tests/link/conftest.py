import pytest

from link.stand_in import StandIn, image_of
from tps61xx_hil._link import _install, _raw


@pytest.fixture(autouse=True)
def mounts(monkeypatch, tmp_path):
    """The only place where drives are looked for."""
    monkeypatch.setattr(_install, "_MOUNTS", (str(tmp_path / "media"),))
    monkeypatch.setattr("os.sync", lambda: None)  # which would wait for this computer's disks
    (tmp_path / "media").mkdir()
    return tmp_path / "media"


@pytest.fixture
def impatient(monkeypatch):
    """Waits that are meant to run out do so soon."""
    for name, seconds in {"ANSWER": 0.5, "PATIENCE": 1, "NOTICE": 0.3, "ASK": 0.1}.items():
        monkeypatch.setattr(_raw, f"_{name}_S", seconds)


@pytest.fixture
def plug_in(tmp_path):
    """Makes a board, from its files, its flash's image, or its CircuitPython drive."""
    boards = []

    def plug_in(files=None, *, image=None, drive=None, platform="samd"):
        if drive:
            boards.append(StandIn(drive, "circuitpython", "Atmel SAMD51"))
        else:
            flash = tmp_path / f"flash-{len(boards)}"
            flash.write_bytes(image or image_of(files or {}))
            boards.append(StandIn(flash, platform=platform))
        return boards[-1]

    yield plug_in
    for board in boards:
        board.close()
