"""Discharge waves on a river (Dutch: afvoergolven), with a run-up that persists from day to day.

Source: Keuning and Kooyman, *Het bepalen van overschrijdingskansen voor rivierdijken uit afvoeren en
gekorreleerde golfoplopen*, chapters 2 and 3.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.core.model import Margin, StochasticModel
from reliab.core.variables import Variables
from reliab.water.discharge_waves.run_up import DailyRunUp, trend_at

LOADS = ("water_level", "run_up")
NEGLIGIBLE = 1e-14
"""The probability per wave of a peak, and per day of a run-up, beyond the range that is integrated."""

DIGITS = 9  # of a level in m, so that a class's middle and a crest typed as the same number are equal
ROUNDING = 10.0**-DIGITS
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
        variables: Further variables, drawn once for each wave.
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

    def simulate(self, margin: Margin, rng: np.random.Generator, size: int) -> Array:
        peak = self.peak_at(1 - rng.random(size))
        if step := self.peak_step:
            peak = np.maximum(self.reference + step * (np.floor((peak - self.reference) / step) + 0.5), self.lowest)
        rising = (np.maximum(peak - self.lowest, 0) // self.daily_rise).astype(int)
        days = 2 * rising + 1
        first = np.cumsum(days) - days

        deviation = np.empty(days.sum())
        waves, y = np.arange(size), self.run_up.stationary(rng, size)
        for day in range(days.max()):
            deviation[first[waves] + day] = y
            go_on = days[waves] > day + 1
            waves, y = waves[go_on], self.run_up.next_day(rng, y[go_on])

        from_peak = np.abs(np.arange(days.sum()) - np.repeat(first + rising, days))
        level = (np.repeat(peak, days) - self.daily_rise * from_peak).round(DIGITS)
        trend = np.repeat(trend_at(self.run_up.trend, rng.random(size)), days)
        loads = {"water_level": level, "run_up": np.maximum(trend + deviation, 0) * (level >= self.reference)}
        if self.variables.names:
            loads |= {name: np.repeat(each, days) for name, each in self.variables.sample(rng, size).values.items()}
        return np.minimum.reduceat(margin(loads), first)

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
