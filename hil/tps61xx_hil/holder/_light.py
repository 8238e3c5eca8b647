"""The holder's client, for scripts and for the full `set`, `get` and `serve --stop`."""

import logging
import os
import shlex
import time
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any

import tps61xx

from ..errors import BoardError, InputError
from ._levels import Level, read_fade, read_level
from ._setup import Setup, find_setup
from ._wire import TEMPORARY, ask, folders_named, is_service

_POLL_S = 0.02


class Client:
    """`tell` is given the holder's remarks."""

    def __init__(self, setup: Setup, tell: Callable[[str], None]) -> None:
        setup.require_holdable()
        self._setup, self._tell = setup, tell
        self._board = {"chip": setup.chip}
        if setup.profile:
            self._board = {"mark": setup.fingerprint, "settings": setup.settings_text}

    def get(self) -> dict[str, Any]:
        if not (status := self._ask({"do": "get"})):
            raise BoardError(f"no holder runs for GPIO {self._setup.pin}: `tps61xx set` starts one")
        return status

    def set(self, level: object, fade: object, temporary: bool = False) -> dict[str, Any]:
        # Read here too, so that a bad call starts nothing.
        request = {"do": "set", "level": read_level(level, self._setup), "fade": read_fade(fade)}
        if temporary:
            request |= TEMPORARY
        if status := self._ask(request):
            return status
        if self._start():
            stop = shlex.join(["tps61xx", "serve", *self._setup.arguments, "--stop"])
            self._tell(f"Started a holder in the background, to keep the level. To end it: {stop}")
            self._tell_of_service()
        if not (status := self._ask(request)):
            raise BoardError("the holder was stopped as it started: try again")
        return status

    def stop(self) -> bool:
        """False if there was none."""
        if self._ask({"do": "stop"}):
            return True
        if not any(os.path.exists(f"{path}/socket") for path in folders_named(self._setup.name)):
            return False
        self._start()  # a holder was killed, and may have left the light on
        return bool(self._ask({"do": "stop"}))

    def _start(self) -> bool:
        from ._start import start  # which Windows cannot import

        return start(self._setup, self._tell)

    def _tell_of_service(self) -> None:
        from ._unit import installed_unit

        if unit := installed_unit(self._setup):
            self._tell(f"The service is stopped. Start it: sudo systemctl start {unit.path.stem}")

    def _ask(self, request: dict[str, Any]) -> dict[str, Any] | None:
        if not (reply := ask(self._setup.folders, request | self._board)):
            self._setup.refuse_if_anothers()
            return None
        if request["do"] == "stop" and is_service(reply["folder"]):
            self._tell_of_service()
        for note in reply["notes"]:
            self._tell(note)
        if "error" in reply:
            kind = InputError if reply["kind"] == "InputError" else BoardError
            raise getattr(tps61xx, reply["kind"], kind)(reply["error"])
        status: dict[str, Any] = reply["status"]
        return status


@dataclass(frozen=True)
class Status:
    """A light's level, as `tps61xx get --json` gives it."""

    is_on: bool
    brightness: float
    lightness: float
    current: float | None  # of one string, in amperes. None with no profile
    is_fading: bool


def _status(values: dict[str, Any]) -> Status:
    return Status(**{field.name: values[field.name] for field in fields(Status)})


class Light:
    """A light that this program shares with the shell and with others, through its holder.

    Give a profile, or `chip` and `pin`. Setting a level starts a holder if none runs, and reading
    one then raises BoardError. The driver's errors are raised here, and the holder's remarks are
    logged as warnings.
    """

    def __init__(
        self,
        board: str | os.PathLike[str] | None = None,
        *,
        chip: str | None = None,
        pin: int | None = None,
        target: str = "board",
    ) -> None:
        logger = logging.getLogger(__package__)
        self._client = Client(find_setup(board, chip, pin, target), logger.warning)

    def get(self) -> Status:
        """The level now."""
        return _status(self._client.get())

    def set(self, level: str, *, fade: float | None = None, temporary: bool = False) -> Status:
        """As `tps61xx set`: "40%", "12mA", "+10%", "toggle". It does not wait for a fade."""
        return _status(self._client.set(level, fade, temporary))

    @property
    def is_on(self) -> bool:
        return self.get().is_on

    @property
    def brightness(self) -> float:
        """The fraction of full-scale current."""
        return self.get().brightness

    @brightness.setter
    def brightness(self, value: float) -> None:
        self._client.set(Level("brightness", value), None)

    @property
    def lightness(self) -> float:
        """From 0 to 1, even to the eye."""
        return self.get().lightness

    @lightness.setter
    def lightness(self, value: float) -> None:
        self._client.set(Level("lightness", value), None)

    def adjust(self, by: float) -> None:
        """Move `lightness`, by one level at least, but never to off."""
        self._client.set(Level("adjust", by), None)

    def on(self) -> None:
        """Return to the last lit level."""
        self.set("on")

    def off(self) -> None:
        self.set("off")

    def toggle(self) -> None:
        self.set("toggle")

    def fade(self, to: float, seconds: float, *, wait: bool = True) -> None:
        """Move to the brightness `to`. The holder does it, so nothing needs calling meanwhile."""
        self._client.set(Level("brightness", to), seconds)
        deadline_s = time.monotonic() + seconds + 1  # a later fade is not ours to wait for
        while wait and self.get().is_fading and time.monotonic() < deadline_s:
            time.sleep(_POLL_S)

    def stop(self) -> None:
        """Turn the light off, and end its holder."""
        self._client.stop()
