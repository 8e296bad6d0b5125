"""The least Z of a year as a function of the held variables and one standard normal score."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from reliab.analysis.year.events import Catalogue
from reliab.analysis.year.horizon import FARTHEST, Focus, Horizon
from reliab.base.values import Array, Columns
from reliab.core.at_nodes import all_pairs
from reliab.core.evaluator import Evaluator
from reliab.core.held import Held
from reliab.core.mechanism import LimitState
from reliab.core.systems import system, system_of

_ROWS_AT_ONCE = 2**16
_ORDINARY = 0.04  # the share of a thinned catalogue that is chosen without regard to Z
_SPARSEST = 10  # events per unit of score that the window's width counts on, even where there are none


@dataclass(frozen=True)
class Margins:
    """Z for every row of a catalogue, at many values of the held variables."""

    evaluator: Evaluator
    held: Held

    def __call__(self, catalogue: Catalogue, values: Columns) -> Array:
        """By [value, row]. Without held variables there is one value."""
        count = len(next(iter(values.values()))) if values else 1
        z = np.empty((count, catalogue.size))
        together = max(_ROWS_AT_ONCE // catalogue.size, 1)
        for first in range(0, count, together):
            some = {name: column[first : first + together] for name, column in values.items()}
            for start in range(0, catalogue.size, _ROWS_AT_ONCE):
                rows = {name: column[start : start + _ROWS_AT_ONCE] for name, column in catalogue.rows.items()}
                part = z[first : first + together, start : start + _ROWS_AT_ONCE]
                part[...] = self._crossed(rows, some).reshape(-1, len(part)).T
        return z

    def _crossed(self, rows: Columns, values: Columns) -> Array:
        if not self.held.tied:
            return self.evaluator(rows, crossed=values)
        drawn = all_pairs(rows, {"": next(iter(values.values()))})
        given = all_pairs({"": next(iter(rows.values()))}, values)
        del drawn[""], given[""]
        return self.evaluator(self.held.put(drawn, given))


def balanced(limit_state: LimitState, sample: Callable[[LimitState], Array]) -> LimitState:
    """A system whose members' Z are divided by their spread in a sample.

    It fails where it did. But an average over events no longer follows the member that has the largest unit.
    """
    if whole := system_of(limit_state):
        return system(whole.kind, {label: balanced(member, sample) for label, member in whole.members.items()})
    spread = float(np.ptp(np.percentile(sample(limit_state), [20, 80])))
    usable = 0 < spread < Evaluator.UNDEFINED / 100
    return replace(limit_state, function=partial(_divided, limit_state, spread)) if usable else limit_state


def _divided(member: LimitState, spread: float, /, **inputs: Any) -> Any:
    return member.evaluate(inputs)[0] / spread


@dataclass(frozen=True)
class Quantiles:
    """The function of a limit state: the value that the least Z of a year stays below with probability Φ(−score).

    It is negative with the probability that the year fails, in whatever way Z depends on the loads. Unlike the
    year's β it exists where no event fails, or all do. The quantile is a kernel average of the events' sorted
    Z (Sheather and Marron, *Kernel quantile estimators*), so that it has a slope in every variable.
    `window` is about the number of events that it averages to either side.
    """

    margins: Margins
    catalogue: Catalogue
    horizon: Horizon
    focus: Focus
    axis: str
    window: int

    @classmethod
    def thinned(cls, whole: "Quantiles", least: Array, size: int, offset: float = 0.5) -> "Quantiles":
        """On some `size` events that stand for all: a systematic sample, in the order of the first row of `least`."""
        catalogue = whole.catalogue
        importance = whole.focus.importance(whole.horizon, least, catalogue.weights, catalogue.kinds).mean(axis=0)
        ordinary = catalogue.weights / catalogue.weights.sum()
        expected = size * ((1 - _ORDINARY) * importance + _ORDINARY * ordinary)
        order = np.lexsort([least[0], catalogue.kinds])
        hits = np.zeros(len(catalogue))
        hits[order] = np.diff(np.floor(expected[order].cumsum() + offset), prepend=0)
        chosen = hits > 0
        weighted = replace(catalogue, weights=catalogue.weights / np.clip(expected, 1e-300, 1))
        return replace(whole, catalogue=weighted.with_rows(chosen[catalogue.events]))

    def __call__(self, /, **inputs: Any) -> Array:
        scores = inputs.pop(self.axis)
        together = max(_ROWS_AT_ONCE // self.catalogue.size, 1)
        parts = []
        for first in range(0, len(scores), together):
            values = {name: column[first : first + together] for name, column in inputs.items()}
            least = self.catalogue.least(self.margins(self.catalogue, values))
            parts.append(self._at(*self._sorted(least), scores[first : first + together]))
        return np.concatenate(parts)

    def scores_of_failure(self, least: Array) -> Array:
        """For each row of the events' least Z, the score from which the quantile is negative."""
        ordered = self._sorted(least)
        safe, fails = np.full(len(least), -FARTHEST), np.full(len(least), FARTHEST)
        for _ in range(16):
            middle = (safe + fails) / 2
            failed = self._at(*ordered, middle) < 0
            safe, fails = np.where(failed, safe, middle), np.where(failed, middle, fails)
        return (safe + fails) / 2

    def _sorted(self, least: Array) -> tuple[Array, Array]:
        order = np.argsort(least, axis=1)
        edges = self.horizon.scores(self.catalogue.weights[order], self.catalogue.kinds[order])
        return np.take_along_axis(least, order, axis=1), edges

    def _at(self, z: Array, edges: Array, scores: Array) -> Array:
        scores = np.clip(scores, 1 - FARTHEST, FARTHEST - 1)
        width = self.window / (_SPARSEST + len(self.catalogue) * self.focus.at(scores))
        t = np.clip((edges - scores[:, None]) / width[:, None], -1, 1)
        squared = t * t
        below = t * (15 + squared * (3 * squared - 10)) / 16  # the integral of the biweight kernel
        return np.einsum("pe,pe->p", np.broadcast_to(z, (len(scores), z.shape[1])), -np.diff(below))
