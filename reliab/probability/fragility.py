"""A fragility curve: the probability of failure, given the load."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array

_CERTAIN = 12.0  # the β that stands for a probability of 0: beyond the reach of any solver


class FragilityCurve:
    """Points of a fragility curve, with β = −Φ⁻¹(probability) linear in the load between and beyond them.

    A probability of 0 or 1 has no β. Next to such a point the probability itself is linear.

    Args:
        loads: Of the points, in any order.
        probabilities: Of failure at each load.

    Examples:
        >>> FragilityCurve([4, 5], [0.00135, 0.5]).beta(np.array([4.5, 6.0])).round(3)
        array([ 1.5, -3. ])
    """

    def __init__(self, loads: ArrayLike, probabilities: ArrayLike) -> None:
        order = np.argsort(np.asarray(loads, float))
        self.loads, self.probabilities = np.asarray(loads, float)[order], np.asarray(probabilities, float)[order]
        if len(order) < 2 or not np.isfinite(self.loads).all():
            raise InputError("a fragility curve needs two points or more, each a load and a probability.")
        for load in self.loads[1:][np.diff(self.loads) == 0]:
            raise InputError(f"the fragility curve has two points at {load:g}. Keep one, or move it a little.")
        for load, probability in zip(self.loads, self.probabilities, strict=True):
            if not 0 <= probability <= 1:
                raise InputError(f"the fragility at {load:g} should be a probability, not {probability:g}.")

    def beta(self, load: ArrayLike) -> Array:
        """The reliability index, given each load."""
        index = np.clip(np.searchsorted(self.loads, load) - 1, 0, len(self.loads) - 2)
        fraction = (load - self.loads[index]) / np.diff(self.loads)[index]
        finite = (self.probabilities > 0) & (self.probabilities < 1)
        betas = -ndtri(np.where(finite, self.probabilities, 0.5))
        beta = betas[index] + fraction * np.diff(betas)[index]
        if finite.all():
            return beta
        line = self.probabilities[index] + fraction * np.diff(self.probabilities)[index]
        probability = np.clip(line, 0, 1)
        # Where the line leaves 0 to 1, β goes on changing with it, which shows a search the way to the boundary.
        near_certain = np.clip(-ndtri(probability), -_CERTAIN, _CERTAIN) + probability - line
        return np.where(finite[index] & finite[index + 1], beta, near_certain)
