"""Storm surge barriers: when they are ordered shut, and how often that fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns, Mask
from reliab.water.local.load_table import LoadTable


@dataclass(frozen=True, eq=False)
class ClosingLevels:
    """The order to close, given on a forecast of the sea level, as for the Europoort barrier (Dutch: sluitfunctie).

        P(order) = Φ((sea_level + forecast_mean − closing level) / forecast_std)

    Args:
        table: Gives the `closing_level` (m+NAP) by `wind_direction`, and by loads such as discharge and wind speed.
            Under a direction that it lacks, the barrier stays open.
        forecast_mean: Of the forecast minus the true sea level (m), which is normal.
        forecast_std: Its standard deviation (m).
    """

    table: LoadTable
    forecast_mean: float
    forecast_std: float

    def __post_init__(self) -> None:
        if self.table.keys != ("wind_direction",) or self.table.outputs != ("closing_level",):
            raise InputError("the table of closing levels must give closing_level, by wind_direction.")
        if not (math.isfinite(self.forecast_mean) and 0 < self.forecast_std < math.inf):
            raise InputError("closing levels need a finite forecast_mean, and a forecast_std above 0.")

    @classmethod
    def from_rows(cls, rows: ArrayLike, forecast_mean: float, forecast_std: float) -> "ClosingLevels":
        """From rows of wind direction, discharge, wind speed and closing level, for every combination of the three."""
        names = ("wind_direction", "discharge", "wind_speed", "closing_level")
        columns = dict(zip(names, np.transpose(rows), strict=True))
        return cls(LoadTable.from_rows(columns, names[1:3], names[:1]), forecast_mean, forecast_std)

    def covers(self, directions: ArrayLike) -> Mask:
        """Under which wind directions there can be an order."""
        return np.isin(np.asarray(directions) % 360, [direction % 360 for (direction,) in self.table.grids])

    def score(self, loads: Columns) -> Array:
        """The standard normal score of P(order) for each row; minus infinity under a direction without closing."""
        covered = self.covers(loads["wind_direction"])
        levels = self.table({name: loads[name][covered] for name in self.table.inputs})["closing_level"]
        score = np.full(len(covered), -np.inf)
        score[covered] = (loads["sea_level"][covered] + self.forecast_mean - levels) / self.forecast_std
        return score

    def probability(self, loads: Columns) -> Array:
        """P(order) for each row."""
        return np.asarray(ndtr(self.score(loads)))


@dataclass(frozen=True, eq=False)
class Barrier:
    """A storm surge barrier that may fail when it has to close. It gives the load `barrier_state`.

    Args:
        failure_probability: Per demand.
        criterion: A function of the regional loads by name, positive where the barrier has to close.
            Without it or `closing_levels`, `barrier_state` says whether the barrier would close on demand, and the
            site must give equal loads in both states where there is no demand.
        open_state: The value of `barrier_state` when it is open.
        closed_state: Its value when it is closed.
        closing_levels: In place of a criterion, for a barrier that is closed on a forecast of the sea level.
    """

    failure_probability: float
    criterion: Callable[[Columns], Array] | None = None
    open_state: float = 0.0
    closed_state: float = 1.0
    closing_levels: ClosingLevels | None = None

    def __post_init__(self) -> None:
        if not 0 <= self.failure_probability <= 1:
            raise InputError(f"failure_probability lies between 0 and 1, not {self.failure_probability:g}.")
        if self.open_state == self.closed_state:
            raise InputError("the barrier's open_state and closed_state must differ.")
        if self.criterion and self.closing_levels:
            raise InputError("give the barrier a criterion or closing_levels, not both.")

    def demand(self, loads: Columns) -> Array:
        """The criterion for each row."""
        assert self.criterion is not None
        with np.errstate(all="ignore"):
            demand = np.asarray(self.criterion(loads), float)
        if not np.all(np.isfinite(demand)):
            raise InputError("the barrier's criterion is NaN or infinite for some loads. Define it for all.")
        return np.broadcast_to(demand, len(next(iter(loads.values()))))

    def state(self, works: Mask, loads: Columns, forecast_score: Array | float = 0.0) -> Array:
        """Closed where it has to be and works (delta report, formula 9.20).

        Args:
            works: For each row, whether the barrier would close on demand.
            loads: The regional loads.
            forecast_score: With closing levels, the standard normal score of the forecast's error.
        """
        closed = works
        if self.closing_levels:
            closed = works & (self.closing_levels.score(loads) + forecast_score > 0)
        elif self.criterion is not None:
            closed = works & (self.demand(loads) > 0)
        return np.where(closed, float(self.closed_state), float(self.open_state))

    def sample(self, rng: np.random.Generator, loads: Columns) -> Array:
        """A random state for each row of loads."""
        rows = len(next(iter(loads.values())))
        works = rng.random(rows) >= self.failure_probability
        return self.state(works, loads, rng.standard_normal(rows) if self.closing_levels else 0.0)
