"""The raw REPL's bytes. mpremote's exchanges ask once, and fail or hang if a timer prints."""

import re
import sys
import time

import serial

_ANSWER_S = 10  # for what a board does at once
_PATIENCE_S = 25  # for a boot, and for code to run
_NOTICE_S, _ASK_S = 2, 0.5
_BANNER = b"raw REPL; CTRL-B to exit"
_WINDOW = b"(?s)(.[\x00-\x08])\x01"  # raw paste's flow control: the bytes that each \x01 allows


def notice(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


class RawRepl:
    """Finds the protocol's bytes among whatever else is printed, or raises TimeoutError."""

    def __init__(self, line: serial.Serial) -> None:
        self._line, self._heard = line, b""
        self._slowness = 30 if str(line.port).startswith("socket://") else 1  # an emulator's
        line.timeout, line.write_timeout = 0.02, _ANSWER_S * self._slowness

    def enter(self) -> None:
        """Stop the board's program. A board that is starting hears nothing, so keep asking."""
        self._heard = b""
        for count in range(round(_PATIENCE_S / _ASK_S)):
            if count == round(_NOTICE_S / _ASK_S):
                notice(f"Waiting up to {_PATIENCE_S} s for the board to start, or to heed Ctrl-C.")
            self._line.write(b"\r\x03\r\x01")
            if self._hears(_BANNER, _ASK_S / min(self._slowness, 10)):
                return
        raise TimeoutError

    def soft_reset(self) -> None:
        self._line.write(b"\x04")
        if not self._hears(b"soft reboot", _ANSWER_S):  # the Ctrl-D was lost
            self._line.write(b"\x03\x04")
            self._expect(b"soft reboot", _ANSWER_S)
        if not self._hears(_BANNER, _NOTICE_S):
            notice(f"Waiting up to {_PATIENCE_S} s for the board's boot.py, and then stopping it.")
            if not self._hears(_BANNER, _PATIENCE_S):
                self.enter()

    def run(self, code: bytes, seconds: float, *, slowly: bool) -> bytes:
        """What is printed while code of about `seconds` runs, and any traceback."""
        self._line.write(b"\x05A\x01")
        if self._expect(b"R[\x00\x01]", _ANSWER_S)[0] == b"R\x01":
            self._paste(code, slowly)
        else:  # it has no flow control
            self._write(code + b"\x04", slowly=True)
        return self._expect(b"\x04[^\x04]*\x04", _PATIENCE_S + seconds).string

    def _paste(self, code: bytes, slowly: bool) -> None:
        window = int.from_bytes(self._expect(_WINDOW, _ANSWER_S)[1], "little") or 1
        for at in range(0, len(code), window):  # two windows are free at first
            if at > window and self._expect(b"[\x01\x04]", _ANSWER_S)[0] == b"\x04":
                self._line.write(b"\x03")  # it has stopped reading, and a Ctrl-D might reset it
                return
            self._write(code[at : at + window], slowly=slowly)
        self._line.write(b"\x04")
        self._expect(b"\x04", _ANSWER_S)

    def _write(self, data: bytes, *, slowly: bool) -> None:
        size, pause_s = (64, 0.003) if slowly else (len(data), 0)  # an ESP32-S3 mixes up packets
        for at in range(0, len(data), size):
            self._line.write(data[at : at + size])
            time.sleep(pause_s)

    def _hears(self, pattern: bytes, seconds: float) -> re.Match[bytes] | None:
        deadline_s = time.monotonic() + seconds * self._slowness
        while not (found := re.search(pattern, self._heard)):
            if time.monotonic() > deadline_s:
                return None
            self._heard += self._line.read(self._line.in_waiting or 1)
        self._heard = self._heard[found.end() :]
        return found

    def _expect(self, pattern: bytes, seconds: float) -> re.Match[bytes]:
        if not (found := self._hears(pattern, seconds)):
            raise TimeoutError
        return found
