"""Chip models: from edges alone, what a chip does and which of its limits were broken.

They are written from the datasheets and share nothing with the driver, so that a mistake in one
cannot agree with itself in the other.
"""

from ._chip import ChipModel
from ._figures import CHIPS, Fault, Figures, figures_of
from ._hindsight import spot_slow_pwm as spot_slow_pwm
from ._hindsight import why_unjudged as why_unjudged
from ._logic_levels import judge_levels as judge_levels
from ._records import CAUSES as CAUSES
from ._records import Event, Margin, Violation
from ._records import NearEntry as NearEntry
from ._replay import SAMPLE_EDGES as SAMPLE_EDGES
from ._replay import carries_frames as carries_frames
from ._replay import judge, model_for
from ._replay import take_near_entries as take_near_entries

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
