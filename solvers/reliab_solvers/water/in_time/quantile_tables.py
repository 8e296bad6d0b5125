"""Distributions as quantile tables: the levels that go with a fixed set of exceedance probabilities.

The probability of exceeding one level can jump from 0 to 1 between two discharges, but the level that goes with one
probability moves as smoothly as the load does. So quantiles can be interpolated on a coarse grid.

The probabilities are given as Gumbel variates y, with P = 1 − exp(−exp(−y)). An exponential tail is nearly a straight
line in y. And exp(−y) is the hazard, which adds up over independent blocks.
"""

from collections.abc import Callable

import numpy as np

from reliab.extend import Array
from reliab_solvers.shared.indices import Indices, consecutive

#: The tail at a point of a curve: (curve among all groups, segment, fraction along it) → probability or hazard.
Tail = Callable[[Indices, Indices, Array], Array]

LOWEST_VARIATE, HIGHEST_VARIATE = -2.75, 28.0  # P = 1 − 2e-7 and 7e-13
_CROSSINGS_AT_ONCE = 25_000  # keeps the work arrays in the cache


def gumbel_variates(count: int, even: bool = False) -> Array:
    """The Gumbel variates of a table: closest where probabilities are large, since the quantiles bend there.

    With `even`, they stand at nearly equal steps down to a probability of 1e-7.
    """
    along = np.linspace(0, 1, count)
    spacing = 0.7 * along + 0.3 * along**16 if even else 0.5 * along + 0.5 * along**4
    return LOWEST_VARIATE + (HIGHEST_VARIATE - LOWEST_VARIATE) * spacing


def probability(variate: Array) -> Array:
    """The exceedance probability of a Gumbel variate."""
    return -np.expm1(-np.exp(-variate))


def hazard(exceedance: Array) -> Array:
    """−ln(1 − P), kept finite."""
    return -np.log1p(-np.clip(exceedance, 0, 1 - 1e-12))


def tail_of_tables(variates: Array, tail: Callable[[Array], Array] = probability) -> Tail:
    """The tail of curves that are quantile tables."""
    gaps = np.diff(variates)
    return lambda _, segment, fraction: tail(variates[segment] + fraction * gaps[segment])


