"""Maximum-likelihood fit of the conditional Weibull distribution to peaks over a threshold."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import chdtri, lambertw

from reliab.base.values import Array
from reliab.probability.marginals import ConditionalWeibull

MIN_PEAKS = 10
RARE = 1000  # years: the return period whose level comes with an interval
SHAPE_RANGE = (0.3, 12.0)  # wide around the 0.5 to 5 that statistics of sea level and wind use


@dataclass(frozen=True)
class WeibullFit:
    """Peaks above m come `frequency * exp((threshold/scale)**shape - (m/scale)**shape)` times a year.

    In that formula m and the threshold both count from `location`.
    """

    threshold: float
    frequency: float
    shape: float
    scale: float
    count: int
    shape_interval: tuple[float, float] | None  # 95%, cut off at SHAPE_RANGE; None if the shape was given
    interval_1000_years: tuple[float, float] | None  # 95%, of the level that is exceeded once in RARE years
    location: float = 0.0

    @property
    def shape_at_bound(self) -> bool:
        return self.shape_interval is not None and bool(np.isclose(self.shape, SHAPE_RANGE, rtol=1e-3).any())

    @property
    def per_year(self) -> ConditionalWeibull:
        """The fit as a marginal whose reduced value is minus the logarithm of the frequency per year."""
        return ConditionalWeibull(self.scale, self.shape, self.threshold, self.frequency, self.location)

    def value_at(self, frequency: float) -> float:
        return float(self.per_year.from_exponential(-np.log([frequency]))[0])

    def return_level(self, return_period: float) -> float | None:
        """The value that is exceeded once in so many years; None if that lies below the threshold."""
        return self.value_at(1 / return_period) if self.frequency * return_period >= 1 else None


def fit_weibull(
    peaks: Array, threshold: float, years: float, shape: float | None = None, location: float = 0.0
) -> WeibullFit | None:
    """Fit to peaks that all reach a threshold; None if they are too few or alike, or it is not above `location`.

    For a given shape α the best scale is σ^α = mean(m^α − ω^α), so only α is searched for.
    """
    if len(peaks) < MIN_PEAKS or threshold <= location or np.ptp(peaks) == 0:
        return None
    height = threshold - location
    log_ratio = np.log((peaks - location) / height)

    def mean_excess(shape: float) -> float:
        return float(np.mean(np.expm1(shape * log_ratio)))  # (σ/ω)^α

    def deviance(shape: float) -> float:
        return -2 * len(peaks) * (np.log(shape / mean_excess(shape)) + shape * log_ratio.mean())

    allowed = chdtri(1, 0.05)  # the rise in deviance that bounds a 95% profile-likelihood interval
    interval = None
    if shape is None:
        best = minimize_scalar(deviance, bounds=SHAPE_RANGE, method="bounded", options={"xatol": 1e-8})
        shape = float(best.x)
        lower, upper = (
            bound if deviance(bound) <= best.fun + allowed
            else float(brentq(lambda a: deviance(a) - best.fun - allowed, bound, shape))
            for bound in SHAPE_RANGE
        )  # fmt: skip
        interval = (lower, upper)

    # At each shape, σ^α may be r times its best while 2 n (ln r + 1/r − 1) fits in the deviance that is left.
    reduced, levels = np.log(RARE * len(peaks) / years), []
    for each in np.linspace(*(interval or (shape, shape)), 101) if reduced > 0 else ():
        left = max(allowed - deviance(each) + deviance(shape), 1e-6)
        ratios = -1 / lambertw(-np.exp(-1 - left / (2 * len(peaks))), [0, -1]).real
        levels += (location + height * (1 + ratios * mean_excess(each) * reduced) ** (1 / each)).tolist()
    scale = height * mean_excess(shape) ** (1 / shape)
    rare = (min(levels), max(levels)) if levels else None
    return WeibullFit(threshold, len(peaks) / years, shape, scale, len(peaks), interval, rare, location)
