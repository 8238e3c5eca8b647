"""CircuitPython's `pwmio`."""

from .board import Pin, PinOwner


class PWMOut(PinOwner):
    def __init__(
        self,
        pin: Pin,
        *,
        duty_cycle: int = 0,
        frequency: int = 500,
        variable_frequency: bool = False,
    ) -> None:
        super().__init__(pin)
        self._pin.frequency, self._is_variable = frequency, variable_frequency
        self.duty_cycle = duty_cycle

    @property
    def duty_cycle(self) -> int:
        return int(self._pin.duty_cycle)

    @duty_cycle.setter
    def duty_cycle(self, duty_cycle: int) -> None:
        self._pin.duty_cycle = duty_cycle

    @property
    def frequency(self) -> int:
        return int(self._pin.frequency)

    @frequency.setter
    def frequency(self, frequency: int) -> None:
        if not self._is_variable:
            raise AttributeError("Invalid variable_frequency")
        self._pin.frequency = frequency
