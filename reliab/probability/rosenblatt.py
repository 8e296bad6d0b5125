"""The Rosenblatt transformation of an OpenTURNS joint distribution, and the checks that it must pass.

Source: Rosenblatt, *Remarks on a multivariate transformation*.
"""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.from_openturns import implementation
from reliab.probability.marginals import Marginal, Uniform
from reliab.probability.shapes import Student

FARTHEST = 7.5
"""The largest |u| that a conditional quantile resolves: it takes Φ(u), which is 1 − 3e-14 there."""

_RADII = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 6.5, 7.0, FARTHEST)
_LEAST_REACH = 3.0
_TOLERANCE = 0.02  # in u, of a round trip
_STEP, _DENSITY_TOLERANCE = 0.02, 0.1
_SAMPLE = 256
_SAMPLE_TOLERANCE = 0.04  # in probability; an even sample of that size is within about 0.015
_MOST_FOR_CDF = 4  # variables; in more, a joint distribution function is a slow integral


def behind(copula: Any) -> tuple[Any, Marginal]:
    """The distribution to transform for a copula, and the marginal that all its variables have.

    That is the copula itself, except for Student's. OpenTURNS rounds its density to 0 in the tails, so that it
    cannot be checked there, but not that of the distribution from which it comes.
    """
    import openturns as ot

    if (specific := implementation(copula)).getClassName() != "StudentCopula":
        return copula, Uniform(0.0, 1.0)
    freedom, ones = specific.getNu(), np.ones(copula.getDimension())
    return ot.Distribution(ot.Student(freedom, 0 * ones, ones, specific.getR())), Student(freedom)


def from_standard(distribution: Any, u: Array) -> Array:
    """Each variable from its distribution given the earlier ones."""
    probabilities = ndtr(np.clip(u, -FARTHEST, FARTHEST)).T.copy()
    x = np.empty(u.shape)
    if len(u):
        x[:, 0] = np.ravel(distribution.getMarginal(0).computeQuantile(probabilities[0]))
        for index in range(1, u.shape[1]):
            x[:, index] = distribution.computeConditionalQuantile(probabilities[index], x[:, :index].copy())
    return x


def _to_standard(distribution: Any, x: Array) -> Array:
    columns = [np.ravel(distribution.getMarginal(0).computeCDF(x[:, :1].copy()))]
    columns += [distribution.computeConditionalCDF(x[:, i].copy(), x[:, :i].copy()) for i in range(1, x.shape[1])]
    return ndtri(np.array(columns).T)


def checked_reach(distribution: Any) -> float:
    """The distance from the origin of standard normal space up to which the map is found to be right.

    Raises:
        InputError: If that is too short, or if the map does not give the distribution's own probabilities.
    """
    try:
        reach = _reach(distribution)
        if reach >= _LEAST_REACH and _gives_own_probabilities(distribution):
            return reach
        fault = "do not agree with its distribution function"
    except Exception as error:  # OpenTURNS raises every kind
        fault = f"cannot be computed ({error!s:.120})"
    raise InputError(
        f"its conditional quantiles {fault}. That is so where one variable can fix another exactly. For full "
        "dependence use one variable; else take a copula with a density, such as ot.GumbelCopula."
    )


def _reach(distribution: Any) -> float:
    dimension = distribution.getDimension()
    directions = np.vstack([np.ones(dimension), np.eye(dimension)[[0, -1]], (-1.0) ** np.arange(dimension)])
    directions = np.vstack([directions, -directions]) / np.linalg.norm(np.vstack([directions] * 2), axis=1)[:, None]
    reach = 0.0
    for radius in _RADII:
        u = radius * directions
        x = from_standard(distribution, u)
        astray = ~np.all(np.abs(_to_standard(distribution, x) - u) < _TOLERANCE, axis=1)
        if astray.any() and not _has_own_density(distribution, u[astray], x[astray]):
            break
        reach = radius
    return reach


def _has_own_density(distribution: Any, u: Array, x: Array) -> bool:
    """Whether f(x) Π ∂xᵢ/∂uᵢ = Π φ(uᵢ), as the right map has it.

    A round trip often fails on its way back alone: OpenTURNS takes many conditional distribution functions from
    differences, which lose their digits in the tails.
    """
    ratio = np.ravel(distribution.computePDF(x)) * np.prod(np.sqrt(2 * np.pi) * np.exp(u**2 / 2), axis=1)
    for index, step in enumerate(_STEP * np.eye(u.shape[1])):
        ratio *= (from_standard(distribution, u + step) - from_standard(distribution, u - step))[:, index] / (2 * _STEP)
    return bool(np.all(np.abs(ratio - 1) < _DENSITY_TOLERANCE))


def _gives_own_probabilities(distribution: Any) -> bool:
    """A round trip would pass if both ways were wrong alike. The joint distribution function is a second witness."""
    import openturns as ot

    if (dimension := distribution.getDimension()) > _MOST_FOR_CDF:
        return True
    x = from_standard(distribution, ndtri(np.array(ot.SobolSequence(dimension).generate(_SAMPLE - 1))))
    corners = np.quantile(x, [0.25, 0.5, 0.75], axis=0)
    counted = (x <= corners[:, None]).all(axis=2).mean(axis=1)
    return bool(np.all(np.abs(counted - np.ravel(distribution.computeCDF(corners))) < _SAMPLE_TOLERANCE))
