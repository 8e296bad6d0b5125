"""The load in one wind block, given the discharge and the lake level.

In each case the load is a curve against the wind speed. The probability of exceeding a level is that of the speeds at
which the curve lies above it, summed over the cases.

Source: the Hydra-VIJ report, formulas 7.1 and 7.2.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from itertools import product

import numpy as np

from reliab import Barrier, Period
from reliab.extend import Array, Columns
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.interpolation import locate

SLOW = ("discharge", "lake_level")
Load = Callable[[Columns], Array]
"""The quantity whose exceedance is wanted, for rows of variables."""

_ROWS_AT_ONCE = 65_536
_TAIL_STEPS = 2048
_BELOW_THE_TOP = np.linspace(0, 0.9, 10) ** 3


class Blocks:
    """The cases of a block (direction, storm duration, barrier) and the wind speed in each."""

    def __init__(self, period: Period, barrier: Barrier | None, variates: Array) -> None:
        self.period, self.barrier, self.variates = period, barrier, variates
        wind, hours = period.wind, period.duration / period.blocks
        failure = barrier.failure_probability if barrier else 0.0
        cases = [
            (sector, duration, works, p_duration * p_barrier)
            for sector, (duration, p_duration), (works, p_barrier) in product(
                np.flatnonzero(wind.probabilities) if wind else [0],
                ((wind and wind.storm_durations) or {0.0: 1.0}).items(),
                [(False, failure), (True, 1 - failure)],
            )
            if p_duration * p_barrier > 0
        ]
        self.sector, self.storm_duration, self.works, self._weight = map(np.array, zip(*cases, strict=True))
        if wind:
            sectors = range(len(wind.directions))
            self.direction = np.take(wind.directions, self.sector)
            self._speed_quantiles = np.stack(
                [wind.speed(each, quantile_tables.probability(variates), hours) for each in sectors]
            )
            self.top_speed = float(self._speed_quantiles.max())
            fine = np.linspace(0, self.top_speed, _TAIL_STEPS + 1)
            self._tails = np.stack([wind.exceedance(each, fine, hours) for each in sectors])
        else:
            self.direction, self.top_speed = np.zeros(len(cases)), 1.0
            self._speed_quantiles, self._tails = np.zeros((1, len(variates))), np.zeros((1, _TAIL_STEPS + 1))

    @cached_property
    def _rises(self) -> Array:
        return np.diff(self._tails, append=self._tails[:, -1:])

    def weights(self, lake_level: Array) -> Array:
        """The probability of each case, with a row for each lake level."""
        if not self.period.wind:
            return np.tile(self._weight, (len(lake_level), 1))
        return self.period.direction_probabilities(lake_level)[:, self.sector] * self._weight

    def tail(self, case: Indices, speed: Array) -> Array:
        """P(U > speed) in a case."""
        position = np.minimum(speed * (_TAIL_STEPS / self.top_speed), _TAIL_STEPS)
        step = position.astype(np.intp)
        index = step + self.sector[case] * (_TAIL_STEPS + 1)
        return self._tails.take(index) + (position - step) * self._rises.take(index)

    def median_speed(self, case: int) -> float:
        return float(np.interp(-np.log(np.log(2)), self.variates, self._speed_quantiles[self.sector[case]]))

    def rows(self, case: Indices, discharge: Array, lake_level: Array, speed: Array) -> dict[str, Array]:
        """The model's loads in the given cases."""
        every = {
            "discharge": discharge,
            "lake_level": lake_level,
            "wind_speed": speed,
            "wind_direction": self.direction[case],
            "storm_duration": self.storm_duration[case].astype(float),
        }
        rows = {name: every[name] for name in self.period.names}
        if self.barrier:
            rows["barrier_state"] = self.barrier.state(self.works[case], rows)
        return rows

    def curves(self, load: Load, discharge: Array, lake_level: Array, speeds: Array) -> Array:
        """The load by [state, case, speed], for states that are pairs of a discharge and a lake level."""
        shape = len(self.sector), len(discharge), len(speeds)
        values = np.empty(shape)
        together = max(1, _ROWS_AT_ONCE // values[0].size)
        for first in range(0, shape[0], together):
            part = values[first : first + together]
            case, state, speed = np.indices(part.shape).reshape(3, -1)
            rows = self.rows(case + first, discharge[state], lake_level[state], speeds[speed])
            part[...] = load(rows).reshape(part.shape)
        return np.ascontiguousarray(values.swapaxes(0, 1))

    def exceedance(self, curves: Array, lake_level: Array, speeds: Array, levels: Array) -> Array:
        """P(H > level | q, m) by [state, level]. The speed is integrated exactly."""
        gaps = np.diff(speeds)
        return quantile_tables.exceedance(
            curves,
            self.weights(lake_level),
            levels,
            lambda case, segment, fraction: self.tail(case, speeds[segment] + fraction * gaps[segment]),
        )

    def quantiles(self, curves: Array, lake_level: Array, speeds: Array) -> Array:
        """The quantile table of the load in a block, for each state."""
        low, high, up = locate(speeds, self._speed_quantiles[self.sector])
        case = np.arange(len(self.sector))[:, None]
        per_case = curves[:, case, low] * (1 - up) + curves[:, case, high] * up
        trials = quantile_tables.trial_levels(per_case, self.weights(lake_level), self.variates, self.variates)
        # A load that peaks at a moderate wind has much probability just below its highest value.
        top, middle = curves.max(axis=(1, 2))[:, None], trials[:, [len(self.variates) // 6]]
        trials = np.sort(np.hstack([trials, top - (top - middle) * _BELOW_THE_TOP]))
        return quantile_tables.from_hazards(
            trials, quantile_tables.hazard(self.exceedance(curves, lake_level, speeds, trials)), self.variates
        )


def with_fixed(load: Load, fixed: Mapping[str, float]) -> Load:
    """The load as a function of the model's loads alone, with the further variables at given values."""

    def at(rows: Columns) -> Array:
        size = len(next(iter(rows.values())))
        return load({**rows, **{name: np.full(size, value) for name, value in fixed.items()}})

    return at
