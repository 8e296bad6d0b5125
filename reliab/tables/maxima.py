"""A table of annual maxima: which column holds the years, and which the values."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.tables.cells import is_missing, is_number, quote
from reliab.tables.dates import is_date
from reliab.tables.layout import fold
from reliab.tables.table import Table

_YEAR_NAME = re.compile(r"(\w*_)?(year|jaar|jaartal|yr|winter|season|seizoen)|wateryear")
_YEAR = re.compile(r"(1[5-9]\d\d|2[01]\d\d)([.,]0+|\s*[-/–]\s*\d\d(\d\d)?)?")  # 1990, or the winter 1990/91
_YEAR_IN_DATE = re.compile(r"(?<!\d)(1[5-9]\d\d|2[01]\d\d)")
_VALUE_NAME = re.compile(r"max|peak|piek|level|stand|discharge|afvoer|debiet|flow|value|waarde|height|hoogte|speed")
_OTHER_NAME = re.compile(r"month|maand|day|dag|hour|uur|rank|rang|nr|no|id|index|count|aantal")


@dataclass(frozen=True, eq=False)
class Maxima:
    """The values of one column, without the years that have none.

    Attributes:
        years: Of each value, if the table tells.
        remarks: Choices that were made in reading, to tell the user.
    """

    values: Array
    years: Array | None
    name: str
    unit: str
    remarks: tuple[str, ...]


def annual_maxima(table: Table, column: str | None = None) -> Maxima:
    """The maxima in `column`; by default in the column of numbers beside the years or dates."""
    remarks = list(table.remarks)
    chosen = None if column is None else table.position(column)
    times = _time_column(table, chosen)
    if chosen is None:
        chosen, *others = _value_columns(table, times)
        if others:
            names = ", ".join(quote(table.columns[each]) for each in others[:10])
            if times is None:
                raise InputError(
                    f"{table.source} has numbers in {quote(table.columns[chosen])}, {names}. Choose one with --column."
                )
            remarks.append(f"Took the column {quote(table.columns[chosen])}, not {names}. --column chooses another.")
    table.refuse_gap_codes(chosen)
    present = np.flatnonzero(~np.isnan(table.numbers(chosen, missing=np.nan))).tolist()
    if gaps := len(table) - len(present):
        remarks.append(f"Left out {gaps} of the {len(table)} rows, which have no value.")
    table = table.take(present)
    years = None if times is None else _years(table, times)
    return Maxima(table.numbers(chosen), years, table.columns[chosen], table.units[chosen], tuple(remarks))


def _filled(cells: Sequence[str]) -> list[str]:
    return [cell for cell in cells if not is_missing(cell)]


def _time_column(table: Table, taken: int | None) -> int | None:
    """The column that is named for years, or else the first that looks like years or dates."""
    free = [position for position in range(len(table.columns)) if position != taken]
    named = [
        p
        for p in free
        if _YEAR_NAME.fullmatch(fold(table.columns[p])) and not _VALUE_NAME.search(fold(table.columns[p]))
    ]
    alike = [
        position
        for position in (free if len(table.columns) > 1 else ())
        if (cells := _filled(table.cells[position])) and all(_YEAR.fullmatch(c) or is_date(c) for c in cells)
        if not (_VALUE_NAME.search(fold(table.columns[position])) and is_number(cells[0]))
    ]
    return next(iter([position for position in named if _filled(table.cells[position])] or alike), None)


def _value_columns(table: Table, times: int | None) -> list[int]:
    """The columns that may hold the maxima, the likeliest first."""
    found = []
    for position, name in enumerate(map(fold, table.columns)):
        cells = _filled(table.cells[position])
        counts_rows = any(cells == [str(first + row) for row in range(len(cells))] for first in (0, 1))
        numeric = 2 * sum(is_number(cell) for cell in cells) > len(cells) and len(set(cells)) > 1
        if numeric and position != times and not counts_rows and not _OTHER_NAME.fullmatch(name):
            found.append(position)
    if not found:
        names = ", ".join(map(quote, table.columns[:20]))
        raise InputError(f"{table.source} has no column of maxima among {names}. Choose one with --column.")
    found.sort(key=lambda position: position < (times or 0))
    return [position for position in found if _VALUE_NAME.search(fold(table.columns[position]))] or found


def _years(table: Table, position: int) -> Array | None:
    """The year of each row. A winter can give one calendar year two maxima, but not more rows than years in all."""
    cells = table.text(position)
    dated = any(is_date(cell) and not _YEAR.fullmatch(cell) for cell in cells)
    found = [_YEAR_IN_DATE.search(cell) if dated else re.match(r"\d+", cell) for cell in cells]
    if not (cells and all(found)):
        return None
    years = np.array([float(match[0]) for match in found if match])
    distinct, counts = np.unique(years, return_counts=True)
    if counts.max() > 2 or len(years) > np.ptp(years) + 3:
        raise InputError(
            f"{table.source} has {counts.max()} rows for {distinct[counts.argmax()]:.0f}, and {len(years):,} for "
            f"{len(distinct)} years in all. Give one maximum for each year; `reliab storms` takes a measured series."
        )
    table.require_unique(position, cells)
    return years
