"""The series in any table: a time to a row, perhaps with the station and the quantity beside it or above."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.tables.calendar import stacked
from reliab.tables.cells import quote
from reliab.tables.dates import time_zone
from reliab.tables.layout import fold
from reliab.tables.timing import TimeColumns
from reliab.tables.units import normal_unit
from reliab.water.measured.choice import Conventions, Offer
from reliab.water.measured.columns import quantity_in, stated_unit, value_columns
from reliab.water.measured.series import LEVEL, UNTRIED, WIND_DIRECTION, Quantity, Series, Station, measured

_STATION = (
    r"(?:station|stn|site|locati(?:e|on)|meetpunt|meetlocatie|plaats)"
    r"(?:[ _]?(?:id|name|naam|code|no|nr|number|nummer|identificatie))?"
)
_STATION_LINE = re.compile(rf"^[# \t]*({_STATION})[ \t]*[:=][ \t;,]*([^\n]*)", re.IGNORECASE | re.MULTILINE)
_QUANTITY_COLUMNS = ("parameter", "grootheid", "quantity", "variable")
_COMPUTED = re.compile(r"astro|berekend|verwacht|forecast|predict|computed|simulat|dcsm", re.IGNORECASE)
_ORIGIN_KEY = re.compile(r"source|bron|unit|parameter")
_VARIABLE_WIND = 990  # KNMI's code, which travels into tables made from its files
_FEWEST_YEARS = 5

Headings = list[tuple[int, Station]]


@dataclass(frozen=True)
class _Download:
    """What a service's tables leave unsaid. They are known by their `columns`."""

    columns: tuple[str, ...]
    warning: str
    zone: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    unit: str | None = None


_DOWNLOADS = (
    _Download(
        ("datum", "tijd", "parameter", "locatie", "eenheid", "bemonsteringshoogte"),
        "is a direct download from Waterinfo, whose times follow the Dutch clock, with summer time",
        zone="Europe/Amsterdam",
        date_order="dmy",
    ),
    _Download(
        ("yyyy-mm-dd", "hh:mm"), f"has the layout of the Global Runoff Data Centre, {UNTRIED}", decimal=".", unit="m3/s"
    ),
)


def station_headings(text: str) -> Headings:
    """The stations that lines such as `# Location: Vlissingen` name, each with the line from which it holds."""
    headings: list[tuple[int, dict[str, str]]] = []
    line, position = 1, 0
    for match in _STATION_LINE.finditer(text):
        line, position = line + text.count("\n", position, match.start()), match.start()
        if not headings or fold(match[1]) in headings[-1][1]:
            headings.append((line, {}))
        headings[-1][1][fold(match[1])] = match[2].strip(' \t;,"')
    return [(line, Station.called(*names.values())) for line, names in headings]


def table_offers(table: Table, conventions: Conventions, headings: Headings) -> list[Offer]:
    """An offer for each station and quantity in the table."""
    table = _without_headings(stacked(table))
    download = next((each for each in _DOWNLOADS if all(name in table for name in each.columns)), None)
    if download:
        table = replace(
            table, date_order=table.date_order or download.date_order, decimal=table.decimal or download.decimal
        )
    of_station = [position for position, name in enumerate(table.columns) if re.fullmatch(_STATION, fold(name))]
    of_quantity = [table.position(name) for name in _QUANTITY_COLUMNS if name in table][:1]
    try:
        timing = TimeColumns.of(table)
        offers, alone = [], all(len(set(table.cells[position])) == 1 for position in of_quantity)
        for key, rows in _groups(table, [*of_station, *of_quantity], headings).items():
            heading, *names = key
            label = names.pop() if of_quantity else ""
            station = Station.called(*names) if of_station else headings[int(heading)][1] if headings else Station()
            part = _Part(replace(timing, table=table.take(rows)), conventions, download)
            offers += part.offers(station, label, [*of_station, *of_quantity], alone)
    except InputError as error:
        if _once_a_year(table):
            raise InputError(_annual_maxima(table)) from error
        raise
    return offers


