"""A table that interpolates Z, for rows that come again with every value of the held variables."""

from dataclasses import replace

import numpy as np

from reliab.base.values import Array, Columns
from reliab.core.nodes import Nodes
from reliab.core.site import Site


class Reused(Site):
    """A site part that looks the same rows up only once, and gives just the nodes that they need.

    Args:
        part: The table.
        at_nodes: False interpolates the loads instead of Z, which is quicker and near enough to compare blocks by.
    """

    def __init__(self, part: Site, at_nodes: bool) -> None:
        self._part, self._at_nodes = part, at_nodes
        self._last: tuple[list[Array], Nodes] | None = None

    @property
    def inputs(self) -> tuple[str, ...]:
        return self._part.inputs

    @property
    def optional_inputs(self) -> tuple[str, ...]:
        return self._part.optional_inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        return self._part.outputs

    @property
    def interpolates_z(self) -> bool:
        return self._at_nodes

    def __call__(self, loads: Columns) -> dict[str, Array]:
        return self._part(loads)

    def nodes(self, loads: Columns) -> Nodes:
        columns, last = [loads[name] for name in (*self.inputs, *self.optional_inputs) if name in loads], self._last
        if last is None or not all(map(np.array_equal, columns, last[0])):
            nodes = self._part.nodes(loads)
            used = np.bincount(nodes.index.ravel(), minlength=len(nodes)) > 0
            kept = {name: column[used] for name, column in nodes.loads.items()}
            self._last = last = columns, replace(nodes, loads=kept, index=(used.cumsum() - 1)[nodes.index])
        return last[1]
