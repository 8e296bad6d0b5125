"""Storms: simultaneous observations, and the dependence of two loads that peak together."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import log_ndtr, ndtri_exp

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns, FrozenDict
from reliab.probability.marginals import Marginal

_IMPOSSIBLE = 100  # −ln of an exceedance probability that no observed storm has: such a value is in another unit


class Observations:
    """Simultaneous values of some variables, one row per storm, from a record of `years` years.

    Args:
        columns: For each variable by name, its value in each storm.
        years: The length of the record, which gives the number of storms per year.
    """

    columns: Columns

    def __init__(self, columns: Mapping[str, ArrayLike], years: float | None = None) -> None:
        try:
            self.columns = FrozenDict({name: np.array(values, dtype=float) for name, values in columns.items()})
        except (TypeError, ValueError) as error:
            raise InputError(f"observations must be numbers: {error}.") from None
        self.years = years
        shapes = {column.shape for column in self.columns.values()}
        if len(shapes) != 1 or len(shapes.pop()) != 1 or len(self) < 2:
            raise InputError("observations need equally long columns with at least two storms.")
        for name, column in self.columns.items():
            column.flags.writeable = False
            for row in np.flatnonzero(~np.isfinite(column)):
                raise InputError(f"observation {row + 1} of '{name}' is missing. Fill it in or remove the storm.")
        if years is not None and not 0 < years < np.inf:
            raise InputError(f"the length of the record must be above 0 years, not {years:g}.")

    def __len__(self) -> int:
        return len(next(iter(self.columns.values())))

    def reduced(self, name: str, marginal: Marginal) -> Array:
        """A column in standard exponential space."""
        reduced = marginal.to_exponential(self.columns[name])
        for row in np.flatnonzero(~(np.isfinite(reduced) & (reduced < _IMPOSSIBLE))):
            raise InputError(
                f"observation {row + 1} of '{name}', {self.columns[name][row]:g} in row {row + 1} below the header, "
                "lies beyond the upper end of its distribution. Check its unit, or the distribution."
            )
        return reduced


@dataclass(frozen=True)
class StormCorrelation:
    """y = x + s·u − s²/2, with x and y the reduced `leader` and `follower`, and u standard normal.

    The follower has its given marginal only in the upper tail, unless `exact_marginal` is set. The lower `s`,
    the stronger the dependence; None estimates it from the observations.

    Source: TNO report 2003-CI-R0032, section 2.6.

    Attributes:
        leader: The name of the variable that keeps its marginal, such as the sea level.
        follower: The name of the one that depends on it, such as the wind speed.
        s: The standard deviation of y given x.
        exact_marginal: Whether y is transformed so that the follower keeps its whole marginal too.
    """

    leader: str
    follower: str
    s: float | None = None
    exact_marginal: bool = False

    def __post_init__(self) -> None:
        if self.s is not None and not 0 <= self.s <= 10:
            raise InputError(f"s must lie between 0 (fully dependent) and 10, not {self.s:g}.")

    def follow(self, marginal: Marginal, u_leader: Array, u: Array) -> Array:
        """The follower, given the leader's standard normal value and a standard normal value of its own."""
        assert self.s is not None
        y = -log_ndtr(-u_leader) + self.s * u - self.s**2 / 2
        if self.exact_marginal:
            return marginal.from_standard(follower_to_standard(y, self.s))
        return marginal.from_exponential(y)


def follower_to_standard(y: Array, s: float) -> Array:
    """Φ⁻¹(F(y)), where F(y) = Φ(z) − exp(−y) Φ(z − s) with z = (y + s²/2)/s is the distribution of y."""
    if s == 0:
        return -ndtri_exp(-np.maximum(y, 1e-300))
    z = y / s + s / 2
    log_second, log_first = log_ndtr(z - s) - y, log_ndtr(z)
    log_above = np.logaddexp(log_ndtr(-z), log_second)
    log_below = log_first + np.log(-np.expm1(np.minimum(log_second - log_first, -1e-300)))
    tail = ndtri_exp(np.minimum(log_below, log_above))
    return np.where(log_below < log_above, tail, -tail)


@lru_cache(maxsize=64)
def _follower_table(s: float) -> tuple[Array, Array]:
    y = np.concatenate([s * np.arange(-15, 8, 0.005), 8 * s + np.geomspace(1e-4, 800, 3000)]) - s**2 / 2
    return follower_to_standard(y, s), y


def follower_from_standard(u: Array, s: float) -> Array:
    """The inverse of `follower_to_standard`."""
    if s == 0:
        return -log_ndtr(-u)
    table = _follower_table(s)
    y = np.interp(u, *table)
    return 2 * y - np.interp(follower_to_standard(y, s), *table)  # cancels the interpolation error


def estimate_s(x: Array, y: Array, exact_marginal: bool = False) -> float:
    """The root mean square of x − y, for reduced observations of the leader (x) and the follower (y).

    With an exact marginal the follower's scale itself depends on s, and s is the value that equals
    the standard deviation of x − y on that scale.
    """
    s = float(np.sqrt(np.mean((x - y) ** 2)))
    if exact_marginal:
        u = -ndtri_exp(-np.maximum(y, 0.5 / len(y)))
        for _ in range(200):
            previous, s = s, float(np.std(follower_from_standard(u, s) - x))
            if abs(s - previous) < 1e-6 or s > 10:
                break
    return s
