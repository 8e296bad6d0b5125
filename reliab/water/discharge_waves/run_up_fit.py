"""Fitting the daily run-up to a series, in the steps of Keuning and Kooyman's chapter 3."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Legendre
from numpy.typing import ArrayLike
from scipy.optimize import least_squares
from scipy.special import chdtrc, ndtr, ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import signed_power
from reliab.water.discharge_waves.run_up import MOST_PERSISTENCE, DailyRunUp, LinearTrend, Trend

LAGS = 10
MOST_DEGREE = 4
_FEWEST_PAIRS = 100
_ENOUGH_PAIRS = 900  # five winters
_PARTS = 12  # of the season, in which a curved trend is written
_SIGNIFICANT = 3.0  # standard errors; several things are tested at once, and a warning should mean something
_KOLMOGOROV = 1.36  # √n times the largest distance between distributions that chance seldom passes


@dataclass(frozen=True)
class RunUpFit:
    """The fitted process, and what shows whether it suits the series.

    Attributes:
        days: That have a value.
        rho_error: The standard error of rho.
        correlogram, residual_correlogram: r(1), r(2), ... of the series less its trend, and of the residuals.
        noise: Correlations of independent values lie within plus or minus this, 95% of the time.
    """

    run_up: DailyRunUp
    days: int
    rho_error: float
    correlogram: tuple[float, ...]
    residual_correlogram: tuple[float, ...]
    noise: float
    warnings: tuple[str, ...]


def fit_run_up(seasons: ArrayLike, degree: int = 1) -> RunUpFit:
    """Fit daily run-up in m, with a row for each season, a column for each of its days, and NaN in gaps.

    The trend is a polynomial of `degree` in the day. It takes the whole mean, so the residuals have none.
    """
    values = _checked(seasons, degree)
    known = ~np.isnan(values)
    season = np.broadcast_to((np.arange(values.shape[1]) + 0.5) / values.shape[1], values.shape)
    trend = Legendre.fit(season[known], values[known], degree, domain=[0, 1])
    deviations = values - trend(season)
    if not np.nanstd(deviations) > 1e-3:
        raise InputError("the run-up does not vary about its trend, so there is nothing to fit. Check the column.")
    correlogram = _correlogram(deviations)
    if not abs(rho := correlogram[0]) <= MOST_PERSISTENCE:
        raise InputError(
            f"successive days have a correlation of {rho:.3f}, and the model holds up to {MOST_PERSISTENCE}. "
            "Check that the column is the run-up, and not a level."
        )
    residuals = deviations[:, 1:] - rho * deviations[:, :-1]
    ordered = np.sort(residuals[~np.isnan(residuals)])
    process = DailyRunUp(rho=rho, trend=_written(trend, degree), **_transform(ordered))
    left = _correlogram(residuals)
    warnings = [
        *_doubts_of_series(values[known], len(ordered)),
        *_doubts_of_season(season[known], deviations[known], rho, degree),
        *_doubts_of_residuals(process, ordered, left),
    ]
    pairs = len(ordered)
    rho_error = math.sqrt((1 - rho**2) / pairs)
    return RunUpFit(process, int(known.sum()), rho_error, correlogram, left, 2 / math.sqrt(pairs), tuple(warnings))


def _checked(seasons: ArrayLike, degree: int) -> Array:
    expected = "give the run-up as numbers, with a row for each season, a column for each day, and NaN in gaps."
    try:
        values = np.atleast_2d(np.array(seasons, dtype=float))
    except (TypeError, ValueError):
        raise InputError(expected) from None
    if values.ndim != 2 or np.isinf(values).any():
        raise InputError(expected)
    if degree not in range(MOST_DEGREE + 1):
        raise InputError(f"the degree of the trend is a whole number from 0 to {MOST_DEGREE}, not {degree}.")
    if (pairs := np.count_nonzero(~np.isnan(values[:, 1:] + values[:, :-1]))) < _FEWEST_PAIRS:
        raise InputError(
            f"the series has {pairs} pairs of successive days within the season, and a fit needs {_FEWEST_PAIRS}. "
            "Give a longer daily series, or another season."
        )
    days = np.flatnonzero(~np.isnan(values).all(axis=0))
    if degree and (len(days) <= 2 * degree or np.ptp(days) < 0.75 * values.shape[1]):
        raise InputError(
            "the series covers too little of the season for a trend. Shorten the season, or take degree 0."
        )
    return values


def _written(trend: Legendre, degree: int) -> Trend:
    if degree == 0:
        return float(trend(0))
    if degree == 1:
        return LinearTrend(start=trend(0), end=trend(1))
    return tuple((np.diff(trend.integ()(np.linspace(0, 1, _PARTS + 1))) * _PARTS).tolist())


def _correlogram(values: Array) -> tuple[float, ...]:
    """Over the pairs within a season that have no gap at either end; NaN at a lag without them."""
    correlations = []
    for lag in range(1, LAGS + 1):
        early, late = values[:, :-lag], values[:, lag:]
        both = ~np.isnan(early + late)
        varies = both.sum() > 2 and np.ptp(early[both]) > 0 and np.ptp(late[both]) > 0
        correlations.append(float(np.corrcoef(early[both], late[both])[0, 1]) if varies else math.nan)
    return tuple(correlations)


def _transform(ordered: Array) -> dict[str, float]:
    """Least squares on normal probability paper. The likelihood is of no use: it is infinite at each value."""
    u = ndtri((np.arange(len(ordered)) + 0.625) / (len(ordered) + 0.25))
    mean, std = ordered.mean(), ordered.std()

    def misfit(guess: Array) -> Array:
        location, scale, power, offset = guess
        return location + scale * signed_power(u + offset, power) - (ordered - mean) / std

    bounds = [-10, 0.01, 0.5, -2], [10, 10, 2.5, 2]
    location, scale, power, offset = least_squares(misfit, [0, 0.9, 1.2, 0], bounds=bounds).x.tolist()
    return {"location": mean + std * location, "scale": max(std * scale, 1e-4), "power": power, "offset": offset}


def _doubts_of_series(values: Array, pairs: int) -> list[str]:
    doubts = []
    if values.min() >= 0 and (zeros := np.mean(values == 0)) > 0.05:
        doubts.append(
            f"The run-up is 0 on {zeros:.0%} of the days and never negative, which the model cannot follow. For "
            "offshore wind, give the run-up of the mirrored wind with a minus sign."
        )
    if pairs < _ENOUGH_PAIRS:
        doubts.append(f"With {pairs} pairs of days the tail of the run-up is uncertain. Use a longer series.")
    return doubts


def _doubts_of_season(season: Array, deviations: Array, rho: float, degree: int) -> list[str]:
    """Whether a further term of the trend, or a trend in the spread, is significant."""
    # Persistence makes the days worth fewer independent ones.
    independent = len(season) * (1 - abs(rho)) / (1 + abs(rho))

    def significant(values: Array, order: int) -> bool:
        term = Legendre.basis(order, domain=[0, 1])(season)
        return bool(np.ptp(values) > 0 and abs(np.corrcoef(term, values)[0, 1]) * independent**0.5 > _SIGNIFICANT)

    doubts = []
    if higher := [
        order for order in (degree + 1, degree + 2) if order <= MOST_DEGREE and significant(deviations, order)
    ]:
        doubts.append(f"A trend of degree {higher[-1]} fits significantly better. Raise the degree.")
    if any(significant(np.abs(deviations), order) for order in (1, 2)):
        doubts.append("The spread changes through the season, and the model keeps it constant. Fit a shorter season.")
    return doubts


def _doubts_of_residuals(process: DailyRunUp, ordered: Array, correlogram: tuple[float, ...]) -> list[str]:
    doubts, size = [], len(ordered)
    if chdtrc(LAGS - 1, size * np.nansum(np.square(correlogram))) < 2 * ndtr(-_SIGNIFICANT):  # Box and Pierce
        doubts.append("The residuals are still correlated, so one day's memory does not describe this series.")
    fitted = ndtr(process.to_standard(ordered))
    distance = np.abs(fitted - (np.arange(size) + 0.5) / size).max()
    # The fitted density is infinite at its location, where a slight shift alone opens a gap of a few percent.
    if distance > _KOLMOGOROV / math.sqrt(size) + 0.03:
        doubts.append(f"The residuals' distribution is up to {distance:.0%} off the fitted one. The form suits it ill.")
    if size * ndtr(-max(process.to_standard(ordered[[0, -1]]) * [-1, 1])) < ndtr(-_SIGNIFICANT):
        doubts.append("The most extreme residual is far beyond the fitted tail. Check the series for a wrong value.")
    return doubts
