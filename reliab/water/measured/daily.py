"""Reading a series of run-up into the highest value of each day, season by season."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.tables import Table, read_table
from reliab.tables.cells import GAP_CODES, is_number
from reliab.tables.dates import DAY
from reliab.tables.layout import fold
from reliab.tables.timing import TimeColumns
from reliab.tables.units import normal_unit
from reliab.water.measured.choice import Conventions
from reliab.water.measured.columns import stated_unit
from reliab.water.measured.series import LEVEL, Times

_HIGHEST = 15.0  # m; anything beyond is another unit, or a code for "missing"
_HEADERS = ("run_up", "runup", "wave_run_up", "golfoploop", "oploop", "z2")
_MONTH_STARTS = np.cumsum([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_YEAR = 365
_WHOLE_DAY = 0.75  # of the usual number of values; with fewer, the day's highest may well have been missed


@dataclass(frozen=True)
class Seasons:
    """Run-up in m, with a row for each season, a column for each of its days, and NaN in gaps."""

    values: Array
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def read_seasons(path: Path, months: tuple[int, int], conventions: Conventions) -> Seasons:
    """The days from the start of the first of `months` to the end of the last, without 29 February."""
    table = read_table(
        path,
        decimal=conventions.decimal,
        date_order=conventions.date_order,
        sheet=conventions.sheet,
        expect=[*_HEADERS, "date", "datum", "time", "tijd", *filter(None, [conventions.column])],
        flags=True,
    )
    timing = TimeColumns.of(table)
    times = timing.seconds()
    readings = _metres(table, _column(table, {*timing.date, *timing.clock}, conventions.column), conventions)

    days, of_row = np.unique(times // DAY, return_inverse=True)
    usual = int(np.median(np.bincount(of_row)))
    if usual == 1:  # in an hourly series the end of summer time repeats an hour, which does a maximum no harm
        table.require_unique(timing.date[-1], of_row.tolist())
    highest = np.full(len(days), np.nan)
    np.fmax.at(highest, of_row, readings)
    partial = ~np.isnan(highest) & (np.bincount(of_row, ~np.isnan(readings)) < _WHOLE_DAY * usual)
    highest[partial] = np.nan

    values, outside = _by_season(days, highest, months)
    notes = [f"Of {usual} values a day, the highest is taken."] if usual > 1 else []
    if outside:
        notes.append(f"{outside:,} days lie outside the season and are left out; --months sets it.")
    warnings = [f"{remark}." for remark in table.remarks]
    if (absent := np.flatnonzero(np.isnan(readings))).size:
        rows = ", ".join(str(table.lines[row]) for row in absent[:3]) + (", ..." if absent.size > 3 else "")
        warnings.append(f"{table.source}: the run-up is missing in {absent.size:,} of {len(table):,} rows: {rows}.")
    if partial.any():
        warnings.append(f"Days with under {_WHOLE_DAY:.0%} of their {usual} values count as gaps: {partial.sum():,}.")
    return Seasons(values, tuple(notes), tuple(warnings))


def _column(table: Table, taken: set[int], chosen: str | None) -> int:
    """The column that was chosen, that is called run-up, or that alone holds numbers."""
    if chosen:
        return table.position(chosen)
    free = [position for position in range(len(table.columns)) if position not in taken]
    spellings = {*_HEADERS, *(f"{header}_{unit}" for header in _HEADERS for unit in LEVEL.factors)}
    named = [position for position in free if fold(table.columns[position]) in spellings]
    found = named or [position for position in free if any(map(is_number, table.cells[position]))]
    if len(found) != 1:
        raise InputError(
            f"{table.source}: cannot tell which of its columns ({', '.join(table.columns[:30])}) holds the run-up. "
            "Choose one with --column, or call it run_up."
        )
    return found[0]


def _metres(table: Table, position: int, conventions: Conventions) -> Array:
    unit = conventions.unit or stated_unit(table, position, LEVEL) or LEVEL.unit
    if (factor := LEVEL.factors.get(normal_unit(unit))) is None:
        raise InputError(f"{table.source}: the unit {unit!r} is not one of {', '.join(LEVEL.factors)}. Give --unit.")
    readings = table.numbers(position, missing=np.nan)
    readings[np.isin(readings, [*GAP_CODES, *conventions.gap_codes])] = np.nan
    if np.isnan(readings).all():
        raise InputError(f"{table.source}: the column {table.columns[position]!r} has no values. Choose another.")
    for row in np.flatnonzero(np.abs(readings * factor) > _HIGHEST)[:1]:
        raise InputError(
            f"{table.place(row, position)}: {readings[row]:g} {unit} is not a plausible run-up. If the unit is "
            f"another, say so (--unit cm, or [cm] in the header); if this marks a gap, give --missing={readings[row]:g}"
        )
    return readings * factor


def _by_season(days: Times, values: Array, months: tuple[int, int]) -> tuple[Array, int]:
    """The values laid out by season, and the number of days outside it."""
    dates = days.astype("datetime64[D]")
    in_months = dates.astype("datetime64[M]")
    year, month = np.divmod(in_months.astype(np.int64), 12)
    day = (dates - in_months).astype(np.int64)
    leap_day = (month == 1) & (day == 28)
    start = _MONTH_STARTS[months[0] - 1]
    length = (_MONTH_STARTS[months[1]] - start - 1) % _YEAR + 1
    season, column = np.divmod(year * _YEAR + _MONTH_STARTS[month] + day - start, _YEAR)
    inside = (column < length) & ~leap_day
    seasons, row = np.unique(season[inside], return_inverse=True)
    laid_out = np.full((len(seasons), length), np.nan)
    laid_out[row, column[inside]] = values[inside]
    return laid_out, int(np.count_nonzero(~inside & ~leap_day))
