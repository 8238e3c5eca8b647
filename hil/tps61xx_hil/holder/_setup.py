"""Which light is meant: a profile, or just a chip and a pin."""

import os
import shlex
from dataclasses import dataclass

from .._link import DeviceSettings, PinFor, device_settings
from .._quantities import quoted
from .._text import gpio_number
from ..errors import BoardError, InputError
from ..model import figures_of
from ..profile import Profile, dimming_pin, load_profile, require_drivable
from ._wire import folders_labelled, folders_named, others_folders, profile_fingerprint

TARGETS = ("board", "sim")
_HIGHEST_PI_GPIO = 27


@dataclass(frozen=True)
class Setup:
    target: str
    chip: str
    pin: int  # the GPIO that dims
    profile: Profile | None = None
    source: str = ""  # the profile's absolute path, or its shipped name
    fingerprint: str = ""
    fault: str = ""  # why `profile` is an earlier one, and not what is in `source`

    @property
    def name(self) -> str:
        """Of its holder: there is one for a target and a pin."""
        return f"{self.target}-{self.pin}"

    @property
    def arguments(self) -> list[str]:
        """How a command names it, from any folder."""
        board = [self.source] if self.profile else ["--chip", self.chip, "--pin", str(self.pin)]
        return [*board, "--target", "sim"] if self.target == "sim" else board

    @property
    def install_line(self) -> str:
        return shlex.join(["sudo", "tps61xx", "serve", *self.arguments, "--install"])

    @property
    def folders(self) -> list[str]:
        """Where its holder may be. A profile's pin may have been edited since that started."""
        labelled = folders_labelled(self.target, self.source) if self.source else []
        return folders_named(self.name) + labelled

    def require_holdable(self) -> None:
        if self.is_microcontroller:
            mend = "a microcontroller holds its own level, from `tps61xx set`; or add --target sim"
            raise InputError(f"a holder is for a Raspberry Pi: {mend}")
        if os.name != "posix":
            raise BoardError("a holder needs Unix sockets: on Windows, run this in WSL")

    def refuse_if_anothers(self) -> None:
        for folder, user_id in others_folders().items():
            if os.path.basename(folder) == self.name:
                mend = f"reach it with sudo, or share the light with `{self.install_line}`"
                raise BoardError(f"the holder on GPIO {self.pin} is user {user_id}'s: {mend}")

    @property
    def is_microcontroller(self) -> bool:
        return self.target == "board" and self.profile is not None and self.profile.host != "pi"

    @property
    def string_a(self) -> float | None:
        """One string's current at full scale."""
        return self.profile.derived.string_a if self.profile else None

    @property
    def most(self) -> float:
        """The highest brightness that `max_current` allows."""
        if not self.profile:
            return 1
        return min(1, self.profile.derived.ceiling_a / self.profile.derived.string_a)

    @property
    def settings_text(self) -> str:
        """By which a holder and its caller see that they would make the same device."""
        return repr(tuple(self.settings()))

    def settings(self, pin_for: PinFor | None = None) -> DeviceSettings:
        if self.profile:
            return device_settings(self.profile, self.profile.ack, pin_for)
        first, *tied_high = figures_of(self.chip).pins
        pins = {first: pin_for(first, self.pin) if pin_for else self.pin}
        return DeviceSettings(self.chip, pins | dict.fromkeys(tied_high), {})


def setup_of(profile: Profile, target: str, source: str, fingerprint: str) -> Setup:
    require_drivable(profile)
    gpio = getattr(profile.pins, dimming_pin(profile))
    return Setup(target, profile.chip, gpio, profile, source, fingerprint)


def find_setup(
    board: str | os.PathLike[str] | None,
    chip: str | None,
    pin: int | str | None,
    target: str,
    *,
    is_pi: bool = True,
) -> Setup:
    """`is_pi` says whose pin a bare number is."""
    if (target := target.lower()) not in TARGETS:
        raise InputError(f"unknown target {quoted(target)}: choose {' or '.join(TARGETS)}")
    if board is not None and chip is None and pin is None:
        profile = load_profile(board := os.fspath(board))
        source = os.path.abspath(board) if os.path.isfile(board) else profile.name
        return setup_of(profile, target, source, profile_fingerprint(board))
    if board is not None or chip is None or pin is None:
        raise InputError("name the board once: give a profile, or both --chip and --pin")
    number = gpio_number(str(pin))
    if number is None or number > (_HIGHEST_PI_GPIO if is_pi else 99):
        mend = f"give its GPIO number, which on a Pi is 0 to {_HIGHEST_PI_GPIO}"
        raise InputError(f"there is no pin {quoted(pin)}: {mend}")
    return Setup(target, figures_of(chip).name, number)
