"""Any OpenTURNS joint distribution as a stochastic model."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import ndtr

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.model import StandardModel
from reliab.core.variables import Variables
from reliab.probability.correlations import Correlation
from reliab.probability.from_openturns import implementation

ROSENBLATT_REACH = 7.5
"""The largest |u| that a conditional quantile resolves: it takes Φ(u), which is 1 − 3e-14 there."""


class Rosenblatt(StandardModel):
    """Each variable from its distribution given the earlier ones. α depends on their order."""

    def __init__(self, distribution: Any, names: Sequence[str]) -> None:
        import openturns as ot

        self.distribution = ot.Distribution(distribution)
        self.names = tuple(names)

    def to_physical(self, u: Array) -> dict[str, Array]:
        probabilities = ndtr(np.clip(u, -ROSENBLATT_REACH, ROSENBLATT_REACH)).T.copy()
        x = np.empty(u.shape)
        x[:, 0] = np.ravel(self.distribution.getMarginal(0).computeQuantile(probabilities[0]))
        for index in range(1, len(self.names)):
            x[:, index] = self.distribution.computeConditionalQuantile(probabilities[index], x[:, :index].copy())
        return dict(zip(self.names, x.T.copy(), strict=True))


def from_joint(distribution: Any, inputs: Sequence[str]) -> StandardModel:
    """The model for a joint distribution: Nataf for a Gaussian copula, Rosenblatt for any other.

    The variables are named by the distribution's description or, where it has none of its own,
    by the limit state's `inputs` in order.
    """
    names = list(distribution.getDescription())
    if not set(names) & set(inputs):
        if len(inputs) != len(names):
            raise InputError(
                f"the joint distribution has {len(names)} variables, and the limit state needs {', '.join(inputs)}. "
                "Name them with distribution.setDescription([...])."
            )
        names = list(inputs)
    pairs = []
    if len(names) > 1 and not distribution.hasIndependentCopula():
        copula = implementation(distribution.getCopula())
        if copula.getClassName() != "NormalCopula":
            return Rosenblatt(distribution, names)
        matrix = np.array(copula.getShapeMatrix())
        pairs = [Correlation(names[i], names[j], matrix[i, j]) for i, j in combinations(range(len(names)), 2)]
    marginals = {name: distribution.getMarginal(index) for index, name in enumerate(names)}
    return Variables(marginals, [pair for pair in pairs if pair.rho])
