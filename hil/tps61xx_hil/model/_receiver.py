"""The EasyScale receiver: gathers edges into frames, and explains those that make none."""

from collections.abc import Callable
from itertools import pairwise

from . import _frames
from ._figures import EasyScale
from ._frames import GAP, LONGEST_NS, SHORTEST_NS, Frame
from ._log import Log
from ._records import Event, Kind, Violation

# Bits, by the edges in a burst: two bytes; the same with no marks between; 24 bits; three bytes.
_FRAMINGS = {36: 16, 34: 16, 50: 24, 54: 24}
_LONGEST_STALL_NS = 50_000_000  # pieces further apart are not taken for one frame


class Receiver:
    """How the real one recovers from a partial frame is not documented.

    This one drops the frame once a phase passes 360 us, or, with `keeps_partial`, never does. It
    waits for the data after a good address byte, as the datasheet gives t_start no maximum.
    """

    def __init__(
        self,
        log: Log,
        protocol: EasyScale,
        keeps_partial: bool,
        accept: Callable[[int, Frame], None],
    ) -> None:
        self._log, self._protocol, self._accept = log, protocol, accept
        self._whole = _frames.edges_in(protocol)
        self._patience_ns = 2**62 if keeps_partial else LONGEST_NS + log.resolution_ns
        self._edges_ns: list[int] = []
        self._unexplained_ns: list[int] = []  # edges since the last frame that made sense
        self._was_dropped = False
        self._rise_ns: int | None = None
        self.skip_falls = 0  # the rest of a frame that began before the trace

    def advance(self, time_ns: int) -> None:
        edges_ns = self._edges_ns
        # A long low is judged when it ends, because it may turn out to be a shutdown.
        if edges_ns and not len(edges_ns) & 1 and time_ns - edges_ns[-1] > self._patience_ns:
            address = len(edges_ns) == GAP + 1 and _frames.read_bits(edges_ns, range(0, 16, 2))
            if self._protocol.bits != 16 or address != f"{self._protocol.address:08b}":
                self._drop("partial-frame", "bits", self._bits_so_far(), self._protocol.bits, "")

    def edge(self, time_ns: int, level: int) -> None:
        edges_ns = self._edges_ns
        if not edges_ns:
            if level:
                self._rise_ns = time_ns
            elif self.skip_falls:
                self.skip_falls -= 1
            else:
                self._begin(time_ns)
            return
        phase_ns = time_ns - edges_ns[-1]
        edges_ns.append(time_ns)
        if len(edges_ns) == self._whole - 1:
            self._bits = _frames.frame_bits(edges_ns, self._protocol)
            self._frame = frame = _frames.decode(self._bits)
            if frame.address == self._protocol.address and not frame.spare_bits:
                self._record(time_ns, frame)
        elif len(edges_ns) == self._whole:
            self._finish()
        elif level and phase_ns > self._patience_ns:
            self._drop("too-long", "low phase", phase_ns / 1e9, LONGEST_NS / 1e9, "s")

    def shut_down(self, low_ns: int) -> None:
        if 1 < len(self._edges_ns) < self._whole - 1:
            limit = "low phase, which shut the chip down"
            time_ns = self._edges_ns[-1]
            self._log.report(Violation(time_ns, "too-long", limit, low_ns / 1e9, LONGEST_NS / 1e9))
        self._edges_ns, self._unexplained_ns, self.skip_falls = [], [], 0

    def _begin(self, time_ns: int) -> None:
        self._edges_ns.append(time_ns)
        if earlier := self._unexplained_ns:
            most_ns = _LONGEST_STALL_NS if self._was_dropped else LONGEST_NS
            if time_ns - earlier[-1] > most_ns or len(earlier) >= max(_FRAMINGS):
                earlier.clear()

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
        edges_ns, frame, log, wanted = (
            self._edges_ns,
            self._frame,
            self._log,
            self._protocol.address,
        )
        accepted = frame.address == wanted and not frame.spare_bits
        acknowledged = _frames.judge_timing(log, edges_ns, self._protocol, frame.wants_ack)
        if accepted:
            self._unexplained_ns.clear()
            if acknowledged:
                log.events.append(Event(edges_ns[-2], "acknowledge", end_ns=edges_ns[-1]))
            else:
                self._event.end_ns = edges_ns[-1]
        elif frame.address == wanted:
            self._complain("address", "register bits", frame.spare_bits, 0, "address")
        else:
            bits = self._bits
            each_byte = "".join(bits[i : i + 8][::-1] for i in range(0, len(bits), 8))
            mirrored = wanted in (_frames.decode(b).address for b in (bits[::-1], each_byte))
            kind: Kind = "bit-order" if mirrored else "address"
            self._complain(kind, "address", frame.address, wanted, "address")
        self._rise_ns, self._edges_ns, self._was_dropped = edges_ns[-1], [], False

    def _bits_so_far(self) -> int:
        falls = len(self._edges_ns) // 2
        return falls - (self._protocol.bits == 16 and falls > 8)

    def _drop(self, kind: Kind, limit: str, measured: float, allowed: float, unit: str) -> None:
        self._complain(kind, limit, measured, allowed, unit)
        self._rise_ns, self._edges_ns, self._was_dropped = self._edges_ns[-1], [], True
        burst = self._unexplained_ns
        if len(burst) not in _FRAMINGS or (len(burst) != self._whole and kind != "partial-frame"):
            return
        if len(burst) == self._whole:  # one frame with a stall in it
            self._log.retract(burst[0])
            found = len(self._log.violations)
            _frames.judge_timing(self._log, burst, self._protocol, wants_ack=False)
            if len(self._log.violations) == found:  # the stall came after a wrong address
                address = _frames.decode(_frames.frame_bits(burst, self._protocol)).address
                wanted = self._protocol.address
                self._log.report(
                    Violation(burst[0], "address", "address", address, wanted, "address")
                )
        elif max(b - a for a, b in pairwise(burst[:-1])) <= self._patience_ns:
            self._log.retract(burst[0])
            bits, wanted = _FRAMINGS[len(burst)], self._protocol.bits
            counts = (
                (bits, wanted)
                if bits != wanted
                else (len(burst) // 2 - bits, self._whole // 2 - bits)
            )
            limit = "bits" if bits != wanted else "end marks"
            self._log.report(
                Violation(burst[0], "framing", limit, *counts, ""), self._is_sure(burst)
            )
        else:
            return
        burst.clear()

    def _complain(self, kind: Kind, limit: str, measured: float, allowed: float, unit: str) -> None:
        edges_ns = self._edges_ns
        time_ns = edges_ns[-2] if kind == "too-long" else edges_ns[0]
        violation = Violation(time_ns, kind, limit, measured, allowed, unit)
        self._log.report(violation, self._is_sure(edges_ns))
        self._unexplained_ns += edges_ns

    def _is_sure(self, edges_ns: list[int]) -> bool:
        """A capture too coarse for the shortest legal phase may have lost pulses."""
        resolution_ns = self._log.resolution_ns
        shortest_ns = min(b - a for a, b in pairwise(edges_ns))
        return resolution_ns <= SHORTEST_NS or shortest_ns >= 4 * resolution_ns
