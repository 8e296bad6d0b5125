"""Linear interpolation between the nodes of a grid."""

import numpy as np

from reliab.extend import Array
from reliab_solvers.shared.indices import Indices


def locate(nodes: Array, values: Array) -> tuple[Indices, Indices, Array]:
    """The nodes on either side of each value, and the weight of the upper one."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    lower = position.astype(np.intp)
    return lower, np.minimum(lower + 1, len(nodes) - 1), position - lower


def interpolate(table: Array, axes: tuple[Array, Array], first: Array, second: Array) -> Array:
    """Bilinear interpolation along the two leading axes of a table; the points broadcast."""
    (low, high, up), (left, right, across) = locate(axes[0], first), locate(axes[1], second)
    trailing = (..., *(None,) * (table.ndim - 2))

    def along_first(column: Indices) -> Array:
        lower = table[low, column]
        return lower + up[trailing] * (table[high, column] - lower) if len(axes[0]) > 1 else lower

    result = along_first(left)
    return result + across[trailing] * (along_first(right) - result) if len(axes[1]) > 1 else result
