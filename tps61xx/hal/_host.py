"""What the driver needs of a host, and which host this is. No other file asks that."""

import sys

if False:  # for type checkers
    from collections.abc import Callable
    from typing import Any, Protocol, TypeVar

    Function = TypeVar("Function")

    class Clock(Protocol):
        """The part of MicroPython's `time` that the driver uses."""

        def ticks_us(self) -> int: ...
        def ticks_ms(self) -> int: ...
        def ticks_diff(self, later: int, earlier: int) -> int: ...
        def sleep_us(self, us: int) -> None: ...
        def sleep_ms(self, ms: int) -> None: ...

    class Line(Protocol):
        """A digital pin. It is untouched until `output`, `open_drain` or `input` sets it up.

        Each of those sets the mode, the pulls and any hold, whatever they were.
        """

        can_release: bool
        write: Callable[[int], object]
        read: Callable[[], int]

        def output(self) -> None:
            """Push-pull, and low."""

        def open_drain(self, pull_up: bool) -> None:
            """Low, and `write(1)` releases it."""

        def input(self, pull_up: bool) -> None: ...

        def is_high(self) -> object:
            """False too if it cannot be read."""

        def deinit(self) -> None: ...

    class Output(Protocol):
        """A PWM pin. It is untouched until `open`."""

        name: str  # of its hardware, for a message
        frequency: int  # that it really runs at; before `open`, a ready object's or 0
        retunes_cleanly: bool  # else the duty must be 0 for `retune`
        can_lose_pin: bool  # unseen by `is_intact`, so each start opens it again

        def steps(self, frequency: int) -> int:
            """How many equal counts a period surely has."""

        def open(self, frequency: int, steady: bool) -> None:
            """Start low, or raise ValueError. With `steady`, refuse PWM that may drop a pulse."""

        def write(self, duty: int) -> None:
            """0 is a steady low and 65535 a steady high."""

        def retune(self, frequency: int) -> None:
            """On ValueError, nothing has changed."""

        def is_intact(self) -> object:
            """Whether other code has left its hardware alone."""

        def is_low(self) -> object:
            """Whether the pin is steadily low, as far as can be seen."""

        def force_low(self) -> int:
            """When a duty of 0 will not do. Returns the microseconds until the pin is low."""

        def deinit(self) -> None: ...

    class Host(Protocol):
        state_machine: Any  # makes one for `pio.py`, as in `_rp2_pio.py`; or None
        pulse_channel: Any  # a class for `rmt.py`, as in `_esp32.py`; or None
        masks: bool  # `guard` keeps interrupts away, so nothing stalls a frame
        preempts: bool  # an operating system shares out the processor
        delay_us: Callable[[int], None] | None  # a busy wait, if the clock is too coarse for one

        def clock_for(self, pin: object) -> Clock:
            """The host's clock, or a simulated pin's."""

        def identify(self, pin: object) -> object:
            """Something that is equal however one pin is given."""

        def line(self, pin: object, dims: bool = False) -> Line:
            """With `dims`, refuse a pin that can only be switched now and then."""

        def pwm(self, pin: object) -> Output: ...

        def guard(self) -> Any:
            """Keep what can be kept from a software-timed frame. Returns `unguard`'s argument."""

        def unguard(self, state: Any) -> None: ...
        def one_thread_at_a_time(self, function: Function) -> Function: ...


def _find() -> "Host":
    # Not by importing `micropython`: Blinka installs a package of that name.
    if sys.implementation.name == "circuitpython":
        from ._circuitpython import CircuitPython

        return CircuitPython()
    if sys.implementation.name != "micropython":
        from ._linux import Linux

        return Linux()
    if sys.platform == "rp2":
        from ._rp2 import RP2

        return RP2()
    if sys.platform == "esp32":
        from ._esp32 import ESP32

        return ESP32()
    from ._micropython import MicroPython

    return MicroPython()


host = _find()
