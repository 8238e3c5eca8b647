"""The agent and its device, wherever they run: across a serial line, or in this process."""

import builtins
import math
from collections.abc import Sequence
from typing import Any

import tps61xx

from .._instruments import Failure, Host, Step, duration_s
from ..errors import BoardError, InputError
from ._agent import Agent
from ._repl import Repl

_LEVELS = ("brightness", "current", "code", "lightness")
_METHODS = ("on", "off", "toggle", "adjust", "restart", "fade")
_READINGS = (*_LEVELS, "is_on", "fault", "on_brightness", "min_brightness", "max_brightness")


class LocalHost:
    def __init__(self, description: str, agent: Agent) -> None:
        self.description, self._agent = description, agent

    def call(self, method: str, *arguments: object, seconds: float = 0) -> Any:
        try:
            return getattr(self._agent, method)(*arguments)
        except (tps61xx.TPS61xxError, ValueError, OSError) as error:
            raise BoardError(str(error)) from error

    def perform(self, steps: Sequence[Step]) -> Failure | None:
        failure = self.call("perform", list(steps))
        return Failure(*failure) if failure else None

    def load_probe(self) -> bool:
        return False


class SerialHost:
    def __init__(self, repl: Repl) -> None:
        self.repl = repl
        version, is_loaded = repl.eval("(__import__('sys').version, '_tps61xx' in globals())")
        self.description = f"{version.partition('; ')[2] or version}, on {repl.port}"
        if not is_loaded:
            repl.load("_agent.py", "_tps61xx = Agent()")

    def call(self, method: str, *arguments: object, seconds: float = 0) -> Any:
        # The arguments are plain data, and their repr keeps any text in them text.
        return self.repl.eval(f"_tps61xx.{method}(*{arguments!r})", seconds + 10)

    def perform(self, steps: Sequence[Step]) -> Failure | None:
        failure = self.call("perform", [*map(_rounded_down, steps)], seconds=duration_s(steps))
        return Failure(*failure) if failure else None

    def load_probe(self) -> bool:
        if self.repl.firmware != "micropython":
            return False
        self.repl.load("_agent_probe.py", "Agent.probe = probe")
        return True


def _rounded_down(step: Step) -> Step:
    """The board's 32-bit floats must not round the highest level past its limit."""
    name, value = step
    if name == "brightness" and 0 < value < 1:
        return name, value * 0.999999
    if name == "fade" and 0 < value[0] < 1 and "lightness" not in value:
        return name, (value[0] * 0.999999, *value[1:])
    return step


class RemoteDevice:
    """The device on a host: the driver's levels and methods, and its errors."""

    def __init__(self, host: Host) -> None:
        vars(self)["_host"] = host

    def __setattr__(self, name: str, value: object) -> None:
        self._take(name, value)

    def __getattr__(self, name: str) -> Any:
        if name in _READINGS:
            return self._host.call("get", name)
        if name in _METHODS:
            return lambda: self._take(name, ())
        raise AttributeError(name)

    def adjust(self, by: float) -> None:
        self._take("adjust", (by,))

    def fade(self, to: float, seconds: float, *, scale: str = "brightness") -> None:
        """It always waits: nothing on the host would call `update`."""
        self._take("fade", (to, seconds, scale))

    def _take(self, name: str, value: object) -> None:
        check_steps([(name, value)])
        raise_failure(self._host.perform([(name, value)]))


def check_steps(steps: Sequence[Step]) -> None:
    """Raise InputError for a user's step that must not be sent."""
    for name, value in steps:
        if name not in (*_LEVELS, *_METHODS, "sleep"):
            mend = "use a level, a method of the driver or 'sleep'"
            raise InputError(f"unknown step {name!r}: {mend}")
        if isinstance(value, tuple) != (name in _METHODS):
            raise InputError(f"step {name!r}: a method takes a tuple, and the others a number")
        if name == "fade" and value[2:] in (("brightness",), ("lightness",)):
            value = value[:2]
        for number in value if isinstance(value, tuple) else (value,):
            # Only these have a repr that every board reads back.
            if type(number) not in (int, float) or not math.isfinite(number):
                raise InputError(f"step {name!r}: {number!r} must be a finite int or float")


def raise_failure(failure: Failure | None) -> None:
    """Raise here what the driver raised on the host."""
    if failure:
        kind = getattr(tps61xx, failure.name, None) or getattr(builtins, failure.name, RuntimeError)
        error: Any = kind(failure.message)
        error.outcome = failure.outcome
        raise error
