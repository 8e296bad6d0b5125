"""One period with its waves and its blocks of wind.

Source: RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas ("the delta report").
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.storms import follower_to_standard
from reliab.water.loads_in_time.sea import SeaLevel, Surge
from reliab.water.loads_in_time.trapezium import Trapezium
from reliab.water.loads_in_time.wind import Wind

_MOST_BLOCKS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Period:
    """A stretch of time with one wave of discharge and one of lake level. A lake or a river has one of the two.

    Args:
        duration: Hours: the base of the trapezia.
        count: How many such periods a year has.
        discharge: The wave of discharge, in m³/s.
        lake_level: The wave of lake level, in m+NAP.
        s: The dependence of the two peaks: 0 is full dependence, None independence.
        wind: Drawn anew in each block.
        block_duration: Hours during which the wind is constant; adjusted so that whole blocks fill the period.
        sea_level: For a tidal river: drawn anew in each block, together with the wind.
    """

    duration: float = 720.0
    count: int = 1
    discharge: Trapezium | None = None
    lake_level: Trapezium | None = None
    s: float | None = None
    wind: Wind | None = None
    block_duration: float = 12.0
    sea_level: SeaLevel | None = None
    surges: Mapping[int, Surge] = field(init=False, repr=False)
    """The sea level and the wind together, by each sector of the wind that has surge."""

    def __post_init__(self) -> None:
        if not (self.discharge or self.lake_level or self.wind):
            raise InputError("a period needs a discharge, a lake_level or wind.")
        if not 0 < self.block_duration <= self.duration <= _MOST_BLOCKS * self.block_duration < math.inf:
            raise InputError(
                f"a period holds 1 to {_MOST_BLOCKS} blocks, which duration = {self.duration:g} and "
                f"block_duration = {self.block_duration:g} do not give. Both are in hours."
            )
        if self.count < 1 or self.count % 1:
            raise InputError(f"count is a whole number of periods, 1 or more, not {self.count}.")
        if self.s is not None and not (self.discharge and self.lake_level):
            raise InputError("s correlates the peaks of discharge and lake_level. Give both, or remove s.")
        if self.s is not None and not 0 <= self.s <= 10:
            raise InputError(f"s must lie between 0 (fully dependent) and 10, not {self.s:g}.")
        if self.wind and self.wind.lake_levels and not self.lake_level:
            raise InputError("the wind direction depends on the lake level, but there is no lake_level.")
        if self.sea_level and not (
            self.wind and math.isclose(self.duration / self.blocks, self.wind.reference_duration)
        ):
            raise InputError("a sea_level needs wind, in blocks that last as long as the wind's reference_duration.")
        self.__dict__["surges"] = self.sea_level.by_sector(self.wind) if self.sea_level and self.wind else {}
        for name, wave in self.waves.items():
            if (longest := wave.top_durations[:, 1].max()) > self.duration:
                raise InputError(
                    f"the top_duration of {name}, {longest:g} hours, exceeds the period's duration of "
                    f"{self.duration:g} hours. Give the duration for which the statistics hold."
                )

    @property
    def waves(self) -> dict[str, Trapezium]:
        """The slow loads that the period has, by name."""
        both = {"discharge": self.discharge, "lake_level": self.lake_level}
        return {name: wave for name, wave in both.items() if wave}

    @property
    def names(self) -> tuple[str, ...]:
        """The loads that the period gives."""
        fast = ["sea_level"] * bool(self.sea_level) + ["wind_speed", "wind_direction"] * bool(self.wind)
        return (*self.waves, *fast, *(["storm_duration"] if self.wind and self.wind.storm_durations else []))

    @property
    def fast_axes(self) -> int:
        """How many independent numbers it takes to draw the wind speed and the sea level of a block."""
        return bool(self.wind) + bool(self.sea_level)

    @property
    def blocks(self) -> int:
        """n(B), the number of wind blocks."""
        return round(self.duration / self.block_duration)

    def peaks(self, scores: Array) -> dict[str, Array]:
        """The peaks for independent standard normal scores, which have a row per wave (delta report, chapter 4)."""
        if self.s is not None:
            follower = -log_ndtr(-scores[0]) + self.s * scores[1] - self.s**2 / 2
            scores = np.stack([scores[0], follower_to_standard(follower, self.s)])
        return {name: wave.peak_at(row) for (name, wave), row in zip(self.waves.items(), scores, strict=True)}

    @cached_property
    def direction_probabilities(self) -> Callable[[Array], Array]:
        """The function m → P(r | m), with a row for each lake level m (delta report, formula 5.32)."""
        assert self.wind is not None
        if not (self.lake_level and self.wind.lake_levels):
            return self.wind.given_lake_level(np.array([0.0, 1.0]), np.array([1.0, 0.0]))
        levels = np.unique([self.lake_level.lowest, *self.lake_level.peak_at(np.linspace(-2.5, 6.5, 400))])
        exceedance = self.lake_level.momentary_exceedance(levels[1:], self.duration)
        return self.wind.given_lake_level(levels, np.append(1.0, exceedance))

    def fast_loads(self, sectors: NDArray[np.intp], scores: Array) -> dict[str, Array]:
        """The wind and the sea level in blocks, given the sector of each.

        The independent standard normal `scores` have `fast_axes` rows, and high is severe. Where there is surge, the
        first gives the sea level and the second the wind speed beside it. Elsewhere the first gives the wind speed.
        """
        return self._fast_loads(sectors, ndtr(-np.asarray(scores)))

    def _fast_loads(self, sectors: NDArray[np.intp], exceedances: Array) -> dict[str, Array]:
        assert self.wind is not None
        loads = {"wind_speed": np.empty(len(sectors)), "wind_direction": np.take(self.wind.directions, sectors)}
        if sea := self.sea_level:
            loads["sea_level"] = np.full(len(sectors), sea.without_surge + sea.rise)
        for sector in range(len(self.wind.directions)):
            own = np.flatnonzero(sectors == sector)
            if surge := self.surges.get(sector):
                loads["sea_level"][own] = levels = surge.level(exceedances[0, own])
                loads["wind_speed"][own] = surge.speed(levels, surge.sea.residual(exceedances[1, own]))
            else:
                loads["wind_speed"][own] = self.wind.speed(sector, exceedances[0, own], self.duration / self.blocks)
        return loads

    def sample(self, rng: np.random.Generator, size: int) -> dict[str, Array]:
        """The loads in each block of `size` periods, one period after the other (delta report, formula 5.33)."""
        peaks = self.peaks(rng.standard_normal((len(self.waves), size)))
        loads = {
            name: wave.in_blocks(peaks[name], self.duration, self.blocks).ravel() for name, wave in self.waves.items()
        }
        if self.wind is None:
            return loads
        rows = size * self.blocks
        if self.wind.lake_levels:
            below = self.direction_probabilities(loads["lake_level"])[:, :-1].cumsum(axis=1)
            sectors = np.count_nonzero(below <= rng.random((rows, 1)), axis=1)
        else:
            sectors = rng.choice(len(self.wind.directions), rows, p=self.wind.probabilities)
        exceedances = np.empty((self.fast_axes, rows))
        for sector in range(len(self.wind.directions)):
            own = np.flatnonzero(sectors == sector)
            exceedances[:, own] = rng.random((self.fast_axes, len(own)))
        loads |= self._fast_loads(sectors, exceedances)
        if durations := self.wind.storm_durations:
            loads["storm_duration"] = rng.choice(np.array([*durations], float), rows, p=[*durations.values()])
        return loads
