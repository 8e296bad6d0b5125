"""The wind in one block.

Source: RIZA, the specification of the probabilistic model for the IJssel and Vecht deltas ("the delta report"),
chapter 5.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliab.base.errors import InputError
from reliab.base.values import Array, Mask
from reliab.probability.from_openturns import as_marginal
from reliab.probability.marginals import Marginal

_ROUNDING_OF_SUM = 2e-3  # sixteen probabilities of three or four decimals


@dataclass(frozen=True, eq=False)
class LakeLevelByWind:
    """The momentary lake level under westerly and under easterly wind (Dutch: dagenlijnen).

    Only the contrast between the two counts: the model keeps its own distributions of the lake
    level and of the direction.

    Args:
        west: The distribution of the level under westerly wind.
        east: That under the other directions.
        west_sector: The first and last westerly direction, clockwise, in degrees.
    """

    west: Marginal
    east: Marginal
    west_sector: tuple[float, float] = (191.25, 33.75)

    def __post_init__(self) -> None:
        for side in ("west", "east"):
            object.__setattr__(self, side, as_marginal(getattr(self, side)))

    def is_west(self, directions: ArrayLike) -> Mask:
        """Which directions lie in the west sector."""
        start, end = self.west_sector
        return (np.asarray(directions, float) - start) % 360 < (end - start) % 360

    def west_share(self, p_west: float, exceedance: Array) -> Array:
        """P(west | m) between successive lake levels m, which are given by falling P(M > m).

        This is formula 5.32 of the delta report, averaged over each interval, so that the marginals are exact.
        """
        reduced = np.linspace(1e-4, 6, 1201) ** 2
        levels = np.union1d(self.west.from_exponential(reduced), self.east.from_exponential(reduced))
        west = p_west * np.append(1.0, _exceedance(self.west, levels))
        both = west + (1 - p_west) * np.append(1.0, _exceedance(self.east, levels))
        west_above = np.interp(exceedance, both[::-1], west[::-1])  # at A(m), by 5.25
        return np.clip(np.diff(west_above) / np.minimum(np.diff(exceedance), -1e-300), 0, 1)


@dataclass(frozen=True, eq=False)
class Wind:
    """Direction, highest speed and storm duration, drawn anew in each block.

    Args:
        directions: Middle of each sector, in nautical degrees.
        probabilities: Probability of each sector.
        speeds: Per sector, the distribution of the highest speed (m/s) in `reference_duration` hours.
        reference_duration: Hours to which `speeds` refer. `exceedance` converts them to other blocks.
        storm_durations: Probability of each value of the load `storm_duration`, if there is one.
        lake_levels: Makes the direction depend on the lake level.
    """

    directions: Sequence[float]
    probabilities: Sequence[float]
    speeds: Sequence[Marginal]
    reference_duration: float = 12.0
    storm_durations: Mapping[float, float] | None = None
    lake_levels: LakeLevelByWind | None = None

    def __post_init__(self) -> None:
        directions = tuple(map(float, self.directions))
        if not len(directions) == len(self.probabilities) == len(self.speeds):
            raise InputError(
                f"the wind has {len(directions)} directions, {len(self.probabilities)} probabilities and "
                f"{len(self.speeds)} distributions of speed. Give one of each per sector."
            )
        if not all(0 <= each <= 360 for each in directions):
            raise InputError("wind directions are nautical degrees, from 0 to 360.")
        if len({each % 360 for each in directions}) < len(directions):
            raise InputError("a wind direction is given twice; 0 and 360 degrees are the same.")
        if not 0 < self.reference_duration < math.inf:
            raise InputError("the wind's reference_duration must be a positive number of hours.")
        object.__setattr__(self, "directions", directions)
        object.__setattr__(self, "probabilities", _shares(self.probabilities, "the wind directions"))
        object.__setattr__(self, "speeds", tuple(map(as_marginal, self.speeds)))
        if self.storm_durations is not None:
            shares = _shares(list(self.storm_durations.values()), "the storm durations")
            object.__setattr__(self, "storm_durations", dict(zip(self.storm_durations, shares, strict=True)))

    def exceedance(self, sector: int, speed: ArrayLike, block: float) -> Array:
        """P(U > speed | sector) in a block of so many hours (delta report, formula 5.16)."""
        return _rescaled(_exceedance(self.speeds[sector], speed), block / self.reference_duration)

    def speed(self, sector: int, exceedance: ArrayLike, block: float) -> Array:
        """The speed that is exceeded with the given probability in a block; never negative."""
        rescaled = _rescaled(np.asarray(exceedance, float), self.reference_duration / block)
        return np.maximum(self.speeds[sector].from_exponential(-np.log(np.maximum(rescaled, 1e-300))), 0.0)

    def given_lake_level(self, levels: Array, exceedance: Array) -> Callable[[Array], Array]:
        """The function m → P(r | m), for a lake with the momentary P(M > level) at rising `levels`."""
        plain = np.asarray(self.probabilities)
        table = np.tile(plain, (len(levels) - 1, 1))
        if self.lake_levels is not None:
            west = self.lake_levels.is_west(self.directions)
            p_west = plain[west].sum()
            if 1e-12 < p_west < 1 - 1e-12:
                share = self.lake_levels.west_share(p_west, exceedance)[:, None]
                table *= np.where(west, share / p_west, (1 - share) / (1 - p_west))
        return _Steps(levels[1:-1], table)


@dataclass(frozen=True, eq=False)
class _Steps:
    edges: Array
    rows: Array

    def __call__(self, level: Array) -> Array:
        return self.rows[np.searchsorted(self.edges, level)]


def _rescaled(exceedance: Array, ratio: float) -> Array:
    if ratio == 1:
        return exceedance
    with np.errstate(divide="ignore"):
        return -np.expm1(ratio * np.log1p(-exceedance))


def _exceedance(distribution: Marginal, values: ArrayLike) -> Array:
    return np.exp(-np.maximum(distribution.to_exponential(np.asarray(values, float)), 0.0))


def _shares(probabilities: Sequence[float], what: str) -> tuple[float, ...]:
    """Probabilities of exclusive outcomes, freed of the rounding in their sum."""
    values = np.asarray(probabilities, float)
    if not (np.all(values >= 0) and abs(values.sum() - 1) <= _ROUNDING_OF_SUM):
        raise InputError(
            f"the probabilities of {what} sum to {values.sum():.4g}. They must sum to 1, and none may be negative."
        )
    return tuple((values / values.sum()).tolist())
