"""Whether the storms bear out De Haan's assumption, and the answer where they do not.

The method assumes that each unit of shift makes failure e times as frequent. The most severe storms can show whether
that is so: the amounts by which their critical shifts fall short of a threshold λ are then standard exponential. Where
the loads are weakly dependent in their extremes, these shortfalls have a mean η below 1 (½ for two independent loads),
and P = k/n · exp(−λ/η) for the k storms within the threshold.

No record can rule out that a fraction w of the storms is strongly dependent after all, and far out that fraction
decides. So the interval holds every P = k/n · [w exp(−λ) + (1 − w) exp(−λ/η)] that the likelihood allows.

Sources: Ledford and Tawn, *Statistics for near independence in multivariate extreme values*; Draisma, Drees, Ferreira
and De Haan, *Bivariate tail estimation: dependence in asymptotic independence*.
"""

import math
from dataclasses import dataclass

import numpy as np

from reliab.extend import Array
from reliab_solvers.water.de_haan.storms import Storms

_SEVERE = 0.25  # the fraction of the storms that is tested
_ENOUGH = 40  # of a short record it takes more: this many, or half
_FEWEST = 5
_DEVIANCE = 3.84  # χ² with one degree of freedom, at 95%
_CERTAIN, _LIKELY = 2.3, 1.3  # standard errors by which η lies below 1
_SLIGHT, _MATTERS = 1.25, 2.0  # the factors in the answer from which certain and likely count
_UNRELATED = 1.65  # standard errors, below which a rank correlation may be chance
_NO_ROOM = 0.08  # a rank correlation surely below this leaves no room for a strongly dependent fraction
_FRACTIONS = np.concatenate([[0], np.geomspace(1e-3, 0.1, 12), np.linspace(0.15, 1, 18)])
_RATES = np.geomspace(1, 6, 120)  # 1/η
_MOST_TERMS = 200  # of the likelihood; more storms are represented by the means of so many groups


@dataclass(frozen=True)
class TailDependence:
    """What the most severe storms say of the dependence in the direction of failure.

    Attributes:
        eta: The coefficient of tail dependence, at most 1.
        weak: Whether the storms contradict η = 1.
        storms: How many storms were tested: those that fail after `shift`.
        probability: Of failure: the geometric mean over all w and η, weighted by their likelihood. Where a long
            record shows unrelated loads, w is 0.
        interval: Its 95% profile-likelihood interval.
    """

    eta: float
    weak: bool
    storms: int
    shift: float
    probability: float
    interval: tuple[float, float]


def tail_dependence(storms: Storms, critical: Array) -> TailDependence | None:
    """None where there is nothing to test: one load, too few storms, or failure with hardly any shift."""
    ordered = np.sort(critical[np.isfinite(critical)])
    count = int(max(_SEVERE * len(ordered), min(_ENOUGH, len(ordered) / 2)))
    if len(storms.reduced) < 2 or count < _FEWEST or not ordered[count // 2] > 0:
        return None
    own, influence = _mean_excess(-critical, count, ceiling=0.0)
    margins = [_mean_excess(values, count) for values in storms.reduced.values()]
    # Each load's own tail is the yardstick, so that a record of mild storms is not taken for independence.
    scale = min(1.0, *(mean for mean, _ in margins))
    errors = [float(np.linalg.norm(np.bincount(storms.origin, influence - other))) for _, other in margins]
    evidence = min(math.log(mean / own) / max(e, 1 / count) for (mean, _), e in zip(margins, errors, strict=True))
    eta, shift = float(np.clip(own / scale, 1 / _RATES[-1], 1)), float(ordered[count])
    effect = shift * (1 / eta - 1)  # on ln P
    # A short record says little of its tail, but loads that do not even rise together give no ground for η = 1.
    correlation, error = _rank_correlation(storms), 1 / math.sqrt(len(np.unique(storms.origin)))
    unrelated = correlation < _UNRELATED * error
    likely = evidence > _LIKELY or (unrelated and evidence > 0)
    weak = (evidence > _CERTAIN and effect > math.log(_SLIGHT)) or (likely and effect > math.log(_MATTERS))
    probability, lowest, highest = _extrapolated(storms, critical, count, scale)
    if weak and unrelated:  # d independent loads have η = 1/d far out
        lowest = min(lowest, count * storms.unit * math.exp(-shift * len(margins)))
    if weak and correlation + 2 * error < _NO_ROOM:
        probability = max(count * storms.unit * math.exp(-shift / eta), lowest)
    if weak and ordered[(fewer := count // 8) // 2] > 0 and fewer >= _FEWEST:  # η may go on falling farther out
        lowest = min(lowest, _extrapolated(storms, critical, fewer, scale)[1])
    return TailDependence(eta, weak, count, shift, probability, (lowest, highest))


def _rank_correlation(storms: Storms) -> float:
    """Spearman's, of the two loads that have the highest."""
    ranks = np.array(list(storms.reduced.values())).argsort().argsort()
    return float(np.asarray(np.corrcoef(ranks))[np.triu_indices(len(ranks), 1)].max())


def _mean_excess(values: Array, count: int, ceiling: float = math.inf) -> tuple[float, Array]:
    """Hill's estimate from the `count` highest values, and what each value adds to its relative error.

    A value at the `ceiling` is censored: a storm that fails as observed would have failed after a negative shift too.
    """
    order = np.argsort(-values)
    excess, whole = values[order[:count]] - values[order[count]], values[order[:count]] < ceiling
    mean, influence = max(float(excess.sum() / whole.sum()), 1e-3), np.zeros(len(values))
    influence[order[:count]] = (excess / mean - whole) / whole.sum()
    return mean, influence


def _extrapolated(storms: Storms, critical: Array, count: int, scale: float) -> tuple[float, float, float]:
    """The probability and the ends of its interval, from the `count` most severe storms."""
    order = np.argsort(critical)
    shift, severe = float(critical[order[count]]), critical[order[:count]]
    observed = len(np.unique(storms.origin[order[:count]]))  # one storm may stand for several sectors
    # Groups grow away from the severest storms, which tell the most and stay single.
    starts = np.unique(np.geomspace(1, count + 1, _MOST_TERMS).round().astype(int) - 1)
    sizes = np.diff(starts)
    means = np.add.reduceat(severe, starts[:-1]) / sizes
    rates, fractions = _RATES[:, None], _FRACTIONS[:, None, None]
    weakly = np.where(means > 0, rates, 1) * np.exp((1 - rates) * (shift - means) / scale)  # relative to η = 1
    deviance = -2 * observed / count * np.log(np.maximum(fractions + (1 - fractions) * weakly, 1e-300)) @ sizes
    deviance -= deviance.min()

    beyond = _FRACTIONS[:, None] * math.exp(-shift) + (1 - _FRACTIONS[:, None]) * np.exp(-shift * _RATES)
    logarithms, allowed = np.log(count * storms.unit * beyond), deviance <= _DEVIANCE
    # What the shape leaves of the deviance goes to the count, whose relative error is 1/√k.
    of_count = np.sqrt((_DEVIANCE - deviance[allowed]) / observed)
    centre = np.average(logarithms[allowed], weights=np.exp(-deviance[allowed] / 2))
    figures = centre, (logarithms[allowed] - of_count).min(), (logarithms[allowed] + of_count).max()
    probability, lowest, highest = np.minimum(np.exp(figures), 1).tolist()
    return probability, lowest, highest
