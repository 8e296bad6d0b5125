"""Marginals from OpenTURNS distributions: closed forms for the common families, a general path for the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtr

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability import marginals
from reliab.probability.marginals import Marginal, from_tails

# By class name; the arguments are OpenTURNS's parameters, in its order.
_CLOSED_FORMS: dict[str, Callable[..., Marginal]] = {
    "Normal": marginals.Normal,
    "LogNormal": marginals.Lognormal,
    "Uniform": marginals.Uniform,
    "Exponential": lambda rate, location: marginals.Weibull(1 / rate, 1.0, location),
    "WeibullMin": marginals.Weibull,
    "Rayleigh": lambda scale, location: marginals.Weibull(scale * math.sqrt(2), 2.0, location),
    "Gumbel": lambda scale, location: marginals.ExtremeValue(location, scale),
    "GeneralizedExtremeValue": marginals.ExtremeValue,
    "Frechet": lambda scale, shape, end: marginals.ExtremeValue(end + scale, scale / shape, 1 / shape),
    "WeibullMax": lambda scale, shape, end: marginals.ExtremeValue(end - scale, scale / shape, -1 / shape),
    "GeneralizedPareto": lambda scale, shape, location: marginals.GeneralizedPareto(location, scale, shape),
    "Pareto": lambda scale, shape, start: marginals.GeneralizedPareto(start + scale, scale / shape, 1 / shape),
    # OpenTURNS cuts the tails of these off at about 1e-14, or is slow to invert them.
    "Beta": lambda a, b, lower, upper: _special("beta", a, b, lower, upper - lower),
    "Gamma": lambda shape, rate, location: _special("gamma", shape, location, 1 / rate),
    "Student": lambda freedom, location, scale: _special("t", freedom, location, scale),
    "TruncatedNormal": lambda mean, std, lower, upper: marginals.Truncated(marginals.Normal(mean, std), lower, upper),
}


def implementation(distribution: Any) -> Any:
    """The specific distribution inside OpenTURNS's general `Distribution` wrapper."""
    return distribution.getImplementation() if hasattr(distribution, "getImplementation") else distribution


def as_marginal(distribution: Any) -> Marginal:
    """The marginal for a one-dimensional OpenTURNS distribution."""
    if isinstance(distribution, Marginal):
        return distribution
    if hasattr(distribution, "evaluate") and hasattr(distribution, "getDistribution"):
        distribution = distribution.getDistribution()  # a parametrisation such as LogNormalMuSigma
    if not hasattr(distribution, "computeQuantile") or isinstance(distribution, type):
        raise InputError(f"{distribution!r:.60} is no OpenTURNS distribution. Give one such as ot.Normal(10, 1).")
    if distribution.getDimension() != 1:
        raise InputError("a variable has one dimension. Give a joint distribution in place of the dictionary.")
    specific = implementation(distribution)
    family = specific.getClassName()
    if family in _CLOSED_FORMS:
        return _CLOSED_FORMS[family](*specific.getParameter())
    if family == "TruncatedDistribution":
        bounds = specific.getBounds()
        lower = bounds.getLowerBound()[0] if bounds.getFiniteLowerBound()[0] else -np.inf
        upper = bounds.getUpperBound()[0] if bounds.getFiniteUpperBound()[0] else np.inf
        if specific.isContinuous():
            return marginals.Truncated(as_marginal(specific.getDistribution()), lower, upper)
    import openturns as ot

    return General(ot.Distribution(specific))


@dataclass(frozen=True)
class Special(Marginal):
    """A SciPy distribution whose quantiles are special functions, accurate in both tails."""

    distribution: Any

    def from_standard(self, u: Array) -> Array:
        x, low = np.empty(u.shape), u < 0
        x[low], x[~low] = self.distribution.ppf(ndtr(u[low])), self.distribution.isf(ndtr(-u[~low]))
        return x

    def to_standard(self, x: Array) -> Array:
        return from_tails(self.distribution.cdf(x), self.distribution.sf(x))

    def draw(self, rng: np.random.Generator, size: int) -> Array:
        return self.distribution.rvs(size, random_state=rng)


def _special(name: str, *parameters: float) -> Marginal:
    from scipy import stats

    return Special(getattr(stats, name)(*parameters))


_TRUSTED_QUANTILE = 4.0  # |u| up to which OpenTURNS's own quantile keeps ten digits
_MOST_DOUBLINGS = 400
_BISECTIONS = 110


@dataclass(frozen=True)
class General(Marginal):
    """Any OpenTURNS distribution.

    OpenTURNS stops its quantiles at a tail probability of about 1e-14, while its distribution functions
    mostly go on. So the far tails come from bisection on those.
    """

    distribution: Any

    def _tail(self, x: Array, upper: bool) -> Array:
        function = self.distribution.computeComplementaryCDF if upper else self.distribution.computeCDF
        return np.asarray(function(np.ascontiguousarray(x, dtype=float)[:, None])).ravel()

    def from_standard(self, u: Array) -> Array:
        x = np.empty(u.shape)
        for upper, rows in ((False, u <= 0), (True, u > 0)):
            if rows.any():
                x[rows] = self._quantile(np.abs(u[rows]), upper)
        return x

    def _quantile(self, distance: Array, upper: bool) -> Array:
        continuous = self.distribution.isContinuous()
        trusted = np.minimum(distance, _TRUSTED_QUANTILE) if continuous else distance
        x = np.array(self.distribution.computeQuantile(ndtr(-trusted), upper)).ravel()
        far = trusted < distance
        if far.any():
            x[far] = self._bisect(x[far], ndtr(-distance[far]), upper)
        return x

    def _bisect(self, inner: Array, probability: Array, upper: bool) -> Array:
        step = inner - self.distribution.computeQuantile(0.5)[0]
        outer = inner + step
        for _ in range(_MOST_DOUBLINGS):
            short = self._tail(outer, upper) > probability
            if not short.any():
                break
            step = 2 * step
            inner, outer = np.where(short, outer, inner), np.where(short, outer + step, outer)
        for _ in range(_BISECTIONS):
            middle = (inner + outer) / 2
            if np.all(np.abs(outer - inner) <= 1e-14 * np.abs(middle)):
                break
            short = self._tail(middle, upper) > probability
            inner, outer = np.where(short, middle, inner), np.where(short, outer, middle)
        return inner

    def to_standard(self, x: Array) -> Array:
        if not x.size:
            return x
        below, above = self._tail(x.ravel(), False), self._tail(x.ravel(), True)
        if self.distribution.isDiscrete():  # the middle of the step
            half = np.asarray(self.distribution.computePDF(x.reshape(-1, 1))).ravel() / 2
            below, above = below - half, above + half
        return from_tails(below, above).reshape(x.shape)
