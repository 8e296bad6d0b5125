"""The table `[model]` of a problem file with `kind = "loads-in-time"`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field

from reliab.base.errors import InputError, unknown
from reliab.base.settings import Settings
from reliab.base.values import Array
from reliab.files.expression import Expression
from reliab.files.sections import Context, Section, located
from reliab.probability.families import marginal_from
from reliab.probability.marginals import Marginal
from reliab.probability.tabulated import ExceedanceTable
from reliab.water.hydra.statistics import read_closing_levels, read_columns, read_directions, read_exceedance
from reliab.water.loads_in_time.barrier import Barrier, ClosingLevels
from reliab.water.loads_in_time.model import LoadsInTime
from reliab.water.loads_in_time.period import Period
from reliab.water.loads_in_time.sea import SeaLevel
from reliab.water.loads_in_time.trapezium import Trapezium
from reliab.water.loads_in_time.wind import LakeLevelByWind, Wind


class TrapeziumTable(Settings):
    peak: Any
    top_duration: Any
    base: float | None = None
    kink_height: float = 0.5
    kink_width: float = 1.0
    shift: float = 0.0
    rise: float = 0.0

    def build(self, folder: Path) -> Trapezium:
        with located("peak"):
            (peak,) = _distributions(self.peak, folder)
        top = self.top_duration
        top = read_columns(folder / top, 2).tolist() if isinstance(top, str) else top
        return Trapezium(peak, top, self.base, self.kink_height, self.kink_width, self.shift, self.rise)


class LakeLevelsTable(Settings):
    west: Any
    east: Any
    west_sector: tuple[float, float] = LakeLevelByWind.west_sector

    def build(self, folder: Path) -> LakeLevelByWind:
        with located("lake_levels"):
            (west,), (east,) = _distributions(self.west, folder), _distributions(self.east, folder)
            return LakeLevelByWind(west, east, self.west_sector)


class WindTable(Settings):
    directions: Any
    probabilities: list[float] | None = None
    speeds: Any
    reference_duration: float = 12.0
    storm_durations: Any = None
    lake_levels: Any = False

    def build(self, folder: Path) -> Wind:
        if isinstance(self.directions, str) != (self.probabilities is None):
            raise InputError("give a list of directions and one of probabilities, or as directions a file with both.")
        if self.probabilities is None:
            directions, probabilities = read_directions(folder / self.directions)
        else:
            directions, probabilities = (
                _numbers(self.directions, 0, "a list of directions"),
                np.array(self.probabilities),
            )
        with located("speeds"):
            speeds = _distributions(self.speeds, folder, len(directions))
        lake_levels = None
        if self.lake_levels is not False:
            lake_levels = LakeLevelsTable.checked(self.lake_levels, "lake_levels").build(folder)
        durations = self._durations(folder)
        return Wind(
            directions.tolist(), probabilities.tolist(), speeds, self.reference_duration, durations, lake_levels
        )

    def _durations(self, folder: Path) -> dict[float, float] | None:
        if (given := self.storm_durations) is None:
            return None
        wanted = "storm_durations as rows of [duration, probability]"
        rows = read_columns(folder / given, 2) if isinstance(given, str) else _numbers(given, 2, wanted)
        if len(set(rows[:, 0])) < len(rows):
            raise InputError("a storm duration is given twice. Keep one row for each.")
        return dict(rows.tolist())


class SeaLevelTable(Settings):
    levels: Any
    surges: Any
    without_surge: float
    offset: float = 0.0
    truncation: float = SeaLevel.truncation
    rise: float = 0.0

    def build(self, folder: Path, wind: Wind | None) -> SeaLevel:
        if wind is None:
            raise InputError("the sea level is given per wind direction. Add the wind.")
        with located("levels"):
            levels = _distributions(self.levels, folder, len(wind.directions))
        with located("surges"):
            if isinstance(self.surges, str):
                rows = read_columns(folder / self.surges, 8)[:, [0, 1, 2, 6, 7]]  # the others are a fit of K(u)
            else:
                rows = _numbers(self.surges, 5, "a file, or rows of [direction, A, B, rho, M]")
            if len(set(rows[:, 0] % 360)) < len(rows):
                raise InputError("a direction is given twice. Keep one row for each.")
        surges = {direction: (a, b, rho, m) for direction, a, b, rho, m in rows.tolist() if rho}
        return SeaLevel(levels, surges, self.without_surge, self.offset, self.truncation, self.rise)


class BarrierTable(Settings):
    failure_probability: float
    criterion: str | None = None
    open_state: float = 0.0
    closed_state: float = 1.0
    closing_levels: Any = None
    forecast_mean: float | None = None
    forecast_std: float | None = None

    def build(self, folder: Path, loads: tuple[str, ...]) -> Barrier:
        with located("criterion"):
            criterion = None if self.criterion is None else Expression(self.criterion)
            for name in set(criterion.names if criterion else ()) - set(loads):
                raise InputError(unknown("load", name, loads))
        return Barrier(self.failure_probability, criterion, self.open_state, self.closed_state, self._levels(folder))

    def _levels(self, folder: Path) -> ClosingLevels | None:
        if (given := self.closing_levels) is None:
            if (self.forecast_mean, self.forecast_std) != (None, None):
                raise InputError("the forecast's error goes with closing_levels. Give those, or remove it.")
            return None
        with located("closing_levels"):
            wanted = "a file, or rows of [wind direction, discharge, wind speed, sea level]"
            rows = read_closing_levels(folder / given) if isinstance(given, str) else _numbers(given, 4, wanted)
            return ClosingLevels.from_rows(rows, self.forecast_mean or 0.0, self.forecast_std or 0.0)


class PeriodTable(Settings):
    duration: float = 720.0
    count: int | None = None
    block_duration: float = 12.0
    s: Any = "independent"
    discharge: TrapeziumTable | None = None
    lake_level: TrapeziumTable | None = None
    wind: WindTable | None = None
    sea_level: SeaLevelTable | None = None

    def period(self, folder: Path, where: str) -> Period:
        parts: dict[str, Any] = {}
        for name in ("discharge", "lake_level", "wind"):
            with located(f"{where}.{name}"):
                parts[name] = (table := getattr(self, name)) and table.build(folder)
        with located(f"{where}.sea_level"):
            parts["sea_level"] = self.sea_level and self.sea_level.build(folder, parts["wind"])
        with located(where):
            if self.s != "independent" and type(self.s) not in (int, float):
                raise InputError(f's is a number or "independent", not {self.s!r:.60}.')
            if self.count is None:
                raise InputError("the key 'count' is missing. Give the number of such periods in a year.")
            s = None if self.s == "independent" else self.s
            return Period(duration=self.duration, count=self.count, block_duration=self.block_duration, s=s, **parts)


class LoadsInTimeSection(PeriodTable, Section):
    """One kind of period; or, with `periods`, what several kinds have in common."""

    barrier: BarrierTable | None = None
    periods: list[dict[str, Any]] = Field(default_factory=list)

    def build(self, context: Context) -> LoadsInTime:
        if self.periods and self.count is not None:
            raise InputError("give a count in each of the periods, and none beside them.")
        common = self.model_dump(exclude_unset=True, exclude={"barrier", "periods"})
        periods = []
        for number, own in enumerate(self.periods, 1):
            where = f"model.periods.{number}"
            periods.append(PeriodTable.checked(_merged(common, own), where).period(context.folder, where))
        periods = periods or [self.period(context.folder, "model")]
        with located("model.barrier"):
            barrier = self.barrier.build(context.folder, periods[0].names) if self.barrier else None
        return LoadsInTime(periods, barrier, context.variables)


def _merged(common: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """A period's own keys over the common ones, also within its tables such as `discharge` and `wind`."""
    both = {key for key in own if isinstance(own[key], dict) and isinstance(common.get(key), dict)}
    return {**common, **own, **{key: common[key] | own[key] for key in both}}


