"""The variables of a model that are held all year, and how to put their values into an event."""

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.core.model import StochasticModel
from reliab.core.variables import Variables
from reliab.probability.correlations import Correlation
from reliab.probability.storms import StormCorrelation


class Held:
    """The held variables of a model: those of the `Variables` that it is, or that it keeps as an attribute.

    A variable that is drawn per event may be correlated with held ones. Its normal score is then a part that
    the held ones explain, the same all year, plus a rest that is drawn anew.

    Attributes:
        names: Of the held variables.
        variables: Their joint distribution.
        tied: The variables that are drawn per event and correlated with held ones.
        linked: The held variables that an event must draw all the same, for the sake of those.
    """

    def __init__(self, model: StochasticModel) -> None:
        parts = (each for each in (model, *vars(model).values()) if isinstance(each, Variables))
        self._all = next((each for each in parts if set(each.held) & set(model.names)), Variables({}))
        self.names = self._all.held
        self.variables = self._all.restricted(self.names)
        pairs = [each for each in self._all.correlations if isinstance(each, Correlation)]
        across = {n for c in pairs if (c.first in self.names) != (c.second in self.names) for n in (c.first, c.second)}
        correlated = {name for each in pairs for name in (each.first, each.second)} if across else set()
        self.tied = tuple(name for name in self._all.names if name in across and name not in self.names)
        self.linked = tuple(name for name in self.names if name in correlated)
        for link in self._all.correlations:
            if isinstance(link, StormCorrelation):
                self._check(link)
        position = {name: index for index, name in enumerate((*self.linked, *self.tied))}
        matrix = np.eye(len(position))
        for each in pairs:
            if each.first in position and each.second in position:
                first, second = position[each.first], position[each.second]
                matrix[first, second] = matrix[second, first] = each.rho
        count = len(self.linked)
        self._regression = np.linalg.solve(matrix[:count, :count], matrix[:count, count:]).T

    def _check(self, link: StormCorrelation) -> None:
        if (link.leader in self.names) != (link.follower in self.names) or link.leader in self.tied:
            raise InputError(
                f"correlations: '{link.follower}' follows '{link.leader}' by s, which holds within one storm. "
                "Draw both per event and correlate neither with a held variable, or give rho in place of s."
            )

    def put(self, rows: Columns, values: Columns) -> dict[str, Array]:
        """The rows with these values of the held variables, in place of those that the events drew themselves.

        A tied variable moves by its regression on the held ones, which leaves its own rest as it was drawn
        (conditioning by kriging: Chilès and Delfiner, *Geostatistics*).
        """
        changed = {**rows, **values}
        if self.tied:
            marginals = self._all.marginals
            moves = [marginals[n].to_standard(values[n]) - marginals[n].to_standard(rows[n]) for n in self.linked]
            for name, shift in zip(self.tied, self._regression @ moves, strict=True):
                changed[name] = marginals[name].from_standard(marginals[name].to_standard(rows[name]) + shift)
        return changed
