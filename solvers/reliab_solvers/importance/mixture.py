"""A mixture of normal densities, fitted to the failure region in standard normal space.

In many dimensions most of a fitted mean or covariance is noise, and noise in a sampling density costs
exponentially. So a fit departs from what it was only where the points show a departure beyond their noise.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from reliab.extend import Array
from reliab_solvers.shared.design_point import length

_WIDE = 0.25  # of each part's samples come from its wide twin, which bounds the weights in the tails
_EVEN = 0.2  # of all samples are spread evenly over the parts, so that a part which seems light can prove otherwise
_FEWEST = 8  # effective points for a fit
_NARROWEST = 1e-4
_POWERS = (1.0, 0.7, 0.5, 0.35, 0.25, 0.15, 0.08, 0.0)
_DEEPEST_SPLIT = 5


@dataclass(frozen=True)
class Normal:
    """A normal density with deviations `stds` along orthonormal `axes`, and `rest` in every other direction."""

    mean: Array
    axes: Array
    stds: Array
    rest: float = 1.0

    @classmethod
    def at(cls, point: Array) -> "Normal":
        axes = point[None] / length(point) if point.any() else np.empty((0, len(point)))
        return cls(point, axes, np.ones(len(axes)))

    def widened(self) -> "Normal":
        stds = np.where(self.stds > 1.2, 1.4 * self.stds, np.maximum(self.stds, 1))
        return Normal(self.mean, self.axes, stds, max(self.rest, 1))

    def log_density(self, u: Array) -> Array:
        """Without the constant that all normal densities share."""
        offset = u - self.mean
        along = (offset @ self.axes.T) ** 2
        others = u.shape[1] - len(self.axes)
        across = (np.einsum("ij,ij->i", offset, offset) - along.sum(axis=1)) / self.rest**2 if others else 0
        return -(along @ self.stds**-2 + across) / 2 - np.log(self.stds).sum() - others * math.log(self.rest)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        """Stratified along the axes, which lowers the error below what is reported."""
        strata = rng.permuted(np.tile(np.arange(count), (len(self.axes), 1)), axis=1).T
        along = ndtri(np.clip((strata + rng.random(strata.shape)) / count, 1e-16, 1 - 1e-16)) * self.stds
        plain = self.rest * rng.standard_normal((count, len(self.mean)))
        return self.mean + plain + (along - plain @ self.axes.T) @ self.axes


@dataclass(frozen=True)
class Mixture:
    """Normal parts, each with the share of the failure probability that it stands for."""

    parts: tuple[Normal, ...]
    shares: Array

    @property
    def _weights(self) -> Array:
        return (1 - _EVEN) * self.shares / self.shares.sum() + _EVEN / len(self.parts)

    def _log_densities(self, u: Array) -> Array:
        narrow, wide = math.log(1 - _WIDE), math.log(_WIDE)
        each = [np.logaddexp(narrow + p.log_density(u), wide + p.widened().log_density(u)) for p in self.parts]
        return np.array(each) + np.log(self._weights)[:, None]

    def log_weights(self, u: Array) -> Array:
        """The logarithm of the standard normal density over the mixture's."""
        return -np.einsum("ij,ij->i", u, u) / 2 - np.logaddexp.reduce(self._log_densities(u), axis=0)

    def draw(self, count: int, rng: np.random.Generator) -> Array:
        edges = np.cumsum(np.outer(self._weights, [1 - _WIDE, _WIDE]))
        counts = np.diff(np.floor(count * edges / edges[-1] + rng.random()), prepend=0).astype(int).tolist()
        sources = [each for part in self.parts for each in (part, part.widened())]
        return np.concatenate([source.draw(n, rng) for source, n in zip(sources, counts, strict=True) if n])

    def joined(self, parts: Sequence[Normal]) -> "Mixture":
        """With further parts, which together take half of the shares."""
        shares = np.concatenate([self.shares / (self.shares.sum() or 1), np.full(len(parts), 1 / len(parts))])
        return Mixture((*self.parts, *parts), shares)

    def refitted(self, failing: Array) -> "Mixture":
        """One step of expectation-maximisation on failing points that were drawn from this mixture."""
        if len(failing) < _FEWEST:
            return self
        densities = self._log_densities(failing)
        belonging = np.exp(densities - np.logaddexp.reduce(densities, axis=0))
        log_weights = self.log_weights(failing)
        parts = []
        for part, belongs in zip(self.parts, belonging, strict=True):
            own = belongs > 0.05  # or a light part would be drawn away by the heavy points of its neighbour
            weights = _tempered(log_weights[own], belongs[own], failing.shape[1]) if own.sum() >= _FEWEST else None
            parts.append(part if weights is None else fitted(failing[own], weights, part.mean) or part)
        return Mixture(tuple(parts), belonging @ np.exp(log_weights - log_weights.max()))


