"""Reader of WBI hydraulic load databases (Dutch: HRD, hydraulische randvoorwaardendatabase)."""

import difflib
import sqlite3
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.water.hydra.runs import Runs
from reliab.water.hydra.sqlite import connect, table_names
from reliab.water.local.load_table import LoadTable
from reliab.water.local.uncertainty import ERROR_VARIABLE, ModelError, ModelUncertainty
from reliab.water.local.wave_growth import PEAK_PER_SPECTRAL_PERIOD

# Column names differ between databases; these identifiers do not. Per InputVariableId: the load, and where it holds.
_INPUTS = {
    1: ("discharge", "Lobith"),
    2: ("discharge", "Lith"),
    3: ("discharge", "Borgharen"),
    4: ("discharge", "Olst"),
    5: ("discharge", "Dalfsen"),
    6: ("sea_level", "Maasmond"),
    7: ("lake_level", "IJsselmeer"),
    8: ("lake_level", "Markermeer"),
    9: ("wind_speed", ""),
    10: ("water_level", ""),
}
# By water system. In the Eastern Scheldt the same numbers stand for the storm's duration and phase.
_OWN_INPUTS = {19: {16: ("lake_level", "Grevelingenmeer")}, 20: {17: ("lake_level", "Veluwerandmeer")}}
_RESULTS = {
    1: "water_level",
    2: "significant_wave_height",
    4: "peak_period",
    6: "spectral_period",
    7: "wave_direction",
}
_PERIODS = ("spectral_period", "peak_period")
_LOWEST_LEVEL = -50.0  # m+NAP; anything lower is a code for a missing value
_TABLES = (
    "General",
    "HRDLocations",
    "HRDInputVariables",
    "HRDResultVariables",
    "HRDWindDirections",
    "HydroDynamicData",
    "HydroDynamicInputData",
    "HydroDynamicResultData",
)
_ERRORS = """
    SELECT ClosingSituationId, ResultVariableId, Mean, Standarddeviation
    FROM UncertaintyModelFactor JOIN HRDResultVariables USING (HRDResultColumnId)
    WHERE HRDLocationId = ? AND Mean IS NOT NULL AND Standarddeviation IS NOT NULL"""
_CORRELATIONS = """
    SELECT one.ResultVariableId, other.ResultVariableId, Correlation FROM UncertaintyCorrelationFactor pair
    JOIN HRDResultVariables one ON one.HRDResultColumnId = pair.HRDResultColumnId
    JOIN HRDResultVariables other ON other.HRDResultColumnId = pair.HRDResultColumnId2
    WHERE HRDLocationId = ? AND Correlation IS NOT NULL"""


@dataclass(frozen=True)
class Location:
    """An output point, in RD coordinates (m) if it has any, with the database's correction to its water level (m)."""

    id: int
    name: str
    x: float | None
    y: float | None
    water_level_correction: float


