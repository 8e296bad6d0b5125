"""The sea level in one block, and the wind that goes with it: the model of the tidal rivers.

Geerse, Duits, Kalk and Lammers, *Wind-waterstandstatistiek Hoek van Holland* (2002), after Volker (1987).
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.from_openturns import as_marginal
from reliab.probability.marginals import Marginal
from reliab.water.loads_in_time.wind import Wind

_LOWEST_RESIDUAL = -2.8  # of the Gumbel distribution: P = 7e-8
_HIGHEST_REDUCED = 40.0  # −ln P of the highest sea level in the table of K(u)


@dataclass(frozen=True, eq=False)
class SeaLevel:
    """The highest sea level m in a block, given the wind direction. Where there is surge, the wind rises with it:

        P(U ≤ u | m) = min(1, exp(−exp(−(K(u) − rho · (m + offset − rise − A) / B) / M)) / (1 − truncation))

    K is the rising function with which the wind speed keeps its own distribution.

    Args:
        levels: For each sector of the wind, the distribution of the sea level (m+NAP) in its `reference_duration`.
        surges: A (m), B (m), rho and M, by each wind direction that brings surge.
        without_surge: The fixed sea level (m+NAP) under all other directions.
        offset: From this sea level to that of the station for which A and B hold (m).
        truncation: The part of the Gumbel distribution that is cut off at the top.
        rise: Added to every sea level (m). It leaves the wind as it is.
    """

    levels: Sequence[Marginal]
    surges: Mapping[float, Sequence[float]]
    without_surge: float
    offset: float = 0.0
    truncation: float = 0.02
    rise: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "levels", tuple(map(as_marginal, self.levels)))
        object.__setattr__(self, "surges", {float(r) % 360: tuple(row) for r, row in self.surges.items()})
        if not self.surges:
            raise InputError("no wind direction brings surge. Give at least one, with rho above 0.")
        for direction, row in self.surges.items():
            if not (len(row) == 4 and all(map(math.isfinite, row)) and min(row[1:]) > 0):
                raise InputError(f"the surge at {direction or 360:g}° needs A, and B, rho and M above 0.")
        if not 1e-3 <= self.truncation <= 0.5:
            raise InputError(f"truncation lies between 0.001 and 0.5, not {self.truncation:g}.")
        if not all(map(math.isfinite, (self.without_surge, self.offset, self.rise))):
            raise InputError("without_surge, offset and rise of the sea level must be finite numbers.")

    def by_sector(self, wind: Wind) -> dict[int, "Surge"]:
        """The surge in each sector of the wind that has one."""
        directions = [direction % 360 for direction in wind.directions]
        if len(self.levels) != len(directions):
            raise InputError(f"the sea level has {len(self.levels)} distributions for {len(directions)} directions.")
        for direction in self.surges.keys() - set(directions):
            raise InputError(f"there is surge at {direction or 360:g}°, which is not a direction of the wind.")
        return {
            directions.index(direction): Surge(self, wind, directions.index(direction)) for direction in self.surges
        }

    def residual(self, exceedance: ArrayLike) -> Array:
        """The value of the truncated Gumbel variable that is exceeded with the given probability."""
        below = (1 - np.asarray(exceedance, float)) * (1 - self.truncation)
        return np.maximum(-np.log(-np.log(np.maximum(below, 1e-300))), _LOWEST_RESIDUAL)

    def residual_rule(self, count: int) -> tuple[Array, Array]:
        """The Gauss rule for that variable: so many values, and their weights.

        Golub and Welsch (1969): the values are the eigenvalues of the recurrence of its orthogonal polynomials.
        """
        values, weights = self.residuals
        scaled = np.interp(values, values[[0, -1]], [-1, 1])
        basis = np.linalg.qr(np.sqrt(weights)[:, None] * np.polynomial.legendre.legvander(scaled, count - 1))[0]
        nodes, vectors = np.linalg.eigh(basis.T @ (values[:, None] * basis))
        return nodes, vectors[0] ** 2

    @cached_property
    def residuals(self) -> tuple[Array, Array]:
        """That variable in fine classes: their middles and probabilities."""
        edges = np.linspace(_LOWEST_RESIDUAL, float(self.residual(0.0)), 129)
        weights = np.diff(np.exp(-np.exp(-edges)))
        return (edges[1:] + edges[:-1]) / 2, weights / weights.sum()


@dataclass(frozen=True, eq=False)
class Surge:
    """Sea level and wind speed in one sector. Their formula solves to K(u) = rho · (m − A) / B + M · residual."""

    sea: SeaLevel
    wind: Wind
    sector: int

    def level(self, exceedance: ArrayLike) -> Array:
        """The sea level that is exceeded with the given probability in a block."""
        return self.sea.levels[self.sector].from_exponential(-np.log(np.maximum(exceedance, 1e-300))) + self.sea.rise

    def exceedance(self, level: ArrayLike) -> Array:
        """P(M > level) in a block."""
        level = np.asarray(level, float)
        reduced = self.sea.levels[self.sector].to_exponential(level.ravel() - self.sea.rise)
        return np.exp(-np.maximum(reduced, 0.0)).reshape(level.shape)

    def speed(self, level: ArrayLike, residual: ArrayLike) -> Array:
        """The wind speed at a sea level, for a value of the Gumbel variable."""
        return np.interp(self._transformed(level, residual), *self._speeds)

    def _transformed(self, level: ArrayLike, residual: ArrayLike) -> Array:
        a, b, rho, spread = self.sea.surges[self.wind.directions[self.sector] % 360]
        return rho / b * (np.asarray(level) + self.sea.offset - self.sea.rise - a) + spread * np.asarray(residual)

    @cached_property
    def _speeds(self) -> tuple[Array, Array]:
        """K and u that are exceeded equally often. P(K > k) is that of a sea level, averaged over the residual."""
        residuals, weights = self.sea.residuals
        ends = self.level(np.array([1 - 1e-9, math.exp(-_HIGHEST_REDUCED)]))
        lowest, highest = self._transformed(ends, residuals[[0, -1]])
        k = lowest + (highest - lowest) * np.linspace(0, 1, 241) ** 1.5
        at_ends = self._transformed(ends[:, None], residuals)
        levels = ends[0] + np.ptp(ends) * (k[:, None] - at_ends[0]) / (at_ends[1] - at_ends[0])
        exceedance = np.minimum(self.exceedance(levels) @ weights, 1.0)
        return k, self.wind.speed(self.sector, exceedance, self.wind.reference_duration)
