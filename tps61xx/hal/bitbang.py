"""EasyScale from any GPIO, timed in software, which checks its own edges against the clock."""

from .._checks import error
from ._host import host
from .transmitter import IDLE_US, LINE_LOW, LOST, NO_ACKNOWLEDGE, SENT, SPOILED, Transmitter

__all__ = ["BitBangTransmitter"]

_LONGEST_US = 358  # 360, less the rounding of two clock readings
_FOREVER_US = 1 << 28


class BitBangTransmitter(Transmitter):
    """Sends again any frame that may have had an illegal phase.

    :param pin: a GPIO number, the platform's pin, or an object like `DigitalInOut`.
    :param bit_rate: in bit/s, at most. By default it suits the host's measured speed.
    :param sense: a second pin that reads the acknowledge. `pin` then stays push-pull, and must
        reach the chip through 10 kohm.
    :param pull_up: with `ack=True` and no `sense`, use the pin's own pull-up.
    """

    def __init__(
        self,
        pin: object,
        *,
        bit_rate: "float | None" = None,
        sense: object = None,
        pull_up: bool = True,
    ) -> None:
        super().__init__(pin, bit_rate)
        if sense is not None and host.identify(sense) == host.identify(pin):
            raise error("same pin", pin)
        self._line = host.line(pin, True)
        self._sense = self._line if sense is None else host.line(sense)
        self._pull_up = pull_up
        self._last_us = 0  # made here, as a frame must not allocate

    def open(self) -> None:
        self._is_open_drain = self.ack and self._sense is self._line
        if self._is_open_drain and not self._line.can_release:
            raise error("push-pull")
        bit, group_bits = self.framing.rfa_bit, self.framing.group_bits
        self._rfa_high = 2 * (bit + bit // group_bits + 1)  # the index of that phase
        self._line.output()
        try:
            self._prepare()
        finally:
            self.stop()

    def _prepare(self) -> None:
        """Set the pins up, with the line low, and see that the host is quick enough."""
        if self._is_open_drain:
            self._line.open_drain(self._pull_up)
        else:
            self._line.output()
        if self._sense is not self._line:
            self._sense.input(False)
        if not self._calibrate(0):
            raise error("slow host", self._shortest_us, max(self._short_limit_us, 0))

    def _calibrate(self, level: int) -> bool:
        """Time the shortest phase on the steady line, and fit the long one. False if none fits."""
        rise_us = 7 if self.ack else 0  # a pull-up turns this much of a high into low
        short_us = (3 if self.bit_rate else 5) + rise_us  # the clock's rounding may take 1
        if self.framing.top_rate < 100_000:
            short_us += 3
        cost_us = self._time_phase_us(short_us, level) - short_us
        if self.bit_rate:
            wanted_us, long_us = (int(us) for us in self.phases_us())
            short_us = max(short_us, wanted_us - cost_us)
        elif host.masks:  # no stall can come, so be quick, with a margin for the cache
            long_us = max(3 * (short_us + cost_us + rise_us) + 10, 100 if host.delay_us else 0)
        else:  # a stall has as much room in a short phase as in a long one
            long_us = (_LONGEST_US + short_us + rise_us + 2) * 2 // 3
            if host.preempts:  # no phase outlasts another process's turn, so fit in our own
                long_us = min(long_us, 30 + 4 * (short_us + cost_us + rise_us))
        long_us = min(long_us, _LONGEST_US - cost_us - rise_us - 5)
        self._short_us, self._long_us = short_us, long_us
        self._short_limit_us = long_us // 2 - 2 - rise_us * 3 // 2
        self._long_limit_us = _LONGEST_US - rise_us
        self._shortest_us = short_us + cost_us
        return self._shortest_us <= self._short_limit_us

    def _time_phase_us(self, wait_us: int, level: int) -> int:
        count = 32 if host.delay_us else 3  # a coarse clock needs a long run
        clock, waits, limits, spans_us = self.clock, [wait_us] * count, [_FOREVER_US] * count, []
        for _ in range(5):
            began_us = clock.ticks_us()  # outside the guard, as a reading may allocate
            state = host.guard()
            try:
                self._play(waits, waits, limits, level, 0)
            finally:
                host.unguard(state)
            mean_us = clock.ticks_diff(clock.ticks_us(), began_us) // len(waits)
            spans_us.append(mean_us if host.delay_us else self._last_us)
        return sorted(spans_us)[2]  # the median, as one run may be stalled

    def start(self, code: int) -> "str | None":
        self._prepare()
        outcome = self._transmit(self.words[code], True)
        self._reads_back = not self.ack and self._line.is_high()
        return outcome

    def send(self, code: int) -> "str | None":
        if self._reads_back and not self._line.is_high():  # other code has lowered it
            return LOST
        # An idle Pi drops to a third of its speed, so the last frame's timing may not do.
        if not host.masks and not self._calibrate(1):
            return SPOILED
        return self._transmit(self.words[code], False)

    def _transmit(self, word: int, enter: bool) -> "str | None":
        framing, clock = self.framing, self.clock
        short_us, long_us = self._short_us, self._long_us
        waits = self.waveform(word, short_us, long_us, short_us)
        decoy = self.waveform(word ^ framing.address_mask, short_us, long_us, short_us)
        limits = self.waveform(word, self._short_limit_us, self._long_limit_us, self._long_limit_us)
        waits[0] = short_us + int(IDLE_US)
        limits[0] = _FOREVER_US  # the line may idle high
        entry = self.entry_us()
        slack_us = (framing.window_us - sum(entry)) // 2
        entry_limits = [us + slack_us for us in entry]

        if host.preempts:
            clock.sleep_us(20)  # a process that has just woken has a whole time slice ahead
        state = host.guard()
        try:
            if enter and self._play(entry, entry, entry_limits, 1, 1):
                self._line.write(0)  # the chip may be in PWM mode, on its way to full scale
                return LOST
            # A line that is slow to rise would pass for an acknowledge.
            if enter and self.ack and self._is_held_low():
                return LINE_LOW
            failure = self._play(waits, decoy, limits, 1, 1)
            self._spin()  # or a `stop` could make a runt of the last high
            acknowledged = self.ack and not self._sense.read()
        finally:
            host.unguard(state)

        if failure == LOST:
            self._line.write(0)
            return failure
        if failure or self.ack:
            # Outlasts an acknowledge, and the time after which a partial frame may be dropped.
            clock.sleep_us(framing.ack_us + 50)
        if failure or not self.ack:
            return failure
        return LINE_LOW if self._is_held_low() else SENT if acknowledged else NO_ACKNOWLEDGE

    def _is_held_low(self) -> bool:
        self._spin()
        return not self._sense.read()

    def _spin(self) -> None:
        """For 10 us, in which a released line rises."""
        if host.delay_us:
            host.delay_us(10)
        else:
            began_us = self.clock.ticks_us()
            while self.clock.ticks_diff(self.clock.ticks_us(), began_us) <= 10:
                pass

    def _play(
        self, waits: "list[int]", decoy: "list[int]", limits: "list[int]", level: int, toggle: int
    ) -> "str | None":
        """Play phases from one at `level`, and end there. With `toggle` 0 the line stays there.

        A phase lasts from the clock reading after its edge, so it is never short; and it is
        measured from the reading before that edge to the one after the next, so it is never longer.

        After an overrun the frame is still finished, so that a receiver that counts bits stays
        in step. What is left of the address is inverted, and a 1 whose low overran gets a high
        to match. So a 0 may become a 1 but a 1 never a 0, and the frame cannot land as code 0.
        """
        write, index, count = self._line.write, 0, len(waits)
        if delay_us := host.delay_us:
            while index < count:
                write(level)
                delay_us(waits[index])
                level ^= toggle
                index += 1
            write(level)
            return SENT

        now, diff, failure = self.clock.ticks_us, self.clock.ticks_diff, SENT
        wait_us, lost_us, asked_ack = waits[0], self.framing.shutdown_us * 9 // 10, False
        opened_us = now()
        write(level)
        after_us = now()
        while index < count:
            level ^= toggle
            before_us = now()
            while diff(before_us, after_us) < wait_us:
                before_us = now()
            if level and diff(before_us, opened_us) > lost_us:
                return LOST  # it may have shut down, and rising would start it in PWM mode
            write(level)
            after_us = now()
            span_us = diff(after_us, opened_us)
            opened_us = before_us
            index += 1
            wait_us = waits[index % count]
            if span_us > limits[index - 1]:
                failure = LOST if level and span_us > lost_us else failure or SPOILED
                if failure == LOST and index < count - 2:  # a cut last bit would count as 0
                    return failure
                asked_ack = asked_ack or index - 1 == self._rfa_high
                is_stretched = level and waits[index - 1] < self._long_us
                waits = decoy
                wait_us = 2 * min(span_us, lost_us) + 4 if is_stretched else waits[index % count]
            if asked_ack and index == count - 1:
                wait_us = self.framing.ack_us  # stay low, rather than fight an acknowledge
        self._last_us = span_us
        return failure

    def is_low(self) -> object:
        return not self._line.is_high()

    def stop(self) -> None:
        self._line.output()  # with no pull-up, which would raise it in an ESP32's deep sleep

    def close(self) -> None:
        self._line.deinit()
        self._sense.deinit()
