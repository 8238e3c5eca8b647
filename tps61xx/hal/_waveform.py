"""A frame as a list of phases, for the transmitters that play it phase by phase."""

if False:  # for type checkers
    from ._types import Framing


def phases(framing: "Framing", word: int, short: int, long: int, mark: int) -> "list[int]":
    """Durations from the start mark (high) to the last end mark (low). The levels alternate."""
    durations = []
    for bit in range(framing.bits):
        if bit % framing.group_bits == 0:
            durations.append(mark)
        durations.extend((short, long) if word >> bit & 1 else (long, short))
        if (bit + 1) % framing.group_bits == 0:
            durations.append(mark)
    return durations
