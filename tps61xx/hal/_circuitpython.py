"""CircuitPython, which keeps each pin, slice and state machine to one owner itself."""

import sys
import time
from array import array

import digitalio
import microcontroller

from .._checks import error
from ._objects import DigitalLine, PWMOutput, binary_steps

if False:  # for type checkers
    from typing import Any

    import pwmio
    import rp2pio

_IS_RP2 = sys.platform in ("RP2040", "RP2350")
_IS_ESPRESSIF = sys.platform == "Espressif"

_programs: "dict[tuple[int, ...], Any]" = {}  # rp2pio knows a program by its buffer's address


def _board_pin(pin: object, kind: str) -> "microcontroller.Pin":
    """The platform's pin, for itself or for its GPIO number."""
    if isinstance(pin, microcontroller.Pin):
        return pin
    if type(pin) is int and hasattr(microcontroller.pin, "GPIO%d" % pin):
        return getattr(microcontroller.pin, "GPIO%d" % pin)
    if not any(name.startswith("GPIO") for name in dir(microcontroller.pin)):  # SAMD, nRF
        raise error("pin", pin, "a pin such as board.D5", kind)
    if type(pin) is int:
        raise error("unknown pin", pin)
    raise error("pin", pin, "a GPIO number, a board's pin", kind)


