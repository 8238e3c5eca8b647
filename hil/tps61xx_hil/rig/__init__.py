"""The hardware-in-the-loop rig: one plan for a real board, an emulated Pico and the simulator."""

from .._link import FAULTS
from .._records import Check, Measurement, Report
from ._advice import design_rules as design_rules
from ._advice import full_scale_warning as full_scale_warning
from ._bench import Bench
from ._checks import never_passed as never_passed
from ._targets import TARGETS, open_bench
from ._targets import check_call as check_call
from ._targets import turn_supply_off as turn_supply_off
from ._verify import verify

__all__ = ["FAULTS", "TARGETS", "Bench", "Check", "Measurement", "Report", "open_bench", "verify"]
