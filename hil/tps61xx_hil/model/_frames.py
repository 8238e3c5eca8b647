"""Reads and judges one EasyScale frame, from its first falling edge on (SLVS790 8.5)."""

from collections.abc import Sequence
from typing import NamedTuple

from ._figures import EasyScale
from ._records import Log, Violation

SHORTEST_NS = 2_000
LONGEST_NS = 360_000
_LONGEST_SHORT_NS = 180_000
ACK_VALID_NS = 2_000
_ACK_RISE_NS = 20_000  # after an acknowledge, the pull-up has yet to raise the line
_CLOCK_SLACK = 0.98  # a host's divider cannot hit a time exactly
RISKY_LOW_NS = 160_000  # TI E2E thread 812013: a low this long has selected EasyScale
ADDRESSES = {16: (0x72, 0x58), 24: (0x8F,)}  # of every chip, by the bits in its frame
GAP = 17  # in two bytes, the phase between them: the second one's start mark


class Frame(NamedTuple):
    address: int
    code: int
    wants_ack: bool
    spare_bits: int  # must be zero


def edges_in(bits: int) -> int:
    """Two a bit, and two an end mark."""
    return 36 if bits == 16 else 50


def _bit_starts(bits: int) -> Sequence[int]:
    return (*range(0, 16, 2), *range(18, 34, 2)) if bits == 16 else range(0, 48, 2)


def read_bits(edges_ns: Sequence[int], starts: Sequence[int]) -> str:
    """A bit runs from one falling edge to the next, and is 1 if it is mostly high."""
    ones = (edges_ns[i] + edges_ns[i + 2] > 2 * edges_ns[i + 1] for i in starts)
    return "".join("1" if is_one else "0" for is_one in ones)


def frame_bits(edges_ns: Sequence[int], bits: int) -> str:
    return read_bits(edges_ns, _bit_starts(bits))


def is_frame(edges_ns: Sequence[int], bits: int, addresses: Sequence[int]) -> bool:
    """Whether these edges were meant as a frame, and do not spell an address by chance."""
    if len(edges_ns) != edges_in(bits):
        return False
    frame = decode(frame_bits(edges_ns, bits))
    if frame.address not in addresses or frame.spare_bits:
        return False
    periods_ns = [edges_ns[i + 2] - edges_ns[i] for i in _bit_starts(bits)]
    lows = [
        (edges_ns[i + 1] - edges_ns[i]) / (ns or 1)
        for i, ns in zip(_bit_starts(bits), periods_ns, strict=True)
    ]
    return not any(0.46 < low < 0.54 for low in lows) and max(periods_ns) < 4 * min(periods_ns)


def decode(bits: str) -> Frame:
    """`bits` is in the order of the wire."""
    if len(bits) == 16:  # table 4
        return Frame(int(bits[:8], 2), int(bits[11:], 2), bits[8] == "1", int(bits[9:11], 2))
    word = int(bits[::-1], 2)
    return Frame(word >> 16, word & 0x1FF, bool(word & 0x400), word & 0xFA00)


def judge_timing(log: Log, edges_ns: Sequence[int], protocol: EasyScale, wants_ack: bool) -> bool:
    """Check a whole frame's worst phase of each kind. Say whether it was acknowledged."""
    phases: dict[str, list[tuple[int, int]]] = {
        name: [] for name in ("t_L_LB", "t_H_LB", "t_L_HB", "t_H_HB", "t_EOS")
    }
    ratios: list[tuple[float, int, int]] = []
    for i in _bit_starts(protocol.bits):
        fall_ns, rise_ns = edges_ns[i], edges_ns[i + 1]
        low_ns, high_ns = rise_ns - fall_ns, edges_ns[i + 2] - rise_ns
        one = high_ns > low_ns
        phases["t_L_HB" if one else "t_L_LB"].append((low_ns, fall_ns))
        phases["t_H_HB" if one else "t_H_LB"].append((high_ns, rise_ns))
        short_ns, long_ns = (low_ns or 1, high_ns) if one else (high_ns or 1, low_ns)
        ratios.append((long_ns / short_ns, fall_ns, short_ns))
    ratio, time_ns, short_ns = min(ratios)
    log.check(time_ns, "ratio", "ratio", "min", ratio, 2, "", 3 * log.resolution_ns / short_ns)

    last_ns = edges_ns[-1] - edges_ns[-2]
    # Only its length tells an acknowledge from the host's own end mark.
    longest_low_ns = max(phases["t_L_LB"] + phases["t_L_HB"])[0]
    acknowledged = wants_ack and last_ns > max(1.25 * longest_low_ns + log.resolution_ns, 50_000)
    if not acknowledged:
        phases["t_EOS"].append((last_ns, edges_ns[-2]))
    elif last_ns > protocol.ack_us * 1000 + ACK_VALID_NS + _ACK_RISE_NS + log.resolution_ns:
        log.check(edges_ns[-2], "too-long", "t_ACKN", "max", last_ns, protocol.ack_us * 1000)
    marks = phases["t_EOS"]
    if protocol.bits == 16:
        phases["t_EOS"].append((edges_ns[GAP] - edges_ns[GAP - 1], edges_ns[GAP - 1]))
        gap_ns = edges_ns[GAP + 1] - edges_ns[GAP]
        log.check(edges_ns[GAP], "too-short", "t_start", "min", gap_ns, SHORTEST_NS)
        marks = [*marks, (gap_ns, edges_ns[GAP])]
    if protocol.tried_phase_us:
        shorts = phases["t_H_LB"] + phases["t_L_HB"]
        _judge_haste(log, "a bit's short phase", *min(shorts), protocol.tried_phase_us)
        _judge_haste(log, "a start or end mark", *min(marks), protocol.tried_mark_us)

    for name, found in phases.items():
        if not found:
            continue
        is_long = name in ("t_L_LB", "t_H_HB")  # their least is the ratio
        if not is_long:
            phase_ns, time_ns = min(found)
            log.check(time_ns, "too-short", name, "min", phase_ns, SHORTEST_NS)
        phase_ns, time_ns = max(found)
        most_ns = LONGEST_NS if is_long or name == "t_EOS" else _LONGEST_SHORT_NS
        log.check(time_ns, "too-long", name, "max", phase_ns, most_ns)
    return acknowledged


def _judge_haste(log: Log, limit: str, phase_ns: int, time_ns: int, tried_us: float) -> None:
    """Within the family's limit, but surely shorter than what is known to work on this chip."""
    if phase_ns >= SHORTEST_NS and phase_ns + log.resolution_ns < tried_us * 1000 * _CLOCK_SLACK:
        haste = Violation(time_ns, "too-quick", limit, phase_ns / 1e9, tried_us / 1e6)
        log.report(haste, sure=False)
