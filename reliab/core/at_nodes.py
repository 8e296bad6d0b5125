"""The arguments of the limit state where a site part interpolates Z between the nodes of a table."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliab.base.values import Columns
from reliab.core.nodes import Nodes
from reliab.core.problem import Problem
from reliab.core.site import inputs_of


@dataclass(frozen=True)
class AtNodes:
    """A problem whose site part number `position` is the first that interpolates Z."""

    problem: Problem
    position: int

    @classmethod
    def of(cls, problem: Problem) -> "AtNodes | None":
        """The view of a problem at its nodes; None if no part of its site interpolates Z."""
        return next((cls(problem, index) for index, part in enumerate(problem.site) if part.interpolates_z), None)

    def ignores(self, names: Collection[str]) -> bool:
        """Whether these variables have no bearing on where a row lies in the table."""
        parts = self.problem.site[: self.position + 1]
        return not any(name in names for name in inputs_of(parts))

    def arguments(self, values: Columns, crossed: Columns) -> tuple[dict[str, Any], Nodes]:
        """The arguments at the nodes that the rows of `values` need; at each node for every row of `crossed`."""
        problem, later = self.problem, self.problem.site[self.position + 1 :]
        before = problem.local(values, self.position)
        nodes = problem.site[self.position].nodes(before)
        passed_on = (before.keys() - nodes.loads.keys()) & {*inputs_of(later), *problem.limit_state.inputs}
        constant = all(np.ptp(before[name]) == 0 for name in passed_on - problem.parameters.keys())
        if constant and len(nodes) <= nodes.index.size:
            rows = np.zeros(len(nodes), np.intp)  # Z at a node is the same for every row
        else:
            nodes, rows = nodes.for_each_row()
        loads = {name: before[name].take(rows) for name in passed_on} | nodes.loads
        if crossed:
            loads = all_pairs(loads, crossed)
        for part in later:
            loads |= part(loads)
        known = {**problem.parameters, **loads}
        return {name: known[name] for name in problem.limit_state.inputs if name in known}, nodes


def all_pairs(first: Columns, second: Columns) -> dict[str, Any]:
    """Each row of `first` with every row of `second` in turn."""
    outer, inner = (len(next(iter(each.values()))) for each in (first, second))
    repeated = {name: column.repeat(inner) for name, column in first.items()}
    return repeated | {name: np.tile(column, outer) for name, column in second.items()}
