"""The Rosenblatt transformation of an OpenTURNS joint distribution, and the checks that it must pass.

Source: Rosenblatt, *Remarks on a multivariate transformation*.
"""

from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array

FARTHEST = 7.5
"""The largest |u| that a conditional quantile resolves: it takes Φ(u), which is 1 − 3e-14 there."""

_RADII = (1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 6.5, 7.0, FARTHEST)
_LEAST_REACH = 3.0
_TOLERANCE = 0.02  # in u, of a round trip
_SAMPLE = 256
_SAMPLE_TOLERANCE = 0.04  # in probability; an even sample of that size is within about 0.015
_MOST_FOR_CDF = 4  # variables; in more, a joint distribution function is a slow integral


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
    """The distance from the origin of standard normal space up to which a round trip returns to its start.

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
        if not np.all(np.abs(_to_standard(distribution, from_standard(distribution, u)) - u) < _TOLERANCE):
            break
        reach = radius
    return reach


def _gives_own_probabilities(distribution: Any) -> bool:
    """A round trip would pass if both ways were wrong alike. The joint distribution function is a second witness."""
    import openturns as ot

    if (dimension := distribution.getDimension()) > _MOST_FOR_CDF:
        return True
    x = from_standard(distribution, ndtri(np.array(ot.SobolSequence(dimension).generate(_SAMPLE - 1))))
    corners = np.quantile(x, [0.25, 0.5, 0.75], axis=0)
    counted = (x <= corners[:, None]).all(axis=2).mean(axis=1)
    return bool(np.all(np.abs(counted - np.ravel(distribution.computeCDF(corners))) < _SAMPLE_TOLERANCE))
