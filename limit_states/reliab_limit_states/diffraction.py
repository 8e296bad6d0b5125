"""Diffraction of a plane wave front through an opening, by Cornu's spiral."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import fresnel

__all__ = ["cornu_coefficient"]


def cornu_coefficient(first: ArrayLike, second: ArrayLike) -> NDArray[np.float64]:
    """Wave height behind an opening (diffractiecoëfficiënt), as a fraction of the incoming height.

    Each edge of the opening is given by W = (R − Y)/L: R is the distance from the edge to the point of
    interest, Y that distance along the direction of the waves, and L the wave length. The sign of W tells
    on which side of the point the edge lies, so equal signs put the point in the shadow. An infinite W
    stands for no edge on that side.

    The coefficient is the chord between the two edges on the spiral C(v) + i S(v), with v = ±2 √|W|,
    divided by the distance √2 between the spiral's eyes.

    Examples:
        >>> round(float(cornu_coefficient(0.0, np.inf)), 3)  # on the shadow line of one breakwater
        0.5
    """
    return np.abs(_spiral(first) - _spiral(second)) / np.sqrt(2)


def _spiral(path_difference: ArrayLike) -> NDArray[np.complex128]:
    sine, cosine = fresnel(2 * np.sign(path_difference) * np.sqrt(np.abs(path_difference)))
    return cosine + 1j * sine
