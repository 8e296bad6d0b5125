"""The further variables, such as model errors, which stay constant during a period.

A period's quantile table is computed for some of their values, interpolated between these, and averaged.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtri

from reliab import Variables
from reliab.extend import Array
from reliab.water.local import NormalInClasses
from reliab_solvers.water.in_time.sobol import MOST_DIMENSIONS, sobol_points

MOST_VARIABLES = MOST_DIMENSIONS
_EDGE = 3.5  # the nodes on the axes, in standard normal scores
_ADVERSE = 2.0  # distance of the node at which all variables raise the load together
_MIDDLE, _SCATTER = 1.5, 1.3  # of the other nodes: their distance that way, and their standard deviation
_NODES_PER_VARIABLE = 16


def _normal_points(dimension: int, count: int) -> Array:
    """Evenly scattered standard normal scores; so is any first part of them."""
    return ndtri(sobol_points(dimension, count))


def rounded(variables: Variables, scores: Array) -> Array:
    """Rows of scores, in which that of a variable in classes is the middle of its class."""
    scores = scores.copy()
    for axis, (name, marginal) in enumerate(variables.marginals.items()):
        if isinstance(marginal, NormalInClasses) and variables.is_independent(name):
            scores[..., axis] = marginal.from_standard(scores[..., axis])
    return scores


def scores_rule(variables: Variables, resolution: float) -> tuple[Array, Array]:
    """Points in standard normal space, and their weights. They are spread wide, for the sake of the tails."""
    dimension = len(variables.names)
    if not dimension:
        return np.zeros((1, 0)), np.ones(1)
    count = 2 ** int(np.ceil(np.log2((1024 if dimension == 1 else 4096) * resolution))) - 1
    spread = 1 + 1.5 / dimension**0.75
    scores = spread * _normal_points(dimension, count)
    weights = np.exp(-(scores**2).sum(axis=1) * (1 - spread**-2) / 2)
    scores, same = np.unique(rounded(variables, scores), axis=0, return_inverse=True)
    return scores, np.bincount(same.ravel(), weights) / weights.sum()


def scattered_nodes(dimension: int, resolution: float) -> int:
    """How many nodes a `Response` has beside those on the axes and the adverse point."""
    return round(resolution * (2 if dimension == 1 else dimension * _NODES_PER_VARIABLE))


class Response:
    """How a quantile table moves with standard normal scores: a quadratic plus cubic radial functions, through nodes.

    The nodes are scattered where failures are. On a regular pattern, a kink such as that between breaking
    and surging waves would run through many of them, and its errors would add up.

    Attributes:
        adverse_point: The node at which all variables raise the load together, as they do at failure.
    """

    def __init__(self, move_at: Callable[[Array], Array], variables: Variables, resolution: float) -> None:
        dimension = len(variables.names)
        ends = rounded(variables, _EDGE * np.vstack([np.eye(dimension), -np.eye(dimension)]))
        moves = [move_at(end) for end in ends]
        slopes = np.median(np.subtract(moves[:dimension], moves[dimension:]), axis=1)
        direction = slopes if slopes.any() else np.ones(dimension)
        direction = direction / np.linalg.norm(direction)
        self.adverse_point: Array = rounded(variables, _ADVERSE * direction)
        count = scattered_nodes(dimension, resolution)
        scattered = _MIDDLE * direction + _SCATTER * _normal_points(dimension, count + 1)[1:]
        further = np.vstack([self.adverse_point, rounded(variables, scattered)])
        nodes = np.vstack([np.zeros(dimension), ends, further])
        at_nodes = np.stack([np.zeros_like(moves[0]), *moves, *map(move_at, further)])
        half = len(nodes) - (count + 1) // 2
        self._fine, self._coarse = _fitted(nodes, at_nodes), _fitted(nodes[:half], at_nodes[:half])

    def __call__(self, centre: Array, scores: Array, coarse: bool = False) -> Array:
        """The quantiles for each row of scores, given those at the medians. `coarse` uses half the scattered nodes."""
        nodes, coefficients = self._coarse if coarse else self._fine
        return np.maximum.accumulate(centre + _basis(scores, nodes) @ coefficients, axis=1)


# SciPy's RBFInterpolator does the same, but importing it takes half as long as a whole curve.
def _basis(scores: Array, nodes: Array) -> Array:
    affine = np.column_stack([np.ones(len(scores)), scores])
    first, second = np.triu_indices(affine.shape[1])
    squared = (scores**2).sum(axis=1)[:, None] - 2 * scores @ nodes.T + (nodes**2).sum(axis=1)
    return np.hstack([np.maximum(squared, 0) ** 1.5, affine[:, first] * affine[:, second]])


def _fitted(nodes: Array, moves: Array) -> tuple[Array, Array]:
    at_nodes = _basis(nodes, nodes)
    quadratic = at_nodes[:, len(nodes) :].T
    system = np.vstack([at_nodes, np.pad(quadratic, [(0, 0), (0, len(quadratic))])])
    return nodes, np.linalg.pinv(system)[:, : len(nodes)] @ moves
