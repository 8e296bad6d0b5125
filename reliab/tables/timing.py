"""Which columns of a table tell the time, and in what zone."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import UTC, tzinfo

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.tables.cells import is_missing, quote
from reliab.tables.dates import is_date, month_number, time_zone
from reliab.tables.layout import fold
from reliab.tables.table import Table

_DATES = ("datetime", "timestamp", "date", "datum", "time", "tijd", "tijdstip")
_CLOCKS = ("time", "tijd", "tijdstip", "hour", "uur", "hh", "hr", "hhmm")
_PARTS = {
    "year": ("year", "jaar", "yyyy", "yy", "yr", "jjjj"),
    "month": ("month", "maand", "mm", "mo", "mon"),
    "day": ("day", "dag", "dd", "dy"),
    "minute": ("minute", "minuut", "min", "mn", "mm"),
}
TIME_HEADERS = (*_DATES, "year", "jaar")
_ZONE_KEY = re.compile(r"time_?zone|tijdzone|^tz(_cd)?$")
_ZONE_IN_NAME = re.compile(r"[ _](UTC?|GMT|[MC]ES?T|MET/CET)(\s?[+-][\d:]+)?$", re.IGNORECASE)
_LOCAL = re.compile(r"(?<![a-z])(local|loka+le?|lst|lt)(?![a-z])", re.IGNORECASE)
_DUTCH_CLOCK = re.compile(r"(nl|nederlandse)[ -]tijd", re.IGNORECASE)


@dataclass(frozen=True)
class TimeColumns:
    """The positions of a date, whole or as (year, month, day), and of the time of day or (hour, minute)."""

    table: Table
    date: tuple[int, ...]
    clock: tuple[int, ...]

    @classmethod
    def of(cls, table: Table) -> "TimeColumns":
        """Find them by their names, or else by what they hold."""
        date = _whole_date(table) or _date_in_parts(table)
        date = date or tuple(table.position(name) for name in _DATES if name in table)[:1]
        if not date:
            raise InputError(
                f"{table.source} has no column of dates, nor one each for year, month and day; "
                f"its columns are {', '.join(table.columns[:30])}"
            )
        return cls(table, date, _clock(table, date))

    @property
    def has_time_of_day(self) -> bool:
        first = self.table.cells[self.date[0]][0].removesuffix(" 00:00:00")
        return bool(self.clock) or re.search(r":|\d{10}|\d[ T]\d\d?$", first) is not None

    @property
    def has_offsets(self) -> bool:
        """Whether the cells give their own zone."""
        first = self.table.cells[(self.clock or self.date)[0]][0].upper()
        return re.search(r":\d\d(\.\d+)? ?(Z|UTC|GMT|(UTC|GMT)?[+-][\d:]+)$", first) is not None

    def stated_zone(self) -> str:
        """The zone that a header, a column or a line above the table gives, or an empty string."""
        table = self.table
        for position in (*self.clock[:1], self.date[0]):
            name = table.columns[position]
            if _DUTCH_CLOCK.search(name):
                return "Europe/Amsterdam"
            if _is_zone(table.units[position]):
                return table.units[position]
            if match := _ZONE_IN_NAME.search(name):
                return match[1] + (match[2] or "").strip()
            if _LOCAL.search(name):
                raise self._asks_for_zone(name)
        stated = {value for key, value in table.preamble.items() if _ZONE_KEY.search(key)}
        stated = stated.union(*(cells for name, cells in table.by_name() if _ZONE_KEY.search(name))) - {""}
        if len(stated) > 1 or not all(map(_is_zone, stated)):
            raise self._asks_for_zone(" and ".join(sorted(stated)))
        return "".join(stated)

    def seconds(self, zone: tzinfo = UTC) -> NDArray[np.int64]:
        """Each row's time, in seconds since 1970 in UTC."""
        columns = [self._joined(self.date, "-"), *([self._joined(self.clock, ":")] if self.clock else ())]
        names = tuple(", ".join(self.table.columns[position] for position in each) for each in (self.date, self.clock))
        joined = replace(self.table, columns=names[: len(columns)], cells=columns)
        return joined.times(0, clock=1 if self.clock else None, zone=zone).astype(np.int64)

    def _joined(self, positions: tuple[int, ...], mark: str) -> Sequence[str]:
        first, *others = (self.table.cells[position] for position in positions)
        if not others and not re.fullmatch(r"\d\d?[.,]0", first[0]):
            return first
        parts = (map({cell: _part(cell) for cell in set(cells)}.__getitem__, cells) for cells in (first, *others))
        return list(map(mark.join, zip(*parts, strict=True)))

    def _asks_for_zone(self, stated: str) -> InputError:
        return InputError(
            f"{self.table.source}: {quote(stated)} does not settle the time zone. Give --time-zone, such as "
            "Europe/Amsterdam for a Dutch clock with summer time, or +01:00"
        )


