"""Discharge waves on a river (Dutch: afvoergolven), with a run-up that persists from day to day.

Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en
gekorreleerde golfoplopen*, chapters 2 and 3.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, partial
from typing import Any, Self

import numpy as np
from scipy.special import ndtr

from reliab.base.errors import InputError
from reliab.base.values import Array, Columns
from reliab.core.model import EventKind, Margin, MarginInYears, StochasticModel
from reliab.core.nodes import Indices
from reliab.core.variables import Variables
from reliab.water.discharge_waves.run_up import DailyRunUp, trend_at

LOADS = ("water_level", "run_up")
"""The names that the model gives to a limit state."""
NEGLIGIBLE = 1e-14
"""The probability per wave of a peak, and per day of a run-up, beyond the range that is integrated."""

DIGITS = 9
"""Of a level in m, so that a class's middle and a crest typed as the same number are equal."""
ROUNDING = 10.0**-DIGITS
"""The same as a distance, in m."""
_MOST_DAYS_RISING = 2000
_DAYS_PER_BLOCK = 65_536


@dataclass(frozen=True, eq=False)
class DischargeWaves(StochasticModel):
    """An event is one wave: a staircase in time that rises to its peak and falls again, a step a day.

    It gives `water_level` and `run_up` for each day. A wave comes at any time of the season with equal
    probability, and keeps the trend of the run-up at that time.

    Args:
        peaks: Rows of a level in m+NAP and the number of peaks per year above it. The logarithm of that
            frequency is interpolated, and continued straight beyond both ends.
        daily_rise: The height of a step of the staircase, in m.
        reference_level: Below this water level there is no run-up. By default the first level of `peaks`.
        peak_step: Puts each peak at the middle of its class of this height, counted from the reference level.
        variables: Further variables. They are held all year, unless they are `drawn` "per-event": for each wave.
    """

    peaks: Sequence[Sequence[float]]
    daily_rise: float
    run_up: DailyRunUp
    _: KW_ONLY
    reference_level: float | None = None
    peak_step: float | None = None
    variables: Variables = field(default_factory=lambda: Variables({}))

    def __post_init__(self) -> None:
        self.__dict__["peaks"] = _checked_peaks(self.peaks)
        if not 0 < self.daily_rise < math.inf:
            raise InputError(f"daily_rise is {self.daily_rise:g}. Give a positive number of metres.")
        if self.peak_step is not None:
            self.require_whole_steps("peak_step", self.peak_step)
        first, last = self.peaks[0][0], self.peaks[-1][0]
        if not 2 * first - last <= self.reference <= 2 * last - first:
            raise InputError(
                f"reference_level is {self.reference:g}, far from the peaks of {first:g} to {last:g}. "
                "Give both in m+NAP, or extend the peaks."
            )
        if (self.highest - self.lowest) / self.daily_rise > _MOST_DAYS_RISING:
            raise InputError(
                f"the rarest waves would rise for over {_MOST_DAYS_RISING:,} days, from {self.lowest:g} to "
                f"{self.highest:.4g}. Give daily_rise and peaks in m, and check the last two frequencies."
            )
        for name in set(LOADS) & set(self.variables.names):
            raise InputError(f"'{name}' comes from the discharge waves. Remove the variable, or rename it.")
        if self.variables.events_per_year is not None or self.variables.observations is not None:
            raise InputError("the peaks say how often a wave comes. Remove events_per_year and [observations].")
        typical_days = 2 * (float(self.peak_at(np.array(0.1))) - self.lowest) / self.daily_rise + 1
        self.__dict__.update(
            variables=self.variables.beside_loads(),
            names=(*LOADS, *self.variables.names),
            units={"water_level": "m+NAP", "run_up": "m"},
            events_per_year=float(self.frequency(np.array(self.lowest))),
            events_per_block=max(int(_DAYS_PER_BLOCK / typical_days), 64),
        )

    def require_whole_steps(self, name: str, step: float) -> None:
        """Refuse classes that do not line up with the staircase."""
        count = self.daily_rise / step if step > ROUNDING else 0
        if not count > 0.5 or abs(count - round(count)) > 1e-6:
            raise InputError(
                f"{name} is {step:g} m, and a wave rises by {self.daily_rise:g} m a day. Give a whole fraction of "
                f"that, such as {self.daily_rise:g} or {self.daily_rise / 2:g}."
            )

    @property
    def reference(self) -> float:
        """The water level in m+NAP below which there is no run-up."""
        return self.peaks[0][0] if self.reference_level is None else self.reference_level

    @property
    def lowest(self) -> float:
        """A wave is the days on which the water is above this level."""
        return min(self.reference, self.peaks[0][0])

    @cached_property
    def highest(self) -> float:
        """A level that next to no wave reaches."""
        return float(self.peak_at(np.array(NEGLIGIBLE)))

    def frequency(self, level: Array) -> Array:
        """The number of peaks per year above each level."""
        levels, frequencies = np.transpose(self.peaks)
        return np.exp(_continued(level, levels, np.log(frequencies)))

    def peak_at(self, exceedance: Array) -> Array:
        """The level that a wave passes with each probability."""
        levels, frequencies = np.transpose(self.peaks)
        return _continued(-np.log(exceedance * self.frequency(np.array(self.lowest))), -np.log(frequencies), levels)

    @property
    def events_come_at_random(self) -> bool:
        return True

    def simulate(self, margin: Margin, rng: np.random.Generator, size: int) -> Array:
        loads, days = self._sample(rng, size)
        return np.minimum.reduceat(margin(loads), days.cumsum() - days)

    def simulate_years(self, margin: MarginInYears, rng: np.random.Generator, years: int) -> Array:
        least, year_of = np.full(years, np.inf), self.years_of_events(rng, years)
        if len(year_of):
            loads, days = self._sample(rng, len(year_of))
            np.minimum.at(least, year_of.repeat(days), margin(loads, year_of.repeat(days)))
        return least

    def _sample(self, rng: np.random.Generator, size: int) -> tuple[Columns, Indices]:
        """The loads on each day of so many waves, one wave after the other, and the number of days in each."""
        peak, rising = self._staircase(1 - rng.random(size))
        days = 2 * rising + 1
        first = np.cumsum(days) - days

        deviation = np.empty(days.sum())
        waves, y = np.arange(size), self.run_up.stationary(rng, size)
        for day in range(days.max()):
            deviation[first[waves] + day] = y
            go_on = days[waves] > day + 1
            waves, y = waves[go_on], self.run_up.next_day(rng, y[go_on])

        from_peak = np.abs(np.arange(days.sum()) - np.repeat(first + rising, days))
        trend = np.repeat(trend_at(self.run_up.trend, rng.random(size)), days)
        loads = self._daily_loads(np.repeat(peak, days), from_peak, trend + deviation)
        if self.variables.names:
            loads |= {name: np.repeat(each, days) for name, each in self.variables.sample(rng, size).values.items()}
        return loads, days

    def _staircase(self, exceedance: Array) -> tuple[Array, Indices]:
        """The peak that a wave passes with each probability, and the days that it rises before."""
        peak = self.peak_at(exceedance)
        if step := self.peak_step:
            peak = np.maximum(self.reference + step * (np.floor((peak - self.reference) / step) + 0.5), self.lowest)
        return peak, (np.maximum(peak - self.lowest, 0) // self.daily_rise).astype(np.intp)

    def _daily_loads(self, peak: Array, from_peak: Indices, run_up: Array) -> dict[str, Array]:
        level = (peak - self.daily_rise * from_peak).round(DIGITS)
        return {"water_level": level, "run_up": np.maximum(run_up, 0) * (level >= self.reference)}

    def event_kinds(self) -> tuple[EventKind, ...]:
        """A wave has a score for its peak and one for its time in the season; a day has one for its run-up."""
        rising = int(self._staircase(np.array([NEGLIGIBLE]))[1][0])
        days = np.arange(-rising - self.run_up.run_in, rising + 1)
        loads = partial(self._from_scores, days[np.argsort(np.abs(days), kind="stable")], rising)
        return (
            EventKind(self.events_per_year or 0, loads, 2, blocks=len(days), block_axes=1, variables=self.variables),
        )

    def _from_scores(self, days: Indices, most: int, scores: Array, _: Indices, daily_scores: Array) -> Columns:
        """`days` count from the peak, which is the first. Those outside a wave repeat the loads of its peak."""
        peak, rising = self._staircase(ndtr(-scores[:, 0]))
        deviation, y = self.run_up.residual(daily_scores[..., 0]), np.full(len(peak), self.run_up.moments()[0])
        for day in np.argsort(days):
            y = deviation[:, day] = self.run_up.rho * y + deviation[:, day]
        inside = np.abs(days) <= np.minimum(rising, most)[:, None]
        run_up = trend_at(self.run_up.trend, ndtr(scores[:, 1]))[:, None] + np.where(
            inside, deviation, deviation[:, :1]
        )
        return self._daily_loads(peak.repeat(len(days)), (np.abs(days) * inside).ravel(), run_up.ravel())

    def with_held(self, marginals: Mapping[str, Any]) -> Self:
        return replace(self, variables=self.variables.with_held(marginals))

    def restricted(self, names: Collection[str]) -> Self:
        return replace(self, variables=self.variables.restricted(names))

    def warnings(self) -> list[str]:
        if self.reference >= (first := self.peaks[0][0]) - ROUNDING:
            return []
        return [
            f"The reference level of {self.reference:g} lies below the first peak of {first:g}, so the frequency "
            "of the lowest waves is extrapolated."
        ]


def _checked_peaks(given: Any) -> tuple[tuple[float, float], ...]:
    expected = "peaks needs two or more [level, frequency per year] rows, such as [[12.2, 0.25], [13.2, 0.02]]."
    try:
        rows = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise InputError(expected) from None
    if rows.ndim != 2 or rows.shape[1] != 2 or len(rows) < 2 or not np.isfinite(rows).all():
        raise InputError(expected)
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    for row in np.flatnonzero((np.diff(rows[:, 0]) <= 0) | (np.diff(rows[:, 1]) >= 0) | (rows[1:, 1] <= 0))[:1]:
        (level, frequency), (next_level, next_frequency) = rows[row : row + 2]
        raise InputError(
            f"peaks: {frequency:g} a year pass the level {level:g}, and {next_frequency:g} pass {next_level:g}. "
            "Give each level once, with an exceedance frequency that falls as the level rises and stays above 0."
        )
    return tuple((level, frequency) for level, frequency in rows.tolist())


def _continued(x: Array, xs: Array, ys: Array) -> Array:
    """Linear interpolation, with the outer segments continued."""
    segment = np.clip(np.searchsorted(xs, x), 1, len(xs) - 1) - 1
    return ys[segment] + (x - xs[segment]) * (np.diff(ys) / np.diff(xs))[segment]
