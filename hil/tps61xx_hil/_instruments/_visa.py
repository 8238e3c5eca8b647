"""Lines to and from an instrument, through PyVISA. A link that fails raises BoardError."""

import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, ClassVar

from .._quantities import BitRate, Seconds, quoted
from ..errors import BoardError, InputError

_SILENCE_MS = 50  # that ends an answer which has no terminator
_LONGEST_ANSWER = 200
_PROMPTS = re.compile(r"([A-Za-z]*=?[>#$]\s*)*")  # left over from the last answer


@dataclass(frozen=True, kw_only=True)
class VisaKeys:
    ROLE: ClassVar[str]  # the table's name
    resource: str
    timeout: Seconds = 5.0
    baud_rate: BitRate | None = None  # left out: VISA's 9600
    termination: str = field(default="\n", metadata={"keeps_spaces": True})
    visa_library: str = ""  # left out: PyVISA's own choice


class Link:
    def __init__(self, keys: VisaKeys) -> None:
        self._keys, self.name = keys, f"the {keys.ROLE} at {keys.resource}"
        self._session: Any = None
        self.pause_s = 0.05  # after each message, until the model is known

    def write(self, command: str) -> None:
        with self._talking(command) as session:
            session.write(command)
            time.sleep(self.pause_s)

    def ask(self, query: str) -> str:
        self.write(query)
        with self._talking(query) as session:
            line = self._read(session)
            if line and _PROMPTS.fullmatch(line):  # on a line of its own
                line = self._read(session)
        return _PROMPTS.sub("", line, count=1)

    def close(self) -> None:
        """The next message connects again."""
        session, self._session = self._session, None
        if session:
            with suppress(Exception):  # a lost link has no more to give
                session.close()

    def _read(self, session: Any) -> str:
        from pyvisa import VisaIOError

        if self._keys.termination:
            answer = session.read_raw()
        else:
            answer, timeout_ms = session.read_bytes(1), session.timeout
            session.timeout = _SILENCE_MS
            with suppress(VisaIOError):
                while len(answer) < _LONGEST_ANSWER:
                    answer += session.read_bytes(1)
            session.timeout = timeout_ms
        return str(answer, "latin-1").strip("\0\t\r\n ")

    @contextmanager
    def _talking(self, command: str) -> Iterator[Any]:
        from pyvisa import VisaIOError
        from pyvisa.constants import StatusCode

        self._session = self._session or self._connect()
        try:
            yield self._session
        except BaseException as error:
            self.close()  # or an answer still on its way would be taken for the next one
            if isinstance(error, VisaIOError) and error.error_code == StatusCode.error_timeout:
                # pyvisa-py takes a socket that was closed for a silent one.
                raise BoardError(
                    f"{self.name} did not answer {command} in {self._keys.timeout:g} s: the "
                    "connection is lost, its baud_rate or termination is wrong, or it does not "
                    "know that command"
                ) from None
            if isinstance(error, Exception):  # each of pyvisa-py's transports has its own kinds
                mend = "check its cable and its power"
                raise BoardError(f"no connection to {self.name} ({error}): {mend}") from None
            raise

    def _connect(self) -> Any:
        import pyvisa

        keys, table = self._keys, f"instruments.{self._keys.ROLE}"
        try:
            interface = pyvisa.rname.parse_resource_name(keys.resource).interface_type
        except pyvisa.rname.InvalidResourceName:
            raise InputError(
                f"{table}.resource: {quoted(keys.resource)} is no VISA resource string: write "
                "TCPIP::ADDRESS::INSTR, USB::MAKER::MODEL::SERIAL::INSTR or ASRL3::INSTR"
            ) from None
        try:
            # Not closed here: PyVISA shares one manager with the user's own instruments.
            manager = pyvisa.ResourceManager(keys.visa_library)
        except (OSError, ValueError) as error:
            mend = f'correct {table}.visa_library or PYVISA_LIBRARY; "@py" needs no other software'
            raise InputError(f"cannot load VISA ({error}): {mend}") from None
        timeout_ms = max(1, round(keys.timeout * 1000))
        settings: dict[str, Any] = {"open_timeout": timeout_ms, "timeout": timeout_ms}
        settings |= dict.fromkeys(("read_termination", "write_termination"), keys.termination)
        if keys.baud_rate and interface == "ASRL":
            settings["baud_rate"] = round(keys.baud_rate)
        try:
            return manager.open_resource(keys.resource, **settings)
        except Exception as error:  # pyvisa-py raises a plain Exception for a socket
            mend = f"check its cable, its power and {table}.resource"
            raise BoardError(f"cannot open {self.name} ({error}): {mend}") from None
