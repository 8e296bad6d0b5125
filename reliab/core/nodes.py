"""Z at the nodes of a table, interpolated to the rows that lie between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from reliab.base.values import Array

Indices = NDArray[np.intp]


@dataclass(frozen=True)
class Nodes:
    """The nodes of a table, and where some rows lie among them.

    Interpolation is multilinear. One axis of the table is taken last, and the nodes that share a value on it
    form a layer. A row lies between the last two of its layers; any before those are the lower values of that
    axis, which the repair needs. The highest of these may repeat, so that all rows have equally many.

    Attributes:
        loads: By name, a value for each node.
        index: The nodes around each row, of shape (layers, corners, rows). The corners span the other axes.
        weights: Of the corners, of shape (corners, rows).
        fraction: How far each row has come from its last layer but one to its last.
        repaired: Whether Z is kept from rising from layer to layer, so that the load never falls.
    """

    loads: dict[str, Array]
    index: Indices
    weights: Array
    fraction: Array
    repaired: bool = False

    def __len__(self) -> int:
        return len(next(iter(self.loads.values())))

    def interpolate(self, z: Array) -> Array:
        """Z of shape (rows, cases), from that of shape (nodes, cases).

        Each layer is first reduced to one value per row by the weights of its corners. Z is then linear between
        the last two layers. The repair takes the running minimum of Z over the layers below.
        """
        layers = (np.einsum("cr,crn->rn", self.weights, z.take(layer, axis=0)) for layer in self.index)
        low, high = next(layers), next(layers)
        for layer in layers:
            low, high = np.minimum(low, high, out=low), layer
        rise = high - low
        return low + self.fraction[:, None] * (np.minimum(rise, 0.0) if self.repaired else rise)

    def for_each_row(self) -> tuple["Nodes", Indices]:
        """The same with nodes that no two rows share, and the row of each node."""
        needed = np.ones(self.index.shape, bool)
        needed[1:] = self.index[1:] != self.index[:-1]
        picked = self.index[needed]
        index = np.zeros_like(self.index)
        index[needed] = np.arange(len(picked))
        for layer in range(1, len(index)):  # a node that repeats keeps its number
            np.maximum(index[layer], index[layer - 1], out=index[layer])
        loads = {name: values.take(picked) for name, values in self.loads.items()}
        rows = np.broadcast_to(np.arange(len(self.fraction)), needed.shape)[needed]
        return replace(self, loads=loads, index=index), rows

    @classmethod
    def joined(cls, pieces: Sequence[tuple[slice | Indices, "Nodes"]], size: int) -> "Nodes":
        """The nodes of several grids, each of which serves some of `size` rows."""
        first = pieces[0][1]
        if len(pieces) == 1:
            return first
        layers = max(len(piece.index) for _, piece in pieces)
        index = np.empty((layers, len(first.weights), size), np.intp)
        weights, fraction, start = np.empty(index.shape[1:]), np.empty(size), 0
        for rows, piece in pieces:
            padded = np.maximum(np.arange(len(piece.index) - layers, len(piece.index)), 0)
            index[:, :, rows] = start + piece.index[padded]
            weights[:, rows], fraction[rows] = piece.weights, piece.fraction
            start += len(piece)
        loads = {name: np.concatenate([piece.loads[name] for _, piece in pieces]) for name in first.loads}
        return cls(loads, index, weights, fraction, first.repaired)
