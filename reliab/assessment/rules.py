"""The official rules that add sections up to a mechanism, and mechanisms to a trajectory (assembleren).

Each rule takes sections from the largest probability to the smallest. It gives the probability of all of them, then
of all but the first, and so on down to none: what is left as they are strengthened one by one.
"""

import math
from collections.abc import Iterable

import numpy as np

from reliab.base.values import Array

_MOST_STEPS = 2000  # of a mechanism with more sections, several are strengthened at a time


def hazard(probability: Array | float) -> Array:
    """−ln(1 − P), which adds up over independent events, and keeps the digits of a small P."""
    with np.errstate(divide="ignore"):
        return -np.log1p(-np.minimum(probability, 1.0))


def from_hazard(total: Array | float) -> Array:
    return 0.0 - np.expm1(-total)


def sums_of_the_rest(terms: Array) -> Array:
    """The sum of all rows, of all but the first, and so on down to 0."""
    sums = np.zeros((len(terms) + 1, *terms.shape[1:]), terms.dtype)
    np.cumsum(terms[::-1], axis=0, out=sums[-2::-1] if len(terms) else sums[:0])
    return sums


def independent(sections: Array) -> Array:
    """1 − Π(1 − P_section)."""
    return from_hazard(sums_of_the_rest(hazard(sections)))


def max_times_n(cross_sections: Array, n: float) -> Array:
    """min(1, N max P_cross-section)."""
    return np.minimum(n * np.maximum.accumulate(np.append(cross_sections, 0.0)[::-1])[::-1], 1.0)


def trajectory_probability(separate: Iterable[float], correlated: Iterable[float]) -> float:
    """The correlated mechanisms count once, by their maximum; that and the others are independent."""
    return float(from_hazard(math.fsum(hazard(np.array([*separate, max(correlated, default=0.0)])))))


def fewest_to_strengthen(left: dict[str, Array], correlated: Iterable[str], norm: float) -> dict[str, int]:
    """How many sections of each mechanism to strengthen, fewest in all, for the trajectory to meet a norm.

    Strengthening one section may gain nothing by itself, where a maximum passes to the next. So no greedy choice will
    do: dynamic programming finds the least probability for every total number of sections.

    Args:
        left: For each mechanism, its probability with 0, 1, 2, ... of its sections strengthened.
    """
    groups = [[name] for name in left.keys() - set(correlated)]
    groups = [*sorted(groups), *filter(None, [list(correlated)])]
    least, steps = np.zeros(1), []
    for group in groups:
        levels = np.unique(np.concatenate([left[name] for name in group]))[::-1]
        levels = levels[np.unique(np.linspace(0, len(levels) - 1, min(len(levels), _MOST_STEPS)).round().astype(int))]
        counts = np.array([np.searchsorted(-left[name], -levels) for name in group]).T
        best, choice = np.full(len(least) + counts[-1].sum(), np.inf), np.zeros(len(least) + counts[-1].sum(), int)
        for index, (count, added) in enumerate(zip(counts.sum(axis=1), hazard(levels), strict=True)):
            better = count + np.flatnonzero(least + added < best[count : count + len(least)])
            best[better], choice[better] = least[better - count] + added, index
        least = best
        steps.append((group, counts, choice))
    total = int(np.argmax(from_hazard(least) <= norm))
    chosen: dict[str, int] = {}
    for group, counts, choice in reversed(steps):
        chosen |= dict(zip(group, counts[choice[total]].tolist(), strict=True))
        total -= int(counts[choice[total]].sum())
    return chosen
