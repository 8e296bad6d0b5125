"""Arrays of indices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]


def consecutive(firsts: NDArray[np.integer[Any]], counts: NDArray[np.integer[Any]]) -> Indices:
    """Runs of consecutive numbers, joined: firsts (3, 7) and counts (2, 3) give 3, 4, 7, 8, 9."""
    run_starts = counts.cumsum() - counts
    return np.asarray(np.repeat(firsts - run_starts, counts) + np.arange(counts.sum()), np.intp)
