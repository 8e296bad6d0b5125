"""Dates and times as Dutch and ISO files write them, and their conversion to UTC."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.tables.cells import AmbiguousCellError, CellError, quote

DATE_ORDERS = ("dmy", "mdy")
HOUR = 3600  # s
DAY = 24 * HOUR
_EPOCH = datetime(1970, 1, 1)

_MONTHS = (
    "january januari", "february februari", "march maart mrt", "april", "may mei", "june juni", "july juli",
    "august augustus", "september sept", "october oktober", "november", "december",
)  # fmt: skip
_MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(_MONTHS, start=1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_STAMP = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?[- ][a-z]{3,9}\.?[- ]\d{4}|[12]\d{7})"
    r"(?:(?:T|,?\s+|(?<=\d{8}))(\d.*))?",
    re.IGNORECASE | re.ASCII,
)
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.]?(?P<minute>[0-5]\d)(?:[:.]?(?P<second>[0-5]\d)(?:[.,]\d+)?)?)?"
    r"\s*(?P<half>[ap]m)?\s*(?P<zone>z|utc|gmt|(?:utc|gmt)?[+-]\d\d?(?::?\d\d)?)?",
    re.IGNORECASE | re.ASCII,
)
_OFFSET = re.compile(r"(?:UTC|GMT)?([+-])(1[0-4]|0?\d)(?::?([0-5]\d))?", re.ASCII)
# MET is what Rijkswaterstaat calls UTC+1 all year round; the time-zone database gives it summer time.
_FIXED_ZONES = {"Z": 0, "UT": 0, "UTC": 0, "GMT": 0, "MET": 1, "CET": 1, "MET/CET": 1, "MEST": 2, "CEST": 2}


def is_date(cell: str) -> bool:
    return _STAMP.fullmatch(cell) is not None


def month_number(name: str) -> int:
    """The number of a month that is named in English or Dutch, and 0 for any other text."""
    return _MONTH_NUMBERS.get(name.lower(), 0)


def date_orders(cells: Iterable[str]) -> set[str]:
    """The orders that some cell proves: `25-01-1990` proves day first, `03-04-1990` proves nothing."""
    orders = set()
    for cell in {cell[:10] for cell in cells}:
        if match := re.match(r"(\d\d?)[-/.](\d\d?)[-/.]\d{4}", cell):
            orders |= {order for order, day in zip(DATE_ORDERS, match.groups(), strict=True) if int(day) > 12}
    return orders


def parse_time(cell: str, order: str | None = None) -> tuple[int, bool]:
    """Seconds since 1970, and whether the cell gave its own offset, in which case they are in UTC."""
    match = _STAMP.fullmatch(cell)
    try:
        if match is None:
            raise ValueError(cell)
        seconds, zoned = _parse_clock(match[2] or "0")
        return _parse_day(match[1], order) * DAY + seconds, zoned
    except AmbiguousCellError:
        raise
    except (ValueError, KeyError, InputError):
        if re.fullmatch(r"\d{5}([.,]\d+)?", cell):
            raise CellError(
                f"{quote(cell)} is not a date but may be a spreadsheet's count of days; "
                "format the column as dates there, and save it again"
            ) from None
        raise CellError(
            f"{quote(cell)} is not a date{f' in the order {order}' if order and match else ''}; write it "
            "as 1990-01-25 14:00 or 25-01-1990 14:00, with all four digits of the year"
        ) from None


@lru_cache(maxsize=1024)
def _parse_day(text: str, order: str | None) -> int:
    first, second, third = (text[:4], text[4:6], text[6:]) if text.isdigit() else re.split(r"[-/. ]+", text)
    if len(first) == 4:
        day = date(int(first), int(second), int(third))
    elif second.isalpha():
        day = date(int(third), _MONTH_NUMBERS[second.lower()], int(first))
    else:
        year, a, b = int(third), int(first), int(second)
        if order is None and a != b and max(a, b) <= 12:
            choices = {"dmy": f"{date(year, b, a):%d %B}", "mdy": f"{date(year, a, b):%d %B}"}
            raise AmbiguousCellError(text, "date_order", choices)
        month_first = order == "mdy" or (order is None and b > 12)
        day = date(year, a, b) if month_first else date(year, b, a)
    return (day - _EPOCH.date()).days


@lru_cache(maxsize=2048)
def _parse_clock(text: str) -> tuple[int, bool]:
    match = _CLOCK.fullmatch(text)
    if match is None:
        raise ValueError(text)
    hour = int(match["hour"])
    if match["half"] and hour <= 12:
        hour = hour % 12 + 12 * (match["half"].lower() == "pm")
    seconds = hour * HOUR + int(match["minute"] or 0) * 60 + int(match["second"] or 0)
    if seconds > DAY:  # 24:00 is the end of the day
        raise ValueError(text)
    if match["zone"]:
        return seconds - _offset(time_zone(match["zone"]), 0), True
    return seconds, False


def time_zone(name: str) -> tzinfo:
    """The zone called `UTC`, `MET` (UTC+1 all year), `+01:00` or `Europe/Amsterdam`."""
    upper = name.strip().upper()
    if upper in _FIXED_ZONES:
        return timezone(timedelta(hours=_FIXED_ZONES[upper]))
    if match := _OFFSET.fullmatch(upper):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(offset if match[1] == "+" else -offset)
    try:
        return ZoneInfo(name.strip())
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"unknown time zone {name!r}; write UTC, MET (UTC+1 all year), +02:00 or Europe/Amsterdam"
        ) from None


def to_utc(local: NDArray[np.int64], zone: tzinfo) -> NDArray[np.int64]:
    """Convert clock times, in seconds since 1970, to UTC.

    The hour that the end of summer time repeats is summer time until the clock steps back.
    """
    days, day_of = np.unique(local // DAY, return_inverse=True)
    at_start = np.array([_offset(zone, day * DAY) for day in days.tolist()], dtype=np.int64)
    at_end = np.array([_offset(zone, (day + 1) * DAY - 1) for day in days.tolist()], dtype=np.int64)
    utc = local - at_start[day_of]
    latest: dict[int, int] = {}
    for row in np.flatnonzero((at_start != at_end)[day_of]):
        clock = int(local[row])
        repeated = clock <= latest.get(clock // DAY, clock - 1)
        latest[clock // DAY] = max(clock, latest.get(clock // DAY, clock))
        utc[row] = clock - _offset(zone, clock, fold=int(repeated))
    return utc


def _offset(zone: tzinfo, local: int, fold: int = 0) -> int:
    within_calendar = min(max(local, -1900 * 365 * DAY), 8000 * 365 * DAY)
    offset = zone.utcoffset((_EPOCH + timedelta(seconds=within_calendar)).replace(fold=fold))
    return int(offset.total_seconds()) if offset else 0
