"""The probability per year where Z takes several loads.

That needs Z in a whole catalogue of events, far too often for the real one. So the year is solved on the surrogate,
and again with the surrogate lowered by 1.96 standard deviations. While the two differ, it evaluates the real Z around
the year's design point.
"""

from dataclasses import replace

import numpy as np

import reliab
from reliab.extend import Columns
from reliab_solvers.importance import Importance
from reliab_solvers.shared.sampling import SamplingSolver
from reliab_solvers.surrogate.answer import learn_and_answer
from reliab_solvers.surrogate.learned import Learned, Points

_PREDICTIONS = 3_000_000
_ROUNDS = 3
_TOLERANCE = 4  # times cov; the whole surrogate is hardly ever off to one side, so this bound is a wide one
_SCATTER = 0.6  # of the points around the design point, in standard deviations
_SAMPLE, _CONTINUOUS = 2000, 100


class Years(SamplingSolver):
    """Gives the probability per year as its own."""

    name = "surrogate"

    def solve(self, evaluator: reliab.Evaluator) -> reliab.Result:
        event = learn_and_answer(evaluator, self.cov, self.max_evaluations - 1)
        if not event.converged:
            return reliab.Result(status="not_converged", message=event.message)
        learned, method = Learned(evaluator), Importance(cov=self.cov / 2, max_evaluations=_PREDICTIONS)
        for rounds_left in reversed(range(_ROUNDS)):
            year, lowered = (
                reliab.solve(learned.as_one_function(deviations), method, seed=evaluator.seed).per_year()
                for deviations in (0.0, -1.96)
            )
            if not (year.probability and year.interval and lowered.probability):
                return reliab.Result(status="not_converged", message=year.message)
            (lowest, highest), factor = year.interval, max(lowered.probability / year.probability, 1)
            count = min(3 * learned.dimension + 3, self.max_evaluations - 1 - evaluator.count)
            around = lowered.design_point or {}
            stuck = not rounds_left or count < 1 or not around.keys() >= set(evaluator.model.names)
            if factor < 1 + _TOLERANCE * self.cov or stuck:
                break
            learned.learn_values(_around(learned, dict(around), count, evaluator.rng(9, rounds_left)))
        interval = lowest / factor, min(highest * factor, 1.0)
        year = replace(year, interval=interval, intermediates={}, warnings=event.warnings, trace={}, extras={})
        if factor < 1 + _TOLERANCE * self.cov:
            return year
        message = f"Where years fail, the surrogate is known to within a factor {factor:.2g} only. Lower cov."
        return replace(year, status="not_converged", message=message)


def _around(learned: Learned, centre: dict[str, float], count: int, rng: np.random.Generator) -> Columns:
    """Values near a point, within the range of a wide sample. A discrete variable keeps its value."""
    u = rng.standard_normal((_SAMPLE, learned.dimension))
    scenarios = np.arange(_SAMPLE) % len(learned.scenarios)
    usual, wide = (learned.values(Points(scenarios, spread * u)) for spread in (1, 2))
    columns = {}
    for name, values in usual.items():
        deviation = _SCATTER * values.std() * (len(np.unique(values)) > _CONTINUOUS)
        limits = min(wide[name].min(), centre[name]), max(wide[name].max(), centre[name])
        columns[name] = np.clip(centre[name] + deviation * rng.standard_normal(count), *limits)
    return columns
