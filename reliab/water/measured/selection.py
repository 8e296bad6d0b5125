"""From measured series to storms: their peaks, the wind at each, and the statistics that describe them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.storms import estimate_s
from reliab.tables.dates import DAY
from reliab.water.measured.peaks import independent_peaks
from reliab.water.measured.screening import Screened, changes_of_step, screen
from reliab.water.measured.series import LEVEL, WIND_DIRECTION, WIND_SPEED, YEAR, Series, Times, stamp, years_covered
from reliab.water.measured.weibull import MIN_PEAKS, WeibullFit, fit_weibull

FEWEST_STORMS = 20  # that a short record lists, whatever the number per year
SECTOR_WIDTH = 30  # degrees
_NEAR_DATUM = 0.1  # of the height of the threshold above the ordinary level
_COARSEST_STEP = 2  # days
_SHORT_RECORD = 10  # years
_NOTABLE_GAPS = 0.1  # of the time from first to last value


@dataclass(frozen=True)
class Selection:
    """How storms are picked: by `threshold` if it is given, else the `per_year` highest on average."""

    window_days: float
    per_year: float
    threshold: float | None = None
    years: float | None = None
    shape: float | None = None
    keep_suspect: bool = False  # spikes and a stuck gauge are then reported, and not left out

    def __post_init__(self) -> None:
        for flag, value, highest in [
            ("--window", self.window_days, 366),
            ("--per-year", self.per_year, 1000),
            ("--years", self.years, 100_000),
            ("--shape", self.shape, 12),
        ]:
            if value is not None and not 0.01 <= value <= highest:
                raise InputError(f"{flag} should lie from 0.01 to {highest:,}, not at {value:g}.")
        if self.threshold is not None and not math.isfinite(self.threshold):
            raise InputError(f"--threshold should be a number, not {self.threshold}.")


@dataclass(frozen=True)
class Statistics:
    """The marginals of the load that defines a storm and of the wind speed, and their correlation."""

    load: WeibullFit | None
    wind: WeibullFit | None = None
    s: float | None = None


@dataclass(frozen=True)
class SectorStatistics(Statistics):
    direction: int = 0
    probability: float = 0.0


@dataclass(frozen=True, eq=False)
class Storms:
    """The storms, highest first. The first column is the load that defines them."""

    times: Times
    columns: dict[str, Array]
    unit: str
    threshold: float
    years: float
    window_days: float
    statistics: Statistics
    sectors: tuple[SectorStatistics, ...]
    warnings: tuple[str, ...]
    records: tuple[Screened, ...]  # first that of the load
    windless: Times  # of the peaks above the threshold that are no storms, for want of wind


@dataclass(frozen=True, eq=False)
class _Peaks:
    """Independent peaks, highest first, with what the other series hold at the same times."""

    times: Times
    values: Array
    beside: dict[str, Array]
    years: float

    def where(self, chosen: NDArray[np.bool_]) -> "_Peaks":
        beside = {name: column[chosen] for name, column in self.beside.items()}
        return _Peaks(self.times[chosen], self.values[chosen], beside, self.years)

    def complete(self) -> NDArray[np.bool_]:
        return np.isfinite(np.sum([self.values, *self.beside.values()], axis=0))

    def threshold_for(self, count: float) -> float:
        """A threshold that about so many peaks pass. It lies halfway between two values, as rounding asks."""
        lowest = self.values[min(max(round(count), 1), len(self.values)) - 1]
        # A record rounded first to knots and then to m/s has crowds at 14.9 and 15.0, which must stay together.
        crowded = np.sum(self.values == lowest) > 2
        steps = np.unique(self.values[self.values <= lowest])[-3 if crowded else -2 :]
        if len(steps) == 1:
            return float(lowest)
        widest = len(steps) - 2 - int(np.argmax(np.diff(steps).round(9)[::-1]))
        return round(float(steps[widest : widest + 2].mean()), 10)

    def fit(self, count: float, shape: float | None = None, location: float = 0.0) -> WeibullFit | None:
        if len(self.values) < MIN_PEAKS:
            return None
        threshold = self.threshold_for(count)
        return fit_weibull(self.values[self.values >= threshold], threshold, self.years, shape, location)


def find_storms(series: Sequence[Series], selection: Selection, by_sector: bool = False) -> Storms:
    """The storms of the first series, in the time for which the wind, if it is given, is known as well."""
    records = tuple(screen(one, selection.keep_suspect) for one in series)
    series = [record.series for record in records]
    load = series[0]
    if load.quantity is WIND_DIRECTION:
        raise InputError(f"{load.source} holds only the wind direction. Add a water level or a wind speed.")
    wind = [one for one in series[1:] if one.quantity in (WIND_SPEED, WIND_DIRECTION)]
    every_peak = _peaks(load, wind, selection.window_days, selection.years)
    peaks = every_peak.where(every_peak.complete())
    if not len(peaks.values):
        spans = (f"{one.source} ({one.quantity.name}) runs {_span(one)}" for one in (load, *wind[:1]))
        lack = "no peak has a simultaneous wind" if len(every_peak.values) else "the series has no peak"
        raise InputError(f"{lack}: {', and '.join(spans)}.")
    threshold = selection.threshold
    if threshold is None:
        threshold = peaks.threshold_for(max(selection.per_year * peaks.years, FEWEST_STORMS))
    storms = peaks.where(peaks.values >= threshold)
    if not len(storms.values):
        raise InputError(
            f"no peak reaches the threshold of {threshold:g} {load.quantity.unit}; "
            f"the highest is {peaks.values[0]:g}. Lower --threshold."
        )

    # The wind's marginal comes from the wind's own peaks, at the same number a year as the storms.
    wind_peaks = None
    if wind and wind[0].quantity is WIND_SPEED:
        same_record = wind[0].source == load.source
        wind_peaks = _peaks(wind[0], wind[1:], selection.window_days, selection.years if same_record else None)
        wind_peaks = wind_peaks.where(wind_peaks.complete())
    load_fit = fit_weibull(storms.values, threshold, storms.years, selection.shape, _origin(load, storms, threshold))
    wind_fit = wind_peaks.fit(len(storms.values) / storms.years * wind_peaks.years) if wind_peaks else None
    statistics = Statistics(load_fit, wind_fit, _spread(storms, load_fit, wind_fit))
    warnings = [warning for one in series for warning in one.warnings]
    unused = [one for one in series[1:] if one not in wind]
    warnings += [f"The {one.quantity.name} in {one.source} is not used; --column chooses it." for one in unused]
    high = every_peak.where(every_peak.values >= threshold)
    warnings += _doubts_about_record(load, high, selection) + changes_of_step(load, high.times, threshold)
    warnings += _doubts_about_fits(statistics, load.quantity.name, storms.years)
    sectors: tuple[SectorStatistics, ...] = ()
    if by_sector:
        if len(wind) < 2 or wind_peaks is None or load_fit is None or wind_fit is None:
            raise InputError(f"--sectors needs a water level, the wind's speed and direction, and {MIN_PEAKS} storms.")
        sectors = tuple(_sectors(peaks, wind_peaks, wind[1], load_fit, wind_fit))
        warnings += _doubts_about_sectors(sectors, storms)
    columns = {load.quantity.name: storms.values, **storms.beside}
    return Storms(
        storms.times, columns, load.quantity.unit, threshold, storms.years, selection.window_days,
        statistics, sectors, tuple(dict.fromkeys(warnings)), records, high.times[~high.complete()],
    )  # fmt: skip


def _origin(load: Series, storms: _Peaks, threshold: float) -> float:
    """The value from which the Weibull tail counts. Wind and discharge have a zero of their own; a level has not.

    It counts from the median level, which moves with the datum, or from further down if the record holds little
    but peaks. A datum that lies about there, as NAP does at sea, serves as well and keeps the formula plain.
    """
    if load.quantity is not LEVEL:
        return 0.0
    origin = min(float(np.median(load.values)), threshold - float(np.mean(storms.values - threshold)))
    return 0.0 if abs(origin) <= _NEAR_DATUM * (threshold - origin) else round(origin, 10)


def _peaks(series: Series, others: Sequence[Series], window_days: float, years: float | None) -> _Peaks:
    found = independent_peaks(series.times, series.values, window_days * DAY)
    found = found[np.argsort(-series.values[found], kind="stable")]
    times = series.times[found]
    beside = {other.quantity.name: other.at(times) for other in others}
    return _Peaks(times, series.values[found], beside, years or years_covered(series, *others))


def _spread(storms: _Peaks, load: WeibullFit | None, wind: WeibullFit | None) -> float | None:
    """s from the storms, with x and y as minus the logarithm of how often a year their values are exceeded."""
    if load is None or wind is None:
        return None
    x = load.per_year.to_exponential(storms.values)
    return estimate_s(x, wind.per_year.to_exponential(storms.beside[WIND_SPEED.name]))


def _sector_of(directions: Array) -> Array:
    """The centre of each direction's sector, from 30 to 360."""
    return (directions - SECTOR_WIDTH / 2) % 360 // SECTOR_WIDTH * SECTOR_WIDTH + SECTOR_WIDTH


