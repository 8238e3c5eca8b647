"""The datasheets' design procedure: `design` picks a board's parts, and `check` reviews them."""

from ._check import check
from ._design import DECIDING_RULES, Design, design
from ._finding import Finding
from ._worksheet import Figure

__all__ = ["Design", "Figure", "Finding", "check", "design"]
