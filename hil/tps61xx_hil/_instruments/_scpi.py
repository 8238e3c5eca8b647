"""A SCPI instrument through PyVISA. A command that may not have worked raises BoardError."""

import math
import re
import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from typing import Any, ClassVar, Protocol

from .._quantities import quoted, shorten
from ..errors import BoardError, InputError
from ._kind import Circuit, Keys
from ._scene import Scene

_OVERLOAD = 9e37  # SCPI's infinity is 9.9E37, and its not-a-number 9.91E37
_LONGEST_QUEUE = 64
_SIGLENT_PAUSE_S = 0.05  # an SPD3303X loses what comes within about 20 ms of a command
# Without its value in the command, a supply would keep its last setting.
_VALUES = {"set_voltage": "{volts}", "set_limit": "{amperes}"}


class Instrument(Protocol):
    """An action is a key of the profile's `commands` table."""

    identity: str

    def send(self, action: str, **values: str) -> None: ...

    def measure(self, action: str) -> float: ...

    def close(self) -> None:
        return None


class ScpiKeys(Keys, ABC):
    ROLE: ClassVar[str]  # the table's name
    # The commands of each model, by the first pattern that its answer to *IDN? matches.
    DIALECTS: ClassVar[dict[str, dict[str, str]]]
    PLACEHOLDER: ClassVar[str]  # which a profile's own commands may use
    resource: str
    timeout: float
    commands: Any

    @abstractmethod
    def twin(self, scene: Scene) -> Instrument: ...

    def constants(self) -> dict[str, str]:
        """What is filled into every command."""
        return {}

    def own_commands(self) -> dict[str, str]:
        return {action: text for action, text in asdict(self.commands).items() if text is not None}

    def problems(self, circuit: Circuit) -> Iterator[str]:
        table = f"instruments.{self.ROLE}"
        if not self.resource:
            yield f"{table}.resource: empty: give the instrument's VISA resource string"
        for action, text in self.own_commands().items():
            key, value = f"{table}.commands.{action}", _VALUES.get(action, "")
            if not text.isascii() or not (text or action in ("setup", "read_error")):
                yield f"{key}: must be a command, in ASCII: write it as the manual does"
            if value not in text:
                yield f"{key}: would set nothing: write {value} where the value goes"
            if re.search("[{}]", text.replace(value, "").replace(self.PLACEHOLDER, "")):
                known = " and ".join(filter(None, (value, self.PLACEHOLDER)))
                yield f"{key}: has something unknown in braces: use only {known}"


class ScpiInstrument:
    def __init__(self, keys: ScpiKeys) -> None:
        self._keys, self._name = keys, f"the {keys.ROLE} at {keys.resource}"
        self._session: Any = None
        self._pause_s = _SIGLENT_PAUSE_S  # until it is known to be another
        self.identity = self._ask("*IDN?")
        identity = self.identity.upper()
        if "SIGLENT" not in identity:
            self._pause_s = 0
        dialect = next(d for pattern, d in keys.DIALECTS.items() if re.search(pattern, identity))
        self._commands = {"setup": "", "read_error": "SYST:ERR?"} | dialect | keys.own_commands()
        self._errors()  # those of whoever used it last

    def send(self, action: str, **values: str) -> None:
        for command in self._lines(action, values):
            self._write(command)

    def measure(self, action: str) -> float:
        *before, query = self._lines(action, {})
        for command in before:
            self._write(command)
        answer = self._ask(query)
        self._raise_errors(query)
        try:
            value = float(answer.rstrip("VA"))
        except ValueError:
            value = math.nan
        if math.isnan(value):
            raise BoardError(f"{self._name} answers {query} with {quoted(answer)}, not a number")
        if abs(value) > _OVERLOAD:
            raise BoardError(
                f"{self._name} is overloaded (it answers {query} with {answer}): "
                "check its leads, and that the board's resistor is the profile's"
            )
        return value

    def close(self) -> None:
        """The next command connects again."""
        session, self._session = self._session, None
        if session:
            with suppress(Exception):  # a lost link has no more to give
                session.close()

    def _lines(self, action: str, values: dict[str, str]) -> list[str]:
        text = self._commands[action]
        for name, value in (values | self._keys.constants()).items():
            text = text.replace(f"{{{name}}}", value)
        return [line.strip() for line in text.splitlines() if line.strip()]

    def _ask(self, query: str) -> str:
        with self._talking(query) as session:
            return str(session.query(query, self._pause_s)).strip()

    def _write(self, command: str) -> None:
        with self._talking(command) as session:
            session.write(command)
            time.sleep(self._pause_s)
        self._raise_errors(command)

    def _raise_errors(self, command: str) -> None:
        if errors := self._errors():
            raise BoardError(
                f"{self._name} reports {errors[0]} after {command}: compare that with its manual, "
                f"and correct it under [instruments.{self._keys.ROLE}.commands]"
            )

    def _errors(self) -> list[str]:
        """Empty the error queue. The answer also shows that the last command arrived."""
        errors: list[str] = []
        while (query := self._commands["read_error"]) and len(errors) < _LONGEST_QUEUE:
            answer = self._ask(query)
            if re.match(r"[+-]?0+(?![\d.])|no error", answer, re.IGNORECASE):
                break
            errors.append(shorten(answer, 100))
        return errors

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
                    f"{self._name} did not answer {command} in {self._keys.timeout:g} s: "
                    "the connection is lost, or it does not know that command"
                ) from None
            if isinstance(error, Exception):  # each of pyvisa-py's transports has its own kinds
                mend = "check its cable and its power"
                raise BoardError(f"no connection to {self._name} ({error}): {mend}") from None
            raise

    def _connect(self) -> Any:
        import pyvisa

        resource, timeout_ms = self._keys.resource, max(1, round(self._keys.timeout * 1000))
        try:
            pyvisa.rname.parse_resource_name(resource)
        except pyvisa.rname.InvalidResourceName:
            raise InputError(
                f"instruments.{self._keys.ROLE}.resource: {quoted(resource)} is no VISA resource "
                "string: write TCPIP::ADDRESS::INSTR, or USB::MAKER::MODEL::SERIAL::INSTR"
            ) from None
        try:
            # Not closed here: PyVISA shares one manager with the user's own instruments.
            return pyvisa.ResourceManager("@py").open_resource(
                resource,
                open_timeout=timeout_ms,
                timeout=timeout_ms,
                read_termination="\n",
                write_termination="\n",
            )
        except Exception as error:  # pyvisa-py raises a plain Exception for a socket
            raise BoardError(
                f"cannot open {self._name} ({' '.join(str(error).split())}): "
                f"check its cable, its power and instruments.{self._keys.ROLE}.resource"
            ) from None
