"""The coastal climate in a problem file: `[model]` with `kind = "coast"`."""

from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import Field

from reliab.base.errors import InputError
from reliab.files.sections import Context, Section, located
from reliab.probability.families import marginal_from
from reliab.probability.marginals import Marginal
from reliab.water.coast.model import CoastalClimate, Sector
from reliab.water.hydra.statistics import read_directions, read_exceedance, read_spreads

_OBSERVED = {"sea_level": "m+NAP", "wind_speed": "m/s", "wind_direction": "°"}


class CoastSection(Section):
    """Sea level and wind speed per wind sector. Wherever a file is given, it is a Hydra-NL statistics file."""

    directions: Any = Field(description="The sectors' centres in degrees, or a file that has `probabilities` too.")
    probabilities: list[float] | None = Field(None, description="Of each sector.")
    sea_level: dict[str, Any] = Field(min_length=1, description="Per station a distribution, or a file.")
    wind_speed: Any = Field(description="A distribution, or a file.")
    s: Any = Field(None, description="The spread of the correlation by direction, or a file.")
    exact_marginal: bool = True
    sea_level_rise: float = 0.0

    def build(self, context: Context) -> CoastalClimate:
        events = context.variables.events_per_year
        if events is None:
            raise InputError(
                "say at the top of the file to which event the distributions refer: "
                "events_per_year = 352 for tides, or 360 for blocks of 12 hours."
            )
        with located("model.directions"):
            directions, probabilities = self._sectors(context)
        per_year = [events * probability for probability in probabilities]
        with located("model.wind_speed"):
            wind_speeds = _marginals(self.wind_speed, per_year, context)
        sea_levels = {}
        for station, given in self.sea_level.items():
            with located(f"model.sea_level.{station}"):
                if station in ("distribution", "file"):
                    raise InputError("put the distribution under a station's name, as in [model.sea_level.harlingen].")
                sea_levels[station] = _marginals(given, per_year, context)
        with located("model.s"):
            spreads = self._spreads(directions, context)
        sectors = tuple(
            Sector(
                direction, probabilities[i], {n: each[i] for n, each in sea_levels.items()}, wind_speeds[i], spreads[i]
            )
            for i, direction in enumerate(directions)
        )
        observations = None
        if context.observations is not None:
            with located("observations"):
                observations = context.observations.build(context.folder, _OBSERVED)
        return CoastalClimate(
            sectors, events, self.sea_level_rise, self.exact_marginal, context.variables, observations
        )

    def _sectors(self, context: Context) -> tuple[list[float], list[float]]:
        if isinstance(self.directions, str) and self.probabilities is None:
            directions, probabilities = read_directions(context.folder / self.directions)
            return directions.tolist(), probabilities.tolist()
        if not (isinstance(self.directions, list) and all(map(_is_number, self.directions))):
            raise InputError("give a list of degrees with `probabilities`, or a file without them.")
        if len(self.directions) != len(self.probabilities or ()):
            raise InputError(f"give `probabilities`, one for each of the {len(self.directions)} directions.")
        return self.directions, self.probabilities or []

    def _spreads(self, directions: list[float], context: Context) -> Sequence[float | None]:
        if isinstance(self.s, str):
            return read_spreads(context.folder / self.s, len(directions))
        if self.s is None or _is_number(self.s):
            return [self.s] * len(directions)
        labels = [f"{direction:g}" for direction in directions]
        if not (isinstance(self.s, dict) and all(map(_is_number, self.s.values()))):
            raise InputError('give one number, a file, or numbers by direction, as in { 270 = 1.2, "292.5" = 1.4 }.')
        for label in self.s.keys() - set(labels):
            raise InputError(f"there is no sector '{label}'. The directions are {', '.join(labels)}.")
        return [self.s.get(label) for label in labels]


def _marginals(given: Any, events_per_year: list[float], context: Context) -> Sequence[Marginal]:
    """A marginal for each sector, which has so many events in a year."""
    count = len(events_per_year)
    if isinstance(given, str):
        return read_exceedance(context.folder / given, count)
    if not isinstance(given, Mapping):
        raise InputError("give the name of a statistics file, or a table with `distribution` and its keys.")
    for key, value in given.items():
        if isinstance(value, list) and len(value) != count:
            raise InputError(f"{key} has {len(value)} values. Give one, or one for each of the {count} sectors.")
    marginals = []
    for index, events in enumerate(events_per_year):
        table = {key: value[index] if isinstance(value, list) else value for key, value in given.items()}
        if "frequency" in table:
            frequency = table.pop("frequency")
            if "probability" in table or not (_is_number(frequency) and 0 < frequency <= events):
                raise InputError(
                    f"frequency stands in place of probability. In sector {index + 1} it lies above 0 and "
                    f"at most at the {events:.4g} events a year that the sector has, not at {frequency!r}."
                )
            table["probability"] = frequency / events
        marginals.append(marginal_from(table))
    return marginals


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
