"""Choosing the few nodes between which a load is linear enough, from a scan over many."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliab.extend import Array

Rarity = Callable[[Array], Array]
"""Roughly −ln P(highest load > level); constant over levels that are of no interest."""


@dataclass(frozen=True)
class Scan:
    """A `table` of levels by [candidate, column], and how much each `matters`, from 0 to 1."""

    candidates: Array
    table: Array
    matters: Array

    def halved(self) -> "Scan":
        """Every other candidate, and the last."""
        kept = np.unique([*range(0, len(self.candidates), 2), len(self.candidates) - 1])
        return Scan(self.candidates[kept], self.table[kept], self.matters[kept])

    def thinned(self, rarity: Rarity, tolerance: float, first: int, more: int) -> Array:
        """Candidates between which each column is linear, within the tolerance in rarity.

        The method of Douglas and Peucker: from the `first` few, evenly spread, add the worst one up to `more` times.
        """
        exact = rarity(self.table)
        kept = np.unique(np.linspace(0, len(self.candidates) - 1, first).round().astype(int)).tolist()
        gaps: list[tuple[float, int, int, int]] = []  # a heap of (−error, left, worst, right)

        def note(left: int, right: int) -> None:
            if right - left > 1:
                inside, ends = slice(left + 1, right), self.candidates[[left, right]]
                up = (self.candidates[inside, None] - ends[0]) / (ends[1] - ends[0])
                linear = self.table[left] * (1 - up) + self.table[right] * up
                errors = (np.abs(rarity(linear) - exact[inside]) * self.matters[inside]).max(axis=1)
                heapq.heappush(gaps, (-errors.max(), left, left + 1 + int(errors.argmax()), right))

        for ends in pairwise(kept):
            note(*ends)
        for _ in range(more):
            if not gaps or -gaps[0][0] <= tolerance:
                break
            _, left, worst, right = heapq.heappop(gaps)
            kept.append(worst)
            note(left, worst)
            note(worst, right)
        return self.candidates[sorted(kept)]
