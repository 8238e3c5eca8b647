"""A board's raw REPL, through mpremote's transport, with every failure named."""

import ast
import errno
import io
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from importlib import resources
from typing import Any

import serial
from serial.tools import list_ports

from ..errors import BoardError

_ANSWER_S = 4
_EMULATOR_SLOWNESS = 30  # a socket:// port leads to an emulator


def find_port() -> str:
    """The one USB serial port."""
    ports = [port for port in list_ports.comports() if port.vid is not None]
    if not ports:
        raise BoardError(
            "no USB serial port: plug the board in with a data cable, or pass --port. "
            "With no board, `verify` takes --target sim"
        )
    if len(ports) > 1:
        names = ", ".join(f"{port.device} ({port.description})" for port in ports)
        raise BoardError(f"several USB serial ports: choose one with --port: {names}")
    return ports[0].device


class Repl:
    """Stops the board's program, and runs code in its place."""

    def __init__(self, port: str | None, *, soft_reset: bool = True) -> None:
        from mpremote import transport, transport_serial  # which a Pi and the simulator lack

        self.port, self._errors = port or find_port(), transport
        self._slowness = _EMULATOR_SLOWNESS if self.port.startswith("socket://") else 1
        self._is_busy = self.is_lost = False
        timeout_s = _ANSWER_S * self._slowness
        try:
            self.transport = transport_serial.SerialTransport(self.port, timeout=timeout_s)
        except (transport.TransportError, ValueError):
            raise BoardError(f"cannot open {self.port}: {self._why_closed()}") from None
        try:
            self.transport.serial.write_timeout = timeout_s
            self.enter(soft_reset=False)
            self.firmware: str = self.eval("__import__('sys').implementation.name")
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
    def talking(self) -> Iterator[None]:
        """Turn the transport's failures into BoardError."""
        self._is_busy = True
        try:
            with redirect_stdout(io.StringIO()):  # mpremote prints what it did not expect
                yield
        except self._errors.TransportExecError as error:
            self._is_busy = False
            last_line = error.error_output.strip().rpartition("\n")[2]
            raise BoardError(f"the board reports {last_line}") from None
        except self._errors.TransportError:
            self.is_lost = True
            raise BoardError(
                f"the board on {self.port} does not answer: check that it runs MicroPython or "
                "CircuitPython, and reset it"
            ) from None
        except OSError as error:
            self.is_lost = True
            raise BoardError(f"lost {self.port} ({error}): was the board unplugged?") from None
        self._is_busy = False

    def enter(self, *, soft_reset: bool) -> None:
        with self.talking():
            patience_s = _ANSWER_S * min(self._slowness, 3)
            self.transport.enter_raw_repl(soft_reset=soft_reset, timeout_overall=patience_s)

    def reset(self) -> None:
        """Free what the board's program held. CircuitPython did so when that was stopped."""
        if self.firmware == "micropython":
            self.enter(soft_reset=True)

    def exec(self, source: str, seconds: float = 0) -> str:
        """Run code that takes about `seconds`, and return what it prints."""
        if self._is_busy:  # Ctrl-C cut the last exchange short
            self.enter(soft_reset=False)
        with self.talking():
            timeout_s = (_ANSWER_S + seconds) * self._slowness
            output, failure = self.transport.exec_raw(source, timeout=timeout_s)
            if failure:
                raise self._errors.TransportExecError(output, failure.decode(errors="replace"))
        return str(output.decode(errors="replace"))

    def load(self, name: str, then: str = "") -> None:
        """Run one of the agent's files, without its comments, which are slow to send."""
        source = ast.unparse(ast.parse((resources.files(__package__) / name).read_text("utf-8")))
        self.exec(f"{source}\n{then}", 2)

    def eval(self, expression: str, seconds: float = 0) -> Any:
        output = self.exec(f"print(repr({expression}))", seconds).strip()
        try:
            return ast.literal_eval(output.rpartition("\n")[2])
        except (ValueError, SyntaxError):
            raise BoardError(f"the board answered {output[-200:]!r}: reset it") from None

    def close(self, *, stay: bool = False) -> None:
        """With `stay`, keep to the raw REPL: on leaving it, CircuitPython resets the pins."""
        with suppress(OSError):
            if self.transport.in_raw_repl and not stay and not self.is_lost:
                self.transport.exit_raw_repl()
            self.transport.close()
        self.transport.serial.close()