def _distributions(given: Any, folder: Path, count: int = 1) -> tuple[Marginal, ...]:
    """From a file or rows of a value and exceedance probabilities, or from a family with a list per key."""
    if isinstance(given, str):
        return read_exceedance(folder / given, count)
    if isinstance(given, dict):
        for key, value in given.items():
            if isinstance(value, list) and len(value) != count:
                raise InputError(f"{key} has {len(value)} numbers. Give one, or one for each of {count} directions.")
        return tuple(
            marginal_from({key: value[index] if isinstance(value, list) else value for key, value in given.items()})
            for index in range(count)
        )
    wanted = (
        f"a distribution, a file, or rows of a value and its exceedance probability{' per direction' * (count > 1)}"
    )
    values, *columns = _numbers(given, 1 + count, wanted).T
    return tuple(ExceedanceTable(values, column) for column in columns)


def _numbers(given: Any, columns: int, wanted: str) -> Array:
    """A list of numbers, or with `columns` a list of rows."""
    try:
        numbers = np.array(given, float)
    except (TypeError, ValueError):
        numbers = np.zeros(())
    if not (numbers.ndim and numbers.shape[1:] == ((columns,) if columns else ()) and np.isfinite(numbers).all()):
        raise InputError(f"give {wanted}, not {given!r:.60}.")
    return numbers
