"""Chip models: from edges alone, what a chip does and which of its limits were broken.

They are written from the datasheets and share nothing with the driver, so that a mistake in one
cannot agree with itself in the other.
"""

from ._chip import ChipModel
from ._figures import CHIPS, Fault, Figures, figures_of
from ._records import Event, Margin, Violation
from ._replay import judge, model_for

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
