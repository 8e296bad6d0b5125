"""Independent peaks of a series."""

import numpy as np
from numpy.typing import NDArray

from reliab.base.values import Array
from reliab.water.measured.series import Times


def independent_peaks(times: Times, values: Array, window: float) -> NDArray[np.intp]:
    """The positions of the values that are the highest within `window` seconds before and after.

    Of equal values the first counts. The window is one of time, so gaps and uneven steps do not widen it.
    """
    here = np.arange(len(times))
    first = np.searchsorted(times, times - int(window), side="left")
    end = np.searchsorted(times, times + int(window), side="right")
    is_peak = (values > _range_maximum(values, first, here)) & (values >= _range_maximum(values, here, end))
    peaks = np.flatnonzero(is_peak)
    stands_out = [
        values[first[peak] : end[peak]].min() < values[peak] or end[peak] - first[peak] == 1 for peak in peaks
    ]
    return peaks[np.array(stands_out, dtype=bool)]


def _range_maximum(values: Array, first: NDArray[np.intp], end: NDArray[np.intp]) -> Array:
    """The maximum of each `values[first:end]`, from two overlapping runs whose length is a power of two."""
    maximum = np.full(len(values), -np.inf)
    length = end - first
    run, of_run = 1, values
    while run <= length.max():
        rows = np.flatnonzero((run <= length) & (length < 2 * run))
        maximum[rows] = np.maximum(of_run[first[rows]], of_run[end[rows] - run])
        of_run = np.maximum(of_run[:-run], of_run[run:])
        run *= 2
    return maximum
