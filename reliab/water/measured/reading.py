"""Reading measured series: telling the formats apart, and finding the columns of a user's table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo
from pathlib import Path

import numpy as np

from reliab.base.errors import InputError
from reliab.tables import Table, read_table
from reliab.tables.cells import is_number
from reliab.tables.dates import is_date, time_zone
from reliab.tables.layout import fold
from reliab.tables.text import decode, read_bytes
from reliab.tables.units import normal_unit
from reliab.tables.workbook import is_workbook
from reliab.water.measured import donar, knmi, waterinfo
from reliab.water.measured.series import (
    DISCHARGE,
    LEVEL,
    QUANTITIES,
    WIND_DIRECTION,
    WIND_SPEED,
    Quantity,
    Series,
    join,
    measured,
)

_HEADERS = {
    LEVEL.name: "sea_level water_level lake_level level h waterstand waterhoogte zeewaterstand meerpeil",
    DISCHARGE.name: "discharge afvoer debiet q",
    WIND_SPEED.name: "wind_speed windspeed wind windsnelheid speed",
    WIND_DIRECTION.name: "wind_direction winddirection wind_dir direction windrichting richting",
}
_DATE_HEADERS = ("datetime", "timestamp", "date", "datum", "time", "tijd", "tijdstip")
_CLOCK_HEADERS = ("time", "tijd", "tijdstip", "hour", "uur")
_UNIT_HEADERS = ("unit", "eenheid")
_VARIABLE_WIND = 990  # KNMI's code, which travels into tables made from its files


@dataclass(frozen=True)
class Conventions:
    """What a user's table does not say itself. DIA and KNMI files need none of this but `missing`."""

    column: str | None = None
    unit: str | None = None
    zone: str | None = None
    missing: tuple[float, ...] = ()
    decimal: str | None = None
    date_order: str | None = None
    sheet: str | None = None


def read_series(paths: Sequence[Path], conventions: Conventions) -> list[Series]:
    """One series for each quantity in the files, first the one that defines a storm."""
    units = [unit for quantity in QUANTITIES[:-1] for unit in quantity.factors]
    if conventions.unit and normal_unit(conventions.unit) not in units:
        raise InputError(f"the unit {conventions.unit!r} is not one of {', '.join(units)}")
    parts = [series for path in paths for series in _read_file(path, conventions)]
    if len(paths) > 1:
        parts = [part if part.zone_known else _with_zone_warning(part) for part in parts]
    groups = ([part for part in parts if part.quantity is quantity] for quantity in QUANTITIES)
    return [join(group) for group in groups if group]


def _with_zone_warning(series: Series) -> Series:
    warning = f"{series.source} names no time zone and is taken as UTC; if it is not, give --time-zone"
    return replace(series, warnings=(*series.warnings, warning))


def _read_file(path: Path, conventions: Conventions) -> list[Series]:
    content = read_bytes(path)
    text = "" if is_workbook(content) else decode(content, str(path))
    del content
    if donar.is_donar(text):
        return donar.read_donar(text, str(path), conventions.missing)
    # Both have dozens of columns, of which a few are kept.
    own = knmi.COLUMNS if knmi.is_knmi(text) else waterinfo.COLUMNS if waterinfo.is_waterinfo(text) else ()
    del text
    usual = [*" ".join(_HEADERS.values()).split(), *_DATE_HEADERS, *filter(None, [conventions.column])]
    table = read_table(
        path,
        decimal=conventions.decimal,
        date_order=conventions.date_order or ("dmy" if own is waterinfo.COLUMNS else None),
        sheet=conventions.sheet,
        expect=own or [*usual, *knmi.REQUIRED, *waterinfo.REQUIRED],
        others=not own,
        flags=True,
    )
    if all(name in table for name in knmi.REQUIRED):
        return knmi.read_knmi(table, conventions.missing)
    if all(name in table for name in waterinfo.REQUIRED):
        return waterinfo.read_waterinfo(table, conventions.zone, conventions.missing)
    return _read_table(table, conventions)


def _read_table(table: Table, conventions: Conventions) -> list[Series]:
    date, clock = time_columns(table)
    zone = time_zone(conventions.zone) if conventions.zone else _zone_in_header(table, date, clock)
    times = table.times(date, clock=clock, zone=zone or UTC).astype(np.int64)
    first = table.cells[date if clock is None else clock][0].upper()
    zone_known = zone is not None or (":" in first and first.endswith(("Z", "UTC", "GMT"))) or "+" in first
    columns = _value_columns(table, {date, clock}, conventions)

    series = []
    for quantity, position in columns:
        unit = stated_unit(table, position, quantity)
        if conventions.unit and normal_unit(conventions.unit) in quantity.factors:
            unit = conventions.unit
        one = measured(
            quantity,
            table.source,
            times,
            table.numbers(position, missing=np.nan),
            unit=unit or quantity.unit,
            missing=(*conventions.missing, *([_VARIABLE_WIND] if quantity is WIND_DIRECTION else [])),
            place=table.place,
        )
        series.append(replace(one, zone_known=zone_known))
    return series


