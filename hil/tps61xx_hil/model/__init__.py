"""Chip models: from edges alone, what a chip does and which of its limits were broken.

They are written from the datasheets and share nothing with the driver, so that a mistake in one
cannot agree with itself in the other.
"""

from ._chip import ChipModel
from ._figures import CHIPS, Fault, Figures, figures_of
from ._hindsight import spot_slow_pwm, why_unjudged
from ._logic_levels import judge_levels
from ._records import CAUSES, Event, Margin, NearEntry, Violation
from ._replay import SAMPLE_EDGES, carries_frames, judge, model_for, take_near_entries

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
