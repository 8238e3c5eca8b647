"""The EasyScale receiver: gathers edges into frames, and acts on those that are the chip's."""

from collections.abc import Callable

from . import _frames
from ._figures import EasyScale
from ._frames import ACK_VALID_NS, GAP, LONGEST_NS, SHORTEST_NS, Frame
from ._log import Log
from ._records import Event, Kind, Violation
from ._strays import Strays


class Receiver:
    """How the real one recovers from a partial frame is not documented.

    This one drops the frame once a phase passes 360 us, or, with `keeps_partial`, never does. It
    waits for the data after a good address byte, as the datasheet gives t_start no maximum. Out of
    step, it loses the next whole frame and then falls in again.
    """

    def __init__(
        self,
        log: Log,
        protocol: EasyScale,
        shutdown_us: int,
        keeps_partial: bool,
        accept: Callable[[int, Frame], None],
    ) -> None:
        self._log, self._protocol, self._accept = log, protocol, accept
        self._whole = _frames.edges_in(protocol.bits)
        self._patience_ns = 2**62 if keeps_partial else LONGEST_NS + log.resolution_ns
        self._edges_ns: list[int] = []
        self._strays = Strays(log, protocol, shutdown_us)
        self._rise_ns: int | None = None
        self._ack_until_ns = -(2**62)  # a low that begins by then is the chip's own
        self._ack_ns: int | None = None
        self.skip_falls = 0  # the rest of a frame that began before the trace

    def advance(self, time_ns: int) -> None:
        edges_ns = self._edges_ns
        # A long low is judged when it ends, because it may turn out to be a shutdown.
        if edges_ns and not len(edges_ns) & 1 and time_ns - edges_ns[-1] > self._patience_ns:
            address = len(edges_ns) == GAP + 1 and _frames.read_bits(edges_ns, range(0, 16, 2))
            if self._protocol.bits != 16 or address != f"{self._protocol.address:08b}":
                falls = len(edges_ns) // 2
                bits = falls - (self._protocol.bits == 16 and falls > 8)
                self._give_up(
                    Violation(edges_ns[0], "partial-frame", "bits", bits, self._protocol.bits, "")
                )

    def edge(self, time_ns: int, level: int) -> None:
        edges_ns = self._edges_ns
        if not edges_ns:
            self._between_frames(time_ns, level)
            return
        phase_ns = time_ns - edges_ns[-1]
        edges_ns.append(time_ns)
        if len(edges_ns) == self._whole - 1:
            self._bits = _frames.frame_bits(edges_ns, self._protocol.bits)
            self._frame = frame = _frames.decode(self._bits)
            if frame.address == self._protocol.address and not frame.spare_bits:
                self._record(time_ns, frame)
        elif len(edges_ns) == self._whole:
            self._finish()
        elif level and phase_ns > self._patience_ns:
            self._give_up(
                Violation(edges_ns[-2], "too-long", "low phase", phase_ns / 1e9, LONGEST_NS / 1e9)
            )
        elif level and self._strays.edges_ns:
            self._realign(self._strays.explain(edges_ns))

    def shut_down(self, low_ns: int) -> None:
        if 1 < len(self._edges_ns) < self._whole - 1:
            limit = "low phase, which shut the chip down"
            time_ns = self._edges_ns[-1]
            self._log.report(Violation(time_ns, "too-long", limit, low_ns / 1e9, LONGEST_NS / 1e9))
        self.reset()

    def reset(self) -> None:
        self._edges_ns, self._ack_ns, self.skip_falls = [], None, 0
        self._strays.edges_ns.clear()

    def _between_frames(self, time_ns: int, level: int) -> None:
        if level:
            if self._ack_ns is not None:
                self._log.events.append(Event(self._ack_ns, "acknowledge", end_ns=time_ns))
            self._rise_ns, self._ack_ns = time_ns, None
        elif self.skip_falls:
            self.skip_falls -= 1
        elif time_ns <= self._ack_until_ns:  # the host let go just before the chip pulled
            self._ack_ns = time_ns
        else:
            self._edges_ns.append(time_ns)
            self._strays.expire(time_ns)

    def _record(self, time_ns: int, frame: Frame) -> None:
        bits, start_ns = self._bits, self._edges_ns[0]
        if self._rise_ns is not None:
            mark_ns = start_ns - self._rise_ns
            self._log.check(self._rise_ns, "too-short", "t_start", "min", mark_ns, SHORTEST_NS)
        self._event = Event(
            start_ns,
            "frame",
            end_ns=time_ns,
            code=frame.code,
            level=self._protocol.levels[frame.code],
            bits=f"{bits[:8]} {bits[8:]}" if len(bits) == 16 else bits,
        )
        self._log.events.append(self._event)
        self._accept(time_ns, frame)

    def _finish(self) -> None:
        edges_ns, frame, wanted = self._edges_ns, self._frame, self._protocol.address
        acknowledged = _frames.judge_timing(self._log, edges_ns, self._protocol, frame.wants_ack)
        if frame.address != wanted or frame.spare_bits:
            self._give_up(self._wrong_address())
            return
        if acknowledged:
            self._log.events.append(Event(edges_ns[-2], "acknowledge", end_ns=edges_ns[-1]))
        else:
            self._event.end_ns = edges_ns[-1]
            if frame.wants_ack:
                self._ack_until_ns = edges_ns[-2] + ACK_VALID_NS * 3 // 2
        self._strays.edges_ns.clear()
        self._rise_ns, self._edges_ns = edges_ns[-1], []

    def _wrong_address(self) -> Violation:
        bits, frame, wanted = self._bits, self._frame, self._protocol.address
        if frame.address == wanted:
            return Violation(
                self._edges_ns[0], "address", "spare bits", frame.spare_bits, 0, "address"
            )
        each_byte = "".join(bits[i : i + 8][::-1] for i in range(0, len(bits), 8))
        mirrored = wanted in (_frames.decode(other).address for other in (bits[::-1], each_byte))
        kind: Kind = "bit-order" if mirrored else "address"
        return Violation(self._edges_ns[0], kind, "address", frame.address, wanted, "address")

    def _give_up(self, violation: Violation) -> None:
        edges_ns, self._edges_ns = self._edges_ns, []
        self._rise_ns = edges_ns[-1]
        self._realign(self._strays.add(edges_ns, violation))

    def _realign(self, edges_ns: list[int] | None) -> None:
        if edges_ns is not None:
            self._edges_ns = edges_ns