def _sectors(
    peaks: _Peaks, wind_peaks: _Peaks, direction: Series, load: WeibullFit, wind: WeibullFit
) -> list[SectorStatistics]:
    """A peak belongs to the sector of the wind at that time, so that no storm counts twice.

    A sector has too few peaks to show a shape, and takes that of all directions together.
    """

    def fitted(own: _Peaks, overall: WeibullFit) -> WeibullFit | None:
        return own.fit(max(min(overall.count, len(own.values) / 2), MIN_PEAKS), overall.shape, overall.location)

    sectors = []
    always = _sector_of(direction.values)
    for centre in range(SECTOR_WIDTH, 361, SECTOR_WIDTH):
        own, own_wind = (p.where(_sector_of(p.beside[WIND_DIRECTION.name]) == centre) for p in (peaks, wind_peaks))
        load_fit, wind_fit = fitted(own, load), fitted(own_wind, wind)
        s = _spread(own.where(own.values >= load_fit.threshold), load_fit, wind_fit) if load_fit else None
        sectors.append(SectorStatistics(load_fit, wind_fit, s, centre, float(np.mean(always == centre))))
    return sectors


def _doubts_about_record(load: Series, storms: _Peaks, selection: Selection) -> list[str]:
    doubts = []
    if len(windless := storms.where(~storms.complete()).values):
        doubts.append(
            f"{len(windless)} peaks above the threshold are left out because the wind is not known then: "
            f"{_some(storms.where(~storms.complete()))}. The record counts only the time with wind, "
            f"{storms.years:.2f} of {years_covered(load):.2f} years."
        )
    tide = DAY // 2
    if len((cut := storms.where(storms.complete() & ~load.covers(storms.times - tide, storms.times + tide))).values):
        doubts.append(
            f"{len(cut.values)} of the peaks lie within 12 hours of a gap or an end of the series, and may have "
            f"been higher: {_some(cut)}."
        )
    if (step := np.median(load.usual_steps) / DAY) > _COARSEST_STEP:
        doubts.append(f"{load.source} has a value about every {step:.0f} days, and misses the peaks in between.")
    starts, ends = load.periods
    share = 1 - years_covered(load) * YEAR / (ends[-1] - starts[0])
    if share > _NOTABLE_GAPS and selection.years is None:
        doubts.append(
            f"Gaps take {share:.0%} of {load.source} and do not count as record. "
            "If they are the summers, in which no storms are lost, give the number of winters with --years."
        )
    return doubts


