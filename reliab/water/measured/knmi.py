"""The wind in KNMI's station files: hourly (uurgeg), daily (etmgeg) and potential wind (potwind)."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.tables.dates import DAY, HOUR
from reliab.water.measured.choice import Offer
from reliab.water.measured.series import UNTRIED, WIND, WIND_SPEED, Quantity, Series, Station, Times, measured

REQUIRED = ("STN", "YYYYMMDD")
POTENTIAL = ("DATE", "TIME", "DD", "QDD", "UP", "QUP")
COLUMNS = (*REQUIRED, *POTENTIAL, "HH", "H", "FH", "DDVEC", "FHX")
NO_DIRECTION = (0, 990)  # calm and variable; north is 360
_NO_POTENTIAL_WIND = (-1, 7, 100)  # the quality codes for missing and suspect


class _Layout(NamedTuple):
    date: str
    hour: str | None
    speed: str
    direction: str
    warning: str = ""


_DAILY = _Layout(
    "YYYYMMDD", None, "FHX", "DDVEC",
    "is daily: the wind is the day's highest hourly mean with the day's mean direction, which overstates the wind "
    "at the hour of a peak",
)  # fmt: skip
_POTENTIAL = _Layout("DATE", "TIME", "UP", "DD", f"holds KNMI's potential wind, {UNTRIED}")


def is_knmi(text: str) -> bool:
    return re.search(r'STN"?[\s,;"]{1,9}YYYYMMDD|QDD\W{1,9}UP\W{1,9}QUP', text[:50_000], re.IGNORECASE) is not None


def offers(table: Table, missing: Collection[float]) -> list[Offer]:
    """The hourly mean speed and the direction at each station; from a daily file, the day's highest hourly mean."""
    hour = next((name for name in ("HH", "H") if name in table), None)
    layout = _POTENTIAL if "QUP" in table else _Layout("YYYYMMDD", hour, "FH", "DD") if hour else _DAILY
    if layout.speed not in table:
        raise InputError(f"{table.source} has no column {layout.speed}; download it again with the wind")
    if "STN" in table:
        numbers = [f"{number:g}" for number in table.numbers("STN")]
    else:
        numbers = (re.findall(r"WIND\W+STATION\W+(\d+)", " ".join(table.notes))[:1] or [""]) * len(table)
    return [
        Offer(Station.called(number), column, quantity, partial(_read, table, rows, layout, quantity, column, missing))
        for (number,), rows in table.groups([numbers]).items()
        for quantity, column in zip(WIND, (layout.speed, layout.direction), strict=True)
        if column in table
    ]


def _read(
    whole: Table, rows: Sequence[int], layout: _Layout, quantity: Quantity, column: str, missing: Collection[float]
) -> Series:
    table, is_speed = whole.take(rows), quantity is WIND_SPEED
    readings = table.numbers(column, missing=np.nan)
    if layout is _POTENTIAL:
        readings[(readings < 0) | np.isin(table.numbers(f"Q{column}", missing=np.nan), _NO_POTENTIAL_WIND)] = np.nan
    series = measured(
        quantity,
        table.source,
        _times(table, layout),
        readings,
        unit="0.1 m/s" if is_speed else "degrees",
        missing=missing if is_speed else (*missing, *NO_DIRECTION),
        place=table.place,
    )
    return series.warned(f"{table.source} {layout.warning}") if is_speed and layout.warning else series


def _times(table: Table, layout: _Layout) -> Times:
    days = table.times(layout.date).astype(np.int64)
    if layout.hour is None:
        return days + DAY // 2
    hours = table.numbers(layout.hour)
    for row in np.flatnonzero(~np.isin(hours, np.arange(1, 25)))[:1]:
        raise InputError(f"{table.place(row, layout.hour)}: KNMI numbers the hours of a day from 1 to 24")
    return days + hours.astype(np.int64) * HOUR - HOUR // 2  # hour 5 runs from 04:00 to 05:00 UT