def _is_zone(text: str) -> bool:
    try:
        time_zone(text)
    except InputError:
        return False  # a format, such as dd-mm-yyyy
    return True


def _whole_date(table: Table) -> tuple[int, ...]:
    dated = [position for position, cells in enumerate(table.cells) if is_date(cells[0])]
    named = [position for name in _DATES for position in dated if fold(table.columns[position]) == name]
    # Eight digits may as well be the number of a station.
    return tuple(named or sorted(dated, key=lambda position: len(set(table.cells[position][:1000])) == 1))[:1]


def _date_in_parts(table: Table) -> tuple[int, ...]:
    if table.has_names:
        found = [_named(table, _PARTS[part])[:1] for part in ("year", "month", "day")]
        return tuple(position for (position,) in found) if all(found) else ()
    for first in range(len(table.columns) - 3):
        a, b, c = table.cells[first : first + 3]
        year_first = _within(a, 1600, 2400) and _within(b, 1, 12) and _within(c, 1, 31)
        if year_first or (_within(a, 1, 31) and _within(b, 1, 31) and _within(c, 1600, 2400)):
            return first, first + 1, first + 2
    return ()


def _clock(table: Table, date: tuple[int, ...]) -> tuple[int, ...]:
    """A column that is empty throughout is no clock: Waterinfo has put the times under the wrong name."""
    named = _named(table, _CLOCKS)
    for position, cells in enumerate(table.cells):
        if position in date or is_date(cells[0]) or all(map(is_missing, cells[:1000])):
            continue
        if re.match(r"\d\d?:\d\d", cells[0]):
            return (position,)
        if position in named:
            return position, *[minute for minute in _named(table, _PARTS["minute"]) if minute > position][:1]
    clock: tuple[int, ...] = ()
    for position, highest in zip(range(date[-1] + 1, len(table.columns) - 1), (24, 59), strict=False):
        cells, stamps = table.cells[position], set(zip(*(table.cells[p][:1000] for p in (*date, *clock)), strict=True))
        needed = len(stamps) < len(cells[:1000]) or len(set(cells)) == 1
        if table.has_names or len(table.cells[date[0]][0]) > 10 or not (needed and _within(cells, 0, highest)):
            break
        clock += (position,)
    return clock


def _named(table: Table, names: Sequence[str]) -> list[int]:
    return [position for position, column in enumerate(table.columns) if fold(column) in names]


def _within(cells: Sequence[str], lowest: int, highest: int) -> bool:
    """Whether nearly all cells are whole numbers in a range. A faulty one is refused later, with its row."""
    parts = list(map(_part, cells[:1000]))
    return sum(part.isdecimal() and len(part) < 5 and lowest <= int(part) <= highest for part in parts) > 0.9 * len(
        parts
    )


def _part(cell: str) -> str:
    """A part of a date or a time in two digits or more. Scripts write a whole number as 1.0."""
    return str(month_number(cell) or re.sub(r"[.,]0+$", "", cell)).zfill(2) if cell else "?"
