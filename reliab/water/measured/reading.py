"""Reading measured series: telling the formats apart, and joining the files."""

import re
from collections.abc import Sequence
from pathlib import Path

from reliab.base.errors import InputError
from reliab.tables import read_table
from reliab.tables.text import decode, read_bytes
from reliab.tables.timing import TIME_HEADERS
from reliab.tables.units import normal_unit
from reliab.tables.workbook import is_workbook
from reliab.water.measured import donar, knmi, waterinfo
from reliab.water.measured.choice import Conventions, Offer, choose
from reliab.water.measured.columns import HEADERS, VALUE_HEADERS
from reliab.water.measured.plain import station_headings, table_offers
from reliab.water.measured.series import QUANTITIES, Series, join

_USUAL = (*" ".join(HEADERS.values()).split(), *VALUE_HEADERS, *TIME_HEADERS, *knmi.REQUIRED, *waterinfo.REQUIRED)
_HALF_DAYS = re.compile(r"^\d{3}\w? .{4,7}\d{4}[ \d]\d[ \d]\d[12][ \d-]{60}\s*$", re.MULTILINE)


def read_series(paths: Sequence[Path], conventions: Conventions) -> list[Series]:
    """One series for each quantity in the files, first the one that defines a storm."""
    units = [unit for quantity in QUANTITIES[:-1] for unit in quantity.factors]
    if conventions.unit and normal_unit(conventions.unit) not in units:
        raise InputError(f"the unit {conventions.unit!r} is not one of {', '.join(units)}")
    parts = [series for path in paths for series in choose(_offers(path, conventions), str(path), conventions)]
    for name in conventions.stations:
        if not any(part.station.is_called(name) for part in parts):
            named = ", ".join({str(part.station): None for part in parts if part.station.names}) or "none"
            raise InputError(f"--station {name}: no file has series of that station. They name: {named}")
    # Alone, a series of whole days is the same in any zone.
    parts = [part if part.zone or not (part.timed or paths[1:]) else _with_zone_warning(part) for part in parts]
    groups = ([part for part in parts if part.quantity is quantity] for quantity in QUANTITIES)
    return [join(group) for group in groups if group]


def _with_zone_warning(series: Series) -> Series:
    return series.warned(f"{series.source} names no time zone and is taken as UTC; if it is not, give --time-zone")


def _offers(path: Path, conventions: Conventions) -> list[Offer]:
    content = read_bytes(path)
    text = "" if is_workbook(content) else decode(content, str(path))
    del content
    if donar.is_donar(text):
        return donar.offers(text, str(path), conventions.gap_codes)
    if _HALF_DAYS.search(text[:1000]):
        raise InputError(
            f"{path} has the fixed-width layout of the UHSLC, with twelve hours to a row. Download the station as "
            "CSV, with one value to a row, and give --unit mm"
        )
    # These have dozens of columns, of which a few are kept.
    own = knmi.COLUMNS if knmi.is_knmi(text) else waterinfo.COLUMNS if waterinfo.is_waterinfo(text) else ()
    headings = [] if own else station_headings(text)
    del text
    table = read_table(
        path,
        decimal=conventions.decimal,
        date_order=conventions.date_order,
        sheet=conventions.sheet,
        header=True if own else None,
        expect=own or [*_USUAL, *filter(None, [conventions.column])],
        others=not own,
        flags=True,
    )
    if any(all(name in table for name in names) for names in (knmi.REQUIRED, knmi.POTENTIAL)):
        return knmi.offers(table, conventions.gap_codes)
    if all(name in table for name in waterinfo.REQUIRED):
        return waterinfo.offers(table, conventions.zone, conventions.gap_codes)
    return table_offers(table, conventions, headings)
