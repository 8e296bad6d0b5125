"""Gaussian process regression (kriging): a value and its uncertainty between the points at which it is known.

The covariance of two points is σ² [R(r) + a (1 + x·x′/d)], with r their distance in length scales, one for each input.
The second term is a linear trend. Noise adds σ² g to each known value. The length scales, a and g maximise the
likelihood of the known values, times a weak prior; σ² follows from them in closed form.

It is written out here because a round takes several fits and some 10⁴ predictions with their variance, and OpenTURNS
needs three to five times as long for both: see docs/benchmarks/surrogate.md.

Source: Rasmussen and Williams, *Gaussian Processes for Machine Learning*, chapters 2, 4 and 5.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dpotrf, dpotri, dtrtri
from scipy.optimize import minimize

from reliab.extend import Array

Kernel = Callable[[Array], tuple[Array, Array]]
"""From squared distances r² to the correlation R, and to −2 dR/d(r²)."""

# The limits of the logarithms of a length scale (in deviations of the known points), of a, and of g.
_LENGTHS, _TREND, _NOISE = (-3.0, 5.0), (-9.0, 4.0), (-22.0, 0.0)
_TYPICAL_LENGTH, _LENGTHS_SPREAD = 1.0, 1.5
_MOST_STEPS = 25
_CHUNK = 256  # rows predicted at once, so that the matrices stay in the cache
_IMPOSSIBLE = 1e10


def squared_exponential(squares: Array) -> tuple[Array, Array]:
    """For a Z with no kink anywhere."""
    correlation = np.exp(-0.5 * squares)
    return correlation, correlation


def matern(squares: Array) -> tuple[Array, Array]:
    """Matérn's kernel with ν = 5/2, which bears kinks and is less sure far from its points."""
    r = np.sqrt(5 * squares)
    decay = np.exp(-r)
    return (1 + r + r * r / 3) * decay, 5 / 3 * (1 + r) * decay


class Process:
    """The process with these `settings`, given the values y at the rows of x. Both are of order 1.

    Attributes:
        settings: The logarithms of the length scales, of a, and of g.
        cost: Minus the logarithm of the likelihood times the prior.
        noise: The standard deviation of the noise in y.
    """

    def __init__(self, x: Array, y: Array, kernel: Kernel, settings: Array) -> None:
        self.x, self.kernel, self.settings = x, kernel, settings
        self._lengths, self._trend = np.exp(settings[:-2]), math.exp(settings[-2])
        matrix, nugget = self._prior(x, x), math.exp(settings[-1])
        while (factored := dpotrf(matrix + nugget * np.eye(len(x)), lower=True))[1]:
            nugget *= 10  # rounding has made the matrix indefinite
        self._whitening = dtrtri(factored[0], lower=True)[0]
        whitened = self._whitening @ y
        self._weights = whitened @ self._whitening
        self._variance = max(float(whitened @ whitened) / len(y), 1e-20)
        self.noise = math.sqrt(self._variance * nugget)
        self.cost = _cost(self._variance, factored[0], settings)

    @classmethod
    def fitted(cls, x: Array, y: Array, kernel: Kernel, start: Array | None = None) -> "Process":
        """With the most likely settings near `start`."""
        count = x.shape[1]
        start = np.array([*[_TYPICAL_LENGTH] * count, 0.0, -9.0]) if start is None else start
        bounds = [*[_LENGTHS] * count, _TREND, _NOISE]
        options = {"maxfun": _MOST_STEPS, "ftol": 1e-4, "maxls": 6}
        found = minimize(_objective, start, (x, y, kernel), "L-BFGS-B", jac=True, bounds=bounds, options=options)
        return cls(x, y, kernel, found.x)

    def _prior(self, first: Array, second: Array) -> Array:
        squares = squared_distances(first / self._lengths, second / self._lengths)
        return self.kernel(squares)[0] + self._trend * _linear(first, second)

    def mean(self, x: Array) -> Array:
        if len(x) > _CHUNK:
            return np.concatenate([self.mean(x[start : start + _CHUNK]) for start in range(0, len(x), _CHUNK)])
        return self._prior(x, self.x) @ self._weights

    def mean_and_std(self, x: Array) -> tuple[Array, Array]:
        """Of the value without its noise."""
        if len(x) > _CHUNK:
            mean, std = np.hstack([self.mean_and_std(x[start : start + _CHUNK]) for start in range(0, len(x), _CHUNK)])
            return mean, std
        between = self._prior(x, self.x)
        explained = between @ self._whitening.T
        left = 1 + self._trend * (1 + _squares(x) / max(x.shape[1], 1)) - _squares(explained)
        return between @ self._weights, np.sqrt(self._variance * np.maximum(left, 1e-13))

    def covariance(self, x: Array) -> Array:
        """Between the values at the rows of x, without their noise."""
        explained = self._prior(x, self.x) @ self._whitening.T
        return self._variance * (self._prior(x, x) - explained @ explained.T + 1e-12 * np.eye(len(x)))


def squared_distances(first: Array, second: Array) -> Array:
    """Between each row of `first` and each of `second`."""
    squares = first @ (-2 * second.T)
    squares += _squares(first)[:, None]
    squares += _squares(second)
    return np.maximum(squares, 0, out=squares)


def _squares(rows: Array) -> Array:
    return np.einsum("ij,ij->i", rows, rows)


def _linear(first: Array, second: Array) -> Array:
    return 1 + first @ (second.T / max(first.shape[1], 1))


def _departures(settings: Array) -> Array:
    return (settings[:-2] - _TYPICAL_LENGTH) / _LENGTHS_SPREAD


def _cost(variance: float, factor: Array, settings: Array) -> float:
    prior = float(_departures(settings) @ _departures(settings)) / 2
    return len(factor) * math.log(variance) / 2 + float(np.log(factor.diagonal()).sum()) + prior


def _objective(settings: Array, x: Array, y: Array, kernel: Kernel) -> tuple[float, Array]:
    """The cost and its gradient, ½ tr[(K⁻¹ − w wᵀ/σ²) dK] with w = K⁻¹ y, per known value."""
    scaled, (trend, nugget) = x / np.exp(settings[:-2]), np.exp(settings[-2:])
    (correlation, slope), linear = kernel(squared_distances(scaled, scaled)), trend * _linear(x, x)
    factor, indefinite = dpotrf(correlation + linear + nugget * np.eye(len(x)), lower=True)
    if indefinite:
        return _IMPOSSIBLE, np.zeros(len(settings))
    inverse = dpotri(factor, lower=True)[0]
    inverse += np.tril(inverse, -1).T
    weights = inverse @ y
    variance = max(float(y @ weights) / len(y), 1e-20)
    inverse -= np.outer(weights, weights / variance)
    sloped = inverse * slope
    lengths = sloped.sum(axis=1) @ scaled**2 - np.einsum("ij,ij->j", scaled, sloped @ scaled)
    lengths += _departures(settings) / _LENGTHS_SPREAD
    gradient = np.array([*lengths, np.vdot(inverse, linear) / 2, nugget * inverse.trace() / 2])
    return _cost(variance, factor, settings) / len(y), gradient / len(y)
