"""The EasyScale receiver: gathers edges into frames, and acts on those that are the chip's."""

from collections.abc import Callable
from itertools import pairwise

from . import _frames
from ._figures import EasyScale
from ._frames import ACK_VALID_NS, ADDRESSES, GAP, LONGEST_NS, RISKY_LOW_NS, SHORTEST_NS, Frame
from ._records import Event, Kind, Log, Violation

# Bits, by the edges in a burst: two bytes; the same with no marks between; 24 bits; three bytes.
_FRAMINGS = {36: 16, 34: 16, 50: 24, 54: 24}
_LONGEST_STALL_NS = 50_000_000  # pieces further apart are not taken for one frame
_MOST_EDGES = 150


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
        if edges_ns and len(edges_ns) % 2 == 0 and time_ns - edges_ns[-1] > self._patience_ns:
            address = len(edges_ns) == GAP + 1 and _frames.read_bits(edges_ns, range(0, 16, 2))
            if self._protocol.bits != 16 or address != f"{self._protocol.address:08b}":
                falls = len(edges_ns) // 2
                bits = falls - 1 if self._protocol.bits == 16 and falls > 8 else falls  # end mark
                wanted = self._protocol.bits
                self._give_up(Violation(edges_ns[0], "partial-frame", "bits", bits, wanted, ""))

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
            low_s, most_s = phase_ns / 1e9, LONGEST_NS / 1e9
            self._give_up(Violation(edges_ns[-2], "too-long", "low phase", low_s, most_s))
        elif level and self._strays.edges_ns:
            rest_ns = self._strays.explain(edges_ns)
            self._edges_ns = edges_ns if rest_ns is None else rest_ns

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
        time_ns = self._edges_ns[0]
        if frame.address == wanted:
            return Violation(time_ns, "address", "spare bits", frame.spare_bits, 0, "address")
        each_byte = "".join(bits[i : i + 8][::-1] for i in range(0, len(bits), 8))
        mirrored = wanted in (_frames.decode(other).address for other in (bits[::-1], each_byte))
        kind: Kind = "bit-order" if mirrored else "address"
        return Violation(time_ns, kind, "address", frame.address, wanted, "address")

    def _give_up(self, violation: Violation) -> None:
        self._rise_ns = self._edges_ns[-1]
        self._edges_ns = self._strays.add(self._edges_ns, violation)


class Strays:
    """Edges that made no frame. Once more have come, one cause replaces the spray of symptoms.

    `add` and `explain` return the edges from which the receiver should go on.
    """

    def __init__(self, log: Log, protocol: EasyScale, shutdown_us: int) -> None:
        self._log, self._protocol, self._shutdown_us = log, protocol, shutdown_us
        self._whole = _frames.edges_in(protocol.bits)
        self.edges_ns: list[int] = []
        self._keeps_ns = 0

    def expire(self, time_ns: int) -> None:
        """A frame begins. Forget what is too old to belong with it."""
        edges_ns = self.edges_ns
        if edges_ns and (time_ns - edges_ns[-1] > self._keeps_ns or len(edges_ns) > _MOST_EDGES):
            edges_ns.clear()

    def add(self, edges_ns: list[int], symptom: Violation) -> list[int]:
        self._log.report(symptom, self._is_sure(edges_ns))
        self.edges_ns += edges_ns
        was_dropped = len(edges_ns) != self._whole
        self._keeps_ns = _LONGEST_STALL_NS if was_dropped else LONGEST_NS
        if (rest := self.explain([])) is not None or not was_dropped:
            return rest or []
        burst = self.edges_ns
        if len(burst) == self._whole:
            self._take_back(burst)
            self._judge_stalled(burst)
        elif len(burst) in _FRAMINGS and symptom.kind == "partial-frame" and not _stalls(burst):
            self._take_back(burst)
            self._report_framing(burst)
        return []

    def explain(self, pending_ns: list[int]) -> list[int] | None:
        """At a rising edge, look for a whole frame in the strays and after them. None: no luck."""
        edges_ns, bits = self.edges_ns + pending_ns, self._protocol.bits
        other_bits = 24 if bits == 16 else 16
        foreign = _frames.edges_in(other_bits)
        if _frames.is_frame(edges_ns[:foreign], other_bits, ADDRESSES[other_bits]):
            self._take_back(edges_ns)
            self._report_framing(edges_ns[:foreign])
            return edges_ns[foreign:]
        if len(edges_ns) == self._whole and _stalls(edges_ns) > 2:  # every long phase is too long
            self._take_back(edges_ns)
            self._judge_stalled(edges_ns)
            return []
        before, own = edges_ns[: -self._whole], edges_ns[-self._whole :]
        if not before or not _frames.is_frame(own, bits, (self._protocol.address,)):
            return None
        self._take_back(edges_ns)
        if len(before) <= 4 and before[-1] - before[-2] >= RISKY_LOW_NS:
            low_s = (before[1] - before[0]) / 1e9 if len(before) == 4 else 0.0
            limit, least_s = "low before the entry", self._shutdown_us / 1e6
            self._log.report(Violation(before[0], "entry-repeated", limit, low_s, least_s))
        else:
            if len(before) == self._whole:
                self._judge_stalled(before)
            extra = len(before) // 2 % (self._whole // 2) or len(before) // 2
            violation = Violation(own[0], "out-of-step", "pulses before the frame", extra, 0, "")
            self._log.report(violation, self._is_sure(edges_ns))
        return []

    def _take_back(self, edges_ns: list[int]) -> None:
        """These edges have found their cause: they are strays no more, and their symptoms go."""
        self._log.retract(edges_ns[0])
        self.edges_ns = []

    def _judge_stalled(self, edges_ns: list[int]) -> None:
        """One frame, in pieces."""
        time_ns, wanted = edges_ns[0], self._protocol.address
        address, _, wants_ack, _ = _frames.decode(_frames.frame_bits(edges_ns, self._protocol.bits))
        _frames.judge_timing(self._log, edges_ns, self._protocol, wants_ack)
        if address != wanted:
            self._log.report(Violation(time_ns, "address", "address", address, wanted, "address"))

    def _report_framing(self, edges_ns: list[int]) -> None:
        bits, wanted = _FRAMINGS[len(edges_ns)], self._protocol.bits
        if bits != wanted:
            violation = Violation(edges_ns[0], "framing", "bits", bits, wanted, "")
        else:
            marks, wanted = len(edges_ns) // 2 - bits, self._whole // 2 - bits
            violation = Violation(edges_ns[0], "framing", "end marks", marks, wanted, "")
        self._log.report(violation, self._is_sure(edges_ns))

    def _is_sure(self, edges_ns: list[int]) -> bool:
        """A capture too coarse for the shortest legal phase may have lost pulses."""
        resolution_ns = self._log.resolution_ns
        shortest_ns = min(b - a for a, b in pairwise(edges_ns))
        return resolution_ns <= SHORTEST_NS or shortest_ns >= 4 * resolution_ns


def _stalls(edges_ns: list[int]) -> int:
    return sum(b - a > LONGEST_NS for a, b in pairwise(edges_ns))
