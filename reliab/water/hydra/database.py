"""Reader of WBI hydraulic load databases (Dutch: HRD, hydraulische randvoorwaardendatabase)."""

import difflib
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.water.local.load_table import LoadTable
from reliab.water.local.uncertainty import ERROR_VARIABLE, ModelError, ModelUncertainty

# Column names differ between databases; these identifiers do not.
_INPUTS = {
    **dict.fromkeys((1, 2, 3, 4, 5), "discharge"),
    **dict.fromkeys((7, 8), "lake_level"),
    9: "wind_speed",
    10: "water_level",
}
_RESULTS = {
    1: "water_level",
    2: "significant_wave_height",
    4: "peak_period",
    6: "spectral_period",
    7: "wave_direction",
}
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
_RUNS = """
    SELECT HydroDynamicDataId, Direction, ClosingSituationId
    FROM HydroDynamicData LEFT JOIN HRDWindDirections USING (HRDWindDirectionId)
    WHERE HRDLocationId = ? ORDER BY HydroDynamicDataId"""
_INPUT_VALUES = """
    SELECT HydroDynamicDataId, InputVariableId,
        CASE WHEN typeof(Value) != 'text' THEN Value END * coalesce(UnitFactor, 1)
    FROM HydroDynamicInputData JOIN HRDInputVariables USING (HRDInputColumnId)
    WHERE HydroDynamicDataId IN (SELECT HydroDynamicDataId FROM HydroDynamicData WHERE HRDLocationId = ?)"""
_RESULT_VALUES = """
    SELECT HydroDynamicDataId, ResultVariableId,
        CASE WHEN typeof(Value) != 'text' THEN Value END * coalesce(UnitFactor, 1)
    FROM HydroDynamicResultData JOIN HRDResultVariables USING (HRDResultColumnId)
    WHERE HydroDynamicDataId IN (SELECT HydroDynamicDataId FROM HydroDynamicData WHERE HRDLocationId = ?)"""
_MEAN_LEVEL = """
    SELECT avg(Value * coalesce(UnitFactor, 1))
    FROM HydroDynamicResultData JOIN HRDResultVariables USING (HRDResultColumnId)
    WHERE ResultVariableId = 1
        AND HydroDynamicDataId IN (SELECT HydroDynamicDataId FROM HydroDynamicData WHERE HRDLocationId = ?)"""
_ERRORS = """
    SELECT ClosingSituationId, ResultVariableId, Mean, Standarddeviation
    FROM UncertaintyModelFactor JOIN HRDResultVariables USING (HRDResultColumnId)
    WHERE HRDLocationId = ? AND Mean IS NOT NULL AND Standarddeviation IS NOT NULL"""


@dataclass(frozen=True)
class Location:
    """An output point, in RD coordinates (m), with the database's correction to its water level (m)."""

    id: int
    name: str
    x: float
    y: float
    water_level_correction: float


@dataclass(frozen=True)
class Database:
    """What a load database holds. Each method opens the file read-only, and closes it again."""

    path: Path
    system_id: int
    system_name: str
    locations: tuple[Location, ...]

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

    def load_table(self, name: str) -> LoadTable:
        """A location's model runs, by ``wind_direction``, and by ``barrier_state`` if there are several.

        The barrier state is the database's number of the closing situation. The location's
        correction is added to the water levels that the table gives.
        """
        location = self.location(name)
        with _connect(self.path) as connection:
            runs, inputs, results = (
                np.array(connection.execute(query, (location.id,)).fetchall(), float).reshape(-1, 3)
                for query in (_RUNS, _INPUT_VALUES, _RESULT_VALUES)
            )
        if not (runs.size and inputs.size and results.size):
            raise InputError(f"{self.path} holds no loads for {name}. Choose another location.")
        if unknown := set(inputs[:, 1]) - set(_INPUTS):
            raise InputError(f"{self.path} has input variable {min(unknown):g}, which reliab does not know.")
        columns = {"wind_direction": runs[:, 1]}
        if np.ptp(runs[:, 2]) != 0:
            columns["barrier_state"] = runs[:, 2]
        keys = tuple(columns)
        given, computed = _columns(runs, inputs, _INPUTS), _columns(runs, results, _RESULTS)
        if "water_level" in computed:
            computed["water_level"] += location.water_level_correction
        columns |= computed | given
        try:
            for load, column in columns.items():
                lowest = _LOWEST_LEVEL if load.endswith("level") else -360 if load.endswith("direction") else -0.5
                if gaps := np.count_nonzero(~(np.isfinite(column) & (column >= lowest))):
                    raise InputError(f"{gaps} of its {column.size} model runs lack {load}.")
            return LoadTable.from_rows(columns, sorted(given), keys)
        except InputError as error:
            raise InputError(f"{self.path} is incomplete at {name}. {error}") from None

    def mean_level(self, name: str) -> float:
        """The mean water level of a location's model runs."""
        with _connect(self.path) as connection:
            (level,) = connection.execute(_MEAN_LEVEL, (self.location(name).id,)).fetchone()
        if level is None:
            raise InputError(f"{self.path} holds no loads for {name}. Choose another location.")
        return float(level)

    def model_uncertainty(self, name: str) -> ModelUncertainty | None:
        """A location's model uncertainty, or None if the database gives none."""
        location = self.location(name)
        errors: dict[float | None, dict[str, ModelError]] = defaultdict(dict)
        with _connect(self.path) as connection:
            tables = _table_names(connection)
            if "uncertaintymodelfactor" not in tables:
                return None
            for state, variable, mean, std in connection.execute(_ERRORS, (location.id,)):
                if _RESULTS.get(variable) in ERROR_VARIABLE:
                    errors[float(state)][_RESULTS[variable]] = ModelError(float(mean), float(std))
            if "uncertaintycorrelationfactor" in tables:
                query = "SELECT 1 FROM UncertaintyCorrelationFactor WHERE HRDLocationId = ? AND Correlation != 0"
                if connection.execute(query, (location.id,)).fetchone():
                    raise InputError(
                        f"{self.path} correlates the model errors at {name}, which reliab does not read. "
                        "Turn the database's model uncertainty off and give it in a site part of your own."
                    )
        if not errors:
            return None
        first = next(iter(errors.values()))
        return ModelUncertainty({None: first} if all(e == first for e in errors.values()) else dict(errors))


