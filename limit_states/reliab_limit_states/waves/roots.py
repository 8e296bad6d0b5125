"""Many scalar equations solved at once.

SciPy's `elementwise.find_root` wants a bracket and cannot start from a guess. Here the guess is
usually the root already, and one search runs inside another.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from reliab.extend import Array

Indices = NDArray[np.intp]

TOLERANCE = 1e-10  # m; far below the step of FORM's finite differences
_JUMP = 1e-8  # m; a bracket this narrow without a root in it holds a jump
_SECANT_STEPS = 12  # after these, every other step halves the bracket, which also ends a search at a jump
_MAX_STEPS = 120


def settle(shortfall: Callable[[Array, Indices], Array], guess: Array, lower: Array) -> Array:
    """Find, for each element, the x above `lower` at which `shortfall` turns from positive to negative.

    `shortfall(x, indices)` estimates how much x must still rise for those elements. The result is
    `lower` where it is negative throughout.
    """
    root = guess.copy()
    active = np.arange(guess.size)
    x, upper = guess, np.full(guess.size, np.inf)
    previous_x = previous_gap = np.full(guess.size, np.nan)
    for step in range(_MAX_STEPS):
        gap = shortfall(x, active)
        root[active] = x
        lower, upper = np.where(gap > 0, x, lower), np.where(gap > 0, upper, x)
        unsettled = (np.abs(gap) > TOLERANCE) & (upper - lower > _JUMP)
        if not unsettled.any():
            break
        active, x, gap, lower, upper, previous_x, previous_gap = (
            values[unsettled] for values in (active, x, gap, lower, upper, previous_x, previous_gap)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            gain = (x - previous_x) / (previous_gap - gap)
        proposal = x + gap * np.where(gain > 0, np.minimum(gain, 2.0 ** (step + 1)), 2.0**step)
        halve = (proposal <= lower) | (proposal >= upper) | (step >= _SECANT_STEPS and step % 2 == 0)
        previous_x, previous_gap = x, gap
        x = np.where(halve & np.isfinite(upper), (lower + upper) / 2, proposal)
    return root
