"""The interfaces between the chips and the platforms. Only type checkers import this."""

if False:  # for type checkers
    from collections.abc import Callable, Sequence
    from typing import Protocol

    class Clock(Protocol):
        """The part of MicroPython's `time` that the driver uses."""

        def ticks_us(self) -> int: ...
        def ticks_diff(self, later: int, earlier: int) -> int: ...
        def sleep_us(self, us: int) -> None: ...
        def sleep_ms(self, ms: int) -> None: ...

    class Framing(Protocol):
        """A chip's EasyScale figures. Bit 0 of a word, and of a mask, is first on the wire."""

        bits: int
        group_bits: int  # each group has its own start and end marks
        address_mask: int
        rfa_bit: int
        entry_low_us: int
        window_us: int
        shutdown_us: int
        ack_us: int
        top_rate: int  # a transmitter's default goes no faster

        def words(self, ack: bool) -> Sequence[int]:
            """The word of each code."""

    class Owner(Protocol):
        """What a transmitter knows of the chip that it serves."""

        framing: Framing
        words: Sequence[int]
        ack: bool
        clock: Clock

        def deinit(self) -> None: ...

    class Line(Protocol):
        """A digital pin. It is untouched until one of the first three methods sets it up."""

        can_release: bool
        write: Callable[[int], object]
        read: Callable[[], int]

        def output(self) -> None:
            """Push-pull, and low."""

        def open_drain(self, pull_up: bool) -> None:
            """Low, and `write(1)` releases it."""

        def input(self, pull_up: bool) -> None: ...
        def deinit(self) -> None: ...

    class Output(Protocol):
        """A PWM pin. It is untouched until `open`."""

        frequency: int  # at first that of a ready object, else 0
        write: Callable[[int], object]  # 0 is a steady low and 65535 a steady high

        def steps(self) -> int:
            """How many equal counts a period surely has."""

        def open(self, steady: bool) -> None:
            """Start low. With `steady`, refuse PWM that may drop a pulse."""

        def deinit(self) -> None: ...
