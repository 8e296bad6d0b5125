"""Marginals from OpenTURNS distributions: closed forms for the common families, a general path for the rest."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability import marginals, shapes
from reliab.probability.discrete import Binomial, Discrete, Poisson
from reliab.probability.from_scipy import from_scipy, is_scipy
from reliab.probability.inversion import Inverted
from reliab.probability.marginals import Marginal

_END_OF_RANGE = 1e-14  # the probability at which OpenTURNS ends a range that has no end
_SURE_REACH = 7.5  # the u just short of that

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
    "Beta": shapes.Beta,
    "Gamma": lambda shape, rate, location: shapes.Gamma(shape, 1 / rate, location),
    "ChiSquare": lambda freedom: shapes.Gamma(freedom / 2, 2.0),
    "Student": shapes.Student,
    "Logistic": shapes.Logistic,
    "Triangular": shapes.Triangular,
    "Bernoulli": lambda probability: Binomial(1, probability),
    "Binomial": Binomial,
    "Poisson": Poisson,
    "TruncatedNormal": lambda mean, std, lower, upper: marginals.Truncated(marginals.Normal(mean, std), lower, upper),
}


def implementation(distribution: Any) -> Any:
    """The specific distribution inside OpenTURNS's general `Distribution` wrapper."""
    inner = distribution.getImplementation() if hasattr(distribution, "getImplementation") else distribution
    return inner if hasattr(inner, "getClassName") else distribution  # one written in Python stays hidden


def as_marginal(distribution: Any) -> Marginal:
    """The marginal for a one-dimensional distribution of OpenTURNS or SciPy.

    Raises:
        InputError: If it is none, or its probabilities cannot be trusted.
    """
    if isinstance(distribution, Marginal):
        return distribution
    try:
        return _converted(distribution)
    except InputError:
        raise
    except Exception as error:  # OpenTURNS raises every kind, and a distribution written in Python may too
        raise InputError(
            f"its probabilities cannot be computed ({type(error).__name__}: {error!s:.200}). Mend it, or describe the "
            "variable by another distribution."
        ) from None


def _converted(distribution: Any) -> Marginal:
    if is_scipy(distribution):
        return from_scipy(distribution)
    import openturns as ot

    if isinstance(distribution, ot.SciPyDistribution) and is_scipy(inner := getattr(distribution, "_dist", None)):
        return from_scipy(inner)  # whose upper tail OpenTURNS would round to 0
    if isinstance(distribution, ot.PythonDistribution):
        distribution = ot.Distribution(distribution)
    if hasattr(distribution, "evaluate") and hasattr(distribution, "getDistribution"):
        distribution = distribution.getDistribution()  # a parametrisation such as LogNormalMuSigma
    if not hasattr(distribution, "computeQuantile") or isinstance(distribution, type):
        raise InputError(
            f"{distribution!r:.60} is no OpenTURNS distribution, nor one of SciPy. Give one such as ot.Normal(10, 1)."
        )
    if distribution.getDimension() != 1:
        raise InputError("a variable has one dimension. Give a joint distribution in place of the dictionary.")
    specific = implementation(distribution)
    family = specific.getClassName()
    if family in _CLOSED_FORMS:
        return _CLOSED_FORMS[family](*specific.getParameter())
    if family == "TruncatedDistribution":
        return as_marginal(specific.getDistribution()).truncated(*_ends(specific.getBounds()))
    whole = ot.Distribution(distribution)
    ends = _ends(whole.getRange())
    if whole.isDiscrete():
        support = whole.getSupport()
        marginal = Discrete(np.ravel(support), np.ravel(whole.computePDF(support)))
        return marginal.cut_off(math.isinf(ends[0]), math.isinf(ends[1]), _END_OF_RANGE)
    centre = np.array([whole.computeQuantile(0.1)[0], whole.computeQuantile(0.9)[0]])
    inverted = Inverted(family, _Tail(whole, False), _Tail(whole, True), centre, ends, not whole.isContinuous())
    # Sums, products and the like integrate over ranges that end, and go wrong there without a sign.
    return inverted.trusted_to(_SURE_REACH)


def _ends(interval: Any) -> tuple[float, float]:
    lower = interval.getLowerBound()[0] if interval.getFiniteLowerBound()[0] else -math.inf
    return lower, interval.getUpperBound()[0] if interval.getFiniteUpperBound()[0] else math.inf


@dataclass(frozen=True)
class _Tail:
    distribution: Any
    upper: bool

    def __call__(self, x: Array) -> Array:
        function = self.distribution.computeComplementaryCDF if self.upper else self.distribution.computeCDF
        return np.array(function(np.array(x, dtype=float)[:, None])).ravel()
