"""The `tps61xx_bench` fixture, for users' own bench tests."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .rig import Bench

_SETTINGS = {
    "board": "a shipped profile's name, or the path of a profile",
    "target": "board (the default), emulator or sim",
    "port": "the board's serial port, if there are several",
}


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tps61xx")
    for name, text in _SETTINGS.items():
        group.addoption(f"--tps61xx-{name}", help=text)
        parser.addini(f"tps61xx_{name}", text)


@pytest.fixture(scope="session")
def _tps61xx_session(pytestconfig: pytest.Config) -> "Iterator[Bench]":
    from .profile import load_profile
    from .rig import open_bench

    board, target, port = (
        pytestconfig.getoption(f"tps61xx_{name}") or pytestconfig.getini(f"tps61xx_{name}")
        for name in _SETTINGS
    )
    if not board:
        pytest.skip("no board: pass --tps61xx-board")
    with open_bench(load_profile(board), target or "board", port=port or None) as bench:
        yield bench


@pytest.fixture
def tps61xx_bench(_tps61xx_session: "Bench") -> "Iterator[Bench]":
    """The board, with its LEDs off before and after the test."""
    _tps61xx_session.reset()
    yield _tps61xx_session
    _tps61xx_session.reset()
