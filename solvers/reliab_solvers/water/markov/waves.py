"""The failures of discharge waves by the height of their peak."""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliab.extend import Array
from reliab_solvers.water.markov.chain import Peaks

_SHOWN = 0.999  # of the answer, in the breakdown's rows before the last
_MOST_ROWS = 20


@dataclass(frozen=True)
class WaveFailures:
    """The probability of failure in a wave of each class of peaks."""

    peaks: Peaks
    failure: Array

    @property
    def frequency(self) -> float:
        return float(np.sum(self.peaks.frequency * self.failure))


def by_peak(answer: WaveFailures) -> list[dict[str, Any]]:
    """The waves in groups by their peak: one class each, unless that gives too many."""
    frequency = answer.peaks.frequency.sum(axis=1)
    failures = np.sum(answer.peaks.frequency * answer.failure, axis=1)
    shown = min(int(np.searchsorted(np.cumsum(failures), _SHOWN * failures.sum())) + 1, len(failures) - 1)
    starts = [*range(0, shown, math.ceil(shown / _MOST_ROWS) or 1), shown]
    levels = [f"{level:z.4g}" for level in answer.peaks.lower[starts, 0].round(6)]
    labels = [*(f"{low} to {high}" for low, high in itertools.pairwise(levels)), f"above {levels[-1]}"]
    return [
        {
            "peak": label,
            "waves": waves,
            "probability": fails / waves,
            "failures": fails,
            "share": fails / failures.sum(),
        }
        for label, waves, fails in zip(
            labels, np.add.reduceat(frequency, starts), np.add.reduceat(failures, starts), strict=True
        )
        if waves
    ]
