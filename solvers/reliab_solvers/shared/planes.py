"""The probability of unions and intersections of half-spaces in standard normal space."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from reliab.extend import Array, Mask

_POINTS, _FEWEST_POINTS = 8192, 128
_WEDGES_IN_FULL = 8  # more wedges share the points of this many
_TAIL_NODES = 400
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
        from scipy.optimize import nnls  # slow to load, and a single mechanism has no need of it

        matrix, target = np.vstack([-self.alphas.T, self.betas]), np.eye(self.alphas.shape[1] + 1)[-1]
        residual = matrix @ nnls(matrix, target)[0] - target
        return -residual[:-1] / residual[-1] if residual[-1] < -1e-4 else None

    def sample(self, count: int = _POINTS, seed: int = 0) -> tuple[Array, Array]:
        """Points and their weights, which sum to the probability; the same in every run.

        Each plane in turn, the rarest first, bounds one new direction (Genz, 1992).
        """
        rng = np.random.default_rng(seed)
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
    counts = np.full(len(wedges), count)
    if len(wedges) > _WEDGES_IN_FULL:
        alone = np.array([wedge.probability() for wedge in wedges])
        counts = np.clip(_WEDGES_IN_FULL * count * alone / (alone.sum() or 1), _FEWEST_POINTS, count).astype(int)
    points, weights = zip(*(w.sample(int(counts[n]), seed=n) for n, w in enumerate(wedges)), strict=True)
    u = np.concatenate(points)
    betas, alphas = np.concatenate([w.betas for w in wedges]), np.vstack([w.alphas for w in wedges])
    firsts = np.cumsum([0, *(len(wedge.betas) for wedge in wedges[:-1])])
    holding = [np.logical_and.reduceat(each @ alphas.T < -betas, firsts, axis=1).sum(axis=1) for each in points]
    return u, np.concatenate(weights) / np.maximum(np.concatenate(holding), 1)


def in_common_span(wedges: Sequence[Wedge]) -> tuple[list[Wedge], Array]:
    """The wedges in as few dimensions as their planes span, and the axes of those."""
    axes = np.linalg.svd(np.vstack([wedge.alphas for wedge in wedges]), full_matrices=False)[2]
    return [Wedge(wedge.betas, wedge.alphas @ axes.T) for wedge in wedges], axes


def ditlevsen_bounds(wedges: Sequence[Wedge]) -> tuple[float, float]:
    """Bounds on the union, from each wedge and each pair of them (Ditlevsen, 1979)."""
    alone = np.array([wedge.probability() for wedge in wedges])
    order = np.argsort(-alone)
    pairs = np.zeros((len(wedges), len(wedges)))
    if len(wedges) > _WEDGES_IN_FULL and all(len(wedge.betas) == 1 for wedge in wedges):
        planes = [wedges[index] for index in order]
        pairs = _pairs(np.concatenate([w.betas for w in planes]), np.vstack([w.alphas for w in planes]))
    else:
        count = max(min(_POINTS * _WEDGES_IN_FULL**2 // len(wedges) ** 2, _POINTS), _FEWEST_POINTS)
        for earlier, later in itertools.combinations(range(len(wedges)), 2):
            both = in_common_span([wedges[order[earlier]] & wedges[order[later]]])[0][0]
            pairs[later, earlier] = both.sample(count)[1].sum()
    lowest = np.maximum(alone[order] - pairs.sum(axis=1), 0).sum()
    return float(lowest), float(min(alone.sum() - pairs.max(axis=1).sum(), 1))


def _pairs(betas: Array, alphas: Array) -> Array:
    """P(both) for each plane and each one before it: the mean chance of the other, over the plane's own tail."""
    pairs = np.zeros((len(betas), len(betas)))
    for later in range(1, len(betas)):
        tail = -ndtri_exp(log_ndtr(-betas[later]) + np.log((np.arange(_TAIL_NODES) + 0.5) / _TAIL_NODES))
        rho = (alphas[:later] @ alphas[later])[:, None]
        other = ndtr((rho * tail - betas[:later, None] + _DEPENDENT) / np.sqrt(np.maximum(1 - rho**2, 1e-20)))
        pairs[later, :later] = ndtr(-betas[later]) * other.mean(axis=1)
    return pairs


def widened(wedge: Wedge, factor: float) -> Wedge:
    """With every plane moved, so that the wedge holds about `factor` times as much."""
    each = factor ** (1 / len(wedge.betas))
    return Wedge(-ndtri(np.minimum(each * ndtr(-wedge.betas), np.maximum(ndtr(-wedge.betas), 0.999))), wedge.alphas)
