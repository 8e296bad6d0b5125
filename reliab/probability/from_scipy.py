"""Marginals from SciPy's distributions. SciPy's `stats` is never imported here: the caller has done that."""

from typing import Any

import numpy as np

from reliab.base.errors import InputError
from reliab.probability.discrete import MOST_VALUES, Discrete
from reliab.probability.inversion import Inverted
from reliab.probability.marginals import Marginal

_LEAST_TAIL = 1e-15  # at which a count without an end is cut off
_CENTRE = np.array([0.1, 0.9])


def is_scipy(thing: Any) -> bool:
    return not isinstance(thing, type) and hasattr(thing, "support") and hasattr(thing, "cdf")


def from_scipy(distribution: Any) -> Marginal:
    """The marginal for a frozen distribution such as `stats.gamma(2)`, or a newer one such as `stats.Normal()`."""
    family = getattr(distribution, "dist", distribution)
    if getattr(distribution, "numargs", 0):
        raise InputError(f"give SciPy's {family.name} its parameters, as in stats.{family.name}({family.shapes}).")
    ends = np.array(distribution.support(), float)
    if ends.shape != (2,) or np.isnan(ends).any():
        raise InputError("SciPy finds these parameters invalid, or they are arrays. Give one valid number for each.")
    frozen = hasattr(distribution, "ppf")
    quantile, above = (distribution.ppf, distribution.sf) if frozen else (distribution.icdf, distribution.ccdf)
    if hasattr(family, "xk"):
        return Discrete(family.xk + (ends[0] - family.xk.min()), family.pk)
    if hasattr(distribution, "pmf") and np.any(distribution.pmf(quantile(_CENTRE)) > 0):
        return _counts(distribution, ends, float(quantile(0.5)), above)
    name = f"SciPy {getattr(family, 'name', type(family).__name__)}"
    return Inverted(name, distribution.cdf, above, quantile(_CENTRE), (ends[0], ends[1]))


def _counts(distribution: Any, ends: np.ndarray, median: float, above: Any) -> Discrete:
    width = 64
    while distribution.cdf(median - width - 1) > _LEAST_TAIL or above(median + width) > _LEAST_TAIL:
        if (width := 4 * width) > MOST_VALUES:
            raise InputError(f"it has more than {MOST_VALUES:,} likely values. Use a continuous distribution.")
    values = np.arange(max(median - width, ends[0]), min(median + width, ends[1]) + 0.5)
    marginal = Discrete(values, distribution.pmf(values))
    return marginal.cut_off(values[0] > ends[0], values[-1] < ends[1], _LEAST_TAIL)
