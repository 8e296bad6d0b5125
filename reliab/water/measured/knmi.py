"""The wind in KNMI's hourly (uurgeg) and daily (etmgeg) station files."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from reliab.base.errors import InputError
from reliab.tables import Table
from reliab.tables.dates import DAY, HOUR
from reliab.water.measured.series import WIND_DIRECTION, WIND_SPEED, Series, measured

REQUIRED = ("STN", "YYYYMMDD")
COLUMNS = (*REQUIRED, "HH", "H", "DD", "FH", "DDVEC", "FHX")
NO_DIRECTION = (0, 990)  # calm and variable; north is 360


def is_knmi(text: str) -> bool:
    return re.search(r'STN"?[\s,;"]{1,9}YYYYMMDD', text[:50_000], re.IGNORECASE) is not None


def read_knmi(table: Table, missing: Collection[float]) -> list[Series]:
    """The hourly mean speed and the direction; from a daily file, the day's highest hourly mean."""
    stations = [f"{number:g}" for number in np.unique(table.numbers("STN"))]
    if len(stations) > 1:
        raise InputError(f"{table.source} holds the stations {', '.join(stations[:10])}; keep the rows of one")
    days = table.times("YYYYMMDD").astype(np.int64)
    hour = next((name for name in ("HH", "H") if name in table), None)
    if hour:
        hours = table.numbers(hour)
        for row in np.flatnonzero(~np.isin(hours, np.arange(1, 25)))[:1]:
            raise InputError(f"{table.place(row, hour)}: KNMI numbers the hours of a day from 1 to 24")
        times = days + hours.astype(np.int64) * HOUR - HOUR // 2  # hour 5 runs from 04:00 to 05:00 UT
        speed, direction, warnings = "FH", "DD", []
    else:
        times = days + DAY // 2
        speed, direction = "FHX", "DDVEC"
        warnings = [
            f"{table.source} is daily: the wind is the day's highest hourly mean with the day's mean "
            "direction, which overstates the wind at the hour of a peak"
        ]
    if speed not in table:
        raise InputError(f"{table.source} has no column {speed}; download it again with the wind")

    def read(column: str) -> Series:
        series = measured(
            WIND_SPEED if column == speed else WIND_DIRECTION,
            table.source,
            times,
            table.numbers(column, missing=np.nan),
            unit="0.1 m/s" if column == speed else "degrees",
            missing=missing if column == speed else (*missing, *NO_DIRECTION),
            place=table.place,
        )
        own = warnings if column == speed else []
        return replace(series, station=f"KNMI {stations[0]}", warnings=(*series.warnings, *own))

    return [read(column) for column in (speed, direction) if column in table]
