"""Maximum-likelihood fits, and the region of parameters that the data cannot reject.

The profile-likelihood interval of a quantile runs from its least to its greatest value over that region. So the
region's edge is found once, and serves every quantile.

Source: Coles, *An introduction to statistical modeling of extreme values*, sections 2.6.6 and 3.3.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import openturns as ot
from scipy.optimize import brentq, minimize
from scipy.special import ndtri

from reliab.base.values import Array
from reliab.probability.families import marginal_from
from reliab.probability.marginals import Marginal

_DROP = 1.920729410347062  # of the log-likelihood, at the edge of a 95% interval: half of χ² with one degree of freedom
_FARTHEST = 200.0  # in about standard errors; a region that reaches so far has no edge
_DIRECTIONS = {2: 64, 3: 256}
_IMPOSSIBLE = -1e100
_LOWEST_SHAPE, _HIGHEST_SHAPE = -1.0, 3.0
"""Of a GEV distribution. Beyond these its likelihood can grow without end, at parameters that mean nothing."""


@dataclass(frozen=True)
class Family:
    """A family as a location, a scale and perhaps a shape, of the values or of their logarithms.

    Attributes:
        density: The OpenTURNS distribution with these parameters.
        estimate: OpenTURNS's estimate of them, at which the search starts.
        table: The keys of a problem file for them.
        logarithm: 0 to fit the values themselves; 1 or −1 to fit their logarithms, times that.
    """

    density: Callable[..., Any]
    estimate: Callable[[Any], list[float]]
    table: Callable[..., dict[str, float]]
    logarithm: int = 0


def _gumbel(location: float, scale: float) -> Any:
    return ot.Gumbel(scale, location)


def _gumbel_estimate(sample: Any) -> list[float]:
    return list(ot.GumbelFactory().build(sample).getParameter())[::-1]


def _normal_estimate(sample: Any) -> list[float]:
    return list(ot.NormalFactory().build(sample).getParameter())


FITTED = {
    "gumbel": Family(_gumbel, _gumbel_estimate, lambda location, scale: {"location": location, "scale": scale}),
    "gev": Family(
        ot.GeneralizedExtremeValue,
        lambda sample: [*_gumbel_estimate(sample), 0.0],  # the one shape for which no value is out of range
        lambda location, scale, shape: {"location": location, "scale": scale, "shape": shape},
    ),
    "normal": Family(ot.Normal, _normal_estimate, lambda mean, std: {"mean": mean, "std": std}),
    "lognormal": Family(ot.Normal, _normal_estimate, lambda mean, std: {"mean_log": mean, "std_log": std}, 1),
    # Minus the logarithm of a Weibull variable has a Gumbel distribution.
    "weibull": Family(_gumbel, _gumbel_estimate, lambda at, scale: {"scale": math.exp(-at), "shape": 1 / scale}, -1),
}


class Likelihood:
    """The likelihood of one family, given a sample.

    Parameters are those of the standardised sample, with the scale as its logarithm. So the fit does not depend on
    the unit or the datum, and all parameters have about the same standard error.

    Args:
        name: One of `FITTED`.
        values: Not all equal. For a family of logarithms, all above `location`.
        location: The fixed lowest value of such a family.
    """

    def __init__(self, name: str, values: Array, location: float = 0.0) -> None:
        self._name, self._family, self._location = name, FITTED[name], location
        sign = self._family.logarithm
        fitted = sign * np.log(values - location) if sign else values
        self._centre, self._spread, self._count = float(fitted.mean()), float(fitted.std()), len(values)
        self._sample = ot.Sample(((fitted - self._centre) / self._spread)[:, None])
        self._offset = -self._count * math.log(self._spread) - sign * float(fitted.sum())
        first, scale, *shape = self._family.estimate(self._sample)
        best = np.array([first, math.log(scale), *shape])
        for step in (0.2, 0.01):  # a second start, as a simplex may collapse on its way
            best = _highest(self._log_likelihood, best, step, 1e-9)
        self._best, self._most = best, self._log_likelihood(best)
        self._ends: list[Marginal | None] = []

    def _log_likelihood(self, parameters: Array) -> float:
        first, log_scale, *shape = parameters.tolist()
        if abs(log_scale) > 50 or any(not _LOWEST_SHAPE <= each <= _HIGHEST_SHAPE for each in shape):
            return _IMPOSSIBLE
        densities = self._family.density(first, math.exp(log_scale), *shape).computeLogPDF(self._sample)
        total = self._count * densities.computeMean()[0]
        return total if total > _IMPOSSIBLE else _IMPOSSIBLE

    @property
    def log_likelihood(self) -> float:
        """The highest, of the values in their own unit."""
        return self._most + self._offset

    @property
    def table(self) -> dict[str, Any]:
        """The likeliest distribution, as a problem file has it."""
        return self._table(self._best)

    def _table(self, parameters: Array) -> dict[str, Any]:
        first, log_scale, *shape = parameters.tolist()
        keys = self._family.table(self._centre + self._spread * first, self._spread * math.exp(log_scale), *shape)
        return {"distribution": self._name, **keys, **({"location": self._location} if self._location else {})}

    def _on_edge(self, direction: Array) -> Marginal | None:
        """The distribution where a ray from the best fit leaves the region; None if it never does."""
        step = direction / np.linalg.norm(direction) / math.sqrt(self._count)
        step[0] *= math.exp(self._best[1])

        def within(distance: float) -> float:
            return max(self._log_likelihood(self._best + distance * step) - self._most + _DROP, -10 * _DROP)

        near, far = 0.0, 2.0
        while within(far) > 0:
            if (near := far) > _FARTHEST:
                return None
            far *= 2
        return marginal_from(self._table(self._best + brentq(within, near, far, xtol=1e-6) * step))

    @cached_property
    def _edge(self) -> list[tuple[Array, Marginal | None]]:
        dimension = len(self._best)
        directions = ndtri(np.array(ot.SobolSequence(dimension).generate(_DIRECTIONS[dimension]))[1:])
        return [(each / np.linalg.norm(each), self._on_edge(each)) for each in directions]

    def band(self, scores: Array) -> Array:
        """The 95% interval of the quantile at each standard normal score, from the edge as far as it is known.

        It is exact where `interval` has been asked, and up to a few percent too narrow elsewhere.
        """
        known = [*(marginal for _, marginal in self._edge), *self._ends]
        values = np.array([marginal.from_standard(scores) for marginal in known if marginal])
        return np.array([values.min(axis=0), values.max(axis=0)])

    def interval(self, score: float) -> tuple[float, float] | None:
        """The 95% profile-likelihood interval of one quantile; None if the data set no bounds."""

        def quantile(marginal: Marginal | None) -> float:
            return float(marginal.from_standard(np.array([score]))[0]) if marginal else math.nan

        def end(sign: int) -> float:
            start = self._edge[int(np.argmax(sign * values))][0]
            across = np.linalg.svd(start[None])[2][1:]
            turn = _highest(lambda by: sign * quantile(self._on_edge(start + by @ across)), 0 * start[1:], 0.1, 1e-3)
            self._ends.append(self._on_edge(start + turn @ across))
            return quantile(self._ends[-1])

        values = np.array([quantile(marginal) for _, marginal in self._edge])
        ends = (end(-1), end(1)) if np.isfinite(values).all() else (math.nan, math.nan)
        return ends if np.isfinite(ends).all() else None


def _highest(function: Callable[[Array], float], start: Array, step: float, tolerance: float) -> Array:
    """By Nelder and Mead's simplex, which needs no slope and so copes with the end of a distribution's range."""
    simplex = start + np.vstack([0 * start, step * np.eye(len(start))])
    options = {"initial_simplex": simplex, "xatol": tolerance, "fatol": np.inf, "maxfev": 2000}
    return minimize(lambda x: -function(x), start, method="Nelder-Mead", options=options).x
