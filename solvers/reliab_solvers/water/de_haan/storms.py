"""Observed storms in standard exponential space, ready to be shifted along its diagonal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from reliab import Variables
from reliab.extend import Array
from reliab.extend.models import StochasticModel
from reliab.water.coast import CoastalClimate, Sector

Rows = NDArray[np.intp]


@dataclass(frozen=True)
class Storms:
    """Points that stand for observed storms. If κ of them fail after a shift λ, then P = κ · unit · exp(−λ).

    Attributes:
        reduced: The points, by load.
        to_loads: The model's variables for some rows, given their reduced values.
        origin: The observation behind each point.
        labels: The sector of each point, if the model has sectors.
    """

    reduced: dict[str, Array]
    unit: float
    to_loads: Callable[[Rows, dict[str, Array]], dict[str, Array]]
    origin: Rows
    labels: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.origin)

    def shifted(self, rows: Rows, shift: Array | float) -> dict[str, Array]:
        return self.to_loads(rows, {name: values[rows] + shift for name, values in self.reduced.items()})


def why_no_storms(model: StochasticModel, ranks: bool | None) -> str | None:
    if not isinstance(model, Variables | CoastalClimate) or model.observations is None:
        return "It needs simultaneous observations of storms, and this problem has none."
    variables = model if isinstance(model, Variables) else model.variables
    if variables and (missing := [n for n in variables.names if n not in model.observations.columns]):
        return f"It needs observations of every variable, and has none of {', '.join(missing)}."
    if isinstance(model, CoastalClimate):
        if ranks is False and _needs_ranks(model):
            return "The textbook form needs each storm's wind_direction and the record's years. Use ranks=true."
        if not any(len(rows) for _, rows in _by_sector(model)):
            return "No storm falls in a sector. Give their wind_direction, or give s for the stormy sectors."
    return None


def storms_of(model: StochasticModel, ranks: bool | None) -> Storms:
    """The storms of a model for which `why_no_storms` is None. `ranks=None` uses ranks only where it must."""
    if isinstance(model, CoastalClimate):
        return _in_sectors(model, _needs_ranks(model) if ranks is None else ranks)
    assert isinstance(model, Variables) and model.observations is not None
    observations, count = model.observations, len(model.observations)
    reduced = {
        name: np.log(count / _rank(observations.columns[name])) if ranks else observations.reduced(name, marginal)
        for name, marginal in model.marginals.items()
    }

    def to_loads(rows: Rows, shifted: dict[str, Array]) -> dict[str, Array]:
        return {name: model.marginals[name].from_exponential(y) for name, y in shifted.items()}

    return Storms(reduced, 1 / count, to_loads, np.arange(count))


def _rank(values: Array) -> Array:
    """How many of the values are at least as high as each."""
    return (len(values) - np.searchsorted(np.sort(values), values)).astype(float)


def _needs_ranks(climate: CoastalClimate) -> bool:
    assert climate.observations is not None
    return "wind_direction" not in climate.observations.columns or climate.observations.years is None


def _by_sector(climate: CoastalClimate) -> list[tuple[Sector, Rows]]:
    """The storms of each sector. Without directions, all of them stand for every correlated sector."""
    assert climate.observations is not None
    sectors = [sector for sector in climate.sectors if sector.probability]
    if "wind_direction" not in climate.observations.columns:
        return [(each, np.arange(0 if each.s is None else len(climate.observations))) for each in sectors]
    found = climate.sector_of(climate.observations.columns["wind_direction"])
    return [(sector, np.flatnonzero([each is sector for each in found])) for sector in sectors]


def _in_sectors(climate: CoastalClimate, ranks: bool) -> Storms:
    observations = climate.observations
    assert observations is not None
    groups = _by_sector(climate)
    reduced: dict[str, list[Array]] = {"sea_level": [], "wind_speed": []}
    for sector, rows in groups:
        marginals = {"sea_level": sector.sea_levels[climate.stations[0]], "wind_speed": sector.wind_speed}
        for name, marginal in marginals.items():
            values = observations.columns[name][rows]
            # Appendix H: before the shift, the storm of rank f is the one exceeded f times a year in its sector.
            by_rank = np.log(climate.events_per_year * sector.probability / _rank(values))
            reduced[name].append(by_rank if ranks else marginal.to_exponential(values))
    group = np.repeat(np.arange(len(groups)), [len(rows) for _, rows in groups])
    empty = [sector.label for sector, rows in groups if not len(rows)]
    warnings = [f"No storm stands for the sectors {', '.join(empty)}: they count as safe."] if empty else []
    if "wind_direction" not in observations.columns:
        warnings.append("The storms have no wind_direction, so each stands for every correlated sector.")
    return Storms(
        {name: np.concatenate(values) for name, values in reduced.items()},
        1 / (climate.events_per_year * (1.0 if ranks else observations.years or 1.0)),
        partial(_sector_loads, climate, [sector for sector, _ in groups], group),
        np.concatenate([rows for _, rows in groups]),
        tuple(groups[index][0].label for index in group),
        tuple(warnings),
    )


def _sector_loads(
    climate: CoastalClimate, sectors: list[Sector], group: Rows, rows: Rows, shifted: dict[str, Array]
) -> dict[str, Array]:
    loads = {name: np.empty(len(rows)) for name in climate.names}
    for index in np.unique(group[rows]):
        own = group[rows] == index
        x, y = shifted["sea_level"][own], shifted["wind_speed"][own]
        for name, values in climate.loads(sectors[index], x, y).items():
            loads[name][own] = values
    return loads
