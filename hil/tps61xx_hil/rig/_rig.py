"""The host and the instruments round one board, as the plan and `Bench` use them."""

from collections.abc import Sequence

from .. import _instruments
from .._instruments import Capture, Failure, Host, Meter, Step, Supply
from .._link import PinFor, device_settings, raise_failure
from ..errors import InputError
from ..model import ChipModel, figures_of, judge
from ..profile import Profile, circuit_of
from ..trace import Trace

NO_PROBE = "the profile has no [instruments.probe]"


class Rig:
    """The driver's errors come back as values here, for the plan to weigh as evidence."""

    def __init__(
        self,
        profile: Profile,
        target: str,
        host: Host,
        probe: Capture | str,  # or why there is none
        supply: Supply | None,
        multimeter: _instruments.ScpiMeter | None,
        pin_for: PinFor | None = None,
    ) -> None:
        self.profile, self.target, self.host, self.supply = profile, target, host, supply
        self.why_no_probe = probe if isinstance(probe, str) else None
        self._probe, self._pin_for = probe, pin_for
        named = {"supply": supply, "multimeter": multimeter}
        self.identities = {name: found.identity for name, found in named.items() if found}
        self.reset()
        instruments, circuit = profile.instruments, circuit_of(profile)
        self.meters: list[Meter] = [multimeter] if multimeter else []
        for keys in _instruments.fitted(instruments, _instruments.MeterKeys).values():
            self.meters.append(keys.open(host, circuit))
        self.meters.sort(key=lambda meter: meter.reads_fb)  # the best first
        self.measures_the_string = any(not meter.reads_fb for meter in self.meters)
        self.light = _instruments.LightMeter(instruments.light, host) if instruments.light else None

    def reset(self) -> None:
        """A new device, which is off, and then power: with its pin high a chip starts at full."""
        self.open(ack=self.profile.ack)
        if self.supply:
            self.supply.set_voltage(self.supply.lowest_v)
            self.supply.turn_on()

    def open(self, *, ack: bool) -> None:
        """Make a new device on the host, which is off."""
        self.host.call("open", *device_settings(self.profile, ack, self._pin_for))

    def sleep(self, seconds: float) -> None:
        raise_failure(self.host.perform([("sleep", seconds)]))

    def capture(self, steps: Sequence[Step]) -> tuple[Trace, Failure | None]:
        """Perform the steps under the probe."""
        if isinstance(self._probe, str):
            raise InputError(f"nothing to capture with: {self._probe}")
        return self._probe(steps)

    def judge(self, trace: Trace) -> ChipModel:
        ohms = {figures_of(self.profile.chip).resistor: self.profile.current_resistor}
        r_fpwm = self.profile.resistors.r_fpwm
        return judge(trace, self.profile.chip, r_fpwm=r_fpwm, progress=None, **ohms)

    def settling_s(self, *, after_start: bool) -> float:
        """How long after a change the instruments can be read."""
        # A TPS61185 raises its output by 100 mV a millisecond; the others start within 7 ms.
        slow = after_start and figures_of(self.profile.chip).programmable
        # Two windows, because one conversion may have begun before the change.
        waits_s = [2 * sensor.window_s for sensor in (*self.meters, self.light) if sensor]
        waits_s.append(self.supply.keys.settling if self.supply else 0)
        return (0.4 if slow else 0.02) + max(waits_s)
