"""The rounds of active learning, and when they end."""

import math
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from scipy.special import ndtri

from reliab_solvers.surrogate.belief import Belief, plausible_failures
from reliab_solvers.surrogate.learned import Learned
from reliab_solvers.surrogate.probes import first_points, probe

Ending = Literal["learned", "spent", "undefined", "no failure"]

_BATCH = 0.1  # of the points so far: larger batches save rounds and waste evaluations
_FEWEST_POINTS = 3
_LEAST_BETA, _MOST_BETA = 2.0, 8.0  # for which probes are placed
_NEGLIGIBLE = 1e-3  # share of a scenario that is passed over until the last round
_MOST_UNDEFINED = 8  # among the points that it chose because they matter
_CONFIRMATIONS = 2


@dataclass
class Learning:
    """Evaluates Z until the interval of the surrogate's probability is within `tolerance` of it, as a fraction."""

    learned: Learned
    tolerance: float
    budget: int
    belief: Belief | None = None
    history: list[dict[str, Any]] = field(default_factory=list)
    _undefined: int = 0

    def __post_init__(self) -> None:
        self._rng = self.learned.evaluator.rng(8)
        self._every = list(range(len(self.learned.scenarios)))
        self._weighty = self._every

    @property
    def _left(self) -> int:
        return self.budget - self.learned.evaluator.count

    @property
    def _known(self) -> int:
        return min(len(each.z) for each in self.learned.mechanisms)

    def run(self) -> Ending:
        self._begin()
        if self._known < _FEWEST_POINTS:
            return "undefined" if self.learned.evaluator.undefined else "spent"
        # Points from an earlier run have been through their own confirmation.
        in_a_row = 0 if len(self.learned.points) else _CONFIRMATIONS - 1
        while True:
            belief = self._believe(thorough=in_a_row > 0 or self._left < 1)
            settled = belief is not None and self._is_settled(belief)
            in_a_row = (in_a_row + 1) * settled
            beta = _MOST_BETA if belief is None else -float(ndtri(min(max(belief.probability, 1e-300), 0.5)))
            beta = min(max(beta, _LEAST_BETA), _MOST_BETA)
            probed = all(each.probed > 0.85 * beta for each in self.learned.mechanisms)
            if in_a_row >= _CONFIRMATIONS and probed:
                return "learned"
            if ending := self._dead_end(belief, probed):
                return ending
            if belief is None or (not probed and self._is_ripe_for_probes(belief)):
                self._probe(beta)
            else:
                self._choose(belief)

    def _begin(self) -> None:
        learned = self.learned
        first = first_points(learned, max(self._left // 2, 2), self._rng)
        if self._known < len(first):
            learned.learn(first)
        elif not all(each.has_seen(learned.wide) for each in learned.mechanisms):
            learned.learn(first[: learned.dimension + 2])

    def _believe(self, thorough: bool) -> Belief | None:
        """None where failure is nowhere plausible."""
        scenarios = self._every if thorough or len(self.history) % 5 == 0 else self._weighty
        points, weights = plausible_failures(self.learned, scenarios, len(self.history))
        self.belief = belief = Belief(self.learned, points, weights, self._rng) if weights.sum() > 1e-200 else None
        self._weighty = np.flatnonzero(belief.shares() > _NEGLIGIBLE).tolist() if belief else self._every
        error = belief.error if belief else math.inf
        self.history.append(
            {
                "evaluations": self.learned.evaluator.count,
                "probability": belief.probability if belief else 0.0,
                "cov": error / 1.96 if math.isfinite(error) else None,
            }
        )
        task = f"surrogate, {self.learned.evaluator.count} evaluations"
        self.learned.evaluator.progress(task, min(self.tolerance / max(error, 1e-9), 0.99))
        return belief

    @property
    def has_seen_failure(self) -> bool:
        return bool(self.learned.combined([each.z.min(keepdims=True) for each in self.learned.mechanisms])[0] < 0)

    def _is_settled(self, belief: Belief) -> bool:
        return belief.error <= self.tolerance and not self._undefined_matters(belief) and self.has_seen_failure

    def _undefined_matters(self, belief: Belief) -> bool:
        return belief.undefined > self.tolerance / 4 * belief.highest

    def _is_ripe_for_probes(self, belief: Belief) -> bool:
        """Probes are placed by β, so they wait until that is roughly known, or until it seems that it never will be."""
        return belief.error < 1 or (self._is_overdue and not self.has_seen_failure)

    @property
    def _is_overdue(self) -> bool:
        return len(self.learned.points) > 20 + 12 * self.learned.dimension

    def _dead_end(self, belief: Belief | None, probed: bool) -> Ending | None:
        if self._undefined > _MOST_UNDEFINED and belief and self._undefined_matters(belief):
            return "undefined"
        if probed and (belief is None or (self._is_overdue and not self.has_seen_failure)):
            return "undefined" if belief and self._undefined_matters(belief) else "no failure"
        return "spent" if self._left < 1 else None

    def _probe(self, beta: float) -> None:
        probe(self.learned, beta, self._left, self._rng)
        for each in self.learned.mechanisms if self._left > 0 else ():
            each.probed = max(each.probed, beta)

    def _choose(self, belief: Belief) -> None:
        workers, before = self.learned.evaluator.workers, self.learned.evaluator.undefined
        count = min(workers * math.ceil(max(_BATCH * self._known, 3) / workers), self._left)
        its_turn = self.has_seen_failure or not belief.probability
        if its_turn and self._undefined_matters(belief) and belief.undefined > belief.highest - belief.lowest:
            points = belief.typical(count, near_undefined=True)
        elif self.has_seen_failure or belief.error > 1:
            points = belief.most_telling(count)
        else:  # it may have closed in on the boundary from the safe side alone
            points = belief.typical(count)
        self.learned.learn(points, as_test=True)
        self._undefined += self.learned.evaluator.undefined - before