class Output(PWMOutput):
    """A `pwmio.PWMOut`: made here on a pin, or the user's own."""

    _pwm: "pwmio.PWMOut"

    def __init__(self, pin: "Any") -> None:
        is_ready = hasattr(pin, "duty_cycle")
        super().__init__(pin if is_ready else None)
        self._pin = None if is_ready else _board_pin(pin, "PWMOut")
        self._high: digitalio.DigitalInOut = None
        if _IS_ESPRESSIF:
            model = getattr(sys.implementation, "_machine", "").rpartition(" ")[2]
            is_slow = any(name in model for name in ("C2", "C5", "C6", "H2", "P4"))
            self._clock_hz = 32_000_000 if is_slow else 80_000_000

    def steps(self, frequency: int) -> int:
        if _IS_RP2 and (self._pin or type(self._pwm).__name__ == "PWMOut"):
            return min(int(microcontroller.cpu.frequency / frequency), 65535)
        return super().steps(frequency)

    def open(self, frequency: int, steady: bool) -> None:
        if self._pin:
            self._remake(frequency, 0)
        else:
            super().open(frequency, steady)

    def _remake(self, frequency: int, duty: int) -> None:
        from pwmio import PWMOut

        self.deinit()
        try:
            self._pwm = PWMOut(self._pin, frequency=frequency, duty_cycle=duty)
        except (ValueError, RuntimeError) as cause:
            # All that an RP2 says of a clash is "Invalid frequency" or "resource(s) in use".
            if not _IS_RP2 or not ("frequency" in str(cause) or "resource" in str(cause)):
                raise
            gpio = next(
                n
                for n in range(48)
                if getattr(microcontroller.pin, "GPIO%d" % n, None) is self._pin
            )
            raise error("slice in use", gpio // 2 % 8 if gpio < 32 else 8 + gpio // 2 % 4, gpio)
        # Under 2 kHz, an RP2's is out by up to 3 %.
        self._asked_hz, self.frequency = frequency, round(self._pwm.frequency)

    def write(self, duty: int) -> None:
        if duty == 65535 and _IS_ESPRESSIF and self._pin:
            if not self._high:  # its highest duty is one count short, so a plain high stands in
                self.deinit()
                self._high = digitalio.DigitalInOut(self._pin)
                self._high.switch_to_output(value=True)
        elif self._pwm:
            super().write(duty)
        else:
            self._remake(self._asked_hz, duty)

    def retune(self, frequency: int) -> None:
        if not self._pin:
            if _IS_ESPRESSIF and not self._keeps_resolution(frequency):
                raise error("fixed frequency", self._pwm.frequency, frequency)
            super().retune(frequency)
            return
        try:  # made anew, because one with a variable frequency would shut out its neighbour
            self._remake(frequency, 0)
        except ValueError:
            self._remake(self._asked_hz, 0)
            raise

    def _keeps_resolution(self, frequency: int) -> bool:
        """Espressif's timer keeps its first, yet every later duty is scaled for the new one."""
        return type(self._pwm).__name__ != "PWMOut" or all(
            binary_steps(frequency, clock_hz) == binary_steps(self._pwm.frequency, clock_hz)
            for clock_hz in (self._clock_hz, max(self._clock_hz, 40_000_000))  # a C6's is that
        )

    def is_intact(self) -> object:
        return self._pin or super().is_intact()

    def is_low(self) -> object:
        return self._pin or super().is_low()

    def deinit(self) -> None:
        if self._pin:
            made, self._pwm, self._high = self._pwm or self._high, None, None
            if made:
                made.deinit()


class StateMachine:
    def __init__(self, pin: object, machine_id: "int | None", pull_up: bool) -> None:
        if machine_id is not None:
            raise error("platform", "state_machine", "MicroPython")
        self._pin = _board_pin(pin, "transmitter")
        self._pull_up = pull_up
        self._word = array("I", (0,))
        self._machine: rp2pio.StateMachine = None

    def open(
        self, opcodes: "tuple[int, ...]", open_drain: bool, hertz: int, bits: int, setup: int
    ) -> None:
        import rp2pio

        self._hertz = hertz
        pulled = int(open_drain and self._pull_up)  # rp2pio pulls only a pin that starts as input
        try:
            self._machine = rp2pio.StateMachine(
                _programs.setdefault(opcodes, array("H", opcodes)),
                hertz,
                init=array("H", (0xE081, setup)),  # set pindirs, 1
                first_set_pin=self._pin,
                initial_set_pin_direction=1 - pulled,
                first_out_pin=self._pin,
                initial_out_pin_direction=1 - pulled,
                first_in_pin=self._pin,
                pull_in_pin_up=pulled,
                pull_threshold=bits,
                auto_push=True,
                push_threshold=1,
                in_shift_right=False,
                wait_for_txstall=False,
                user_interruptible=False,
            )
        except RuntimeError:
            raise error("no machine", "all")

    def is_intact(self) -> object:
        return True

    is_low = is_intact  # no other code can have the pin

    def start(self, words: "array[int]") -> None:
        self._machine.frequency = self._hertz  # divides the system clock as it now is
        self._machine.clear_rxfifo()
        self._machine.write(words)  # four words go by DMA, so nothing can come between them

    def put(self, word: int, ahead: int) -> bool:
        self._word[0] = word
        self._machine.write(self._word)
        return True

    def finish(self, frame_us: int) -> None:
        microcontroller.delay_us(frame_us)  # write() returns once the machine has taken its word

    def get(self) -> int:
        self._machine.readinto(self._word)
        return self._word[0]

    def waiting(self) -> int:
        count: int = self._machine.in_waiting
        return count

    def stop(self, low: int) -> None:
        self._machine.clear_rxfifo()  # a full FIFO would stall it
        self.put(low, 0)

    def close(self) -> None:
        if self._machine:
            self._machine.deinit()
            self._machine = None


class CircuitPython:
    """It is its own clock, which moves in steps of 30.5 us and allocates at every reading."""

    state_machine: "Any" = StateMachine if _IS_RP2 else None
    pulse_channel: "Any" = None
    masks = True
    preempts = False

    def __init__(self) -> None:
        try:
            time.monotonic_ns()
        except (AttributeError, NotImplementedError):
            raise error("small build")
        # time.sleep rounds to milliseconds, and may return one early.
        self.sleep_us = self.delay_us = microcontroller.delay_us

    def ticks_us(self) -> int:
        return time.monotonic_ns() // 1000

    def ticks_ms(self) -> int:
        return time.monotonic_ns() // 1_000_000

    def ticks_diff(self, later: int, earlier: int) -> int:
        return later - earlier

    def sleep_ms(self, ms: int) -> None:
        time.sleep(ms / 1000)

    def clock_for(self, pin: object) -> "Any":
        return getattr(pin, "virtual_clock", self)

    def identify(self, pin: object) -> object:
        return getattr(microcontroller.pin, "GPIO%d" % pin, pin) if type(pin) is int else pin

    def line(self, pin: object, dims: bool = False) -> DigitalLine:
        if hasattr(pin, "switch_to_output"):
            return DigitalLine(pin, None, digitalio.Pull.UP)
        pin = _board_pin(pin, "DigitalInOut")
        return DigitalLine(None, lambda: digitalio.DigitalInOut(pin), digitalio.Pull.UP)

    def pwm(self, pin: object) -> Output:
        return Output(pin)

    def guard(self) -> "Any":
        """The collector stays on: a frame allocates nothing, and the clock may need it."""
        import board
        import supervisor

        # A display refreshes between bytecodes, masked or not. That would spoil the frame, and on
        # Espressif it would wait for a masked interrupt until the watchdog resets the board.
        display = getattr(supervisor.runtime, "display", None) or getattr(board, "DISPLAY", None)
        paused = display if getattr(display, "auto_refresh", False) else None
        if paused:
            paused.auto_refresh = False
        microcontroller.disable_interrupts()
        return paused

    def unguard(self, paused: "Any") -> None:
        microcontroller.enable_interrupts()
        if paused:
            paused.auto_refresh = True

    def one_thread_at_a_time(self, function: "Any") -> "Any":
        return function  # it has no threads
