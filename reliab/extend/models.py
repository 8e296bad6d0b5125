"""For writing a stochastic model or a site part, and its table in a problem file."""

from reliab.core.model import EventKind, StandardModel, StochasticModel, WeightedScenario
from reliab.core.prefixes import prefixed
from reliab.core.site import Site
from reliab.files.sections import Context, Section
from reliab.probability.marginals import Marginal, Normal

__all__ = [
    "Context",
    "EventKind",
    "Marginal",
    "Normal",
    "Section",
    "Site",
    "StandardModel",
    "StochasticModel",
    "WeightedScenario",
    "prefixed",
]
