"""Lets a signal end a run in good order: the LEDs and the supply off, and the results written."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

# Python's default for these is to die at once, past every `finally`.
_NAMES = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
FATAL = [getattr(signal, name) for name in _NAMES if hasattr(signal, name)]


@contextmanager
def signals_raise(kind: type[BaseException], *, ctrl_c: bool = False) -> Iterator[list[str]]:
    """Raise `kind` at the first signal, and let the clean-up outlast any others.

    A signal that the program handles or ignores is left alone. The list tells what has come.
    """
    reasons: list[str] = []

    def stop(number: int, frame: object) -> None:
        name = "Ctrl-C" if number == signal.SIGINT else signal.Signals(number).name
        reasons.append(f"stopped by {name}")
        if len(reasons) == 1:
            raise kind(reasons[0])

    defaults = (signal.SIG_DFL, signal.default_int_handler)
    numbers = [*FATAL, signal.SIGINT] if ctrl_c else FATAL
    with _handled((n for n in numbers if signal.getsignal(n) in defaults), stop):
        yield reasons


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold signals back until the end of the block."""
    held: list[int] = []
    try:
        with _handled([*FATAL, signal.SIGINT], lambda number, frame: held.append(number)):
            yield
    finally:
        for number in held:
            signal.raise_signal(number)


@contextmanager
def _handled(numbers: Iterable[int], handler: Callable[[int, object], None]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()  # the only one that may
    before = {number: signal.signal(number, handler) for number in numbers if is_main}
    try:
        yield
    finally:
        for number, handled_by in before.items():
            signal.signal(number, handled_by or signal.SIG_DFL)
