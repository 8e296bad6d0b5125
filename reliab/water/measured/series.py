"""A measured series in SI units and UTC, and the time that it covers."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.tables.dates import DAY, HOUR
from reliab.tables.units import normal_unit

YEAR = 365.25 * DAY  # s

Times = NDArray[np.int64]  # seconds since 1970, UTC


@dataclass(frozen=True)
class Quantity:
    name: str
    unit: str
    factors: dict[str, float]  # from each unit that a file may use to `unit`
    plausible: tuple[float, float]  # anything beyond is another unit, or a code for "missing"
    bridged: int = 0  # s: values this far apart have no gap between them


LEVEL = Quantity("sea_level", "m", {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001}, (-20, 70))
DISCHARGE = Quantity("discharge", "m3/s", {"m3/s": 1}, (-50_000, 300_000))
WIND_SPEED = Quantity(
    "wind_speed",
    "m/s",
    {"m/s": 1, "0.1m/s": 0.1, "dm/s": 0.1, "km/h": 1 / 3.6, "kt": 1852 / 3600, "knots": 1852 / 3600},
    (0, 80),
)
WIND_DIRECTION = Quantity(
    "wind_direction",
    "degrees",
    dict.fromkeys(["degrees", "deg", "°", "graden", "graad"], 1),
    (0, 360),
    bridged=12 * HOUR,  # a calm night has no direction, and is part of the record all the same
)
QUANTITIES = (LEVEL, DISCHARGE, WIND_SPEED, WIND_DIRECTION)  # the first that was measured defines a storm

MISSING_CODES = (-999, -999.9, -9999, -99999, 99999, -999999999, 999999999)


@dataclass(frozen=True, eq=False)
class Series:
    """The valid values of one quantity, in order of time. A mean stands at the middle of its interval."""

    quantity: Quantity
    source: str
    times: Times
    values: Array
    station: str = ""
    zone_known: bool = True
    warnings: tuple[str, ...] = ()

    @cached_property
    def periods(self) -> tuple[Times, Times]:
        """The starts and ends of the stretches without a gap. A value counts for half a step each way."""
        steps = np.diff(self.times)
        # Old records were read every three hours and new ones every ten minutes, so the step is local.
        usual = median_filter(steps, size=min(25, len(steps)), mode="mirror")
        gaps = np.flatnonzero(steps > np.maximum(1.5 * usual, self.quantity.bridged))
        half = usual[np.r_[0, gaps, -1]] // 2
        return self.times[np.r_[0, gaps + 1]] - half[:-1], self.times[np.r_[gaps, -1]] + half[1:]

    def covers(self, start: Times, end: Times) -> NDArray[np.bool_]:
        """Whether each interval lies within a stretch without a gap."""
        starts, ends = self.periods
        period = np.searchsorted(starts, start, side="right") - 1
        return (period >= 0) & (end <= ends[period])

    def at(self, times: Times) -> Array:
        """The value nearest to each time, the earlier one of two; NaN in a gap."""
        after = np.searchsorted(self.times, times).clip(1, len(self.times) - 1)
        nearest = after - (times - self.times[after - 1] <= self.times[after] - times)
        return np.where(self.covers(times, times), self.values[nearest], np.nan)


def years_covered(*series: Series) -> float:
    """The length of time in which all the series were measured."""
    edges = np.unique(np.concatenate([edge for one in series for edge in one.periods]))
    covered = np.all([one.covers(edges[:-1], edges[1:]) for one in series], axis=0)
    return float(np.diff(edges)[covered].sum() / YEAR)


def stamp(time: int | np.int64) -> str:
    """A time in ISO 8601."""
    return f"{np.datetime64(int(time), 's')}Z"


def measured(
    quantity: Quantity,
    source: str,
    times: Times,
    readings: Array,
    *,
    unit: str,
    missing: Collection[float],
    place: Callable[[int], str],
) -> Series:
    """Check readings as a file gives them, with NaN for an empty one. `place` tells where one stands."""
    factor = quantity.factors.get(normal_unit(unit))
    if factor is None:
        raise InputError(f"{source}: the unit {unit!r} is not one of {', '.join(quantity.factors)}")
    absent = np.isnan(readings) | np.isin(readings, [*MISSING_CODES, *missing])
    with np.errstate(over="ignore"):
        values = (readings * factor).round(10)  # so that 389 cm is 3.89 m to the last digit
    lowest, highest = quantity.plausible
    for row in np.flatnonzero(~absent & ((values < lowest) | (values > highest)))[:1]:
        raise InputError(
            f"{place(row)}: {readings[row]:g} {unit} is not a plausible {quantity.name}. "
            "If the unit is another, say so (--unit cm, or [cm] in the header); "
            f"if this marks a gap, give --missing={readings[row]:g}"
        )

    order = np.argsort(times, kind="stable")
    for twin in np.flatnonzero(np.diff(times[order]) == 0)[:1]:
        raise InputError(
            f"{place(order[twin + 1])}: the time {stamp(times[order[twin]])} is a duplicate of "
            f"{place(order[twin]).removeprefix(f'{source}, ')}. Remove one of the two or, if the clock "
            "follows summer time, give --time-zone Europe/Amsterdam"
        )
    order = order[~absent[order]]
    if len(order) < 2:
        raise InputError(f"{source} holds fewer than two values of {quantity.name}")
    warnings = []
    if absent.any():
        rows = [place(row).removeprefix(f"{source}, ") for row in np.flatnonzero(absent)[:3]]
        warnings.append(
            f"{source}: {quantity.name} is missing {absent.sum():,} of {len(absent):,} times, which count as "
            f"gaps: {'; '.join(rows)}{'; ...' if absent.sum() > 3 else ''}"
        )
    return Series(quantity, source, times[order], values[order], warnings=tuple(warnings))


def join(parts: Sequence[Series]) -> Series:
    """One series from files with different periods of the same quantity at the same station."""
    if len(parts) == 1:
        return parts[0]
    name, source = parts[0].quantity.name, " and ".join(part.source for part in parts)
    if len(stations := {part.station for part in parts} - {""}) > 1:
        raise InputError(f"{source} give {name} at {' and '.join(sorted(stations))}; take one station a run")
    all_times = np.concatenate([part.times for part in parts])
    all_values = np.concatenate([part.values for part in parts])
    times, first, back = np.unique(all_times, return_index=True, return_inverse=True)
    for clash in np.flatnonzero(all_values != all_values[first][back])[:1]:
        raise InputError(f"{source} give different values of {name} at {stamp(all_times[clash])}; drop one")
    warnings = [warning for part in parts for warning in part.warnings]
    if repeated := len(all_times) - len(times):
        warnings.append(f"{source} overlap: {repeated:,} equal values of {name} count once")
    return replace(parts[0], source=source, times=times, values=all_values[first], warnings=tuple(warnings))
