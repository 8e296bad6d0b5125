"""The CSV exports of Rijkswaterstaat's Waterinfo: one measurement a row, with its station and unit beside it."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.tables.dates import time_zone
from reliab.tables.layout import fold
from reliab.water.measured.donar import GAP_QUALITY, PARAMETERS, with_datum
from reliab.water.measured.series import Series, measured

_DATE, _CLOCK, _VALUE, _UNIT = "WAARNEMINGDATUM", "WAARNEMINGTIJD", "NUMERIEKEWAARDE", "EENHEID_CODE"
_PARAMETER, _STATION, _DATUM = "GROOTHEID_CODE", "LOCATIE_CODE", "HOEDANIGHEID_CODE"
_QUALITY = "KWALITEITSOORDEEL_CODE"
REQUIRED = (_DATE, _CLOCK, _VALUE, _UNIT, _PARAMETER)
COLUMNS = (*REQUIRED, _STATION, _DATUM, _QUALITY)
_NO_VALUE = 1e9 - 1  # and anything above it


def is_waterinfo(text: str) -> bool:
    start = text[:5000].upper()
    return all(name in start for name in (_DATE, _CLOCK, _VALUE, _UNIT, "GROOTHEID_"))


def read_waterinfo(table: Table, zone: str | None, missing: Collection[float]) -> list[Series]:
    """The one series of an export. Its times are MET, unless `zone` says otherwise."""
    parameter = _only(table, _PARAMETER)
    if parameter not in PARAMETERS:
        raise InputError(f"{table.source} holds {parameter!r}; a measured {', '.join(PARAMETERS)} is needed")
    station, datum = _only(table, _STATION), _only(table, _DATUM)
    times = table.times(_DATE, clock=_CLOCK, zone=time_zone(zone or "MET")).astype(np.int64)
    readings = table.numbers(_VALUE, missing=np.nan)
    readings[readings >= _NO_VALUE] = np.nan
    if _QUALITY in table:
        gap = (str(GAP_QUALITY), "hiaat")
        readings[[cell.lower().startswith(gap) for cell in table.cells[table.position(_QUALITY)]]] = np.nan
    quantity, unit = PARAMETERS[parameter], _only(table, _UNIT)
    series = measured(quantity, table.source, times, readings, unit=unit, missing=missing, place=table.place)
    return [replace(with_datum(series, datum or "NAP"), station=station)]


def _only(table: Table, column: str) -> str:
    """What a column holds in every row, or an empty string where there is no such column."""
    if column not in table:
        return ""
    cells = table.cells[table.position(column)]
    if others := {cell for cell in set(cells) if fold(cell) != fold(cells[0])}:
        row = next(row for row, cell in enumerate(cells) if cell in others)
        raise InputError(
            f"{table.place(row, column)}: {cells[row]!r} follows {cells[0]!r}; export one quantity and station a file"
        )
    return cells[0]
