"""Runs on a board before all else: the far end of `Repl`."""

_tps61xx_replies: "dict[int, str]" = {}  # the last one, by its request's checksum


def _tps61xx_call(code: bytes, checksum: int, first: int) -> None:
    """Run code that came whole, and only once however often it comes."""
    crc32, replies = __import__("binascii").crc32, _tps61xx_replies
    if crc32(code) != checksum:
        return
    if checksum not in replies:
        replies.clear()
        replies[checksum] = repr(("that it was stopped, having taken too long", None))
        try:
            exec(code, globals())
            replies[checksum] = repr((None, globals().pop("_tps61xx_value", None)))
        except Exception as error:
            replies[checksum] = repr((type(error).__name__ + ": " + str(error), None))
    count = (len(replies[checksum]) + 199) // 200
    for index in range(first, count):  # in pieces, so that a timer which prints spoils only one
        piece = f"{index} {count} " + replies[checksum][200 * index : 200 * index + 200]
        print(f"\x1e{crc32(piece.encode(), checksum)} {piece}\x1f")


def _tps61xx_greet() -> "tuple[str, str, int, float, bool]":
    """Firmware, platform, bytecode format, seconds since a hard reset, and if a watchdog shows."""
    system, clock = __import__("sys"), __import__("time")
    if system.implementation.name == "circuitpython":
        mode = getattr(__import__("microcontroller").watchdog, "mode", None)
        return "circuitpython", system.platform, 0, clock.monotonic(), bool(mode)
    machine, bytecode = __import__("machine"), getattr(system.implementation, "_mpy", 0) & 0xFF
    if system.platform == "rp2":  # ENABLE in the watchdog's CTRL
        is_rp2350 = "RP2350" in __import__("os").uname().machine
        is_seen = machine.mem32[0x400D8000 if is_rp2350 else 0x40058000] >> 30 & 1
    else:  # it cannot be asked, but the program may have kept it, or it has just reset the board
        has_bitten = hasattr(machine, "WDT_RESET") and machine.reset_cause() == machine.WDT_RESET
        is_seen = has_bitten or any(type(kept).__name__ == "WDT" for kept in globals().values())
    return "micropython", system.platform, bytecode, clock.ticks_ms() / 1000, bool(is_seen)
