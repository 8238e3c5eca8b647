"""The `tps61xx_bench` fixture, for users' own bench tests."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any

import pytest

from ._quantities import plural
from ._stops import signals_raise

if TYPE_CHECKING:
    from .rig import Bench
    from .sim import Simulator, VirtualBoard

_SETTINGS = {
    "board": "a shipped profile's name, or the path of a profile",
    "target": "board (the default), emulator or sim",
    "port": "the board's serial port, if there are several",
    "inject": "a fault for every bench test's board, on sim or emulator",
}
_REQUIRE = "fail the bench tests, and do not skip them, if no board is chosen"
_NO_BOARD = "no board: pass --tps61xx-board"
_SHARED = pytest.StashKey["_SharedBench"]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("tps61xx")
    for name, text in _SETTINGS.items():
        group.addoption(f"--tps61xx-{name}", help=text)
        parser.addini(f"tps61xx_{name}", text)
    group.addoption("--tps61xx-require-board", action="store_true", help=_REQUIRE)
    parser.addini("tps61xx_require_board", _REQUIRE, type="bool")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "tps61xx_inject(fault): break this bench test's board")
    config.stash[_SHARED] = _SharedBench(config)
    config.pluginmanager.register(config.stash[_SHARED])
    config.add_cleanup(config.stash[_SHARED].close)  # after Ctrl-C, which skips a teardown


def pytest_terminal_summary(terminalreporter: Any) -> None:
    skipped = terminalreporter.stats.get("skipped", [])
    if count := sum(_NO_BOARD in str(report.longrepr) for report in skipped):
        terminalreporter.write_line(
            f"tps61xx: NO BOARD WAS TESTED, and {plural(count, 'bench test')} skipped. "
            "Choose one with --tps61xx-board; --tps61xx-require-board makes this a failure.",
            yellow=True,
            bold=True,
        )


def _setting(config: pytest.Config, name: str) -> Any:
    return config.getoption(f"tps61xx_{name}") or config.getini(f"tps61xx_{name}") or None


@contextmanager
def _opened(config: pytest.Config, fault: str | None = None) -> "Iterator[Bench]":
    board, target, port, inject = (_setting(config, name) for name in _SETTINGS)
    target = (target or "board").lower()
    if not board and _setting(config, "require_board"):
        pytest.fail(_NO_BOARD, pytrace=False)
    if not board:
        pytest.skip(_NO_BOARD)
    if fault and target == "board":
        pytest.skip(f"{fault} cannot be injected into a real board")

    from .profile import load_profile
    from .rig import open_bench

    with (
        signals_raise(KeyboardInterrupt),  # at which pytest tears its fixtures down
        open_bench(load_profile(board), target, port=port, inject=fault or inject) as bench,
    ):
        yield bench


class _SharedBench:
    """Open over a run of bench tests, and no longer: it holds the power on, and the signals."""

    def __init__(self, config: pytest.Config) -> None:
        self._config, self._stack = config, ExitStack()
        self._found: Bench | Exception | None = None

    def get(self) -> "Bench":
        if not self._found:
            try:
                self._found = self._stack.enter_context(_opened(self._config))
            except Exception as error:  # kept, so that the next test need not wait for it too
                self._found = error
        if isinstance(self._found, Exception):
            raise self._found
        return self._found

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_teardown(self, nextitem: pytest.Item | None) -> Generator[None]:
        try:
            yield
        finally:
            if "tps61xx_bench" not in getattr(nextitem, "fixturenames", ()):
                self.close()

    def close(self) -> None:
        self._found = None
        self._stack.close()


@pytest.fixture
def tps61xx_bench(request: pytest.FixtureRequest) -> "Iterator[Bench]":
    """The board, with its LEDs off before and after the test. Its readings go to JUnit."""
    with ExitStack() as stack:
        if marker := request.node.get_closest_marker("tps61xx_inject"):
            bench = stack.enter_context(_opened(request.config, *marker.args, **marker.kwargs))
        else:
            bench = request.config.stash[_SHARED].get()
        bench.reset()
        yield bench
        properties = request.node.user_properties
        properties += [("board", bench.profile.name), ("target", bench.target)]
        for number, found in enumerate(bench.measurements, 1):
            properties.append((f"{number}. {found.name} ({found.unit})", f"{found.value:.6g}"))
        bench.reset()


@pytest.fixture
def tps61xx_sim() -> "Iterator[Callable[..., tuple[Simulator, VirtualBoard]]]":
    """Call it as `sim, board = tps61xx_sim("TPS61165", ctrl=15)`: `as_board`, for one test.

    Keywords that name the chip's pins are their GPIOs, and the rest are the simulator's.
    """
    from .sim import Simulator

    def start(chip: str = "TPS61165", **options: Any) -> "tuple[Simulator, VirtualBoard]":
        gpios = {n: options.pop(n) for n in ("ctrl", "en", "pwm", "fpo", "sense") if n in options}
        sim = Simulator(chip, **options)
        return sim, stack.enter_context(sim.as_board(**gpios))

    with ExitStack() as stack:
        yield start
