"""Any OpenTURNS joint distribution as a stochastic model."""

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.model import StandardModel
from reliab.core.variables import Variables
from reliab.probability import rosenblatt
from reliab.probability.correlations import Correlation
from reliab.probability.from_openturns import implementation
from reliab.probability.marginals import Marginal

_UNNAMED = re.compile(r"[XYxy]\d+|marginal \d+|")  # what OpenTURNS calls a variable by itself
_COPULA_AND_MARGINALS = ("JointDistribution", "ComposedDistribution")


class Rosenblatt(StandardModel):
    """Each variable from its distribution given the earlier ones. α depends on their order.

    Where the distribution is a copula with marginals, only the copula is transformed so.

    Attributes:
        variables: The marginals, by themselves.
        reach: The distance from the origin up to which the transformation is sound.
    """

    def __init__(self, distribution: Any, names: Sequence[str]) -> None:
        import openturns as ot

        self.distribution = ot.Distribution(distribution)
        self.names = tuple(names)
        composed = implementation(distribution).getClassName() in _COPULA_AND_MARGINALS
        self.variables = Variables(_marginals(distribution, names) if composed else {})
        checked = self.distribution.getCopula() if composed else self.distribution
        self._marginal: Marginal | None
        self._transformed, self._marginal = rosenblatt.behind(checked) if composed else (checked, None)
        try:
            self.reach = rosenblatt.checked_reach(self._transformed)
        except InputError as error:
            family = implementation(checked).getClassName()
            raise InputError(f"the {family} of {', '.join(names)}: {error}") from None

    @property
    def stepped(self) -> tuple[str, ...]:
        return self.variables.stepped

    def to_physical(self, u: Array) -> dict[str, Array]:
        x = rosenblatt.from_standard(self._transformed, u)
        if self._marginal is not None:  # a copula's value may round to 0 or 1, which has no finite score
            return self.variables.to_physical(
                np.nan_to_num(self._marginal.to_standard(x), nan=np.nan, posinf=8.3, neginf=-8.3)
            )
        return dict(zip(self.names, x.T.copy(), strict=True))


def from_joint(distribution: Any, inputs: Sequence[str]) -> StandardModel:
    """The model for a joint distribution: Nataf for a Gaussian copula, Rosenblatt for any other.

    The variables are named by the distribution's description or, where it has none of its own,
    by the limit state's `inputs` in order.
    """
    names = _names(list(distribution.getDescription()), inputs)
    if len(names) == 1:
        return Variables({names[0]: distribution})
    pairs = []
    if not distribution.hasIndependentCopula():
        copula = implementation(distribution.getCopula())
        if copula.getClassName() != "NormalCopula":
            return Rosenblatt(distribution, names)
        matrix = np.array(copula.getShapeMatrix())
        pairs = [Correlation(names[i], names[j], matrix[i, j]) for i, j in combinations(range(len(names)), 2)]
    return Variables(_marginals(distribution, names), [pair for pair in pairs if pair.rho])


def _marginals(distribution: Any, names: Sequence[str]) -> dict[str, Any]:
    return {name: distribution.getMarginal(index) for index, name in enumerate(names)}


def _names(described: list[str], inputs: Sequence[str]) -> list[str]:
    """The distribution's own names, in the limit state's letter case; or the `inputs`, if it has none."""
    remedy = f"the limit state needs {', '.join(inputs)}. Name them with distribution.setDescription([...])."
    if set(described) & set(inputs) or not all(map(_UNNAMED.fullmatch, described)):
        spelt = {name.casefold(): name for name in inputs if name not in described}
        names = [name if name in inputs else spelt.get(name.casefold(), name) for name in described]
        if len(set(names)) < len(names) or (inputs and not set(names) & set(inputs) and len(names) > 1):
            raise InputError(f"the joint distribution has the variables {', '.join(described)}, and {remedy}")
        if set(names) & set(inputs) or not inputs:
            return names
    if len(inputs) != len(described):
        raise InputError(f"the joint distribution has {len(described)} variables, and {remedy}")
    return list(inputs)
