"""The hardware-in-the-loop rig: one plan for a real board, an emulated Pico and the simulator."""

from .._link import FAULTS
from .._records import Check, Measurement, Report
from ._advice import design_rules, full_scale_warning
from ._bench import Bench
from ._checks import never_passed
from ._targets import TARGETS, check_call, open_bench, turn_supply_off
from ._verify import verify

__all__ = ["FAULTS", "TARGETS", "Bench", "Check", "Measurement", "Report", "open_bench", "verify"]