def time_columns(table: Table) -> tuple[int, int | None]:
    """The column of dates, and that of the time of day if it stands apart."""
    names = list(map(fold, table.columns))
    dated = [position for position, cells in enumerate(table.cells) if is_date(cells[0])]
    named = [names.index(name) for name in _DATE_HEADERS if name in names]
    candidates = [position for position in named if position in dated] or dated or named
    if not candidates:
        raise InputError(f"{table.source} has no column of dates; its columns are {', '.join(table.columns)}")
    date = candidates[0]
    for position, name in enumerate(names):
        is_clock = name in _CLOCK_HEADERS or ":" in table.cells[position][0][1:3]
        if is_clock and position != date and position not in dated:
            return date, position
    return date, None


def _zone_in_header(table: Table, date: int, clock: int | None) -> tzinfo | None:
    """The zone in a header such as `time (MET)`."""
    stated = (table.units[clock] if clock is not None else "") or table.units[date]
    try:
        return time_zone(stated) if stated else None
    except InputError:
        return None  # a format, such as dd-mm-yyyy


def _value_columns(table: Table, taken: set[int | None], conventions: Conventions) -> list[tuple[Quantity, int]]:
    """Which column holds which quantity: by `--column`, by its name, or because it is the only one."""
    chosen = table.position(conventions.column) if conventions.column and conventions.column in table else None
    free = [position for position in range(len(table.columns)) if position not in taken]
    found: dict[str, list[int]] = {}
    for position in free:
        if quantity := _quantity_by_name(table.columns[position]):
            found.setdefault(quantity.name, []).append(position)
    numeric = [position for position in free if any(map(is_number, table.cells[position][:1000]))]
    if chosen is None and not found and len(numeric) == 1 and not conventions.column:
        chosen = numeric[0]
    if chosen is not None:
        quantity = _quantity_of(table, chosen, conventions.unit)
        found = {name: positions for name, positions in found.items() if name.startswith("wind")}
        found[quantity.name] = [chosen]

    unknown = set(numeric).difference(*found.values())
    only_wind = all(name.startswith("wind") for name in found)
    if conventions.column and chosen is None and not (found and only_wind):
        table.position(conventions.column)  # refuses it, and names the columns that there are
    if not found or max(map(len, found.values())) > 1 or (only_wind and unknown and not conventions.column):
        names = ", ".join(repr(table.columns[position]) for position in free)
        raise InputError(
            f"{table.source}: cannot tell which of {names or 'its columns'} to take. Choose one with "
            f"--column, or call them {', '.join(_HEADERS)}"
        )
    return [(quantity, found[quantity.name][0]) for quantity in QUANTITIES if quantity.name in found]


def _quantity_by_name(column: str) -> Quantity | None:
    return next((q for q in QUANTITIES if _split_unit(column, q)[0] in _HEADERS[q.name].split()), None)


def _quantity_of(table: Table, position: int, unit: str | None) -> Quantity:
    """The quantity in a column: by its name, else by its unit, else the water level."""
    unit = normal_unit(unit or stated_unit(table, position, LEVEL))
    by_unit = next((quantity for quantity in QUANTITIES if unit in quantity.factors), LEVEL)
    return _quantity_by_name(table.columns[position]) or by_unit


def _split_unit(column: str, quantity: Quantity) -> tuple[str, str]:
    """The name and the unit in a header such as `level_cm`."""
    name = fold(column).removesuffix("_nap")
    stem, _, suffix = name.rpartition("_")
    return (stem, suffix) if stem and normal_unit(suffix) in quantity.factors else (name, "")


def stated_unit(table: Table, position: int, quantity: Quantity) -> str:
    """The unit that the header, a row of units or a column of units gives."""
    if unit := table.units[position].strip("-") or _split_unit(table.columns[position], quantity)[1]:
        return unit
    for name in _UNIT_HEADERS:
        if name in table:
            units = set(table.text(name)) - {""}
            if len(units) > 1:
                raise InputError(f"{table.source} mixes the units {', '.join(sorted(units)[:5])}; keep one")
            if quantity is LEVEL or any(normal_unit(unit) in quantity.factors for unit in units):
                return "".join(units)
    return ""
