"""What the surrogate's uncertainty means for the probability, and which evaluations would reduce it most.

Importance sampling covers the region in which failure is plausible. Each draw of the Gaussian process at those samples
gives one probability, and their scatter is the uncertainty. The next points are those that take most variance away
from the samples whose sign is in doubt.

Source of that rule: Bect, Ginsbourger, Li, Picheny and Vazquez, *Sequential design of computer experiments for the
estimation of a probability of failure*.
"""

import math
from collections.abc import Iterable

import numpy as np
from scipy.linalg.lapack import dpstrf
from scipy.special import ndtr

import reliab
from reliab.extend import Array
from reliab_solvers.importance.adaptive import Adaptation
from reliab_solvers.shared.regions import explore
from reliab_solvers.surrogate.learned import Learned, Points

_PILOT, _DESIGN_POINTS, _COV = 60, 8, 0.2
_EXPLORING, _ADAPTING = 12_000, 2_500  # predictions for one scenario
_SAMPLES, _FEWEST_SAMPLES = 3000, 300
_DOUBTFUL = 300  # samples at which the process is drawn
_DRAWS = 300
_CERTAIN = 3.5  # standard deviations from Z = 0


def plausible_failures(learned: Learned, scenarios: Iterable[int], stream: int) -> tuple[Points, Array]:
    """Samples of the region in which failure is plausible, and the probability that each stands for."""
    evaluator, indices = learned.plausible_evaluator(), list(scenarios)
    size = max(_SAMPLES // len(indices), _FEWEST_SAMPLES)
    points, weights = learned.points[:0], [np.empty(0)]
    for index in indices:
        scenario = learned.scenarios[index]
        budget = _EXPLORING * (1 + len(learned.mechanisms))
        space = reliab.StandardSpace(evaluator, scenario.model, budget, stream * len(learned.scenarios) + index)
        if space.dimension:
            adaptation = Adaptation(space, _COV, explore(space, _PILOT, _DESIGN_POINTS), _PILOT)
            adaptation.run(min(_ADAPTING, space.remaining))
            if not adaptation.mixture.parts:
                continue
            u = adaptation.mixture.draw(size, space.rng(7))
            u = u[space(u) < 0]
            weights.append(scenario.weight * np.exp(adaptation.mixture.log_weights(u)) / size)
        else:
            u = np.empty((1, 0))
            weights.append(np.array([scenario.weight]))
        points += Points(np.full(len(u), index), np.pad(u, ((0, 0), (0, learned.dimension - space.dimension))))
    return points, np.concatenate(weights)


class Belief:
    """The probability by the surrogate, from weighted samples of the region in which failure is plausible.

    Attributes:
        plausible: The probability of that whole region.
        probability: Of a negative predicted Z.
        lowest, highest: The 95% interval that the uncertainty of the process leaves.
        with_noise: The probability if the noise is part of Z.
        undefined: The probability of lying near a point at which Z was undefined.
    """

    def __init__(self, learned: Learned, points: Points, weights: Array, rng: np.random.Generator) -> None:
        self._learned, self._points, self._weights, self._rng = learned, points, weights, rng
        pairs = list(zip(learned.mechanisms, learned.tables(points), strict=True))
        means, stds = np.array([each.fit.mean_and_std(table) for each, table in pairs]).transpose(1, 0, 2)
        stds *= np.array([[each.inflation] for each in learned.mechanisms])
        noises = np.array([[each.fit.process.noise] for each in learned.mechanisms])
        margins = means / stds
        margin = learned.combined(margins)
        self._near_undefined = np.any([each.near_undefined(table) for each, table in pairs], axis=0)
        self.plausible, self.probability = float(weights.sum()), float(weights @ (margin < 0))
        self.undefined = float(weights @ self._near_undefined)
        self.with_noise = float(weights @ ndtr(-learned.combined(means / noises)))

        # The doubtful samples, thinned in proportion to the probability that each may put on the wrong side.
        wrong = weights * np.sqrt(ndtr(-np.abs(margin))) * (np.abs(margin) < _CERTAIN)
        chance = np.minimum(_DOUBTFUL * wrong / (wrong.sum() or 1), 1)
        self._kept = kept = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + rng.random()), prepend=0))
        stands_for = weights[kept] / chance[kept]
        self._covariances = [each.inflation**2 * each.fit.covariance(table[kept]) for each, table in pairs]
        governs = margins[:, kept] == margin[kept]
        self._stakes = governs * stands_for * ndtr(-np.abs(margin[kept])) / stds[:, kept] ** 2
        drawn = [m[kept] + _draws(c, rng) for m, c in zip(means, self._covariances, strict=True)]
        changes = ((learned.combined(drawn) < 0) * 1.0 - (margin[kept] < 0)) @ stands_for
        below, above = np.quantile(changes, [0.025, 0.975])
        self.lowest, self.highest = max(self.probability + min(below, 0), 0.0), self.probability + max(above, 0)

    @property
    def error(self) -> float:
        """The farther end of the interval as a fraction of the probability, or of survival where that is rare."""
        size = min(self.probability, max(1 - self.probability, 0.1))
        return max(self.highest - self.probability, self.probability - self.lowest) / size if size else math.inf

    def shares(self) -> Array:
        """Of each scenario, in the probability that failure is plausible."""
        return np.bincount(self._points.scenario, self._weights, len(self._learned.scenarios)) / self.plausible

    def most_telling(self, count: int) -> Points:
        """Points chosen one by one, each as if Z were known at those before it."""
        if len(self._kept) < count:  # hardly anything is in doubt, so test the prediction where it matters
            return self.typical(count)
        covariances = [each.copy() for each in self._covariances]
        chosen: list[int] = []
        noises = [each.fit.process.noise**2 for each in self._learned.mechanisms]
        for _ in range(count):
            totals = [np.maximum(each.diagonal(), 0) + noise for each, noise in zip(covariances, noises, strict=True)]
            gains = np.sum([s @ c**2 / t for s, c, t in zip(self._stakes, covariances, totals, strict=True)], axis=0)
            gains[chosen] = -1
            chosen.append(best := int(gains.argmax()))
            for covariance, total in zip(covariances, totals, strict=True):
                covariance -= np.outer(covariance[best], covariance[best] / total[best])
        return self._points[self._kept[chosen]]

    def typical(self, count: int, *, near_undefined: bool = False) -> Points:
        """Points drawn from the region in which failure is plausible, or from its part near undefined points."""
        weights = self._weights * self._near_undefined if near_undefined else self._weights
        chances = weights / weights.sum()
        size = min(count, int(np.count_nonzero(chances)))
        return self._points[self._rng.choice(len(weights), size, replace=False, p=chances)]


def _draws(covariance: Array, rng: np.random.Generator) -> Array:
    """Normal draws with this covariance, by Cholesky's method with pivoting, which bears a singular one."""
    if not len(covariance):
        return np.empty((_DRAWS, 0))
    factor, order, rank, _ = dpstrf(covariance, lower=True)
    return rng.standard_normal((_DRAWS, rank)) @ np.tril(factor)[np.argsort(order), :rank].T
