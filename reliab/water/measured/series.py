"""A measured series in SI units and UTC, and the time that it covers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import percentile_filter

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.tables.cells import GAP_CODES
from reliab.tables.dates import DAY, HOUR
from reliab.tables.layout import spelling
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


LEVEL = Quantity("sea_level", "m", {"m": 1, "dm": 0.1, "cm": 0.01, "mm": 0.001, "ft": 0.3048}, (-20, 70))
DISCHARGE = Quantity("discharge", "m3/s", {"m3/s": 1, "l/s": 0.001, "ft3/s": 0.3048**3}, (-50_000, 300_000))
WIND_SPEED = Quantity(
    "wind_speed",
    "m/s",
    {"m/s": 1, "0.1m/s": 0.1, "dm/s": 0.1, "km/h": 1 / 3.6, "kt": 1852 / 3600},
    (0, 80),
)
WIND_DIRECTION = Quantity(
    "wind_direction",
    "degrees",
    {"°": 1},
    (0, 360),
    bridged=12 * HOUR,  # a calm night has no direction, and is part of the record all the same
)
QUANTITIES = (LEVEL, DISCHARGE, WIND_SPEED, WIND_DIRECTION)  # the first that was measured defines a storm
WIND = (WIND_SPEED, WIND_DIRECTION)

UNTRIED = "which reliab reads by its description and has not tried on a real file; check the highest values"


@dataclass(frozen=True)
class Station:
    """A place of measurement, by all that a file calls it: a name, a code, or nothing."""

    names: tuple[str, ...] = ()

    @classmethod
    def called(cls, *names: str) -> "Station":
        return cls(tuple(dict.fromkeys(filter(None, names))))

    def __str__(self) -> str:
        return "".join(self.names[:1]) + (f" ({', '.join(self.names[1:])})" if self.names[1:] else "")

    def is_called(self, name: str) -> bool:
        return spelling(name) in map(spelling, self.names)


def different_stations(stations: Iterable[Station]) -> list[Station]:
    """The stations, if they are more than one. Two are the same if one has all the names of the other."""
    distinct = list(dict.fromkeys(stations))
    fullest = max(distinct, key=lambda station: len(station.names), default=Station())
    same = all(fullest.is_called(name) for station in distinct for name in station.names)
    return [] if same else [station for station in distinct if station.names]


@dataclass(frozen=True, eq=False)
class Series:
    """The valid values of one quantity, in order of time. A mean stands at the middle of its interval."""

    quantity: Quantity
    source: str
    times: Times
    values: Array
    station: Station = Station()
    zone: str = "UTC"  # of the file's times; empty if it does not say
    timed: bool = True  # whether the file gives the time of day
    warnings: tuple[str, ...] = ()

    def warned(self, *warnings: str) -> "Series":
        return replace(self, warnings=(*self.warnings, *warnings))

    def measured_at(self, station: Station) -> "Series":
        return replace(self, station=station)

    @cached_property
    def usual_steps(self) -> Times:
        """For each step, the usual one around it: old records were read every three hours, and new ones oftener."""
        steps = np.diff(self.times)
        around = partial(percentile_filter, steps, size=min(25, len(steps)), mode="mirror")
        usual: Times = around(50)
        # High and low waters come at uneven steps, of which the longer ones are no gaps.
        return usual if np.mean(steps == usual) > 0.5 else around(80)

    @cached_property
    def periods(self) -> tuple[Times, Times]:
        """The starts and ends of the stretches without a gap. A value counts for half a step each way."""
        steps, usual = np.diff(self.times), self.usual_steps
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
    absent = np.isnan(readings) | np.isin(readings, [*GAP_CODES, *missing])
    with np.errstate(over="ignore"):
        values = (readings * factor).round(10)  # so that 389 cm is 3.89 m to the last digit
    lowest, highest = quantity.plausible
    for row in np.flatnonzero(~absent & ((values < lowest) | (values > highest)))[:1]:
        raise InputError(
            f"{place(row)}: {readings[row]:g} {unit} is not a plausible {quantity.name}. "
            "If the unit is another, say so (--unit cm or mm, or [cm] in the header); "
            f"{'if it is a discharge, give --name discharge; ' * (quantity is LEVEL)}"
            f"if this marks a gap, give --missing={readings[row]:g}"
        )

    order = np.argsort(times, kind="stable")
    order = order[~absent[order]]
    twins = np.diff(times[order]) == 0
    for twin in np.flatnonzero(twins & (np.diff(values[order]) != 0))[:1]:
        raise InputError(
            f"{place(order[twin + 1])}: the time {stamp(times[order[twin]])} is a duplicate of "
            f"{place(order[twin]).removeprefix(f'{source}, ')}, with another value. Remove one of the two or, if "
            "the clock follows summer time, give --time-zone Europe/Amsterdam"
        )
    order = np.delete(order, np.flatnonzero(twins))
    if len(order) < 2:
        raise InputError(f"{source} holds fewer than two values of {quantity.name}")
    warnings = []
    if twins.any():
        warnings.append(f"{source}: {twins.sum():,} rows repeat a time with the same value, and count once")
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
    name, source = parts[0].quantity.name, " and ".join({part.source: None for part in parts})
    if stations := different_stations(part.station for part in parts):
        raise InputError(f"{source} give {name} at {' and '.join(map(str, stations))}; take one station a run")
    all_times = np.concatenate([part.times for part in parts])
    all_values = np.concatenate([part.values for part in parts])
    times, first, back = np.unique(all_times, return_index=True, return_inverse=True)
    for clash in np.flatnonzero(all_values != all_values[first][back])[:1]:
        raise InputError(f"{source} give different values of {name} at {stamp(all_times[clash])}; drop one")
    warnings = [warning for part in parts for warning in part.warnings]
    if repeated := len(all_times) - len(times):
        warnings.append(f"{source} overlap: {repeated:,} equal values of {name} count once")
    joined = replace(parts[0], source=source, times=times, values=all_values[first], warnings=tuple(warnings))
    return replace(joined, zone=", ".join({part.zone: None for part in parts if part.zone}))
