"""Shifted rank-1 lattice rules: evenly spread points for an integral over standard normal variables.

Point i is Φ⁻¹ of the fractional part of i·g/n + shift, for a generating vector g. Taken in bit-reversed order, the
points can be doubled without losing those already evaluated. A smooth integral converges faster than by Monte Carlo.

Source: Cools, Kuo and Nuyens, *Constructing embedded lattice rules for multivariate integration*.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtri

from reliab.extend import Array
from reliab_solvers.shared.indices import Indices

# An extensible rank-1 lattice, found component by component for 8 to 16,384 points (weighted P2 criterion).
_GENERATOR = np.array([1, 6957, 3939, 7813, 3601, 7255, 3523, 6043, 2713, 187, 4039, 2889])
_BITS = 14
MOST_POINTS = 2**_BITS
MOST_DIMENSIONS = len(_GENERATOR)

GROUPS = 4
"""The points form so many shifted copies of one lattice. The spread of their answers gives the error."""


@dataclass(frozen=True)
class Rule:
    """Weighted points that stand for standard normal variables: `GROUPS` shifted lattices in a row."""

    points: Array
    weights: Array

    @cached_property
    def shares(self) -> Array:
        return self.weights / self.weights.sum()

    @cached_property
    def _group_shares(self) -> Array:
        return self.shares.reshape(GROUPS, -1).sum(axis=1, keepdims=True)

    def extended(self, more: "Rule") -> "Rule":
        return Rule(np.vstack([self.points, more.points]), np.append(self.weights, more.weights))

    def error(self, point: Indices, level: Indices, mass: Array, probability: Array) -> Array:
        """The standard error of `probability` at each level, from the spread between the groups.

        The probability is a sum of terms. Each has a `mass`, and belongs to one `point` and one `level`.
        """
        levels = len(probability)
        group = point // (len(self.points) // GROUPS)
        sums = np.bincount(group * levels + level, mass, GROUPS * levels).reshape(GROUPS, levels)
        by_group = sums / self._group_shares
        return np.sqrt(((by_group - probability) ** 2).sum(axis=0) / (GROUPS * (GROUPS - 1)))


_REVERSED = sum(((np.arange(2**_BITS) >> bit) & 1) << (_BITS - 1 - bit) for bit in range(_BITS))
_SHIFT = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]) % 1  # any irrational shift keeps points off the edge


def normal_lattice(start: int, end: int, dimension: int, number: int = 0) -> Array:
    """Standard normal points. Every aligned run of 2^k of them is a shifted lattice; `number` varies the shift."""
    index = np.asarray(_REVERSED)[start:end, None]
    return ndtri((index * _GENERATOR[:dimension] / 2**_BITS + (1 + number) * _SHIFT[:dimension]) % 1)


def wide_lattice(start: int, end: int, dimension: int, number: int = 0) -> tuple[Array, Array]:
    """Points spread wider than the normal density, so that a way of failing off to one side is seen; their weights."""
    unit, width = normal_lattice(start, end, dimension, number), 1 + 1.5 / dimension
    return width * unit, np.exp((1 - width**2) / 2 * (unit**2).sum(axis=1))
