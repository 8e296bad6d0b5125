"""The cases of a block. Each is a line through the weather, along which the storm grows.

A case has one wind direction, storm duration and state of the barrier, and a position along its line is a wind speed.
Where there is surge, the position stands for the sea level instead. The wind then rises with it, and a few lines of
lower and higher wind, weighted by a Gauss rule, stand for its spread at that sea level.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from reliab import Barrier, Period
from reliab.extend import Array
from reliab_solvers.shared.indices import Indices

_TAIL_STEPS = 2048
_SEA_UNIT = 0.02  # m
_SURGE_LINES = 6  # at resolution 1


class _Case(NamedTuple):
    sector: int
    storm_duration: float
    works: bool
    residual: float
    weight: float


class Cases:
    """The cases of a block, as arrays with an entry for each.

    Attributes:
        works: Whether the barrier works. Where it closes on a forecast, whether it is closed.
        weight: The probability of the case given its sector; but without that of a barrier that closes on a forecast.
        top: The last position of the lines, which start at 0.
        quantiles: By [sector, probability], the position that is exceeded with each of the given probabilities.
    """

    def __init__(self, period: Period, barrier: Barrier | None, probabilities: Array, resolution: float) -> None:
        self.period, self.barrier, self.resolution = period, barrier, resolution
        lines = max(round(_SURGE_LINES * resolution), 2)
        columns = map(np.array, zip(*_cases(period, barrier, lines), strict=True))
        self.sector, self.storm_duration, self.works, self._residual, self.weight = columns
        wind, hours = period.wind, period.duration / period.blocks
        if wind is None:
            self.direction, self.top = np.zeros(len(self)), 1.0
            self.quantiles, self._tails = np.zeros((1, len(probabilities))), np.zeros((1, _TAIL_STEPS + 1))
        else:
            self.direction = np.take(wind.directions, self.sector)
            self.quantiles = np.stack([wind.speed(each, probabilities, hours) for each in range(len(wind.directions))])
            self.top = float(self.quantiles.max())
            if period.surges:
                self._follow_the_sea(probabilities)
            positions = np.linspace(0, self.top, _TAIL_STEPS + 1)
            self._tails = np.stack([self._tail_of(each, positions) for each in range(len(wind.directions))])
        self._rises = np.diff(self._tails, append=self._tails[:, -1:])

    def __len__(self) -> int:
        return len(self.sector)

    @property
    def open_twin(self) -> Indices:
        """For each case, that on the same line in which the barrier is open, which comes just before a closed one."""
        return np.arange(len(self)) - self.works

    def _follow_the_sea(self, probabilities: Array) -> None:
        """Stretch the sea levels over about the range of the wind speeds, so that all lines can share their nodes.

        A position that is a round speed then is a round sea level too.
        """
        levels = {sector: surge.level(probabilities) for sector, surge in self.period.surges.items()}
        self._lowest_sea = np.floor(min(own[0] for own in levels.values()) / _SEA_UNIT) * _SEA_UNIT
        span = max(own[-1] for own in levels.values()) - self._lowest_sea
        self._sea_per_position = _SEA_UNIT * 2.0 ** np.round(np.log2(span / self.top / _SEA_UNIT))
        self.top = max(self.top, span / self._sea_per_position)
        for sector, own in levels.items():
            self.quantiles[sector] = (own - self._lowest_sea) / self._sea_per_position

    def _tail_of(self, sector: int, positions: Array) -> Array:
        period = self.period
        if surge := period.surges.get(sector):
            return surge.exceedance(self._lowest_sea + self._sea_per_position * positions)
        assert period.wind is not None
        return period.wind.exceedance(sector, positions, period.duration / period.blocks)

    def candidates(self) -> Array:
        """Where to scan the lines. The step is a power of two, to meet the round speeds at which tables bend."""
        step = 2.0 ** np.ceil(np.log2(self.top / 160 / self.resolution))
        positions = np.arange(0, self.top + step, step)
        if self.period.surges:  # most of the range of the sea level is too rare to matter
            return np.union1d(positions[::4], np.append(np.arange(0, self.top / 3, step / 2), positions[-1]))
        return positions

    def multiples(self, speed: float, sea_level: float) -> Array:
        """The positions of all multiples of a wind speed, and of a sea level where there is surge."""
        positions = np.arange(0, self.top, speed)
        if not self.period.surges:
            return positions
        first = -self._lowest_sea % sea_level / self._sea_per_position
        return np.union1d(positions, np.arange(first, self.top, sea_level / self._sea_per_position))

    def tail(self, case: Indices, position: Array) -> Array:
        """The probability of weather beyond a position, given the case's sector."""
        steps = np.minimum(position * (_TAIL_STEPS / self.top), _TAIL_STEPS)
        step = steps.astype(np.intp)
        index = step + self.sector[case] * (_TAIL_STEPS + 1)
        return self._tails.take(index) + (steps - step) * self._rises.take(index)

    def weather(self, case: Indices, position: Array) -> dict[str, Array]:
        """The fast loads at positions along the lines of cases. The two broadcast."""
        case, position = np.broadcast_arrays(case, position)
        loads = {
            "wind_speed": position.astype(float),
            "wind_direction": self.direction[case],
            "storm_duration": self.storm_duration[case].astype(float),
        }
        if sea := self.period.sea_level:
            loads["sea_level"], sectors = np.full(case.shape, sea.without_surge + sea.rise), self.sector[case]
            for sector, surge in self.period.surges.items():
                own = sectors == sector
                loads["sea_level"][own] = levels = self._lowest_sea + self._sea_per_position * position[own]
                loads["wind_speed"][own] = surge.speed(levels, self._residual[case[own]])
        return {name: values for name, values in loads.items() if name in self.period.names}

    def rows(self, case: Indices, discharge: Array, lake_level: Array, position: Array) -> dict[str, Array]:
        """All the model's loads, in rows. The arguments broadcast."""
        slow = {"discharge": discharge, "lake_level": lake_level}
        shape = np.broadcast_shapes(*map(np.shape, (case, discharge, lake_level, position)))
        loads = {name: slow[name] for name in self.period.waves} | self.weather(case, position)
        rows = {name: np.broadcast_to(loads[name], shape).ravel() for name in self.period.names}
        if barrier := self.barrier:
            works = np.broadcast_to(self.works[case], shape).ravel()
            by_forecast = barrier.closing_levels is not None
            either = float(barrier.closed_state), float(barrier.open_state)
            rows["barrier_state"] = np.where(works, *either) if by_forecast else barrier.state(works, rows)
        return rows


def _cases(period: Period, barrier: Barrier | None, lines: int) -> list[_Case]:
    wind, failure = period.wind, barrier.failure_probability if barrier else 0.0
    durations = (wind and wind.storm_durations) or {0.0: 1.0}
    residuals = list(zip(*period.sea_level.residual_rule(lines), strict=True)) if period.sea_level else []
    cases = []
    for sector in np.flatnonzero(wind.probabilities).tolist() if wind else [0]:
        states = {False: failure, True: 1 - failure}
        if wind and barrier and barrier.closing_levels:
            states = {False: 1.0, True: float(failure < 1 and barrier.closing_levels.covers(wind.directions[sector]))}
        for (duration, p_duration), (residual, p_residual), (works, p_state) in product(
            durations.items(), residuals if sector in period.surges else [(0.0, 1.0)], states.items()
        ):
            cases.append(_Case(sector, duration, works, residual, p_duration * p_state * p_residual))
    return [case for case in cases if case.weight > 0]
