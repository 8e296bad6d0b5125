"""The model runs of one location in a load database, as a column for each variable.

The schema of 2017 calls a run's key HydroDynamicDataId, and that of 2023 HydraulicLoadId. In the latter, all locations
may share their runs; the location then stands beside each result. The columns tell which schema a file has.
"""

import sqlite3
from collections.abc import Collection
from itertools import chain

import numpy as np

from reliab.base.values import Array
from reliab.water.hydra.sqlite import column_names

_TABLES = ("HydroDynamicData", "HydroDynamicInputData", "HydroDynamicResultData")
_NUMBER = "CASE WHEN typeof(Value) IN ('real', 'integer') THEN Value ELSE -9e999 END"  # −∞ for text or an empty cell


class Runs:
    """The runs of one location. Every column has a value for each run, in one order; NaN where the run lacks it."""

    def __init__(self, connection: sqlite3.Connection, location: int) -> None:
        self._connection, self._location = connection, location
        of_runs, of_inputs, of_results = (column_names(connection, table) for table in _TABLES)
        self._key = "HydraulicLoadId" if "hydraulicloadid" in of_runs & of_inputs & of_results else "HydroDynamicDataId"
        self._own_results = "hrdlocationid" in of_results
        holder = "HydroDynamicData" if "hrdlocationid" in of_runs else "HydroDynamicResultData"
        self._among = f"IN (SELECT {self._key} FROM {holder} WHERE HRDLocationId = :location)"
        query = f"""
            SELECT {self._key}, Direction, ClosingSituationId
            FROM HydroDynamicData LEFT JOIN HRDWindDirections USING (HRDWindDirectionId)
            WHERE {self._key} {self._among} ORDER BY 1"""
        self._keys, self.directions, self.closing_situations = self._numbers(query, 3)
        if self._keys.size and np.all(np.diff(self._keys) == 1):  # as is usual, and twice as fast to read
            self._among = f"BETWEEN {self._keys[0]:.0f} AND {self._keys[-1]:.0f}"

    def inputs(self) -> dict[int, Array]:
        """What the runs were made for, by InputVariableId."""
        return self._columns("Input", None)

    def results(self, wanted: Collection[int]) -> dict[int, Array]:
        """What they gave, by ResultVariableId."""
        return self._columns("Result", wanted)

    def _columns(self, kind: str, wanted: Collection[int] | None) -> dict[int, Array]:
        """The database has a row for each value. It makes a row for each run of those faster than Python does."""
        query = f"SELECT HRD{kind}ColumnId, {kind}VariableId, coalesce(UnitFactor, 1) FROM HRD{kind}Variables"
        variables = [row for row in self._connection.execute(query) if wanted is None or row[1] in wanted]
        if not variables:
            return {}
        ids = {f"column{number}": column for number, (column, _, _) in enumerate(variables)}
        cells = ", ".join(f"max({_NUMBER}) FILTER (WHERE HRD{kind}ColumnId = :{name})" for name in ids)
        own_rows = "AND HRDLocationId = :location" if kind == "Result" and self._own_results else ""
        query = f"""
            SELECT {self._key}, {cells} FROM HydroDynamic{kind}Data
            WHERE {self._key} {self._among} {own_rows} GROUP BY 1"""
        keys, *values = self._numbers(query, 1 + len(ids), **ids)
        runs, columns = np.searchsorted(self._keys, keys), {}
        for (_, variable, factor), numbers in zip(variables, values, strict=True):
            if not np.isnan(numbers).all():  # or this location does not have the variable
                columns[variable] = np.full(len(self._keys), np.nan)
                columns[variable][runs] = np.where(np.isfinite(numbers), numbers, np.nan) * factor
        return columns

    def _numbers(self, query: str, width: int, **values: float) -> Array:
        """The answer to a query, with a row for each of its columns."""
        rows = self._connection.execute(query, {"location": self._location, **values})
        return np.fromiter(chain.from_iterable(rows), float).reshape(-1, width).T
