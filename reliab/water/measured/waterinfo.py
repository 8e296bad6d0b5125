"""The CSV exports of Rijkswaterstaat's Waterinfo: one measurement a row, with its station and unit beside it."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from reliab.tables import Table
from reliab.tables.dates import time_zone
from reliab.tables.layout import fold
from reliab.tables.timing import TimeColumns
from reliab.water.measured.choice import Offer
from reliab.water.measured.donar import GAP_QUALITY, identified, with_datum
from reliab.water.measured.series import LEVEL, Quantity, Series, Station, measured

_DATE, _CLOCK, _VALUE, _UNIT = "WAARNEMINGDATUM", "WAARNEMINGTIJD", "NUMERIEKEWAARDE", "EENHEID_CODE"
_PARAMETER, _DATUM, _QUALITY = "GROOTHEID_CODE", "HOEDANIGHEID_CODE", "KWALITEITSOORDEEL_CODE"
_STATION = ("MEETPUNT_IDENTIFICATIE", "LOCATIE_CODE")
_METHOD = ("WAARDEBEPALINGSMETHODE_CODE", "WAARDEBEPALINGSMETHODE_OMSCHRIJVING", "PROCESTYPE")
_MISPLACED_CLOCK = "REFERENTIE"  # exports of June 2021 have the times here
REQUIRED = (_DATE, _CLOCK, _VALUE, _UNIT, _PARAMETER)
COLUMNS = (*REQUIRED, *_STATION, *_METHOD, _DATUM, _QUALITY, _MISPLACED_CLOCK)
_NO_VALUE = 1e9 - 1  # and anything above it


def is_waterinfo(text: str) -> bool:
    start = text[:5000].upper()
    return all(name in start for name in (_DATE, _CLOCK, _VALUE, _UNIT, "GROOTHEID_"))


def offers(table: Table, zone: str | None, missing: Collection[float]) -> list[Offer]:
    """An offer for each station and quantity of an export. Its times are MET, unless `zone` says otherwise."""
    table = replace(table, date_order=table.date_order or "dmy")
    parameters = _cells(table, _PARAMETER)
    kinds = list(zip(parameters, *(_cells(table, name) for name in _METHOD), strict=True))
    known = {kind: identified(kind[0], " ".join(kind[1:])) for kind in set(kinds)}
    labels = [known[kind][0] for kind in kinds]
    of_label = {label: (quantity, computed) for label, quantity, computed in known.values()}
    groups = table.groups([labels, *(_cells(table, name) for name in (_DATUM, _UNIT, *_STATION))])
    datums = {datum for label, datum, *_ in groups if of_label[label][0] is LEVEL}

    found = []
    for (label, datum, unit, *names), rows in groups.items():
        quantity, computed = of_label[label]
        if fold(label) == fold(_PARAMETER):  # the header of an export that was pasted below
            continue
        read = partial(_read, table, rows, quantity or LEVEL, unit, datum or "NAP", zone or "MET", missing)
        above = f" {datum}" if quantity is LEVEL and len(datums) > 1 else ""
        found.append(Offer(Station.called(*names), label + above, quantity, read, computed))
    return found


def _read(
    whole: Table, rows: Sequence[int], quantity: Quantity, unit: str, datum: str, zone: str, missing: Collection[float]
) -> Series:
    table = whole.take(rows)
    clock = _CLOCK if any(_cells(table, _CLOCK)) or not any(_cells(table, _MISPLACED_CLOCK)) else _MISPLACED_CLOCK
    times = TimeColumns(table, (table.position(_DATE),), (table.position(clock),)).seconds(time_zone(zone))
    readings = table.numbers(_VALUE, missing=np.nan)
    readings[readings >= _NO_VALUE] = np.nan
    readings[[cell.lower().startswith((str(GAP_QUALITY), "hiaat")) for cell in _cells(table, _QUALITY)]] = np.nan
    series = measured(quantity, table.source, times, readings, unit=unit, missing=missing, place=table.place)
    return replace(with_datum(series, datum), zone=zone).warned(*table.remarks)


def _cells(table: Table, column: str) -> Sequence[str]:
    """A column's cells, which are empty where the export has no such column."""
    return table.cells[table.position(column)] if column in table else [""] * len(table)
