"""Sobol's sequence in a few dimensions.

OpenTURNS and SciPy both have it, but importing either takes as long as a whole curve.
Source: Bratley and Fox (1988), "Algorithm 659: Implementing Sobol's quasirandom sequence generator".
"""

import numpy as np

from reliab.extend import Array

_BITS = 30
# For each dimension after the first: a primitive polynomial, as the bits of its coefficients, and its first numbers.
_POLYNOMIALS = (
    (0b11, (1,)),
    (0b111, (1, 1)),
    (0b1011, (1, 3, 7)),
    (0b1101, (1, 1, 5)),
    (0b10011, (1, 3, 1, 1)),
    (0b11001, (1, 1, 3, 7)),
    (0b100101, (1, 3, 3, 9, 9)),
)
MOST_DIMENSIONS = 1 + len(_POLYNOMIALS)


def sobol_points(dimension: int, count: int) -> Array:
    """The first points in the unit cube, without the origin, by [point, axis]."""
    numbers = [[1] * _BITS, *(_direction_numbers(*each) for each in _POLYNOMIALS[: dimension - 1])]
    directions = np.transpose(numbers) << np.arange(_BITS - 1, -1, -1)[:, None]
    index = np.arange(1, count + 1)
    lowest_bit = np.log2(index & -index).astype(int)  # the one in which the Gray code changes
    return np.asarray(np.bitwise_xor.accumulate(directions[lowest_bit]) / 2**_BITS)


def _direction_numbers(polynomial: int, first: tuple[int, ...]) -> list[int]:
    numbers, degree = list(first), len(first)
    while len(numbers) < _BITS:
        number = numbers[-degree]
        for back in range(1, degree + 1):
            if polynomial >> (degree - back) & 1:
                number ^= numbers[-back] << back
        numbers.append(number)
    return numbers