@dataclass(frozen=True)
class _Part:
    """The rows of one station, and of one quantity if a column names that."""

    timing: TimeColumns
    conventions: Conventions
    download: _Download | None

    def offers(self, station: Station, label: str, labels: Sequence[int], alone: bool) -> list[Offer]:
        table, conventions = self.timing.table, self.conventions
        if self.download:
            conventions = replace(conventions, unit=conventions.unit or self.download.unit)
        asked = bool(label) and fold(conventions.column or "") == fold(label)
        if label and conventions.column and conventions.column not in table:
            conventions = replace(conventions, column=None)
        columns = value_columns(table, {*self.timing.date, *self.timing.clock, *labels}, conventions)
        offers = [Offer(station, "", each[0], partial(self._read, *each, label)) for each in columns]
        if label:  # a quantity of another name is taken if it is the only one, or is asked for
            fallback, position = columns[0]
            quantity = quantity_in(label) or (fallback if asked or alone else None)
            read = partial(self._read, quantity or fallback, position, label)
            offers[0] = Offer(station, label, quantity, read, computed=_COMPUTED.search(label) is not None)
        return offers

    def _read(self, quantity: Quantity, position: int, label: str) -> Series:
        table = self.timing.table
        try:
            series = self._series(quantity, position)
        except InputError as error:
            if _once_a_year(table):
                raise InputError(_annual_maxima(table)) from error
            if str(error).endswith("is not a number"):
                raise InputError(f"{error}; if it marks a gap, give it to --missing") from None
            raise
        warnings = [*table.remarks, *([_annual_maxima(table)] if _once_a_year(table) else ())]
        if quantity is LEVEL and not (self.conventions.name or self.conventions.unit):
            warnings += _doubts_about_level(table, position, label)
        if self.download and not (self.download.zone and self.conventions.zone):
            warnings.append(f"{table.source} {self.download.warning}")
        for key, value in table.preamble.items():
            if _ORIGIN_KEY.match(key) and _COMPUTED.search(value):
                warnings.append(f"{table.source} says '{key}: {value}', so it may be computed and not measured")
        return series.warned(*warnings)

    def _series(self, quantity: Quantity, position: int) -> Series:
        timing, table, conventions = self.timing, self.timing.table, self.conventions
        zone = conventions.zone or timing.stated_zone() or (self.download and self.download.zone) or ""
        unit = stated_unit(table, position, quantity) or quantity.unit
        if conventions.unit and normal_unit(conventions.unit) in quantity.factors:
            unit = conventions.unit
        series = measured(
            quantity,
            table.source,
            timing.seconds(time_zone(zone or "UTC")),
            table.numbers(position, missing=np.nan, gaps=conventions.gap_texts),
            unit=unit,
            missing=(*conventions.gap_codes, *([_VARIABLE_WIND] if quantity is WIND_DIRECTION else [])),
            place=table.place,
        )
        return replace(
            series, zone="the zone of each cell" if timing.has_offsets else zone, timed=timing.has_time_of_day
        )


def _doubts_about_level(table: Table, position: int, label: str) -> list[str]:
    """A warning if a column is taken for a water level only for want of anything else."""
    if any(map(quantity_in, [table.columns[position], label, *table.preamble.values()])):
        return []
    if label:
        return [f"{table.source} holds {quote(label)}, which is taken for a water level"]
    if stated_unit(table, position, LEVEL):
        return []
    return [
        f"{table.source} names neither quantity nor unit, and is taken for a water level in m; "
        "if it is not, give --unit or --name discharge"
    ]


def _without_headings(table: Table) -> Table:
    """The table without the headers and `key: value` lines of further downloads that were pasted below it."""
    first = table.columns[0] if table.has_names else None
    rows = [row for row, cell in enumerate(table.cells[0]) if not cell.endswith(":") and cell != first]
    if not rows:
        raise InputError(f"{table.source} has no rows of data below its header")
    return table.take(rows)


def _groups(table: Table, columns: list[int], headings: Headings) -> dict[tuple[str, ...], Sequence[int]]:
    """The rows by the number of their heading, and by what they hold in these columns."""
    starts = [line for line, _ in headings[1:]]
    numbers = [str(bisect(starts, line)) for line in table.lines] if starts else ["0"] * len(table)
    return table.groups([numbers, *(table.cells[position] for position in columns)])


def _once_a_year(table: Table) -> bool:
    """Whether some column gives each row another year, or nearly so: a water year may end in October."""
    if not _FEWEST_YEARS <= len(table) <= 2000:
        return False
    year = re.compile(r"(?:\d\d?\W\w{1,9}\W)?(1[6-9]\d\d|20\d\d)(?:\W.*|\d{4,})?")
    for cells in table.cells:
        found = [int(match[1]) for match in map(year.fullmatch, cells) if match]
        if len(found) == len(cells) <= 1.25 * len(set(found)) and max(found) - min(found) < 2 * len(found):
            return True
    return False


def _annual_maxima(table: Table) -> str:
    return (
        f"{table.source} has one value a year. Annual maxima are no storm peaks, and a fit to them as such is wrong: "
        f"use `reliab fit {table.source} --distribution gumbel --return-period 1000`"
    )
