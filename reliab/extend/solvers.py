"""For writing a solver, beside `reliab.Solver`, `reliab.StandardSolver` and `reliab.Evaluator`."""

from reliab.core.at_nodes import AtNodes
from reliab.core.breakdown import Share
from reliab.core.held import Held
from reliab.core.solver import NEGLIGIBLE_SHARE, as_solver, specialists
from reliab.core.strata import far_sides
from reliab.core.structure import structure_of
from reliab.core.systems import mechanisms_of, system_of
from reliab.probability.marginals import normal_mass

__all__ = [
    "NEGLIGIBLE_SHARE",
    "AtNodes",
    "Held",
    "Share",
    "as_solver",
    "far_sides",
    "mechanisms_of",
    "normal_mass",
    "specialists",
    "structure_of",
    "system_of",
]
