"""Chip models: from edges alone, what a chip does and which of its limits were broken.

They are written from the datasheets and share nothing with the driver, so that a mistake in one
cannot agree with itself in the other.
"""

from ._beginning import SAMPLE_EDGES as SAMPLE_EDGES
from ._beginning import carries_frames as carries_frames
from ._chip import ChipModel
from ._figures import CHIPS, Fault, Figures, figures_of
from ._logic_levels import judge_levels as judge_levels
from ._meter import is_blink as is_blink
from ._records import Event, Margin, Violation
from ._replay import judge, model_for
from ._restarts import spot_slow_pwm as spot_slow_pwm

__all__ = [
    "CHIPS",
    "ChipModel",
    "Event",
    "Fault",
    "Figures",
    "Margin",
    "Violation",
    "figures_of",
    "judge",
    "model_for",
]
