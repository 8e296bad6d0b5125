"""The coastal climate: sea level and wind speed during one tide or block, per wind sector.

TNO report 2003-CI-R0032, sections 2.2 and 2.6.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
from scipy.special import log_ndtr, ndtr

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, FrozenDict
from reliab.core.model import StandardModel, StochasticModel, WeightedScenario
from reliab.core.variables import Variables
from reliab.probability.from_openturns import as_marginal
from reliab.probability.marginals import Marginal
from reliab.probability.storms import Observations

BLOCKS_PER_YEAR = 360
"""Blocks of 12 hours in a winter half-year, the event of Hydra-NL. PC-Ring counts 352 tides."""

_ROUNDING_OF_SUM = 2e-3  # a dozen probabilities of three or four decimals
_HIGHEST_REDUCED = 40.0


@dataclass(frozen=True)
class Sector:
    """A wind direction (nautical degrees), its probability, and the loads in one event given that direction.

    Attributes:
        sea_levels: The marginal at each station. Stations are fully correlated; the first gives `sea_level`.
        s: The spread in y = x + s·u − s²/2 between the reduced sea level x and wind speed y. None is independent.
    """

    direction: float
    probability: float
    sea_levels: Mapping[str, Marginal]
    wind_speed: Marginal
    s: float | None = None

    def __post_init__(self) -> None:
        sea_levels = FrozenDict({name: as_marginal(each) for name, each in self.sea_levels.items()})
        self.__dict__.update(sea_levels=sea_levels, wind_speed=as_marginal(self.wind_speed))
        if not (sea_levels and 0 <= self.direction <= 360 and 0 <= self.probability <= 1):
            raise InputError(f"sector {self.label}: give a direction of 0 to 360°, a probability and a sea level.")
        if self.s is not None and not 0 <= self.s <= 10:
            raise InputError(f"sector {self.label}: s lies between 0 (fully dependent) and 10, not {self.s:g}.")

    @property
    def label(self) -> str:
        """The direction as text, such as "270°"."""
        return f"{self.direction:g}°"


@dataclass(frozen=True, eq=False)
class CoastalClimate(StochasticModel):
    """Gives `wind_direction`, `wind_speed`, `sea_level`, and `sea_level_<station>` for every station.

    Attributes:
        events_per_year: The number of tides or blocks in a year to which the marginals refer.
        sea_level_rise: Added to every sea level (m), but not to the observations.
        exact_marginal: Whether the wind speed keeps its marginal exactly (Hydra-NL) or in the tail only (PC-Ring).
        variables: Further variables, independent of the weather. They are held all year, unless `drawn` "per-event".
        observations: Storm peaks for `de-haan`: `sea_level`, `wind_speed` and, if known, `wind_direction`.
    """

    sectors: tuple[Sector, ...]
    events_per_year: float = BLOCKS_PER_YEAR
    sea_level_rise: float = 0.0
    exact_marginal: bool = True
    variables: Variables | None = None
    observations: Observations | None = None
    _used: frozenset[str] | None = field(default=None, repr=False)

    events_per_block = 2**16  # shared among a dozen sectors

    def __post_init__(self) -> None:
        self.__dict__.update(sectors=tuple(self.sectors), variables=self.variables and self.variables.beside_loads())
        self._check_sectors()
        if not 0 < self.events_per_year < np.inf:
            raise InputError(f"events_per_year must be above 0, not {self.events_per_year:g}.")
        loads = ("wind_direction", "wind_speed", "sea_level", *(f"sea_level_{name}" for name in self.stations))
        others = self.variables.names if self.variables else ()
        for name in set(others) & set(loads):
            raise InputError(f"'{name}' comes from the coastal climate. Remove the variable of that name.")
        if self.observations is not None:
            for name in self.observations.columns.keys() - set(loads[:3]):
                raise InputError(f"observations: {unknown('load', name, loads[:3])}")
            if not {"sea_level", "wind_speed"} <= self.observations.columns.keys():
                raise InputError("observations of a coastal climate need the columns sea_level and wind_speed.")
            for direction in self.observations.columns.get("wind_direction", ()):
                if not 0 <= direction <= 360:
                    raise InputError(
                        f"observations: wind_direction {direction:g} is not from 0 to 360°. Remove the storm."
                    )
        kept = [name for name in loads if self._used is None or name in self._used or name in loads[:3]]
        self.__dict__["names"] = (*kept, *others)
        self.__dict__["units"] = dict.fromkeys(loads, "m+NAP") | {"wind_direction": "°", "wind_speed": "m/s"}

    def _check_sectors(self) -> None:
        total = sum(sector.probability for sector in self.sectors)
        if not 0 < total <= 1 + _ROUNDING_OF_SUM:
            raise InputError(f"the probabilities of the sectors sum to {total:.6g}. They may sum to 1 at most.")
        if len({sector.direction % 360 for sector in self.sectors}) < len(self.sectors):
            raise InputError("a wind direction has two sectors. Give each once; 0° and 360° are the same.")
        if any(tuple(sector.sea_levels) != self.stations for sector in self.sectors):
            raise InputError(f"every sector needs the same stations, in the order {', '.join(self.stations)}.")

    @property
    def stations(self) -> tuple[str, ...]:
        """The names of the stations that have a sea level."""
        return tuple(self.sectors[0].sea_levels)

    @property
    def scenario_kind(self) -> str:  # type: ignore[override]
        """ "sector", or "sector,scenario" where discrete variables divide each sector further."""
        return "sector,scenario" if self.variables and self.variables.discrete else "sector"

    def scenarios(self) -> tuple[WeightedScenario, ...]:
        return self._scenarios

    @cached_property
    def _scenarios(self) -> tuple[WeightedScenario, ...]:
        total = max(sum(sector.probability for sector in self.sectors), 1.0)
        return tuple(
            WeightedScenario(
                ", ".join(filter(None, [sector.label, further.label])),
                sector.probability / total * further.weight,
                InSector(self, sector, further.model),
            )
            for sector in self.sectors
            if sector.probability
            for further in (self.variables or Variables({})).scenarios()
        )

    def restricted(self, names: Collection[str]) -> Self:
        variables = self.variables.restricted(names) if self.variables else None
        return replace(self, variables=variables if variables and variables.names else None, _used=frozenset(names))

    def with_held(self, marginals: Mapping[str, Any]) -> Self:
        return replace(self, variables=(self.variables or Variables({})).with_held(marginals))

    def warnings(self) -> list[str]:
        total = sum(sector.probability for sector in self.sectors)
        doubt = [f"The sectors cover {total:.1%} of the events; the others count as safe."] if total < 0.99 else []
        return doubt + (self.variables.warnings() if self.variables else [])

    def loads(self, sector: Sector, x: Array, y: Array) -> dict[str, Array]:
        """The loads in a sector, from the reduced sea level x and wind speed y."""
        levels = {
            f"sea_level_{station}": marginal.from_exponential(x) + self.sea_level_rise
            for station, marginal in sector.sea_levels.items()
            if station == self.stations[0] or f"sea_level_{station}" in self.names
        }
        return {
            "wind_direction": np.full(len(x), float(sector.direction)),
            "wind_speed": np.maximum(sector.wind_speed.from_exponential(y), 0.0),
            "sea_level": levels[f"sea_level_{self.stations[0]}"],
        } | {name: level for name, level in levels.items() if name in self.names}

    def level_at(self, weights: Mapping[str, float], return_period: float) -> float:
        """The weighted sum of the stations' sea levels that is exceeded once in so many years, without the rise."""
        x = np.linspace(0, _HIGHEST_REDUCED, 2001)
        curves = [
            np.maximum.accumulate(sum(w * sector.sea_levels[name].from_exponential(x) for name, w in weights.items()))
            for sector in self.sectors
        ]
        levels = np.unique(curves)
        probability = sum(
            sector.probability * np.exp(-np.interp(levels, curve, x))
            for sector, curve in zip(self.sectors, curves, strict=True)
        )
        return float(np.interp(np.log(return_period * self.events_per_year), -np.log(probability), levels))

    def sector_of(self, directions: Iterable[float]) -> list[Sector | None]:
        """The sector of each measured direction; None where no sector is within half a sector's width."""
        centres = np.array([sector.direction for sector in self.sectors])
        width = np.diff(np.sort(centres % 360), append=np.min(centres % 360) + 360).min()
        turns = [(direction - centres + width / 2) % 360 for direction in directions]
        return [self.sectors[int(turn.argmin())] if turn.min() < width else None for turn in turns]


