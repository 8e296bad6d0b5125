"""A slow load, discharge or lake level, as one wave per period.

Source: RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas ("the delta report"),
chapter 3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri_exp

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.from_openturns import as_marginal
from reliab.probability.marginals import Marginal


@dataclass(frozen=True, eq=False)
class Trapezium:
    """A wave that rises from `base` to a random peak, stays there, and falls back symmetrically.

    Args:
        peak: Distribution of the peak in one period: OpenTURNS, or an `ExceedanceTable`.
        top_duration: Hours at the peak: one number, or rows of (peak, hours), linear between them.
        base: The lowest value. By default the lowest peak; a peak below it gives a flat wave.
        kink_height: Height of the kink, as a fraction of the wave's height (a_ver).
        kink_width: Factor on the width of the flanks at the kink (a_hor); 1 gives a plain trapezium.
        shift: Hours by which the wave is late. What leaves the period at its end enters at its start.
        rise: Added to the whole wave, as for a raised target level of a lake.

    Examples:
        >>> import openturns as ot
        >>> wave = Trapezium(ot.Exponential(0.02), top_duration=24)
        >>> wave.in_blocks([80.0], duration=72, blocks=6).round(6).tolist()
        [[20.0, 60.0, 80.0, 80.0, 60.0, 20.0]]
    """

    peak: Marginal
    top_duration: float | Sequence[Sequence[float]]
    base: float | None = None
    kink_height: float = 0.5
    kink_width: float = 1.0
    shift: float = 0.0
    rise: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "peak", as_marginal(self.peak))
        rows = self.top_durations
        if not (np.all(np.isfinite(rows)) and np.all(rows[:, 1] >= 0) and np.all(np.diff(rows[:, 0]) > 0)):
            raise InputError("top_duration needs increasing peaks, and hours that are not negative.")
        if self.base is None:
            lowest, low, median = self.peak.from_standard(np.array([-8.0, -6.0, 0.0]))
            if low - lowest > 0.02 * (median - low):
                raise InputError("this distribution of the peak has no lowest value. Give the trapezium a base.")
            object.__setattr__(self, "base", round(float(lowest), 9))
        if not all(map(math.isfinite, (self.lowest, self.shift))):
            raise InputError("the base, shift and rise of a trapezium must be finite numbers.")
        if not 0 <= self.kink_height <= 1:
            raise InputError(f"kink_height is a fraction between 0 and 1, not {self.kink_height:g}.")
        if not (self.kink_width >= 0 and self.kink_width * (1 - self.kink_height) <= 1 + 1e-12):
            raise InputError(
                f"kink_width = {self.kink_width:g} does not fit in the period: "
                "it must lie between 0 and 1 / (1 - kink_height)."
            )

    @property
    def top_durations(self) -> Array:
        """Rows of (peak before `rise`, hours)."""
        try:
            rows = np.asarray(self.top_duration, float)
        except (TypeError, ValueError):
            rows = np.empty(0)
        if rows.ndim == 0:
            return np.array([[0.0, float(rows)]])
        if rows.ndim != 2 or rows.shape[1] != 2:
            raise InputError("top_duration is a number of hours, or rows of [peak, hours].")
        return rows

    @property
    def lowest(self) -> float:
        """The value at the foot of the wave, `rise` included."""
        return (self.base or 0.0) + self.rise

    def peak_at(self, score: ArrayLike) -> Array:
        """The peak with a standard normal score, `rise` included."""
        return np.maximum(self.peak.from_standard(np.asarray(score, float)) + self.rise, self.lowest)

    def in_blocks(self, peaks: ArrayLike, duration: float, blocks: int) -> Array:
        """The wave's mean in each block, a row per peak. The highest block takes the peak itself."""
        peak = np.asarray(peaks, float)[:, None]
        top, kink = (width / 2 for width in self._widths(peak, duration))
        from_middle = np.linspace(0, duration, blocks + 1) - duration / 2 - self.shift
        turns = np.rint(from_middle / duration)
        from_middle -= turns * duration

        def area(until: Array | float) -> Array:
            upper, lower = 1 - self.kink_height, self.kink_height
            return upper * _ramp_area(until, top, kink) + lower * _ramp_area(until, kink, duration / 2)

        swept = np.sign(from_middle) * area(np.abs(from_middle)) + 2 * turns * area(duration / 2)
        height = np.clip(np.diff(swept) * blocks / duration, 0, 1).round(12)
        height[np.arange(len(height)), height.argmax(axis=1)] = 1.0
        return self.lowest + (peak - self.lowest) * height

    def outline(self, peak: float, duration: float) -> tuple[Array, Array]:
        """The hours at which the wave bends, from the start of the period to its end, and its values there."""
        top, kink = self._widths(np.asarray(peak, float), duration)
        corners = np.array([-duration, -kink, -top, top, kink, duration]) / 2
        heights = [0, self.kink_height, 1, 1, self.kink_height, 0]
        hours = np.concatenate([corners + (turn + 0.5) * duration + self.shift % duration for turn in (-1, 0)])
        values = self.lowest + (peak - self.lowest) * np.tile(heights, 2)
        inside = (hours > 0) & (hours < duration)
        first, last = np.interp([1e-9, duration - 1e-9], hours, values)
        return np.array([0, *hours[inside], duration]), np.array([first, *values[inside], last])

    def hours_above(self, level: ArrayLike, peak: ArrayLike, duration: float) -> Array:
        """L(level, peak): how long the wave stands above a level."""
        level, peak = np.asarray(level, float), np.asarray(peak, float)
        top, kink = self._widths(peak, duration)
        height = np.clip(level - self.lowest, 0, peak - self.lowest) / np.maximum(peak - self.lowest, 1e-300)
        upper = top + (kink - top) * (1 - height) / max(1 - self.kink_height, 1e-12)
        lower = duration + (kink - duration) * height / max(self.kink_height, 1e-12)
        hours = np.where(height >= self.kink_height, upper, lower)
        return np.where(level < self.lowest, duration, np.where(level < peak, hours, 0.0))

    def momentary_exceedance(self, level: ArrayLike, duration: float) -> Array:
        """The fraction of the time that a level is exceeded (delta report, formulas 5.9 and 5.11)."""
        level = np.asarray(level, float)[..., None]
        start = np.clip(self.peak.to_exponential((level - self.rise).ravel()), 0, 100).reshape(level.shape)
        # The peaks above the level, in cells of their conditional distribution function.
        edges = np.linspace(0, 1, 401) ** 2
        scores = -ndtri_exp(np.log1p(-(edges[1:] + edges[:-1]) / 2) - start)
        peaks = self.peak_at(scores.ravel()).reshape(scores.shape)
        above = np.exp(-start[..., 0]) * (self.hours_above(level, peaks, duration) @ np.diff(edges))
        return np.where(level[..., 0] < self.lowest, 1.0, above / duration)

    def _widths(self, peak: Array, duration: float) -> tuple[Array, Array]:
        """Hours at the top, and above the kink."""
        top = np.minimum(np.interp(peak - self.rise, *self.top_durations.T), duration)
        return top, top + self.kink_width * (1 - self.kink_height) * (duration - top)


def _ramp_area(until: Array | float, start: Array, end: Array | float) -> Array:
    """The integral from 0 of a function that is 1 up to `start` and falls linearly to 0 at `end`."""
    length = np.maximum(end - start, 0.0)
    along = np.clip(until - start, 0, length)
    return np.minimum(until, start) + along - along**2 / np.maximum(2 * length, 1e-300)
