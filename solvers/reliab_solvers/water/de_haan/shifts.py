"""The shift at which each storm begins to fail, and the choice of how many storms are to fail."""

from collections.abc import Callable

import numpy as np

from reliab.extend import Array
from reliab_solvers.water.de_haan.storms import Rows

Margin = Callable[[Rows, Array | float], Array]
"""Z of some storms after a shift."""

SHIFTS = np.concatenate([np.arange(0, 20.0), [20, 24, 28, 34, 42, 52, 64]])  # scanned for the first failure
_BISECTIONS = 24
_WINDOW = 1.35  # the plateau runs from κ/this to κ·this
FEWEST_ON_PLATEAU = 5


def critical_shifts(margin: Margin, storms: int) -> Array:
    """The least shift at which each storm fails: 0 if it fails as observed, infinite if it never does."""
    safe, failing = np.zeros(storms), np.full(storms, np.inf)
    for shift in SHIFTS:  # bracket it
        rows = np.flatnonzero(np.isinf(failing))
        failed = margin(rows, shift) < 0
        failing[rows[failed]], safe[rows[~failed]] = shift, shift
    rows = np.flatnonzero(np.isfinite(failing) & (failing > 0))
    for _ in range(_BISECTIONS):  # then narrow the bracket
        middle = (safe[rows] + failing[rows]) / 2
        failed = margin(rows, middle) < 0
        failing[rows[failed]], safe[rows[~failed]] = middle[failed], middle[~failed]
    return failing


def plateau(ordered: Array) -> int:
    """The κ around which the estimate varies least, for sorted critical shifts.

    A small κ follows single storms, and a large one takes in storms that are not extreme. The κ with the
    largest probability is no guide: one outlier decides it.
    """
    count = int(np.isfinite(ordered).sum())
    if count <= FEWEST_ON_PLATEAU:
        return max(count, 1)
    kappas = np.arange(1, count + 1)
    estimates = np.log(kappas) - ordered[:count]  # ln P, but for a constant
    # A window of κ around each κ, at least five wide. Those that do not fit among the storms drop out.
    first = np.minimum(np.round(kappas / _WINDOW).astype(int), kappas - 2)
    last = np.maximum(np.round(kappas * _WINDOW).astype(int), kappas + 2)
    fits = (first >= min(3, count - 4)) & (last <= count)
    first, last = first[fits] - 1, last[fits]
    # Running sums give the mean and the variance in all windows at once.
    sums, squares = (np.concatenate([[0], np.cumsum(values)]) for values in (estimates, estimates**2))
    means = (sums[last] - sums[first]) / (last - first)
    variances = (squares[last] - squares[first]) / (last - first) - means**2
    flattest = np.argmin(variances)
    window = slice(first[flattest], last[flattest])
    return int(kappas[window][np.argmin(np.abs(estimates[window] - means[flattest]))])
