"""Importance sampling in rounds, each with a better mixture and more samples than the one before.

The scatter of the weights cannot reveal a region that the mixture never visits. So failing points that were found
in other ways serve as witnesses: a round counts only if none of them, had it been drawn, would have upset the
answer. Where one would, the mixture gets new parts, and fresh witnesses are called.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from reliab import StandardSpace
from reliab.extend import Array
from reliab_solvers.importance.mixture import Mixture, Normal, clusters
from reliab_solvers.shared.chains import settled
from reliab_solvers.shared.design_point import length
from reliab_solvers.shared.regions import Exploration, pulled_in, scout, unexplained
from reliab_solvers.shared.sampling import NUMBERS_PER_CALL, Mean

_FIRST_ROUND = 400
_FEWEST_SAMPLES = 600  # of a round that counts
_GROWTH = 1.6
_GOOD_ENOUGH = 3.0  # relative variance of one term, below which another fit gains little
_UPSET = 2.0  # a witness may move the answer by this many times the target cov
_MOST_PARTS = 250
_MOST_ROUNDS = 40
_MOST_EMPTY_ROUNDS = 3
_MANY_REGIONS = 6


@dataclass(frozen=True)
class Outcome:
    mean: Mean
    covered: bool
    """Whether the mixture reaches every witness."""
    parts: int
    rounds: int


class Adaptation:
    """Importance sampling from an exploration, and from further failing points if there are any."""

    def __init__(self, space: StandardSpace, cov: float, exploration: Exploration, scouts: int) -> None:
        self.space, self.cov, self.scouts = space, cov, scouts
        self.rng = space.rng(3)
        self.design_points = [s.end.u for s in exploration.searches if s.end.beta > 0 or s.fault]
        centres = self.design_points
        if len(centres) < len(exploration.searches):  # the origin fails
            centres = [np.zeros(space.dimension), *centres]
        masses = log_ndtr([-length(centre) for centre in centres])
        self.mixture = Mixture(tuple(map(Normal.at, centres)), np.exp(masses - masses.max(initial=-np.inf)))
        self.witnesses = np.empty((0, space.dimension))
        self.rounds = 0
        self._hear(exploration.failing)
        if len(centres) >= _MANY_REGIONS:
            self._call_witnesses()

    def add_witnesses(self, failing: Array) -> None:
        self.witnesses = np.concatenate([self.witnesses, failing])

    def run(self, budget: float) -> Outcome:
        """The first round that counts or, when the budget is spent, the best."""
        end = self.space.remaining - budget
        size = float(_FIRST_ROUND + 4 * self.space.dimension + 20 * len(self.mixture.parts))
        best = Outcome(Mean(), False, 0, 0)
        if not self.mixture.parts and len(self.witnesses):
            self._extend(self.witnesses)
        while self.mixture.parts and self.rounds < _MOST_ROUNDS and (left := self.space.remaining - end) >= 10:
            mean, failing = self._round(min(size, left if self.rounds else left / 3), left)
            self.rounds += 1
            outcome = Outcome(
                mean, self._needed_for_witnesses(mean) <= mean.count, len(self.mixture.parts), self.rounds
            )
            if self.rounds > 1 and outcome.covered and mean.cov <= self.cov:
                return outcome
            best = min(best, outcome, key=lambda each: (not each.covered, each.mean.cov))
            if self.rounds >= _MOST_EMPTY_ROUNDS and not (best.mean.probability or len(self.witnesses)):
                break
            size = _GROWTH * max(size, mean.count, _FEWEST_SAMPLES)
            self._learn(mean, failing, size)
        return best

    def _round(self, size: float, most: float) -> tuple[Mean, Array]:
        """Sample the mixture; beyond `size` if the target is within reach, or the mixture as good as it gets."""
        mean = Mean()
        kept: list[Array] = []
        chunk = max(NUMBERS_PER_CALL // max(self.space.dimension, len(self.mixture.parts)), 1)
        wanted = size
        while (count := int(min(wanted, chunk, most - mean.count))) > 0:
            u = self.mixture.draw(count, self.rng)
            failing = u[self.space(u) < 0]
            mean.add(self.space, count, self.mixture.log_weights(failing), failing)
            self.space.evaluator.progress("importance", (self.cov / mean.cov) ** 2)
            if sum(map(len, kept)) < 4 * chunk:
                kept.append(failing)
            wanted = size - mean.count
            if wanted < 1 and self.rounds:
                needed = max(mean.still_needed(self.cov), self._needed_for_witnesses(mean) - mean.count)
                total = mean.count + needed
                within_reach = total <= max(3 * size, _GOOD_ENOUGH / self.cov**2) or most < 3 * size
                wanted = min(needed + 0.1 * mean.count, 3 * mean.count) if needed > 0 and within_reach else 0
        return mean, np.concatenate(kept)

    def _needed_for_witnesses(self, mean: Mean) -> float:
        """The samples among which the heaviest witness would not upset the answer."""
        if not mean.probability:
            return math.inf
        heaviest = self.mixture.log_weights(self.witnesses).max(initial=-np.inf)
        return math.exp(min(heaviest - mean.log_probability, 100)) / (_UPSET * self.cov)

    def _learn(self, mean: Mean, failing: Array, size: float) -> None:
        if len(failing):
            self.add_witnesses(failing[np.argsort(self.mixture.log_weights(failing))[-2:]])
        self.mixture = self.mixture.refitted(failing)
        bearable = mean.log_probability + math.log(max(_UPSET * self.cov * size, 100))
        missed = self.witnesses[self.mixture.log_weights(self.witnesses) > bearable]
        if len(failing) < 0.02 * mean.count:  # the region is much narrower than the mixture
            missed = self.witnesses
        if len(missed) and len(self.mixture.parts) < _MOST_PARTS:
            self._extend(missed)

    def _extend(self, missed: Array) -> None:
        """Add parts where these points lie. They have then had their say, and others must test the outcome."""
        count = int(min(48 + 2 * self.space.dimension, 400, self.space.remaining // 100 + 1) * (1 + self.rounds / 4))
        cloud = self._settled(missed[np.arange(max(count, len(missed))) % len(missed)])
        self.mixture = self.mixture.joined(list(clusters(cloud)))
        kept = ~(self.witnesses[:, None, 0] == missed[:, 0]).any(axis=1)
        self.witnesses = np.concatenate([self.witnesses[kept], self._settled(cloud[: len(missed)])])
        self._call_witnesses()

    def _call_witnesses(self) -> None:
        size = min(self.scouts * (1 + len(self.mixture.parts) / _MANY_REGIONS), self.space.remaining / 40)
        self._hear(scout(self.space, int(size), self.rng))

    def _hear(self, scouted: Array) -> None:
        """Scouts fail far out, where any mixture will do. Bring those in that no design point accounts for."""
        strays = unexplained(scouted, self.design_points)
        strays = strays[: 40 + 20 * len(self.mixture.parts)]
        self.add_witnesses(self._settled(pulled_in(self.space, strays)))

    def _settled(self, failing: Array) -> Array:
        """A chain at distance β takes steps of about 1/β, so it forgets its start in some β² of them."""
        if not len(failing):
            return failing
        nearest = min(map(length, [*self.design_points, *failing]))
        steps = np.clip(1.5 * nearest**2, 12, 80) * (1 + self.rounds / 4)
        return settled(self.space, failing, int(steps), self.rng)
