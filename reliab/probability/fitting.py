"""A distribution for annual maxima, with its return levels and what there is to doubt about them."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array, FrozenDict
from reliab.display.blocks import Block, Line, Table, warning_lines
from reliab.display.presenting import Presentable, Record
from reliab.probability.families import family_name, marginal_from

if TYPE_CHECKING:
    from reliab.probability.likelihood import Likelihood

RETURN_PERIODS = (10.0, 100.0, 1000.0, 10_000.0)
FEWEST_MAXIMA, MOST_MAXIMA = 5, 100_000
_ENOUGH_MAXIMA = 20
_IRREGULAR_SHAPE = -0.5  # below it the theory of the likelihood fails (Smith, in Coles's section 3.3.1)
_FALSE_ALARM = 0.002  # of each check, on a sound record
_DISTANCE = 1.2  # over √n: Kolmogorov's distance at about that level, where the parameters come from the same data
_CLEAR_TREND = 0.5  # rank correlation with the year


@dataclass(frozen=True)
class ReturnLevel:
    """The value that a year's maximum exceeds with probability 1/return_period.

    Attributes:
        interval: 95%, by profile likelihood. None where the data set no bounds.
    """

    return_period: float
    value: float
    interval: tuple[float, float] | None


@dataclass(frozen=True, eq=False)
class Fit(Presentable):
    """A distribution fitted to annual maxima. `fit` makes one.

    Attributes:
        distribution: Its table for a problem file.
        levels: For each return period that was asked for.
        maxima: The values that were fitted.
        name: Of those values.
        unit: Of those values.
        warnings: Reasons to doubt the fit.
    """

    distribution: Mapping[str, Any]
    levels: tuple[ReturnLevel, ...]
    warnings: tuple[str, ...]
    maxima: Array = field(repr=False)
    _likelihood: "Likelihood" = field(repr=False)
    name: str = "value"
    unit: str = ""

    @property
    def log_likelihood(self) -> float:
        """Of the fit. Among families with equally many parameters, the highest fits best."""
        return self._likelihood.log_likelihood

    def line(self, return_periods: ArrayLike) -> Array:
        """Three rows for a figure: the return levels, and the lower and upper end of their intervals, roughly."""
        scores = -ndtri(1 / np.asarray(return_periods, float))
        return np.vstack([marginal_from(self.distribution).from_standard(scores), self._likelihood.band(scores)])

    def to_dict(self) -> Record:
        """The fit as strict JSON holds it."""
        return {
            "distribution": dict(self.distribution),
            "levels": [vars(level) | {"interval": level.interval and list(level.interval)} for level in self.levels],
            "column": self.name,
            "unit": self.unit,
            "count": len(self.maxima),
            "log_likelihood": self.log_likelihood,
            "warnings": list(self.warnings),
        }

    def to_records(self) -> list[Record]:
        return [
            {"return_period": each.return_period, "value": each.value, "interval_lower": low, "interval_upper": high}
            for each in self.levels
            for low, high in [each.interval or (None, None)]
        ]

    def blocks(self) -> list[Block]:
        heading = f"{self.name} ({self.unit})" if self.unit else self.name
        rows = [[f"{period:,.10g}", *others] for period, *others in map(dict.values, self.to_records())]
        keys = (f'{key} = "{v}"' if isinstance(v, str) else f"{key} = {v:.6g}" for key, v in self.distribution.items())
        return [
            Line(f"{len(self.maxima):,} annual maxima of {heading}", "heading"),
            Line(f"Fitted by maximum likelihood; the log-likelihood is {self.log_likelihood:.2f}."),
            Table("Return levels, with their 95% intervals", ["return period (years)", "level", "from", "to"], rows),
            *warning_lines(self.warnings),
            Line("For a problem file, under [variables.NAME]:", "heading"),
            *map(Line, keys),
        ]


def fit(
    maxima: ArrayLike,
    distribution: str = "gumbel",
    return_periods: Iterable[float] = RETURN_PERIODS,
    *,
    location: float = 0.0,
    years: ArrayLike | None = None,
) -> Fit:
    """Fit a distribution to annual maxima by maximum likelihood, with profile-likelihood intervals.

    Args:
        maxima: The highest value of each year.
        distribution: "gumbel", "gev", "lognormal", "weibull" or "normal".
        return_periods: In years. The level for T is exceeded with probability 1/T in a year.
        location: The lowest possible value of a lognormal or Weibull distribution. It is not fitted.
        years: Of the maxima, to check them for a trend.

    Examples:
        >>> round(fit([2.1, 2.6, 2.3, 3.0, 2.4, 2.2, 2.8], "gumbel", [100]).levels[0].value, 2)
        3.46
    """
    from reliab.probability.likelihood import FITTED, Likelihood  # not for every figure, which imports `Fit`

    name, periods = family_name(distribution), [float(period) for period in return_periods]
    if name not in FITTED:
        raise InputError(f"annual maxima are not fitted by '{name}'. Choose from: {', '.join(FITTED)}.")
    for period in periods:
        if not 1 < period <= 1e12:
            raise InputError(f"a return period of annual maxima lies above 1 year and below 1e12, not at {period:g}.")
    values = _checked(maxima, name, location, bool(FITTED[name].logarithm))
    likelihood = Likelihood(name, values, location)
    scores = -ndtri(1 / np.array(periods))
    with np.errstate(over="ignore"):
        found = marginal_from(likelihood.table).from_standard(scores).tolist()
        levels = tuple(map(ReturnLevel, periods, found, map(likelihood.interval, scores)))
    warnings = [*_doubts(values, likelihood.table), *_trend(values, years)]
    if any(level.interval is None for level in levels):
        warnings.append("These maxima set no bounds on the return levels. Use gumbel, or a longer record.")
    return Fit(FrozenDict(likelihood.table), levels, tuple(warnings), values, likelihood)


def _checked(maxima: ArrayLike, name: str, location: float, has_lowest: bool) -> Array:
    try:
        values = np.array(maxima, dtype=float).squeeze()
    except (TypeError, ValueError):
        values = np.full(1, np.nan)
    if values.ndim > 1 or not np.all(np.abs(values) < 1e100):
        raise InputError("give the annual maxima as one list of finite numbers, without the years that have none.")
    if not FEWEST_MAXIMA <= values.size <= MOST_MAXIMA:
        raise InputError(f"a fit takes {FEWEST_MAXIMA} to {MOST_MAXIMA:,} annual maxima, not {values.size:,}.")
    if len(np.unique(values)) < 3:
        raise InputError("a fit needs three different values at least. Check that these are the maxima.")
    if not has_lowest and location:
        raise InputError(f"the location of a {name} distribution is fitted. Give it only for lognormal and weibull.")
    if has_lowest and not -1e100 < location < values.min():
        raise InputError(
            f"a {name} distribution starts at its location, {location:g}, and the lowest maximum is {values.min():g}. "
            "Give a location below that, or use gumbel or gev."
        )
    return values


def _doubts(values: Array, table: Mapping[str, Any]) -> Iterator[str]:
    count, family = len(values), table["distribution"]
    if count < _ENOUGH_MAXIMA:
        yield f"There are only {count} maxima, and the intervals may be too narrow for so few."
    if family == "gev" and not _IRREGULAR_SHAPE < table["shape"] < 1:
        yield (
            f"The shape is {table['shape']:.2f}, where a fit by likelihood cannot be trusted: it is usually between "
            "-0.5 and 0.5. Check the values, or use gumbel."
        )
    distinct, ties = np.unique(values, return_counts=True)
    scores = marginal_from(table).to_standard(distinct)
    # Rounded values tie. The fit then need only pass through each step of the record's distribution.
    distance = np.abs(ndtr(scores) - (ties.cumsum() - ties / 2) / count) - (ties - 1) / (2 * count)
    if distance.max() > _DISTANCE / math.sqrt(count):
        yield f"The {family} distribution does not follow the maxima near {distinct[distance.argmax()]:g}. Try another."
    for end, word, tail in ((0, "lowest", ndtr(scores[0])), (-1, "highest", ndtr(-scores[-1]))):
        if count * tail < _FALSE_ALARM:
            yield (
                f"The {word} maximum, {distinct[end]:g}, is too far out for this fit: it has a probability of "
                f"{tail:.0e} a year. Check that value, or try another distribution."
            )


def _trend(values: Array, years: ArrayLike | None) -> Iterator[str]:
    if years is None:
        return
    if np.shape(years) != values.shape:
        raise InputError(f"there are {len(values)} maxima and {np.size(years)} years. Give a year for each.")
    ranks = [np.searchsorted(np.sort(each), each) for each in (values, np.asarray(years))]
    rho = float(np.asarray(np.corrcoef(ranks))[0, 1]) if ranks[1].any() else 0.0
    if abs(rho) > max(_CLEAR_TREND, -ndtri(_FALSE_ALARM / 2) / math.sqrt(len(values) - 1)):
        yield (
            f"The maxima {'rise' if rho > 0 else 'fall'} over the years (rank correlation {rho:.2f}), and the fit "
            "takes all years as alike. Correct them to one year first."
        )
