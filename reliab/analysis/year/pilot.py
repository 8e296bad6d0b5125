"""A rough search for the held values at which years fail, which tells the catalogue of events where to aim.

It is subset simulation (Au and Beck, *Estimation of small failure probabilities in high dimensions by subset
simulation*), cut down to what that takes.
"""

from collections.abc import Callable

import numpy as np

from reliab.base.values import Array

_SURVIVING = 0.25
_MOST_LEVELS = 25  # which reach a probability of 1e-15
_MOVES, _LAST_MOVES = 2, 6
_ACCEPTANCE = 0.4


def failing_points(margin: Callable[[Array], Array], dimension: int, count: int, rng: np.random.Generator) -> Array:
    """Standard normal points, given that the margin is negative; or, if none is found, where it is least."""
    u = rng.standard_normal((count, dimension))
    z, step, before = margin(u), 0.6, np.inf
    for _ in range(_MOST_LEVELS):
        threshold = max(float(np.sort(z)[int(_SURVIVING * count)]), 0.0)
        if threshold >= before:  # flat
            break
        seeds = np.flatnonzero(z < threshold if z.min() < threshold else z == threshold)
        chosen = np.resize(rng.permutation(seeds), count)
        u, z, before = u[chosen], z[chosen], threshold
        for _ in range(_MOVES if threshold else _LAST_MOVES):
            trial = np.sqrt(1 - step**2) * u + step * rng.standard_normal(u.shape)
            there = margin(trial)
            moves = there <= threshold if threshold else there < 0
            u[moves], z[moves] = trial[moves], there[moves]
            step = min(step * np.exp(moves.mean() - _ACCEPTANCE), 1.0)
        if not threshold:
            break
    return rng.permutation(u)
