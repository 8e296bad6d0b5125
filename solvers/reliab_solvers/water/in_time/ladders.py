"""Distributions as ladders: the levels that go with a fixed set of exceedance probabilities.

The probability of exceeding one level can jump from 0 to 1 between two discharges, but the level
that goes with one probability moves as smoothly as the load does. So ladders can be interpolated
on a coarse grid. A rung is a Gumbel variate y, for P = 1 − exp(−exp(−y)); exp(−y) is the hazard,
which adds up over independent blocks.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliab.extend import Array

Indices = NDArray[np.intp]
#: The tail at a point of a curve: (curve, segment, fraction along the segment) → probability or hazard.
Tail = Callable[[Indices, Indices, Array], Array]

LOWEST_RUNG, HIGHEST_RUNG = -2.75, 28.0  # P = 1 − 2e-7 and 7e-13
_CROSSINGS_AT_ONCE = 100_000  # keeps the work arrays in the cache


def rungs(count: int) -> Array:
    """Rungs that stand closest where probabilities are large, since ladders bend there."""
    along = np.linspace(0, 1, count)
    return LOWEST_RUNG + (HIGHEST_RUNG - LOWEST_RUNG) * (0.5 * along + 0.5 * along**4)


def probability(rung: Array) -> Array:
    """The exceedance probability of a rung."""
    return -np.expm1(-np.exp(-rung))


def hazard(exceedance: Array) -> Array:
    """−ln(1 − P), kept finite."""
    return -np.log1p(-np.clip(exceedance, 0, 1 - 1e-12))


def on_rungs(steps: Array, tail: Callable[[Array], Array] = probability) -> Tail:
    """The tail of curves that are ladders."""
    gaps = np.diff(steps)
    return lambda _, segment, fraction: tail(steps[segment] + fraction * gaps[segment])


def exceedance(curves: Array, weights: Array, levels: Array, tail: Tail, whole: float = 1.0) -> Array:
    """Per group and level: the weighted sum over its curves of the measure of {curve > level}.

    `curves[group, curve, node]` are piecewise linear, and need not rise. The measure is `whole`
    if a curve starts above the level, plus the tail where it passes upward, minus the tail where it
    passes downward. `weights[group, curve]`; `levels[group, level]` ascend.
    """
    levels = np.maximum.accumulate(levels, axis=1)  # equal levels can be out of order by rounding
    together = max(1, _CROSSINGS_AT_ONCE // (curves.shape[1] * max(curves.shape[2], levels.shape[1])))
    parts = [slice(first, first + together) for first in range(0, len(curves), together)]
    return np.concatenate([_exceedance(curves[p], weights[p], levels[p], tail, whole) for p in parts])


def _exceedance(curves: Array, weights: Array, levels: Array, tail: Tail, whole: float) -> Array:
    groups, per_group, nodes = curves.shape
    count = levels.shape[1]
    below = np.stack([np.searchsorted(own, values) for own, values in zip(levels, curves, strict=True)])
    offsets = np.arange(groups)[:, None]
    starts = np.bincount((below[..., 0] + offsets * (count + 1)).ravel(), weights.ravel(), groups * (count + 1))
    total = whole * starts.reshape(groups, -1)[:, :0:-1].cumsum(axis=1)[:, ::-1]

    passed = np.diff(below, append=below[..., -1:]).ravel()
    segments = np.flatnonzero(passed)
    passed = passed[segments]
    repeats = np.abs(passed)
    first = below.ravel()[segments] + np.minimum(passed, 0) + segments // (per_group * nodes) * count
    level = np.repeat(first - repeats.cumsum() + repeats, repeats) + np.arange(repeats.sum())
    weight = np.repeat(np.sign(passed) * weights.ravel()[segments // nodes], repeats)
    node = np.repeat(segments, repeats)
    left, right = curves.take(node), curves.take(node + 1)
    row, segment = np.divmod(node, nodes)
    beyond = tail(row % per_group, segment, (levels.take(level) - left) / (right - left))
    return np.maximum(total + np.bincount(level, weight * beyond, levels.size).reshape(levels.shape), 0.0)


def ladder(levels: Array, hazards: Array, steps: Array) -> Array:
    """Per row, the levels on the rungs `steps`, from the hazards of other, ascending levels."""
    reached = np.maximum.accumulate(-np.log(np.maximum(hazards, 1e-20)), axis=1)
    return np.stack([np.interp(steps, own, row) for own, row in zip(reached, levels, strict=True)])


def trial_levels(ladders: Array, weights: Array, steps: Array, targets: Array) -> Array:
    """Per group, the lowest level and levels near the rungs `targets` of a mixture of its ladders."""
    middles = probability((steps[1:] + steps[:-1]) / 2)
    mass = -np.diff(middles, prepend=1.0, append=0.0)
    wanted = probability(targets)
    levels = np.empty((len(ladders), len(targets) + 2))
    for row, values, shares in zip(levels, ladders.reshape(len(ladders), -1), weights, strict=True):
        order = np.argsort(-values)
        above = np.outer(shares / shares.sum(), mass).ravel()[order].cumsum()
        row[1:-1] = values[order[np.minimum(np.searchsorted(above, wanted), len(order) - 1)]]
        row[0], row[-1] = values[order[-1]], values[order[0]]
    return levels


def locate(nodes: Array, values: Array) -> tuple[Indices, Indices, Array]:
    """The nodes on either side of each value, and the weight of the upper one."""
    position = np.interp(values, nodes, np.arange(len(nodes)))
    lower = position.astype(np.intp)
    return lower, np.minimum(lower + 1, len(nodes) - 1), position - lower


def interpolate(table: Array, axes: tuple[Array, Array], first: Array, second: Array) -> Array:
    """Bilinear interpolation along the two leading axes of a table; the points broadcast."""
    (low, high, up), (left, right, across) = locate(axes[0], first), locate(axes[1], second)
    trailing = (..., *(None,) * (table.ndim - 2))

    def along_first(column: Indices) -> Array:
        lower = table[low, column]
        return lower + up[trailing] * (table[high, column] - lower) if len(axes[0]) > 1 else lower

    result = along_first(left)
    return result + across[trailing] * (along_first(right) - result) if len(axes[1]) > 1 else result


def rung_of(ladders: Array, steps: Array, level: float) -> Array:
    """The rung at which each ladder passes a level; infinite if it stays below."""
    passed = np.count_nonzero(ladders <= level, axis=-1)
    lower = np.clip(passed - 1, 0, len(steps) - 2)
    left, right = (np.take_along_axis(ladders, (lower + side)[..., None], -1)[..., 0] for side in (0, 1))
    fraction = np.maximum(np.minimum(level, right) - left, 0) / np.maximum(right - left, 1e-300)
    return np.where(passed == len(steps), np.inf, steps[lower] + fraction * np.diff(steps)[lower])


def mixture(ladders: Array, weights: Array, steps: Array, targets: Array) -> Array:
    """The ladder on the rungs `targets` of a weighted mixture of many ladders."""
    some = slice(None, None, max(1, ladders.size // 30_000) | 1)
    trials = trial_levels(ladders[None, some], weights[None, some], steps, targets)
    # A trial on a flat ladder would count none of it, where half would be fair. So move them off.
    trials[0, 1:-1] -= 0.382 * np.diff(trials[0, :-1])
    trials[0, 0] = ladders.min()
    batch = max(1, _CROSSINGS_AT_ONCE // len(targets))
    above = sum(
        exceedance(ladders[None, first : first + batch], weights[None, first : first + batch], trials, on_rungs(steps))
        for first in range(0, len(ladders), batch)
    )
    return ladder(trials, hazard(np.asarray(above)), targets)[0]
