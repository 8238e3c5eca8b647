"""Runs on the emulated Pico as code.py: the raw REPL's protocol, over the UART on GP0 and GP1.

CircuitPython's own REPL is on USB, which does not come up in the emulator.
"""

import builtins
import traceback

import board
import busio

uart = busio.UART(board.GP0, board.GP1, timeout=0, receiver_buffer_size=8192)


def print_to_uart(*values: object, sep: str = " ", end: str = "\n") -> None:
    uart.write((sep.join(str(value) for value in values) + end).encode())


builtins.print = print_to_uart  # type: ignore[assignment]
scope, source = {"__name__": "__main__"}, b""
uart.write(b"ready")
while True:
    if uart.in_waiting:
        source += uart.read(uart.in_waiting) or b""
    if source.endswith(b"\x05A\x01"):
        source = b""
        uart.write(b"R\x00")  # no raw-paste mode
    elif source.endswith(b"\x01"):
        source = b""
        uart.write(b"raw REPL; CTRL-B to exit\r\n>")
    elif source.endswith(b"\x04"):
        code, source, failure = source[:-1], b"", ""
        uart.write(b"OK")
        try:
            exec(code, scope)
        except Exception as error:
            failure = "".join(traceback.format_exception(error))
        uart.write(b"\x04" + failure.encode() + b"\x04>")
