"""A SCPI instrument. A command that may not have worked raises BoardError."""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import asdict
from typing import Any, ClassVar, NamedTuple, Protocol

from .._quantities import quoted, shorten
from .._text import printable
from ..errors import BoardError
from ._kind import Circuit, Keys
from ._scene import Scene
from ._visa import Link, VisaKeys

_OVERLOAD = 9e37  # SCPI's infinity is 9.9E37, and its not-a-number 9.91E37
_LONGEST_QUEUE = 64
# Without its value in the command, a supply would keep its last setting.
_VALUES = {"set_voltage": "{volts}", "set_limit": "{amperes}"}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?"  # which a unit and a prompt may follow
_READING = re.compile(rf"({_NUMBER}|ON|OFF)\s*(?:([MU]?)[VA](?:DC)?)?\s*([A-Z]*=?[>#$])?")
_PREFIXES, _SWITCHED = {"M": 1e-3, "U": 1e-6}, {"ON": 1, "OFF": 0}
_DEVICE_ERROR = re.compile(r"(\+?[1-9]\d*|-3\d\d),")  # SCPI's other codes refuse a command


class DeviceError(BoardError):
    """The instrument took the command, and reports something that has befallen it."""


class Dialect(NamedTuple):
    pattern: str  # in the answer to *IDN?, in capitals
    commands: dict[str, str]
    pause_s: float = 0  # after each message


class Instrument(Protocol):
    """An action is a key of the profile's `commands` table."""

    identity: str

    def knows(self, action: str) -> bool:
        return True

    def send(self, action: str, **values: object) -> None: ...

    def measure(self, action: str) -> float: ...

    def close(self) -> None:
        return None


class ScpiKeys(VisaKeys, Keys, ABC):
    DIALECTS: ClassVar[tuple[Dialect, ...]]  # of which the first to match is used
    PLACEHOLDER: ClassVar[str]  # which a profile's own commands may use
    commands: Any

    @abstractmethod
    def twin(self, scene: Scene) -> Instrument: ...

    def constants(self) -> dict[str, str]:
        """What is filled into every command."""
        return {}

    def own_commands(self) -> dict[str, str]:
        return {action: text for action, text in asdict(self.commands).items() if text is not None}

    def adapt(self, dialect: Dialect, accepts: Callable[[str], bool]) -> dict[str, str]:
        """The dialect's commands, as this bench needs them. `accepts` tries one."""
        return dialect.commands

    def problems(self, circuit: Circuit) -> Iterator[str]:
        table = f"instruments.{self.ROLE}"
        if not self.resource:
            yield f"{table}.resource: empty: give the instrument's VISA resource string"
        if self.termination not in ("", "\n", "\r", "\r\n", "\n\r"):
            yield rf'{table}.termination: must be "\n", "\r", "\r\n" or "", in double quotes'
        for action, text in self.own_commands().items():
            key, value = f"{table}.commands.{action}", _VALUES.get(action, "")
            if not text.isascii() or not (text or action in ("setup", "read_error", "read_output")):
                yield f"{key}: must be a command, in ASCII: write it as the manual does"
            if value not in text:
                yield f"{key}: would set nothing: write {value} where the value goes"
            if re.search("[{}]", text.replace(value, "").replace(self.PLACEHOLDER, "")):
                known = " and ".join(filter(None, (value, self.PLACEHOLDER)))
                yield f"{key}: has something unknown in braces: use only {known}"


class ScpiInstrument:
    def __init__(self, keys: ScpiKeys) -> None:
        self._keys, self._link = keys, Link(keys)
        try:
            self.identity = printable(self._link.ask("*IDN?"))
            dialect = next(d for d in keys.DIALECTS if re.search(d.pattern, self.identity.upper()))
            self._link.pause_s, own = dialect.pause_s, keys.own_commands()
            self._error_query = (dialect.commands | own).get("read_error", "SYST:ERR?")
            self._errors()  # those of whoever used it last
            self._commands = keys.adapt(dialect, self._accepts) | own
        except BaseException:
            self.close()  # many take one connection at a time
            raise

    def knows(self, action: str) -> bool:
        return bool(self._commands.get(action))

    def send(self, action: str, **values: object) -> None:
        for command in self._lines(action, values):
            self._write(command)

    def measure(self, action: str) -> float:
        *before, query = self._lines(action, {})
        for command in before:
            self._write(command)
        answer, name = self._link.ask(query), self._link.name
        self._raise_errors(query)
        if not (reading := _READING.fullmatch(answer.upper())):
            self.close()  # it may be the answer to an earlier command, with this one's to come
            raise BoardError(f"{name} answers {query} with {quoted(answer)}, not a number")
        value = float(_SWITCHED.get(reading[1], reading[1])) * _PREFIXES.get(reading[2], 1)
        if abs(value) > _OVERLOAD:
            raise BoardError(
                f"{name} is overloaded (it answers {query} with {answer}): "
                "check its leads, and that the board's resistor is the profile's"
            )
        return value

    def close(self) -> None:
        """The next command connects again."""
        self._link.close()

    def _lines(self, action: str, values: dict[str, object]) -> list[str]:
        def fill(place: re.Match[str]) -> str:
            value = (values | self._keys.constants()).get(place[1], place[0])
            return value if isinstance(value, str) else format(value, place[2] or "g")

        text = re.sub(r"{(\w+):?(.*?)}", fill, self._commands.get(action, ""))
        return [line.strip() for line in text.splitlines() if line.strip()]

    def _accepts(self, command: str) -> bool:
        self._link.write(command)
        return not self._errors()

    def _write(self, command: str) -> None:
        self._link.write(command)
        self._raise_errors(command)

    def _raise_errors(self, command: str) -> None:
        if errors := self._errors():
            kind = DeviceError if all(map(_DEVICE_ERROR.match, errors)) else BoardError
            raise kind(
                f"{self._link.name} reports {errors[0]} after {command}: compare that with its "
                f"manual, and correct it under [instruments.{self._keys.ROLE}.commands]"
            )

    def _errors(self) -> list[str]:
        """Empty the error queue. The answer also shows that the last command arrived."""
        errors: list[str] = []
        while self._error_query and len(errors) < _LONGEST_QUEUE:
            answer = self._link.ask(self._error_query)
            if re.match(r"[+-]?0+(?![\d.])|no error", answer, re.IGNORECASE):
                break
            errors.append(shorten(answer, 100))
        return errors