def _doubts_about_fits(statistics: Statistics, name: str, years: float) -> list[str]:
    if statistics.load is None:
        return [f"No distribution is fitted: that takes {MIN_PEAKS} different peaks above the threshold."]
    doubts = [
        f"The shape of {each} ends at {fit.shape:.3g}, a bound of the search, so a Weibull tail hardly fits. "
        "Try another threshold."
        for each, fit in ((name, statistics.load), (WIND_SPEED.name, statistics.wind))
        if fit and fit.shape_at_bound
    ]
    if years < _SHORT_RECORD:
        doubts.append(f"A record of {years:.1f} years says little about rare storms.")
    return doubts


def _doubts_about_sectors(sectors: Sequence[SectorStatistics], storms: _Peaks) -> list[str]:
    unfitted = [sector.direction for sector in sectors if sector.s is None]
    if not unfitted:
        return []
    lost = storms.where(np.isin(_sector_of(storms.beside[WIND_DIRECTION.name]), unfitted))
    return [
        f"The sectors {', '.join(map(str, unfitted))} have fewer than {MIN_PEAKS} peaks to fit, and a problem file "
        "leaves them out."
        + (f" That loses {len(lost.values)} of the storms: {_some(lost)}." if len(lost.values) else "")
    ]


def _some(peaks: _Peaks) -> str:
    shown = [f"{value:g} at {stamp(time)}" for time, value in zip(peaks.times[:3], peaks.values, strict=False)]
    return ", ".join(shown) + (" and lower ones" if len(peaks.values) > 3 else "")


def _span(series: Series) -> str:
    return f"from {stamp(series.times[0])[:10]} to {stamp(series.times[-1])[:10]}"