def _effective(weights: Array) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _tempered(log_weights: Array, belongs: Array, dimension: int) -> Array:
    """The weights, flattened as far as it takes to leave enough effective points. The fit then goes part of the way."""
    enough = min(0.4 * _effective(belongs), 30 + 5 * dimension)
    flattened = (belongs * np.exp(power * (log_weights - log_weights.max())) for power in _POWERS)
    return next(weights for weights in flattened if _effective(weights) >= enough)


def fitted(points: Array, weights: Array, previous_mean: Array) -> Normal | None:
    """The normal density of weighted points. None if they are too few."""
    count, dimension = _effective(weights), points.shape[1]
    if count < _FEWEST:
        return None
    weights = weights / weights.sum()
    mean = weights @ points
    offsets = (points - mean) * np.sqrt(weights * count / (count - 1))[:, None]
    if count >= max(5 * dimension, dimension**2):
        variances, axes = np.linalg.eigh(offsets.T @ offsets)
        return Normal(mean, axes.T, _with_margin(variances))
    noise = (offsets**2).sum(axis=0) / count
    towards = Normal.at(previous_mean).axes
    along = (mean - previous_mean) @ towards.T @ towards
    mean = previous_mean + along + _beyond_noise(mean - previous_mean - along, noise)
    axes = Normal.at(mean).axes
    across = offsets - offsets @ axes.T @ axes
    _, singular, directions = np.linalg.svd(across, full_matrices=False)
    typical = max((singular**2).sum() / dimension, 1.0)
    axes = np.vstack([axes, directions[singular**2 > 1.2 * typical * _noise_edge(dimension, count)]])
    variances = ((offsets @ axes.T) ** 2).sum(axis=0)
    others = dimension - len(axes)
    rest = ((offsets**2).sum() - variances.sum()) / others if others else 1.0
    if abs(rest - 1) < 3 * math.sqrt(2 / (count * max(others, 1))):
        rest = 1.0
    return Normal(mean, axes, _with_margin(variances), math.sqrt(max(rest, _NARROWEST**2)))


def _with_margin(variances: Array) -> Array:
    """Deviations a little wider than measured, where they are not about 1: too narrow costs more than too wide."""
    stds = np.sqrt(np.maximum(variances, _NARROWEST**2))
    return np.where(stds > 1.2, 1.1 * stds, np.maximum(stds, np.minimum(1.25 * stds, 1)))


def _beyond_noise(shift: Array, noise: Array) -> Array:
    """Clear coordinates stay whole; the others shrink together (James and Stein)."""
    clear = shift**2 > (4 + 2 * math.log(len(shift))) * noise
    size = (shift[~clear] ** 2).sum()
    return np.where(clear, shift, shift * max(1 - noise[~clear].sum() / size, 0) if size else 0)


def _noise_edge(dimension: int, count: float) -> float:
    """The largest variance that `count` standard normal points show in any direction (Marchenko and Pastur)."""
    return (1 + math.sqrt(dimension / count)) ** 2


def clusters(points: Array, depth: int = 0) -> Iterable[Normal]:
    """Densities for points of the failure region: one for them all, and one for each cluster.

    Within a convex region the variance is at most 1 in every direction. So more than that calls for a split.
    """
    offsets = points - points.mean(axis=0)
    _, singular, directions = np.linalg.svd(offsets, full_matrices=False)
    spread = singular[0] ** 2 / len(points) > 1.5 * _noise_edge(points.shape[1], len(points))
    divisible = spread and depth < _DEEPEST_SPLIT
    if not (depth and divisible):
        yield fitted(points, np.ones(len(points)), np.zeros(points.shape[1])) or Normal.at(points.mean(axis=0))
    if divisible:
        side = offsets @ directions[0] > 0
        for _ in range(5):  # two-means
            first, second = points[side].mean(axis=0), points[~side].mean(axis=0)
            side = (points - (first + second) / 2) @ (first - second) > 0
        yield from clusters(points[side], depth + 1)
        yield from clusters(points[~side], depth + 1)
