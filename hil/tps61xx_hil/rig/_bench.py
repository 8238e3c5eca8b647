"""A board on the bench, as users' own tests see it."""

from collections.abc import Callable
from typing import Any

from .._instruments import Step, Supply
from .._link import RemoteDevice, check_steps, raise_failure
from .._records import Measurement
from ..errors import InputError
from ..model import ChipModel
from ..trace import Trace
from ._rig import Rig


class Bench:
    """Made by `open_bench`. `led` has the driver's levels and methods, and its errors."""

    def __init__(self, rig: Rig) -> None:
        self.profile, self.target = rig.profile, rig.target
        self.led: Any = RemoteDevice(rig.host)
        self.measurements: list[Measurement] = []  # every reading since `reset`
        self._rig = rig

    def reset(self) -> None:
        """Start again with a new device, which is off, and the supply at `vin`."""
        self.measurements = []
        self._rig.reset()

    def sleep(self, seconds: float) -> None:
        """Wait, in the target's own time."""
        check_steps([("sleep", seconds)])
        self._rig.sleep(seconds)

    def current_ma(self) -> float:
        """Measure one string's current. `led.current` is the sum of the strings on one r_set."""
        if not self._rig.meters:
            raise self._lacks("ina219, adc or multimeter")
        return self._measure("string current", "A", self._rig.meters[0].read_a) * 1000

    def input_ma(self) -> float:
        """Measure all that the bench supply gives."""
        supply = self._supply()
        return self._measure("input current", "A", lambda: supply.read()[1]) * 1000

    def light_lx(self) -> float:
        """Measure the light, with the room's."""
        if not self._rig.light:
            raise self._lacks("light")
        return self._measure("light", "lx", self._rig.light.read_lx)

    def set_vin(self, volts: float) -> None:
        """Move the bench supply, within the profile's `vin` to `vin_max`."""
        self._supply().set_voltage(volts)

    def capture(self, *steps: Step) -> tuple[Trace, ChipModel]:
        """Take steps under the probe, and return the trace and what a chip makes of it.

        A step is `("code", 14)`, `("sleep", 0.01)`, or a method with its arguments: `("off", ())`.
        """
        check_steps(steps)
        trace, failure = self._rig.capture(steps)
        raise_failure(failure)
        return trace, self._rig.judge(trace)

    def _measure(self, name: str, unit: str, read: Callable[[], float]) -> float:
        self.sleep(self._rig.settling_s(after_start=True))
        self.measurements.append(Measurement(name, read(), unit))
        return self.measurements[-1].value

    def _supply(self) -> Supply:
        if not self._rig.supply:
            raise self._lacks("supply")
        return self._rig.supply

    def _lacks(self, instrument: str) -> InputError:
        return InputError(f"{self.profile.name} has no {instrument} under [instruments]")
