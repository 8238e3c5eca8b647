"""What a holder does: it owns the device, answers requests and remembers the level."""

import os
import sys
import time
from contextlib import suppress
from typing import Any

import tps61xx

from .._link import Agent, simulator_for
from ..errors import BoardError, InputError
from ..model import figures_of
from ..sim import Simulator
from . import _saved
from ._control import Control
from ._levels import Level, read_fade, read_level
from ._setup import Setup
from ._wire import FORMATS, profile_fingerprint

_FADE_STEP_S = 0.01
_IDLE_S = 0.5
_SAVE_GAP_S = 0.5  # so that a held key does not wear the SD card
_RETRY_S = 5  # after a save has failed
_FALLBACK_SHARE = 0.1  # of the highest level that the last good profile allowed
_FIRST_SHARE = 0.5  # of the highest level allowed, where none was saved
_OFF = ("off", ["off", 0], ["brightness", 0])
_FAILURES = (ValueError, RuntimeError, OSError)


def log(message: str) -> None:
    with suppress(OSError):  # the terminal may have gone
        print(message, file=sys.stderr, flush=True)


class Holder:
    def __init__(self, setup: Setup) -> None:
        self._setup, self._agent = setup, Agent()
        self._model = _Model(setup) if setup.target == "sim" else None
        self._notes: list[str] = []  # for the next caller
        self._path, self._save_after_s = _saved.saved_path(setup.name), 0.0
        saved = _saved.load(self._path)
        self._why_unsaved = saved if isinstance(saved, str) else ""
        lit = _FIRST_SHARE * setup.most if isinstance(saved, str) else saved
        self._open(min(lit, _FALLBACK_SHARE * setup.most) if setup.fault else lit)
        self._saved_lit: float | None = self._control.lit
        self.is_stopped = self._has_save_failed = False

    def _open(self, lit: float) -> None:
        try:
            self._agent.open(*self._setup.settings(self._model.pin if self._model else None))
        except _FAILURES as error:
            self._close_pins()
            raise BoardError(str(error)) from error
        self._control, self._needs_reopening = Control(self._agent.led, self._setup, lit), False

    def light(self, is_service: bool = False) -> None:
        """Go to the saved level. If the chip fails, the holder is of use even so."""
        setup = self._setup
        try:
            self._go(Level("on"), 0)
        except _FAILURES as error:
            if is_service and not setup.fault and _saved.earlier_setup(setup.target, setup.source):
                raise BoardError(str(error)) from error  # so that the earlier profile is tried
            self._note(f"Could not light it at the start: {error}")
            return
        if setup.fault:
            log(f"Note: {self._why_dim()}.")
        elif is_service and setup.profile and os.path.isabs(setup.source):
            path = _saved.profile_path(setup.target, setup.source)
            with suppress(OSError):  # a full disk must not keep the screen dark
                _saved.save(path, fingerprint=setup.fingerprint, text=setup.profile.text)

    def _why_dim(self) -> str:
        state = "the light is held low, on the last chip and pins that worked, as the profile fails"
        return f"{state}: {self._setup.fault}\nMend it, then run `{self._setup.install_line}`"

    def answer(self, request: dict[str, Any]) -> dict[str, Any]:
        reply: dict[str, Any] = {"pid": os.getpid()}
        self.tick()
        try:
            reply["status"] = self._obey(request)
        except Exception as error:  # no request may end the holder
            reply |= {"error": str(error), "kind": _kind_of(error)}
            reply["exit"] = 1 if isinstance(error, tps61xx.TPS61xxError) else 2
        self._save_if_due()
        reply["fault"] = self._setup.fault
        reply["lit"] = None if self._setup.fault else self._control.lit
        reply["notes"], self._notes = self._notes, []
        return reply

    def _obey(self, request: dict[str, Any]) -> dict[str, Any]:
        if request["do"] == "stop":
            self.is_stopped = True
        elif request["format"] not in FORMATS:
            raise InputError(f"the holder is of another release: {self._how_to_restart()}")
        elif self._setup.fault:  # only on and off: the edit may have been a lower `max_current`
            if request["do"] == "set" and read_level(request.get("level"), self._setup).value:
                raise InputError(self._why_dim())
            self._notes.append(f"Note: {self._why_dim()}.")
        elif difference := self._difference(request):
            # Under limits that may no longer hold, only off is sure to be safe.
            if request["do"] == "set" and request.get("level") not in _OFF:
                raise InputError(difference)
            self._notes.append(f"Note: {difference}.")
        if request["do"] == "set":
            level = read_level(request.get("level"), self._setup)
            self._go(level, read_fade(request.get("fade")), bool(request.get("temporary")))
        status = self._control.status(of_goal=request["do"] == "set")
        return status | ({"model": self._model.report()} if self._model else {})

    def _difference(self, request: dict[str, Any]) -> str:
        """How the caller's board differs from this one, if it does in anything that matters."""
        setup = self._setup
        if "chip" in request and (chip := figures_of(str(request["chip"])).name) != setup.chip:
            held = f"the holder on GPIO {setup.pin} drives a {setup.chip}, not a {chip}"
            return f"{held}: {self._how_to_restart()}"
        origin = setup.source or "--chip and --pin"
        changed = f"the profile has changed since the holder was started from {origin}"
        if request.get("mark", setup.fingerprint) != setup.fingerprint:
            if request.get("settings") != setup.settings_text:
                return f"{changed}: {self._how_to_restart()}"
            self._notes.append(f"Note: {changed}, but in nothing that the driver uses.")
        elif os.path.isabs(setup.source):  # the caller has not read the file, or did so long ago
            with suppress(OSError):
                if profile_fingerprint(setup.source) != setup.fingerprint:
                    self._notes.append(f"Note: {changed}: {self._how_to_restart()}.")
        return ""

    def _how_to_restart(self) -> str:
        simple = " ".join(Setup(self._setup.target, self._setup.chip, self._setup.pin).arguments)
        return f"end it with `tps61xx serve {simple} --stop`, or restart its service"

    def _go(self, level: Level, fade_s: float, temporary: bool = False) -> None:
        if self._needs_reopening:
            self._close_pins()
            self._open(self._control.lit)
        control = self._control
        try:
            control.go(level, fade_s, temporary=temporary)
        except _FAILURES as error:
            self._mark_for_reopening(error)
            raise
        if self._why_unsaved and not temporary and control.status(of_goal=True)["is_on"]:
            if level.kind in ("on", "toggle"):
                self._note(f"Lit at {control.lit:.1%}, as {self._why_unsaved}.")
            else:
                self._saved_lit = None  # even if it happens to be the first level
            self._why_unsaved = ""

    def _mark_for_reopening(self, error: Exception) -> None:
        # After a failure of the kernel's, Blinka's PWM refuses every later call.
        self._needs_reopening = not isinstance(error, tps61xx.TPS61xxError)

    def tick(self) -> float:
        """Move a fade on, and save. Returns the seconds until that is due again."""
        if self._model:
            self._model.catch_up()
        try:
            self._control.update()
        except _FAILURES as error:
            self._mark_for_reopening(error)
            self._note(f"The last fade failed: {error}")
        self._save_if_due()
        return _FADE_STEP_S if self._control.is_fading else _IDLE_S

    def _save_if_due(self) -> None:
        lit = self._control.lit
        if self._setup.fault or self._saved_lit == lit or time.monotonic() < self._save_after_s:
            return
        try:
            _saved.save(self._path, brightness=lit)
            self._saved_lit, self._has_save_failed = lit, False
        except OSError as error:
            if not self._has_save_failed:
                self._note(f"Could not save the level in {self._path} yet: {error.strerror}.")
            self._has_save_failed = True
        self._save_after_s = time.monotonic() + (_RETRY_S if self._has_save_failed else _SAVE_GAP_S)

    def _note(self, message: str) -> None:
        log(message)
        self._notes = [*self._notes[-4:], message]

    def _close_pins(self) -> None:
        try:
            self._agent.close()
        except _FAILURES as error:
            self._note(f"Could not turn the light off: {error}")

    def close(self) -> None:
        self._close_pins()
        self._save_after_s = 0
        self._save_if_due()


def _kind_of(error: Exception) -> str:
    if isinstance(error, tps61xx.TPS61xxError):
        return type(error).__name__
    return "InputError" if isinstance(error, ValueError) else "BoardError"


class _Model:
    """The simulator, kept in step with real time."""

    def __init__(self, setup: Setup) -> None:
        profile = setup.profile
        self._simulator = simulator_for(profile, None) if profile else Simulator(setup.chip)
        self._then_s = time.monotonic()

    def pin(self, name: str, gpio: int) -> object:
        return self._simulator.pin(name)

    def catch_up(self) -> None:
        then_s, self._then_s = self._then_s, time.monotonic()
        self._simulator.sleep(self._then_s - then_s)

    def report(self) -> dict[str, int]:
        """What the chip made of it so far. A blink would be one more start-up."""
        chip = self._simulator.chip
        start_ups = sum(event.kind == "start-up" for event in chip.events)
        return {"start_ups": start_ups, "violations": len(chip.violations)}
