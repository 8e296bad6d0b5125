"""Variables that take separate values, such as a subsoil scenario or the number of pumps that are out."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, ndtri, xlog1py, xlogy

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import Marginal

MOST_VALUES = 1_000_000
_ROUNDING_OF_SUM = 2e-6  # three times 0.333333; any more could hide a rare value that was left out
_LEAST_PROBABILITY = 1e-30  # of a count that is kept: 11 standard deviations


class Discrete(Marginal):
    """A finite number of values, each with its probability. In standard normal space it is a staircase.

    Attributes:
        values: Rising. Equal values are merged, and those without probability left out.
        probabilities: Of each value.

    Examples:
        >>> Discrete([0, 1], [0.999, 0.001]).from_standard(np.array([3.0, 3.2]))
        array([0., 1.])
    """

    def __init__(self, values: ArrayLike, probabilities: ArrayLike) -> None:
        values, probabilities = np.asarray(values, float), np.asarray(probabilities, float)
        if values.shape != probabilities.shape:
            raise InputError(f"there are {values.size} values and {probabilities.size} probabilities. Give one each.")
        if np.any(probabilities < 0):
            raise InputError(f"probabilities lie between 0 and 1, and {probabilities.min():g} does not.")
        if not abs((total := probabilities.sum()) - 1) <= _ROUNDING_OF_SUM:
            raise InputError(f"the probabilities sum to {total:.7g}. Make them sum to 1.")
        self.values, positions = np.unique(values[probabilities > 0], return_inverse=True)
        self.probabilities: Array = np.bincount(positions, probabilities[probabilities > 0]) / total

    def __repr__(self) -> str:
        return f"Discrete(values={self.values}, probabilities={self.probabilities})"

    def _scores(self, part_below: float) -> Array:
        """The u at which this part of each value's probability lies below, from the nearer tail."""
        p = self.probabilities
        below = np.append(0, p.cumsum()[:-1]) + part_below * p
        above = np.append(p[::-1].cumsum()[-2::-1], 0) + (1 - part_below) * p
        return np.where(below < above, ndtri(below), -ndtri(above))

    @cached_property
    def steps(self) -> Array:
        """The u at which each value gives way to the next."""
        return self._scores(1.0)[:-1]

    @cached_property
    def mode(self) -> float:
        """The likeliest value."""
        return float(self.values[self.probabilities.argmax()])

    def from_standard(self, u: Array) -> Array:
        return self.values[np.searchsorted(self.steps, u)]

    def to_standard(self, x: Array) -> Array:
        """The middle of a value's step. Between two values, the u at which the one gives way to the other."""
        index = np.searchsorted(self.values, x)
        nearest = np.minimum(index, len(self.values) - 1)
        between = np.concatenate([[-np.inf], self.steps, [np.inf]])[index]
        return np.where(self.values[nearest] == x, self._scores(0.5)[nearest], between)

    def moments(self) -> tuple[float, float]:
        mean = float(self.probabilities @ self.values)
        return mean, math.sqrt(self.probabilities @ (self.values - mean) ** 2)

    def given(self, kept: ArrayLike) -> "Discrete":
        """The distribution given that the value is among those at the `kept` positions, or under that mask."""
        probabilities = self.probabilities[np.asarray(kept)]
        return Discrete(self.values[np.asarray(kept)], probabilities / probabilities.sum())

    def cut_off(self, below: bool, above: bool, tail: float) -> "Discrete":
        """Note that values were left out at these ends, with this much probability at most."""
        self.reach = (-float(ndtri(tail)) if below else math.inf, -float(ndtri(tail)) if above else math.inf)
        return self

    def truncated(self, lower: float = -np.inf, upper: float = np.inf) -> Marginal:
        if not (inside := (self.values >= lower) & (self.values <= upper)).any():
            raise InputError(f"no probability lies between {lower:g} and {upper:g}. Widen the bounds.")
        return self.given(inside)


class Binomial(Discrete):
    """The number of successes in independent trials. With one trial it is Bernoulli's distribution."""

    def __init__(self, trials: float, probability: float) -> None:
        if trials < 1 or trials % 1:
            raise InputError(f"trials must be a whole number, 1 or more, not {trials:g}.")
        if not 0 <= probability <= 1:
            raise InputError(f"probability must lie between 0 and 1, not {probability:g}.")
        self.trials, self.probability = int(trials), probability

        def log_weight(k: Array) -> Array:
            return xlogy(k, probability) + xlog1py(trials - k, -probability) - gammaln(k + 1) - gammaln(trials - k + 1)

        mean = trials * probability
        super().__init__(*_counts(log_weight, mean, math.sqrt(mean * (1 - probability)), trials))


class Poisson(Discrete):
    """The number of independent events in a period: P(k) = exp(−mean) mean^k / k!."""

    def __init__(self, mean: float) -> None:
        if mean <= 0:
            raise InputError(f"mean must be above 0, not {mean:g}.")
        self.mean = mean
        super().__init__(*_counts(lambda k: xlogy(k, mean) - gammaln(k + 1), mean, math.sqrt(mean), math.inf))


def _counts(log_weight: Callable[[Array], Array], mean: float, std: float, most: float) -> tuple[Array, Array]:
    """The counts that have any probability to speak of, with those probabilities."""
    reach = 12 * std + 50
    if 2 * reach > MOST_VALUES or mean > 1e12:
        raise InputError(f"this count has more than {MOST_VALUES:,} likely values. Use a normal distribution.")
    counts = np.arange(max(math.floor(mean - reach), 0), min(math.ceil(mean + reach), most) + 1.0)
    logarithms = log_weight(counts)
    weights = np.exp(logarithms - logarithms.max())
    weights[weights < _LEAST_PROBABILITY] = 0
    return counts, weights / weights.sum()
