"""The boost converter's equations. The three datasheets differ only in the diode's drop."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Boost:
    """One operating point, in continuous conduction. Equation numbers are the TPS61165's."""

    vin_v: float
    vout_v: float
    iout_a: float
    inductor_h: float
    fsw_hz: float
    efficiency: float
    diode_v: float

    @property
    def duty(self) -> float:
        return max(0.0, 1 - self.vin_v / (self.vout_v + self.diode_v))

    @property
    def ripple_a(self) -> float:
        """Equation 1, rearranged so that it holds when the supply reaches the output."""
        return self.vin_v * self.duty / (self.inductor_h * self.fsw_hz)

    @property
    def dc_a(self) -> float:
        """Equation 3."""
        return self.vout_v * self.iout_a / (self.vin_v * self.efficiency)

    @property
    def peak_a(self) -> float:
        return self.dc_a + self.ripple_a / 2

    @property
    def ripple_charge_c(self) -> float:
        """Equation 4: the output capacitance times its ripple."""
        return max(0.0, self.vout_v - self.vin_v) * self.iout_a / (self.vout_v * self.fsw_hz)

    def most_output_a(self, switch_a: float) -> float:
        """Equation 2."""
        return max(0.0, self.vin_v * (switch_a - self.ripple_a / 2) * self.efficiency / self.vout_v)