def exceedance(curves: Array, weights: Array, levels: Array, tail: Tail, whole: float = 1.0) -> Array:
    """Per group and level: the weighted sum over its curves of the measure of {curve > level}.

    `curves[group, curve, node]` are piecewise linear, and need not rise. The measure is `whole`
    if a curve starts above the level, plus the tail where it passes upward, minus the tail where it
    passes downward. `weights[group, curve]`; `levels[group, level]` ascend.
    """
    levels = np.maximum.accumulate(levels, axis=1)  # equal levels can be out of order by rounding
    together = max(1, _CROSSINGS_AT_ONCE // (curves.shape[1] * max(curves.shape[2], levels.shape[1])))
    parts = [slice(first, first + together) for first in range(0, len(curves), together)]
    return np.concatenate([_exceedance(curves[p], weights[p], levels[p], tail, whole, p.start) for p in parts])


def _exceedance(curves: Array, weights: Array, levels: Array, tail: Tail, whole: float, first_group: int) -> Array:
    groups, per_group, nodes = curves.shape
    count = levels.shape[1]
    # By [group, curve, node]: how many of the group's levels lie below the curve.
    below = np.stack([np.searchsorted(own, values) for own, values in zip(levels, curves, strict=True)])

    # A curve counts whole for every level below its start: tally the starts, and sum them from the top down.
    start_slot = below[..., 0] + np.arange(groups)[:, None] * (count + 1)
    starts = np.bincount(start_slot.ravel(), weights.ravel(), groups * (count + 1)).reshape(groups, -1)
    starting_above = whole * starts[:, :0:-1].cumsum(axis=1)[:, ::-1]

    # The segments that pass a level, each by the flat index of its first node. `passed` is negative downward.
    passed = below.ravel()[1:] - below.ravel()[:-1]
    passed[nodes - 1 :: nodes] = 0  # from the end of one curve to the start of the next
    segments = np.flatnonzero(passed != 0)
    passed = passed[segments]
    group = segments // (per_group * nodes)
    lowest_level = below.ravel()[segments] + np.minimum(passed, 0) + group * count

    # From here on there is one entry for each crossing of a level by a segment.
    repeats = np.abs(passed)
    level = consecutive(lowest_level, repeats)
    weight = np.repeat(np.sign(passed) * weights.ravel()[segments // nodes], repeats)
    node, flat = np.repeat(segments, repeats), curves.ravel()
    left, right, curve = flat.take(node), flat.take(node + 1), node // nodes
    beyond = tail(curve + first_group * per_group, node - curve * nodes, (levels.take(level) - left) / (right - left))
    return np.maximum(starting_above + np.bincount(level, weight * beyond, levels.size).reshape(levels.shape), 0.0)


def from_hazards(levels: Array, hazards: Array, variates: Array) -> Array:
    """Per row, the quantiles at `variates`, from the hazards of other, ascending levels."""
    reached = np.maximum.accumulate(-np.log(np.maximum(hazards, 1e-20)), axis=1)
    return np.stack([np.interp(variates, own, row) for own, row in zip(reached, levels, strict=True)])


def trial_levels(tables: Array, weights: Array, variates: Array, targets: Array) -> Array:
    """Per group, the lowest level and levels near the variates `targets` of a mixture of its tables."""
    middles = probability((variates[1:] + variates[:-1]) / 2)
    mass = -np.diff(middles, prepend=1.0, append=0.0)
    return weighted_levels(tables, (weights / weights.sum(axis=1, keepdims=True))[..., None] * mass, targets)


def weighted_levels(values: Array, masses: Array, targets: Array) -> Array:
    """Per group of values that each have some probability: the lowest, those at the variates `targets`, the highest."""
    wanted = probability(targets)
    levels = np.empty((len(values), len(targets) + 2))
    for row, own, mass in zip(levels, values.reshape(len(values), -1), masses.reshape(len(values), -1), strict=True):
        order = np.argsort(-own)
        row[1:-1] = own[order[np.minimum(np.searchsorted(mass[order].cumsum(), wanted), len(order) - 1)]]
        row[0], row[-1] = own[order[-1]], own[order[0]]
    return levels


def variate_at(tables: Array, variates: Array, level: float) -> Array:
    """The Gumbel variate at which each table passes a level; infinite if it stays below."""
    passed = (tables <= level).sum(axis=-1)
    lower = np.minimum(np.maximum(passed - 1, 0), len(variates) - 2)
    rows = np.indices(lower.shape, sparse=True)
    left, right = tables[*rows, lower], tables[*rows, lower + 1]
    fraction = np.maximum(np.minimum(level, right) - left, 0) / np.maximum(right - left, 1e-300)
    return np.where(
        passed == len(variates), np.inf, variates[lower] + fraction * (variates[lower + 1] - variates[lower])
    )


def mixture(tables: Array, weights: Array, variates: Array, targets: Array) -> Array:
    """The quantiles at the variates `targets` of a weighted mixture of many tables."""
    some = slice(None, None, max(1, tables.size // 30_000) | 1)
    trials = trial_levels(tables[None, some], weights[None, some], variates, targets)
    # A trial on a flat table would count none of it, where half would be fair. So move them off.
    trials[0, 1:-1] -= 0.382 * np.diff(trials[0, :-1])
    trials[0, 0] = tables.min()
    batch = max(1, _CROSSINGS_AT_ONCE // len(targets))
    above = sum(
        exceedance(
            tables[None, first : first + batch], weights[None, first : first + batch], trials, tail_of_tables(variates)
        )
        for first in range(0, len(tables), batch)
    )
    return from_hazards(trials, hazard(np.asarray(above)), targets)[0]
