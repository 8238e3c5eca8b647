"""How much a capture may hold."""

from ..errors import InputError

MAX_EDGES = 50_000_000  # 400 MB, or 20 minutes of PWM at 20 kHz
MAX_BYTES = 16_000_000_000  # 11 minutes of eight channels at 24 MHz
MAX_TIME_NS = 4e18  # a difference of two times still fits 64 bits
MAX_LINE_CHARS = 1_000_000
RATES_HZ = (1e-3, 1e12)


def check_size(size_bytes: int) -> None:
    if size_bytes > MAX_BYTES:
        raise InputError(
            f"{size_bytes / 1e9:.1f} GB of data is over the limit of {MAX_BYTES / 1e9:g} GB: "
            "capture a shorter time or at a lower rate"
        )


def check_edges(count: int) -> None:
    if count > MAX_EDGES:
        raise InputError(
            f"over the limit of {MAX_EDGES:,} edges: "
            "pick the chip's pins with --channel, or capture a shorter time"
        )
