"""What both routes to the year end in: an ordinary problem without events."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from reliab.core.held import Held
from reliab.core.problem import Problem
from reliab.core.variables import Variables
from reliab.probability.marginals import Marginal

LOADS = "loads"
"""The name of the loads together, among the keys of α."""

ERRORS_IN_INTERVAL = 2.3
"""Standard errors that make a 95% interval, where they are estimated from a few replicates."""


@dataclass(frozen=True)
class Reduction:
    """A year, or one event, as a problem on the held variables and one more that stands for all the loads.

    Attributes:
        problem: It has no events, and any solver takes it. Its probability is given that there is an event at all.
        weight: The probability that there is one.
        load_axis: The name of the further variable.
        error: What the catalogue of events adds to the 95% interval, as a fraction of the answer. It takes the
            score of the loads at the design point, and ∂ ln P / ∂ score.
        circumstances: The loads of a typical event that fails, for a design point of `problem`.
        cost: The evaluations of Z for each one of `problem`'s.
        doubt: Why the answer cannot be trusted, if it cannot.
    """

    problem: Problem
    weight: float
    load_axis: str
    error: Callable[[float, float], float]
    circumstances: Callable[[Mapping[str, float]], Mapping[str, float]]
    cost: int = 1
    doubt: str = ""


def with_load(held: Held, name: str, marginal: Marginal) -> Variables:
    """The held variables, and one more."""
    return Variables({**held.variables.marginals, name: marginal}, held.variables.correlations)
