"""The numerical noise of Z: the rounding of a program's output, or the tolerance of an iteration within it.

Over a short stretch a smooth Z is a polynomial to the last digit. What a fitted polynomial leaves there is noise.

Source of the idea: Moré and Wild, *Estimating computational noise*.
"""

import math
from functools import cache

import numpy as np

from reliab import Evaluator, StandardSpace
from reliab.extend import Array, Mask

_NODES = np.array([0, 0.087, 0.211, 0.293, 0.419, 0.487, 0.613, 0.702, 0.827, 0.911, 1])  # uneven, not to fall in step
_SHORT, _ASIDE = 0.02, 0.05  # in standard deviations; a search that stalls at a kink must not measure that
_ALONG = _ASIDE + _SHORT * _NODES[:, None]
_WIDE = (0.3137, 1.2289)  # no round numbers, which would end on the edge of a stair
_HARMLESS = 1e-7  # of the change in Z over the short stretch
_TINY_STEP = 1e-7


@cache
def oblique(dimension: int) -> Array:
    """A fixed unit vector along which every variable changes, and no two alike."""
    direction = np.cos(np.arange(1, dimension + 1) * 0.7)
    return direction / np.linalg.norm(direction)


def scatter(space: StandardSpace, u: Array) -> float | None:
    """The standard deviation of the noise near u; 0 if it is harmless, and None if Z is flat there."""
    z = space(u + _ALONG * oblique(len(u)))
    if not (change := z.max() - z.min()):
        return None
    noise = _left_by_polynomial(z, 4)
    return noise if noise > _HARMLESS * change else 0.0


def rounding(space: StandardSpace, u: Array, z: float, flat: Mask) -> float:
    """The noise of a Z that is flat along some axes because it moves in stairs; 0 if it is flat for another reason."""
    axes = np.eye(len(u))[flat]
    for width in _WIDE if flat.all() else _WIDE[:1]:
        changes = np.abs(space(u + width * axes) - z)
        if changes.any():
            break
    else:
        return 0.0
    for width in _WIDE:
        line = space(u + np.outer([*(width * _NODES), width + _TINY_STEP], axes[changes.argmax()]))
        if line[-1] != line[-2]:  # a slope that begins at a kink
            break
        if len(np.unique(line)) > 3:  # fewer may be a switch
            return _left_by_polynomial(line[:-1], 2)
    return 0.0


@cache
def _residuals(degree: int) -> Array:
    """The matrix that gives what a least-squares polynomial leaves of values at the nodes."""
    powers = np.vander(2 * _NODES - 1, degree + 1)
    return np.eye(len(_NODES)) - powers @ np.linalg.pinv(powers)


def _left_by_polynomial(z: Array, degree: int) -> float:
    if np.abs(z).max() >= Evaluator.UNDEFINED / 10:
        return 0.0
    left = _residuals(degree) @ (z - z[0])
    return math.hypot(*left.tolist()) / math.sqrt(len(z) - degree - 1)
