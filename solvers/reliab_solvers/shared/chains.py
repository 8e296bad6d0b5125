"""Markov chains that keep the standard normal distribution, within a region.

A step mixes the current point with fresh normal noise in a way that leaves the normal distribution unchanged, so it
is refused only if it leaves the region. That works in any number of dimensions.

Source: Papaioannou, Betz, Zwirglmaier and Straub, *MCMC algorithms for subset simulation*.
"""

import numpy as np

from reliab import StandardSpace
from reliab.extend import Array, Mask

ACCEPTANCE = 0.35
"""The share of accepted moves that step sizes are tuned to."""


def move(
    space: StandardSpace, u: Array, z: Array, below: float, step: Array | float, rng: np.random.Generator
) -> tuple[Array, Array, Mask]:
    """One step of each chain within Z < `below`: the new points, their Z, and which moved.

    The proposal √(1 − s²) u + s ξ leaves the normal distribution as it is, in any number of dimensions.
    """
    trial = np.sqrt(1 - np.square(step)) * u + step * rng.standard_normal(u.shape)
    z_trial = space(trial)
    moved = z_trial < below
    return np.where(moved[:, None], trial, u), np.where(moved, z_trial, z), moved


def settled(space: StandardSpace, failing: Array, steps: int, rng: np.random.Generator) -> Array:
    """Failing points after a walk within the failure region, which takes each to where its own part weighs most."""
    z, step = np.full(len(failing), -1.0), np.full((len(failing), 1), 0.4)
    for _ in range(int(min(steps, space.remaining / 4 / len(failing))) if len(failing) else 0):
        failing, z, moved = move(space, failing, z, 0.0, step, rng)
        step = np.minimum(step * np.exp(0.4 * (moved[:, None] - ACCEPTANCE)), 0.9)
    return failing
