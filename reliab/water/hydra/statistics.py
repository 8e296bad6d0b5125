"""Readers of Hydra-NL statistics files: columns of numbers below comment lines."""

from contextlib import suppress
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.tabulated import ExceedanceTable
from reliab.tables import read_numbers, read_table
from reliab.tables.text import read_text
from reliab.water.hydra.sqlite import connect, is_sqlite

CLOSING_TABLE = "Sluitfunctie Europoortkering"
_CLOSING_COLUMNS = ("windrichting", "afvoer", "windsnelheid", "zeewaterstand")
_INDEPENDENT = -99.0
_ROUNDING_OF_SUM = 2e-3  # sixteen probabilities of three or four decimals


def read_columns(path: Path, columns: int) -> Array:
    """The numbers of a file that must have so many columns, such as 2 for top durations."""
    numbers = read_numbers(path, comments="*%")
    if numbers.shape[1] != columns:
        raise InputError(
            f"{path} has {numbers.shape[1]} columns where {columns} are needed. "
            "Check that it is the right kind of statistics, for the same number of wind sectors."
        )
    return numbers


def read_directions(path: Path) -> tuple[Array, Array]:
    """The wind directions (degrees) and their probabilities, which sum to one."""
    directions, probabilities = read_columns(path, 2).T
    if probabilities.min() < 0 or abs(probabilities.sum() - 1) > _ROUNDING_OF_SUM:
        raise InputError(
            f"{path}: the probabilities of the wind directions sum to {probabilities.sum():.4g}. "
            "They must sum to 1, and none may be negative."
        )
    return directions, probabilities / probabilities.sum()


def read_exceedance(path: Path, sectors: int = 1) -> tuple[ExceedanceTable, ...]:
    """One table per wind sector, in the order of the file of directions; one in all for peaks."""
    values, *columns = read_columns(path, 1 + sectors).T
    tables = []
    for number, probabilities in enumerate(columns, start=2):
        try:
            tables.append(ExceedanceTable(values, probabilities))
        except InputError as error:
            raise InputError(f"{path}, column {number}: {error}") from None
    return tuple(tables)


def read_spreads(path: Path, sectors: int) -> tuple[float | None, ...]:
    """The spread s of the correlation model per sector (Dutch: sigmafunctie); None means independent."""
    spreads = read_columns(path, 1 + sectors)[:, 1:]
    if np.any(spreads != spreads[0]):
        raise InputError(f"{path}: the spread varies with the sea level. reliab takes one spread per sector.")
    if np.any((spreads <= 0) & (spreads != _INDEPENDENT)):
        raise InputError(f"{path}: a spread must be positive, or -99 for independence.")
    return tuple(None if spread == _INDEPENDENT else float(spread) for spread in spreads[0])


def read_closing_levels(path: Path) -> Array:
    """Rows of wind direction, discharge, wind speed and closing level, from a table or a load database that has one."""
    if is_sqlite(path):
        with connect(path) as connection:
            rows = connection.execute(f"SELECT {', '.join(_CLOSING_COLUMNS)} FROM [{CLOSING_TABLE}]").fetchall()
            return np.array(rows, float).reshape(-1, len(_CLOSING_COLUMNS))
    header, *lines = read_text(path).splitlines() or [""]
    if header.startswith(";".join(_CLOSING_COLUMNS) + ";") and lines:  # as published, it needs no search for a layout
        with suppress(ValueError):
            return np.loadtxt(lines, delimiter=";", usecols=range(len(_CLOSING_COLUMNS)), ndmin=2)
    table = read_table(path, expect=_CLOSING_COLUMNS)
    return np.column_stack([table.numbers(name) for name in _CLOSING_COLUMNS])
