"""Method De Haan: observed storms, shifted along the diagonal of standard exponential space until some fail."""

from reliab_solvers.water.de_haan.solver import DeHaan

__all__ = ["DeHaan"]
