"""CircuitPython's `digitalio`."""

from enum import Enum
from typing import Any

from .._runtime import current
from .board import PinOwner

Direction = Enum("Direction", "INPUT OUTPUT")
DriveMode = Enum("DriveMode", "PUSH_PULL OPEN_DRAIN")
Pull = Enum("Pull", "UP DOWN")


class DigitalInOut(PinOwner):
    _direction: Direction = Direction.INPUT
    _pull: Pull | None = None

    def switch_to_output(self, value: bool = False, drive_mode: Any = DriveMode.PUSH_PULL) -> None:
        self._direction, self.drive_mode = Direction.OUTPUT, drive_mode
        self.value = value

    def switch_to_input(self, pull: Pull | None = None) -> None:
        self._direction, self._pull = Direction.INPUT, pull
        self._pin.switch_to_input(pull is Pull.UP or None)

    @property
    def direction(self) -> Direction:
        return self._direction

    @direction.setter
    def direction(self, direction: Direction) -> None:
        if direction is Direction.OUTPUT:
            self.switch_to_output()
        else:
            self.switch_to_input()

    @property
    def pull(self) -> Pull | None:
        return self._pull

    @pull.setter
    def pull(self, pull: Pull | None) -> None:
        if self._direction is Direction.OUTPUT:
            raise AttributeError("Pull not used when direction is output.")
        self.switch_to_input(pull)

    @property
    def value(self) -> bool:
        return current().read(self.gpio)

    @value.setter
    def value(self, value: bool) -> None:
        if self._direction is Direction.INPUT:
            raise AttributeError("Cannot set value when direction is input.")
        if value and self.drive_mode is DriveMode.OPEN_DRAIN:
            self._pin.switch_to_input()
        else:
            self._pin.switch_to_output(value)
