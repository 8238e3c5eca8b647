"""Edges that made no frame. Once more have come, one cause replaces the spray of symptoms."""

from itertools import pairwise

from . import _frames
from ._figures import EasyScale
from ._frames import ADDRESSES, LONGEST_NS, RISKY_LOW_NS, SHORTEST_NS
from ._log import Log
from ._records import Violation

# Bits, by the edges in a burst: two bytes; the same with no marks between; 24 bits; three bytes.
_FRAMINGS = {36: 16, 34: 16, 50: 24, 54: 24}
_LONGEST_STALL_NS = 50_000_000  # pieces further apart are not taken for one frame
_MOST_EDGES = 150


class Strays:
    """`add` and `explain` return None, or else the edges from which the receiver should go on."""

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

    def add(self, edges_ns: list[int], symptom: Violation) -> list[int] | None:
        self._log.report(symptom, self._is_sure(edges_ns))
        self.edges_ns += edges_ns
        was_dropped = len(edges_ns) != self._whole
        self._keeps_ns = _LONGEST_STALL_NS if was_dropped else LONGEST_NS
        if (rest := self.explain([])) is not None or not was_dropped:
            return rest
        burst = self.edges_ns
        if len(burst) == self._whole:
            self._log.retract(burst[0])
            self._judge_stalled(burst)
        elif len(burst) in _FRAMINGS and symptom.kind == "partial-frame" and _is_one_burst(burst):
            self._log.retract(burst[0])
            self._report_framing(burst)
        else:
            return None
        burst.clear()
        return []

    def explain(self, pending_ns: list[int]) -> list[int] | None:
        """At a rising edge, look for a whole frame among the strays and the edges after them."""
        edges_ns, bits = self.edges_ns + pending_ns, self._protocol.bits
        other_bits = 40 - bits
        foreign = _frames.edges_in(other_bits)
        if _frames.is_frame(edges_ns[:foreign], other_bits, ADDRESSES[other_bits]):
            self._log.retract(edges_ns[0])
            self._report_framing(edges_ns[:foreign])
            self.edges_ns.clear()
            return edges_ns[foreign:]
        stalls = sum(b - a > LONGEST_NS for a, b in pairwise(edges_ns))
        if len(edges_ns) == self._whole and stalls > 2:  # every long phase is too long
            self._log.retract(edges_ns[0])
            self._judge_stalled(edges_ns)
            self.edges_ns.clear()
            return []
        before, own = edges_ns[: -self._whole], edges_ns[-self._whole :]
        if not before or not _frames.is_frame(own, bits, (self._protocol.address,)):
            return None
        self._log.retract(edges_ns[0])
        if len(before) <= 4 and before[-1] - before[-2] >= RISKY_LOW_NS:
            low_s = (before[1] - before[0]) / 1e9 * (len(before) == 4)
            limit, least_s = "low before the entry", self._shutdown_us / 1e6
            self._log.report(Violation(before[0], "entry-repeated", limit, low_s, least_s))
        else:
            if len(before) == self._whole:
                self._judge_stalled(before)
            extra = len(before) // 2 % (self._whole // 2) or len(before) // 2
            violation = Violation(own[0], "out-of-step", "pulses before the frame", extra, 0, "")
            self._log.report(violation, self._is_sure(edges_ns))
        self.edges_ns.clear()
        return []

    def _judge_stalled(self, edges_ns: list[int]) -> None:
        """One frame, in pieces."""
        log, wanted = self._log, self._protocol.address
        frame = _frames.decode(_frames.frame_bits(edges_ns, self._protocol.bits))
        _frames.judge_timing(log, edges_ns, self._protocol, frame.wants_ack)
        if frame.address != wanted:
            log.report(
                Violation(edges_ns[0], "address", "address", frame.address, wanted, "address")
            )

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


def _is_one_burst(edges_ns: list[int]) -> bool:
    return max(b - a for a, b in pairwise(edges_ns)) <= LONGEST_NS
