"""The `[[site]]` tables that give local loads: `triangle`, `table` and `database`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from reliab.base.errors import InputError, nearest, unknown
from reliab.core.site import Site
from reliab.files.sections import Context, Section, TableFile
from reliab.probability.marginals import Marginal, Normal
from reliab.tables.layout import fold
from reliab.water.coast.model import CoastalClimate
from reliab.water.coast.triangles import Station, Triangle
from reliab.water.hydra.database import Database, read_database
from reliab.water.hydra.europoort import is_on_sea_side
from reliab.water.hydra.systems import SYSTEMS, water_system
from reliab.water.local.load_table import LoadTable
from reliab.water.local.uncertainty import ERROR_VARIABLE, ModelUncertainty, NormalInClasses

_DISCRETE = ("wind_direction", "wind_sector", "barrier_state", "storm_duration")
_UNITS = {"wind_speed": "m/s", "discharge": "m³/s", "wind_direction": "°", "wave_direction": "°"}
_LOCAL = ("water_level", "significant_wave_height", "spectral_period", "peak_period", "wave_direction")
_ALSO_CALLED = {
    other: name
    for name, others in {
        "water_level": "h wl level waterstand",
        "significant_wave_height": "hs hm0 wave_height golfhoogte",
        "spectral_period": "tm tm10 tm-1,0 tspec",
        "peak_period": "tp piekperiode",
        "wave_direction": "dir direction wdir mwd theta golfrichting",
    }.items()
    for other in others.split()
}


class _Corrected(Section):
    correction: float = Field(0.0, description="Added to the local water level (m).")
    assessment_level: float | None = Field(None, description="Correct the water level to this one (toetspeil)...")
    assessment_return_period: float | None = Field(None, ge=1, description="...at this return period.")

    @model_validator(mode="after")
    def _one_correction(self) -> Self:
        if (self.assessment_level is None) != (self.assessment_return_period is None):
            raise ValueError("give assessment_level and assessment_return_period together.")
        if self.assessment_level is not None and self.correction:
            raise ValueError("give a correction or an assessment_level, not both.")
        return self

    def _corrected(self, triangle: Triangle, context: Context) -> Triangle:
        climate = context.model
        if isinstance(climate, CoastalClimate):
            for station in triangle.weights.keys() - set(climate.stations):
                raise InputError(f"this location needs the station '{station}'. Add it to [model.sea_level].")
        if self.assessment_level is None or self.assessment_return_period is None:
            return replace(triangle, correction=triangle.correction + self.correction)
        if not isinstance(climate, CoastalClimate):
            raise InputError('assessment_level needs a [model] of kind "coast". Give a correction instead.')
        level = climate.level_at(triangle.weights, self.assessment_return_period)
        return replace(triangle, correction=self.assessment_level - level)


class TriangleSection(_Corrected):
    """The water level at a point, from the sea level at three stations.

    The level lies on the plane through the three stations' levels (TNO report 2003-CI-R0032, section 2.3).

    Attributes:
        x: Of the point, in the same coordinates as the stations.
        y: Likewise.
        region: A stretch of coast whose stations are known.
        stations: Instead of a region: three times [name, x, y].
    """

    x: float
    y: float
    region: str | None = None
    stations: list[tuple[str, float, float]] | None = Field(None, min_length=3, max_length=3)

    def build(self, context: Context) -> Triangle:
        if self.region is not None and self.stations is None:
            return self._corrected(Triangle.in_region(self.region, self.x, self.y), context)
        if self.region is not None or self.stations is None:
            raise InputError("give either a region, or stations as three times [name, x, y].")
        first, second, third = (Station(*each) for each in self.stations)
        return self._corrected(Triangle((first, second, third), self.x, self.y), context)


class TableSection(Section, TableFile):
    """Local loads from a file with one row per model run.

    Attributes:
        at_nodes: Whether Z is computed at the table's nodes and interpolated, instead of the loads.
    """

    inputs: list[str] = Field(min_length=1, description="The columns to look up by.")
    repair: list[str] = Field(default_factory=list, description="Inputs along which no load may fall.")
    at_nodes: bool = False
    repair_load: str | None = Field(None, description="With at_nodes: the input along which no load level falls.")
    location: str | None = Field(None, coerce_numbers_to_str=True, description="Stands before each result's name.")

    def build(self, context: Context) -> LoadTable:
        headers = {name: f"{self.location}.{name}" if self.location else name for name in _LOCAL}
        headers |= {name: name for name in self.inputs}
        table = self.read(context.folder, list(headers.values()))
        results = [name for name in _LOCAL if headers[name] in table and name not in self.inputs]
        if not results:
            if located := {name.rpartition(".")[0]: None for name in table.columns if "." in name}:
                raise InputError(unknown("location", self.location or "", located))
            wanted = ", ".join(headers[name] for name in _LOCAL)
            raise InputError(f"{self.file} has no column of results. Name them {wanted}.")
        columns = {name: table.numbers(headers[name]) for name in (*self.inputs, *results)}
        for name in columns:
            table.require_unit(headers[name], _UNITS.get(name, "m" if name.endswith(("level", "height")) else ""))
        for name in set(results) & set(_LOCAL[1:4]):
            for row in np.flatnonzero(columns[name] < 0):
                raise InputError(
                    f"{table.place(int(row), headers[name])} is negative. Give 0 where there are no waves."
                )
        table.require_unique(self.inputs, zip(*(columns[name].tolist() for name in self.inputs), strict=True))
        keys = [name for name in self.inputs if name in _DISCRETE]
        loads = LoadTable.from_rows(columns, [name for name in self.inputs if name not in keys], keys)
        loads = _repaired(loads, self.repair, set(_LOCAL) - {"wave_direction"})
        doubts = (*table.remarks, *self._misnamed(table.columns, headers, [*self.inputs, *results]))
        return replace(loads, at_nodes=self.at_nodes, repair_load=self.repair_load, doubts=doubts)

    def _misnamed(self, columns: tuple[str, ...], headers: dict[str, str], used: list[str]) -> Iterator[str]:
        """A warning for each column that is not read, and resembles a result that the table lacks."""
        lacking = [name for name in _LOCAL if name not in used]
        prefix = fold(f"{self.location}.") if self.location else ""
        for column in columns:
            name = fold(column).removeprefix(prefix)
            if "." in name or name in used or not fold(column).startswith(prefix):
                continue
            if (meant := _ALSO_CALLED.get(name) or nearest(name, lacking, cutoff=0.7)) in lacking:
                advice = f"If it holds {meant}, call it {headers[meant]}."
                yield f"The column '{column}' of {self.file} is not used. {advice}"


class DatabaseSection(_Corrected):
    """One location of a WBI load database.

    Attributes:
        path: Of the SQLite file, relative to the problem file.
        location: Which of its locations.
        waves: Whether to take the waves from it too.
        model_uncertainty: Whether to add its model errors as random variables.
        at_nodes: Whether Z is computed at the table's nodes and interpolated, instead of the loads.
    """

    path: str
    location: str = Field(coerce_numbers_to_str=True)
    water_system: int | None = Field(None, description="The database's number of the system that the model is for.")
    region: str | None = Field(None, description="On the coast: the stations that give the local water level.")
    waves: bool = True
    model_uncertainty: bool = False
    water_level_classes: int = Field(0, ge=0, le=99, description="Of the water level's error; 0 keeps it normal.")
    repair: list[str] = Field(default_factory=list, description="Inputs along which the water level may not fall.")
    at_nodes: bool = True
    repair_load: str | None = Field(None, description="With at_nodes: the input along which no load level falls.")
    sea_side: bool | None = Field(None, description="On a tidal river: the side of the barrier that the model is for.")

    def variables(self, context: Context) -> dict[str, Marginal]:
        if not self.model_uncertainty:
            return {}
        errors: dict[str, Marginal] = dict.fromkeys(self._uncertainty(self._database(context)).variables, Normal(0, 1))
        if self.water_level_classes and (name := ERROR_VARIABLE["water_level"]) in errors:
            errors[name] = NormalInClasses(self.water_level_classes)
        return errors

    def build(self, context: Context) -> list[Site]:
        database = self._database(context)
        point = database.location(self.location)
        parts: list[Site] = []
        if self.region is not None:
            if point.x is None or point.y is None:
                raise InputError(f"{self.path} has no coordinates for {point.name}, and the water level needs them.")
            triangle = Triangle.in_region(self.region, point.x, point.y, point.water_level_correction)
            parts.append(self._corrected(triangle, context))
        elif self.correction or self.assessment_level is not None:
            raise InputError("a correction applies on the coast, and needs a region.")
        if self.waves or self.region is None:
            parts.append(self._table(database, context))
        return [*parts, self._uncertainty(database)] if self.model_uncertainty else parts

    def _table(self, database: Database, context: Context) -> LoadTable:
        table = database.load_table(self.location, self.waves)
        if isinstance(context.model, CoastalClimate) and table.keys == ("wind_direction",):
            for sector in context.model.sectors:
                table.grid(wind_direction=sector.direction)  # refuses a direction that it lacks
        if self.sea_side is not None and self.sea_side != is_on_sea_side(table):
            raise InputError(
                f"{self.location} lies {'behind' if self.sea_side else 'on the sea side of'} the Europoort barrier, "
                "and this file's barrier is for the other side. Write a file for it with `reliab hydra`."
            )
        # Hydra-NL repairs the water level and the load level. A wave period may well fall as the wind rises.
        table = _repaired(table, self.repair, {"water_level"})
        # Without waves the load is the water level itself, and the two ways to interpolate are one.
        return replace(table, at_nodes=self.at_nodes, repair_load=self.repair_load) if self.waves else table

    def _database(self, context: Context) -> Database:
        database = read_database(context.folder / self.path)
        if self.water_system not in (None, database.system_id):
            raise InputError(
                f"{self.path} is of water system {database.system_id} ({database.system_name}), and this file's "
                f"statistics are for {self.water_system}. Write a new file with `reliab hydra`."
            )
        if self.water_system in SYSTEMS:
            water_system(database)  # refuses the loads of another river or lake
        return database

    def _uncertainty(self, database: Database) -> ModelUncertainty:
        return database.model_uncertainty(self.location, self.waves) or ModelUncertainty({None: {}})


def _repaired(table: LoadTable, along: list[str], quantities: set[str]) -> LoadTable:
    axes = [name for name in table.inputs if name not in table.keys]
    for name in set(along) - set(axes):
        raise InputError(f"repair: {unknown('input', name, axes)}")
    for quantity in quantities & set(table.outputs) if along else ():
        table = table.repaired(quantity, along)
    return table
