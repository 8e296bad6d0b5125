"""The probability of unions and intersections of half-spaces in standard normal space."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import nnls
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from reliab.extend import Array, Mask

_POINTS = 8192
_DEPENDENT = 1e-6  # a plane whose direction lies this close to the span of those before it adds no dimension


@dataclass(frozen=True)
class Wedge:
    """Where β + α·u < 0 for each of some planes, with a row of `alphas` for each."""

    betas: Array
    alphas: Array

    def holds(self, u: Array) -> Mask:
        return np.all(self.betas + u @ self.alphas.T < 0, axis=1)

    def __and__(self, other: "Wedge") -> "Wedge":
        return Wedge(np.concatenate([self.betas, other.betas]), np.vstack([self.alphas, other.alphas]))

    def nearest(self) -> Array | None:
        """The point nearest to the origin, by least-distance programming (Lawson and Hanson). None if it is empty."""
        matrix, target = np.vstack([-self.alphas.T, self.betas]), np.eye(self.alphas.shape[1] + 1)[-1]
        residual = matrix @ nnls(matrix, target)[0] - target
        return -residual[:-1] / residual[-1] if residual[-1] < -1e-4 else None

    def sample(self, count: int = _POINTS) -> tuple[Array, Array]:
        """Points and their weights, which sum to the probability; the same in every run.

        Each plane in turn, the rarest first, bounds one new direction (Genz, 1992).
        """
        rng = np.random.default_rng(0)
        free = rng.standard_normal((count, self.alphas.shape[1]))
        u, log_weights = np.zeros_like(free), np.zeros(count)
        axes = np.empty((0, free.shape[1]))
        for index in np.argsort(-self.betas):
            alpha = self.alphas[index]
            new = alpha - (axes @ alpha) @ axes
            margin, size = self.betas[index] + u @ alpha, np.linalg.norm(new)
            if size < _DEPENDENT:
                log_weights[margin > _DEPENDENT] = -np.inf
                continue
            log_mass = log_ndtr(-margin / size)
            along = ndtri_exp(log_mass + np.log((rng.permutation(count) + 0.5) / count))
            u, log_weights, axes = (
                u + np.outer(along, new / size),
                log_weights + log_mass,
                np.vstack([axes, new / size]),
            )
        return u + free - free @ axes.T @ axes, np.exp(log_weights) / count

    def probability(self) -> float:
        return float(ndtr(-self.betas[0]) if len(self.betas) == 1 else self.sample()[1].sum())


def union(wedges: Sequence[Wedge], count: int = _POINTS) -> tuple[Array, Array]:
    """Points of the union and their weights. A point that lies in several wedges is shared between them."""
    points, weights = zip(*(wedge.sample(count) for wedge in wedges), strict=True)
    u = np.concatenate(points)
    return u, np.concatenate(weights) / np.maximum(sum(wedge.holds(u).astype(int) for wedge in wedges), 1)


def in_common_span(wedges: Sequence[Wedge]) -> tuple[list[Wedge], Array]:
    """The wedges in as few dimensions as their planes span, and the axes of those."""
    axes = np.linalg.svd(np.vstack([wedge.alphas for wedge in wedges]), full_matrices=False)[2]
    return [Wedge(wedge.betas, wedge.alphas @ axes.T) for wedge in wedges], axes


def ditlevsen_bounds(wedges: Sequence[Wedge]) -> tuple[float, float]:
    """Bounds on the union, from each wedge and each pair of them (Ditlevsen, 1979)."""
    alone = np.array([wedge.probability() for wedge in wedges])
    order = np.argsort(-alone)
    pairs = np.zeros((len(wedges), len(wedges)))
    for earlier, later in itertools.combinations(range(len(wedges)), 2):
        both = in_common_span([wedges[order[earlier]] & wedges[order[later]]])[0][0]
        pairs[later, earlier] = both.probability()
    lowest = np.maximum(alone[order] - pairs.sum(axis=1), 0).sum()
    return float(lowest), float(min(alone.sum() - pairs.max(axis=1).sum(), 1))


def widened(wedge: Wedge, factor: float) -> Wedge:
    """With every plane moved, so that the wedge holds about `factor` times as much."""
    each = factor ** (1 / len(wedge.betas))
    return Wedge(-ndtri(np.minimum(each * ndtr(-wedge.betas), np.maximum(ndtr(-wedge.betas), 0.999))), wedge.alphas)