def read_database(path: str | Path) -> Database:
    """Read the water system and the locations of a load database."""
    path = Path(path)
    with _connect(path) as connection:
        tables = _table_names(connection)
        if absent := [table for table in _TABLES if table.lower() not in tables]:
            raise InputError(
                f"{path} is an SQLite file but not a WBI load database: it has no table {absent[0]}. "
                "Give the database of a dike section, not its .config or the HLCD file."
            )
        general = connection.execute("SELECT GeneralId, NameRegion FROM General").fetchone()
        query = "SELECT HRDLocationId, Name, XCoordinate, YCoordinate, WaterLevelCorrection FROM HRDLocations"
        locations = [
            Location(int(number), str(name), float(x), float(y), float(correction or 0))
            for number, name, x, y, correction in connection.execute(query)
        ]
        if general is None or not locations:
            raise InputError(f"{path} is an empty load database: it names no water system or no location.")
        return Database(path, int(general[0]), str(general[1]), tuple(sorted(locations, key=lambda p: p.name)))


def _columns(runs: np.ndarray, rows: np.ndarray, names: dict[int, str]) -> dict[str, np.ndarray]:
    """Rows of (run, variable, value) as one column per variable, with NaN where a run lacks it."""
    columns = {}
    for variable, name in names.items():
        own = rows[rows[:, 1] == variable]
        if own.size:
            columns[name] = np.full(len(runs), np.nan)
            columns[name][np.searchsorted(runs[:, 0], own[:, 0])] = own[:, 2]
    return columns


def _table_names(connection: sqlite3.Connection) -> set[str]:
    return {row[0] for row in connection.execute("SELECT lower(name) FROM sqlite_master WHERE type = 'table'")}


@contextmanager
def _connect(path: Path) -> Iterator[sqlite3.Connection]:
    _check_file(path)
    try:
        # immutable: SQLite takes no lock and leaves no journal beside the file
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro&immutable=1", uri=True)) as connection:
            yield connection
    except InputError:
        raise
    except (sqlite3.Error, TypeError, ValueError) as error:
        raise InputError(f"{path} is damaged or not a WBI load database ({error}). Fetch it again.") from None


def _check_file(path: Path) -> None:
    """Compare the file with its SQLite header, which states the page size and the number of pages."""
    if not path.is_file():
        raise InputError(f"There is no database file {path}.")
    try:
        with path.open("rb") as file:
            header = file.read(100)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not header.startswith(b"SQLite format 3\0"):
        raise InputError(f"{path} is not an SQLite file. Give a WBI load database (.sqlite), unzipped.")
    page_size = int.from_bytes(header[16:18])
    count_is_current = header[24:28] == header[92:96]
    pages = int.from_bytes(header[28:32]) if count_is_current else 1
    expected, size = max(pages * (65536 if page_size == 1 else page_size), 100), path.stat().st_size
    if size < expected:
        raise InputError(f"{path} is truncated: it has {size:,} of {expected:,} bytes. Fetch it again.")
