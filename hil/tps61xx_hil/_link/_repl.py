"""Runs code on a board: checked both ways, sent again if spoilt, and with every failure named."""

import ast
import errno
import re
import secrets
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import resources
from typing import Any

import serial
from serial.tools import list_ports

from ..errors import BoardError
from ._raw import RawRepl, notice

_ATTEMPTS = 6
_ATTEMPTS_IF_HEARD = 30  # a long reply may come a few pieces at a time
_PIECE = re.compile(rb"\x1e(\d{1,10}) ((\d+) (\d+) ([^\x1e\x1f]*))\x1f")
_CLOSE_TERMINALS = "close any terminal that has the port, such as Thonny, screen or minicom"
_SILENT = (
    f"{_CLOSE_TERMINALS}, and check that it runs MicroPython or CircuitPython. If its program "
    "swallows Ctrl-C, reset the board while this waits, start it in safe mode, or erase its flash"
)
_CAUSES = {  # by the traceback of a request that never ran
    b"'crc32'": "this firmware is not supported: like an ESP8266's, it has no binascii.crc32",
    b"'binascii'": "this firmware is not supported: it has no binascii, to check what is sent",
    b"'_tps61xx_call'": "the board has restarted: does it run a watchdog, or is its supply weak?",
    b"MemoryError": "the board is out of RAM: reset it, and have boot.py load less",
}


def _only_usb_port() -> str:
    ports = [port for port in list_ports.comports() if port.vid is not None]
    if not ports:
        mend = "plug the board in with a data cable, or pass --port"
        raise BoardError(f"no USB serial port: {mend}. With no board, `verify` takes --target sim")
    if len(ports) > 1:
        names = ", ".join(f"{port.device} ({port.description})" for port in ports)
        raise BoardError(f"several USB serial ports: choose one with --port: {names}")
    return ports[0].device


def _agent_source(name: str) -> str:
    """One of the files that run on a board, without its prose, which is slow to send."""
    source = (resources.files(__package__) / name).read_text("utf-8")
    return ast.unparse(ast.parse(re.sub('(?ms)^ *""".*?"""', "", source)))


class Repl:
    """Stops the board's program, and runs code in its place."""

    def __init__(self, port: str | None, *, soft_reset: bool = True) -> None:
        from mpremote import transport, transport_serial  # which a Pi and the simulator lack

        self.port, opened_s = port or _only_usb_port(), time.monotonic()
        self._is_ready = self._is_greeted = self._has_warned = self.is_lost = False
        try:  # mpremote knows how to open and close a port so that fewer ESP32 boards reset
            self._transport = transport_serial.SerialTransport(self.port)
        except (transport.TransportError, ValueError):
            raise BoardError(f"cannot open {self.port}: {self._why_closed()}") from None
        try:
            with self._talking():
                self._raw = RawRepl(self._transport.serial)
                self._raw.enter()
            self._is_ready, deaf_s = True, time.monotonic() - opened_s
            is_young = self._greet() < time.monotonic() - opened_s
            self.was_reset_by_opening = is_young and deaf_s > 0.2  # no board boots sooner
            if soft_reset:
                self.reset()
        except BaseException:
            self.close()
            raise

    def _why_closed(self) -> str:
        """mpremote hides the reason, so meet it again."""
        try:
            serial.serial_for_url(self.port, exclusive=True).close()
        except (OSError, ValueError) as error:
            number = getattr(error, "errno", None)
            if number in (errno.EACCES, errno.EPERM):
                return "no permission: run `sudo usermod -aG dialout $USER`, and log in again"
            if number in (errno.EBUSY, errno.EAGAIN) or "Access is denied" in str(error):
                return "it is in use: close the program that has it, such as Thonny or mpremote"
            if number == errno.ENOENT:
                return "no such port: check the name and the cable"
            return f"{error}: check the name"
        return "it was in use a moment ago: try again"

    @contextmanager
    def _talking(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.is_lost = True
            if isinstance(error, TimeoutError | serial.SerialTimeoutException):
                raise BoardError(f"the board on {self.port} does not answer: {_SILENT}") from None
            cause = f"lost {self.port} ({error}): was the board unplugged, or reset by a watchdog?"
            raise BoardError(f"{cause} If not, {_CLOSE_TERMINALS}") from None

    def _greet(self) -> float:
        """Put the far end in place, and return the seconds since the board's last hard reset."""
        self._is_greeted = False
        greeting = self.eval("_tps61xx_greet()")
        self.firmware, self.platform, self.bytecode, uptime_s, has_watchdog = greeting
        if has_watchdog and not self._has_warned:
            self._has_warned = True
            mend = "Start it without one, or it may reset during this command or just after"
            notice(f"Warning: the board runs a watchdog, and its program is now stopped. {mend}.")
        return float(uptime_s)

    def reset(self) -> None:
        """Free what the board's program held. CircuitPython did so when that was stopped."""
        if self.firmware == "micropython":
            with self._talking():
                self._raw.soft_reset()
            self._greet()

    def exec(self, source: str, seconds: float = 0) -> Any:
        """Run code that takes about `seconds`, and return what it left in `_tps61xx_value`."""
        code = f"#{secrets.token_hex(4)}\n{source}".encode()  # so that no two requests are alike
        checksum, pieces, attempts = zlib.crc32(code), dict[int, bytes](), 0
        prelude = ""
        if not self._is_greeted:
            link = _agent_source("_agent_link.py").encode()
            check = f"exec(c) if __import__('binascii').crc32(c) == {zlib.crc32(link)} else 1 / 0"
            prelude = f"(lambda c: {check})({link!r})\n"
        while attempts < (_ATTEMPTS_IF_HEARD if pieces else _ATTEMPTS):
            # From the first piece that is missing, or a timer could spoil the same ones each time.
            first = min({*range(len(pieces) + 1)} - pieces.keys())
            request = f"{prelude}_tps61xx_call({code!r}, {checksum}, {first})"
            with self._talking():
                if not self._is_ready:  # the last exchange was cut short, or went wrong
                    self._raw.enter()
                self._is_ready, output = False, b""
                with suppress(TimeoutError):
                    output = self._raw.run(request.encode(), seconds, slowly=attempts > 0)
            attempts += 1
            for piece_checksum, piece, index, count, text in _PIECE.findall(output):
                if zlib.crc32(piece, checksum) == int(piece_checksum):
                    pieces[int(index)] = text
                    if len(pieces) == int(count):
                        self._is_ready = self._is_greeted = True
                        return _value_of(b"".join(pieces[n] for n in sorted(pieces)))
        spoilt = f"a message was spoilt {attempts} times: {_CLOSE_TERMINALS}, or change the cable"
        raise BoardError(next((_CAUSES[sign] for sign in _CAUSES if sign in output), spoilt))

    def load(self, agent_file: str, then: str = "") -> None:
        self.exec(f"{_agent_source(agent_file)}\n{then}")

    def eval(self, expression: str, seconds: float = 0) -> Any:
        return self.exec(f"_tps61xx_value = {expression}", seconds)

    def close(self, *, stay: bool = False) -> None:
        """With `stay`, keep to the raw REPL: on leaving it, CircuitPython resets the pins."""
        with suppress(OSError):
            if not stay and not self.is_lost:
                self._transport.exit_raw_repl()
            self._transport.close()
        self._transport.serial.close()


def _value_of(reply: bytes) -> Any:
    try:
        failure, value = ast.literal_eval(reply.decode())
    except (ValueError, SyntaxError):
        raise BoardError(f"the board answered {reply[-200:]!r}: reset it") from None
    if failure:
        raise BoardError(f"the board reports {failure}")
    return value
