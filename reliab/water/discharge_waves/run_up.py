"""The highest run-up of each day, as a first-order Markov process about a seasonal trend.

Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en
gekorreleerde golfoplopen*, chapter 3.
"""

import math
from collections.abc import Mapping
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator, Field

from reliab.base.settings import Settings
from reliab.base.values import Array
from reliab.probability.marginals import signed_power

MOST_PERSISTENCE = 0.98
_MOST_PARTS = 366
_FORGOTTEN = 1e-3  # what is left of a start, in standard deviations, after the days that a simulation runs in


class LinearTrend(Settings):
    """A trend that runs evenly from the first day of the season to the last, in m."""

    start: float
    end: float


def _checked_trend(trend: Any) -> Any:
    """One plain message, where the union below would give one for each of its forms."""
    if isinstance(trend, LinearTrend):
        return trend
    if isinstance(trend, Mapping):
        values = list(trend.values()) if set(trend) == {"start", "end"} else []
    else:
        values = list(trend) if isinstance(trend, list | tuple) else [trend]
    if not 0 < len(values) <= _MOST_PARTS or not all(isinstance(v, Real) and math.isfinite(v) for v in values):
        raise ValueError(
            "give a number in m, a list with one for each equal part of the season, or { start = -0.05, end = 0.45 }."
        )
    return trend


Trend = Annotated[float | tuple[float, ...] | LinearTrend, BeforeValidator(_checked_trend)]
"""Of the run-up, in m: a number, one for each equal part of the season, or a straight line."""


def trend_at(trend: Trend, season: Array) -> Array:
    """The trend at fractions of the season, from 0 to 1."""
    if isinstance(trend, LinearTrend):
        return trend.start + (trend.end - trend.start) * season
    parts = np.atleast_1d(trend)
    return parts[np.minimum(season * len(parts), len(parts) - 1).astype(int)]


class DailyRunUp(Settings):
    """Run-up in m: trend + y, with y = rho · (y of the day before) + ε. A negative sum stands for offshore wind.

    The residuals are independent: ε = location + scale · sign(η) |η|^power, with η normal with mean `offset`
    and standard deviation 1. A power of 1 makes them normal, and a larger one gives longer tails.

    Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en
    gekorreleerde golfoplopen*, chapter 3.

    Attributes:
        rho: The correlation between one day and the next.
        scale: Of the residuals, in m.
        location: Of the residuals, in m.
        power: The exponent on |η|.
        offset: The mean of η.
        trend: The seasonal part, in m.
    """

    rho: float = Field(ge=-MOST_PERSISTENCE, le=MOST_PERSISTENCE)
    scale: float = Field(ge=1e-4, le=1e4)
    location: float = 0.0
    power: float = Field(1.0, ge=0.5, le=2.5)
    offset: float = Field(0.0, ge=-3, le=3)
    trend: Trend = 0.0

    def residual(self, u: Array) -> Array:
        """ε for standard normal values."""
        return self.location + self.scale * signed_power(u + self.offset, self.power)

    def to_standard(self, residual: Array) -> Array:
        """The inverse of `residual`."""
        return signed_power((residual - self.location) / self.scale, 1 / self.power) - self.offset

    def moments(self) -> tuple[float, float]:
        """The mean and the standard deviation of y in the long run."""
        u = np.linspace(-10, 10, 4001)
        weights, residuals = np.exp(-(u**2) / 2), self.residual(u)
        mean = np.average(residuals, weights=weights)
        variance = np.average((residuals - mean) ** 2, weights=weights)
        return float(mean / (1 - self.rho)), math.sqrt(variance / (1 - self.rho**2))

    def memory(self, remainder: float) -> int:
        """The days after which only this fraction of a deviation is left."""
        return math.ceil(math.log(remainder) / math.log(abs(self.rho))) if self.rho else 1

    @property
    def run_in(self) -> int:
        """The days that it takes to forget a start at the mean."""
        return self.memory(_FORGOTTEN)

    def stationary(self, rng: np.random.Generator, size: int) -> Array:
        """Draws of y on an arbitrary day."""
        y = np.full(size, self.moments()[0])
        for _ in range(self.run_in):
            y = self.next_day(rng, y)
        return y

    def next_day(self, rng: np.random.Generator, y: Array) -> Array:
        """Draws of y, given y on the day before."""
        return self.rho * y + self.residual(rng.standard_normal(y.shape))
