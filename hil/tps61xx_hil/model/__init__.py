from ._figures import CHIPS, Figures, figures_of

__all__ = ["CHIPS", "Figures", "figures_of"]