@dataclass(frozen=True)
class Database:
    """What a load database holds. Each method opens the file read-only, and closes it again."""

    path: Path
    system_id: int
    system_name: str
    locations: tuple[Location, ...]
    input_ids: tuple[int, ...]

    @property
    def stations(self) -> dict[str, str]:
        """For the discharge, lake level and sea level among its inputs: where each is measured."""
        return {load: place for number, (load, place) in self._inputs.items() if number in self.input_ids and place}

    @property
    def _inputs(self) -> dict[int, tuple[str, str]]:
        return _INPUTS | _OWN_INPUTS.get(self.system_id, {})

    def location(self, name: str) -> Location:
        """The location of that name."""
        found = [location for location in self.locations if location.name == name]
        if len(found) > 1:
            raise InputError(f"{self.path} has {len(found)} locations named {name!r}; it must have one.")
        if not found:
            names = [location.name for location in self.locations]
            nearest = ", ".join(difflib.get_close_matches(name, names, cutoff=0))
            raise InputError(
                f"{self.path} has no location {name!r}. Nearest: {nearest}. `reliab hydra DATABASE` lists them all."
            )
        return found[0]

    def load_table(self, name: str, waves: bool = True) -> LoadTable:
        """A location's model runs, by ``wind_direction``, and by ``barrier_state`` if there are several.

        The barrier state is the database's number of the closing situation. The location's
        correction is added to the water levels that the table gives. Without ``waves`` it gives these alone.
        """
        location = self.location(name)
        with connect(self.path) as connection:
            runs = Runs(connection, location.id)
            inputs, results = runs.inputs(), runs.results(_RESULTS if waves else [1])
        if not (inputs and results):
            raise InputError(f"{self.path} holds no {'loads' if waves else 'water levels'} for {name}.")
        if unknown := inputs.keys() - self._inputs.keys():
            raise InputError(f"{self.path} has input variable {min(unknown):g}, which reliab does not know.")
        given = {self._inputs[number][0]: column for number, column in inputs.items()}
        if len(given) < len(inputs):
            raise InputError(f"{self.path} varies two rivers or two lakes at {name}. reliab takes one of each.")
        keys = {"wind_direction": runs.directions}
        if np.ptp(runs.closing_situations) != 0:
            keys["barrier_state"] = runs.closing_situations
        computed = _completed({load: results[n] for n, load in _RESULTS.items() if n in results}, runs.directions)
        if "water_level" in computed:
            computed["water_level"] += location.water_level_correction
        columns = keys | computed | given
        try:
            for load, column in columns.items():
                if gaps := np.count_nonzero(_is_gap(load, column)):
                    raise InputError(f"{gaps} of its {column.size} model runs lack {load}.")
            return LoadTable.from_rows(columns, sorted(given), tuple(keys))
        except InputError as error:
            raise InputError(f"{self.path} is incomplete at {name}. {error}") from None

    def model_uncertainty(self, name: str, waves: bool = True) -> ModelUncertainty | None:
        """A location's model uncertainty, or None if it has none. Without ``waves``, that of the water level alone."""
        location = self.location(name)
        errors: dict[float | None, dict[str, ModelError]] = defaultdict(dict)
        with connect(self.path) as connection:
            if "uncertaintymodelfactor" not in table_names(connection):
                return None
            for state, variable, mean, std in connection.execute(_ERRORS, (location.id,)):
                if _RESULTS.get(variable) in (ERROR_VARIABLE if waves else ["water_level"]):
                    errors[float(state)][_RESULTS[variable]] = ModelError(float(mean), float(std))
            correlation = self._correlation(connection, location) if waves else 0.0
        if not errors:
            return None
        for own in errors.values():
            if "peak_period" in own:
                own.setdefault("spectral_period", own["peak_period"])
        first = next(iter(errors.values()))
        same = all(own == first for own in errors.values())
        return ModelUncertainty({None: first} if same else dict(errors), correlation)

    def _correlation(self, connection: sqlite3.Connection, location: Location) -> float:
        """Between the errors in wave height and period. That of Tm-1,0 goes before that of Tp."""
        if "uncertaintycorrelationfactor" not in table_names(connection):
            return 0.0
        pairs = defaultdict(set)
        for one, other, correlation in connection.execute(_CORRELATIONS, (location.id,)):
            loads = frozenset(_RESULTS.get(number, "") for number in (one, other))
            if loads <= ERROR_VARIABLE.keys() and len({ERROR_VARIABLE[load] for load in loads}) == 2:
                pairs[loads].add(float(correlation))
        of_waves = [pairs.pop(frozenset({"significant_wave_height", period}), set()) for period in _PERIODS]
        found = of_waves[0] or of_waves[1] or {0.0}
        if len(found) > 1 or any(values != {0.0} for values in pairs.values()):
            raise InputError(
                f"{self.path} correlates the model errors at {location.name} with that of the water level, or by "
                "closing situation. reliab takes one correlation, between wave height and period. "
                "Turn the database's model uncertainty off, and give it in a site part of your own."
            )
        return found.pop()


def read_database(path: str | Path) -> Database:
    """Read the water system and the locations of a load database."""
    path = Path(path)
    with connect(path) as connection:
        tables = table_names(connection)
        if absent := [table for table in _TABLES if table.lower() not in tables]:
            raise InputError(
                f"{path} is an SQLite file but not a WBI load database: it has no table {absent[0]}. "
                "Give the database of a dike section, not its .config or the HLCD file."
            )
        general = connection.execute("SELECT GeneralId, NameRegion FROM General").fetchone()
        query = "SELECT HRDLocationId, Name, XCoordinate, YCoordinate, WaterLevelCorrection FROM HRDLocations"
        locations = [
            Location(int(number), str(name), _coordinate(x), _coordinate(y), float(correction or 0))
            for number, name, x, y, correction in connection.execute(query)
        ]
        if general is None or not locations:
            raise InputError(f"{path} is an empty load database: it names no water system or no location.")
        inputs = tuple(number for (number,) in connection.execute("SELECT InputVariableId FROM HRDInputVariables"))
        return Database(path, int(general[0]), str(general[1]), tuple(sorted(locations, key=lambda p: p.name)), inputs)


def _coordinate(cell: Any) -> float | None:
    try:
        return float(cell)
    except (TypeError, ValueError):
        return None


def _is_gap(load: str, column: Array) -> Any:
    lowest = _LOWEST_LEVEL if load.endswith("level") else -360 if load.endswith("direction") else -0.5
    return ~(np.isfinite(column) & (column >= lowest))


def _completed(results: dict[str, Array], wind_direction: Array) -> dict[str, Array]:
    """The results with what follows from the others: a calm needs no period or direction, and one period will do."""
    if "significant_wave_height" in results:
        calm = results["significant_wave_height"] == 0
        for load in results.keys() & {"wave_direction", *_PERIODS}:
            stand_in = wind_direction if load == "wave_direction" else 0.0
            results[load] = np.where(calm & _is_gap(load, results[load]), stand_in, results[load])
    spectral, peak = (results.get(load, np.full(len(wind_direction), np.nan)) for load in _PERIODS)
    if "peak_period" in results:
        spectral = np.where(_is_gap("spectral_period", spectral), peak / PEAK_PER_SPECTRAL_PERIOD, spectral)
        peak = np.where(_is_gap("peak_period", peak), spectral * PEAK_PER_SPECTRAL_PERIOD, peak)
        results |= {"spectral_period": spectral, "peak_period": peak}
    return results