class InSector(StandardModel):
    """The climate, given that the wind comes from one sector, and perhaps one scenario of the further `variables`."""

    def __init__(self, climate: CoastalClimate, sector: Sector, variables: StandardModel | None = None) -> None:
        self.climate, self.sector, self.names = climate, sector, climate.names
        self.variables = variables or climate.variables or Variables({})

    @property
    def stepped(self) -> tuple[str, ...]:
        return self.variables.stepped

    @cached_property
    def axes(self) -> tuple[str, ...]:
        return ("sea_level", "wind_speed", *self.variables.axes)

    def to_physical(self, u: Array) -> dict[str, Array]:
        return self.weather(u[:, :2]) | self.others(u[:, 2:])

    def others(self, u: Array) -> dict[str, Array]:
        """The further variables, from the axes after the first two."""
        return self.variables.to_physical(u)

    def weather(self, u: Array) -> dict[str, Array]:
        """Wind and sea levels, from the first two axes."""
        x, s = -log_ndtr(-u[:, 0]), self.sector.s
        if s is None:
            y = -log_ndtr(-u[:, 1])
        else:
            y = x + s * u[:, 1] - s**2 / 2
            if self.climate.exact_marginal and s:
                y = _exactly_exponential(y, s)
        return self.climate.loads(self.sector, x, y)


def _exactly_exponential(y: Array, s: float) -> Array:
    """−ln P(Y > y) for Y = x + s·u − s²/2, where P(Y > y) = Φ(−z) + exp(−y) Φ(z − s) and z = y/s + s/2."""
    z = y / s + s / 2
    return -np.log(np.clip(ndtr(-z) + np.exp(-y) * ndtr(z - s), 1e-300, 1.0))
