"""Importance sampling in rounds, each with a better mixture and more samples than the one before.

The scatter of the weights cannot reveal a region that the mixture never visits. So the mixture is checked against
failing points that were found in other ways, the check points. If one lies where the density is very low, its weight
would be large enough to change the answer: a region was missed. The mixture then gets new parts there, and a new
pilot sample gives fresh check points.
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
from reliab_solvers.shared.regions import Exploration, pilot_failures, pulled_in, unexplained
from reliab_solvers.shared.sampling import NUMBERS_PER_CALL, Mean

_FIRST_ROUND = 400
_FEWEST_SAMPLES = 600  # of a round that counts
_GROWTH = 1.6
_GOOD_ENOUGH = 3.0  # relative variance of one term, below which another fit gains little
_ALLOWED_CHANGE = 2.0  # a check point may move the answer by this many times the target cov
_MOST_PARTS = 250
_MOST_ROUNDS = 40
_MOST_EMPTY_ROUNDS = 3
_MANY_REGIONS = 6


@dataclass(frozen=True)
class Outcome:
    mean: Mean
    covered: bool
    """Whether the mixture reaches every check point."""
    parts: int
    rounds: int


class Adaptation:
    """Importance sampling from an exploration, and from further failing points if there are any."""

    def __init__(self, space: StandardSpace, cov: float, exploration: Exploration, pilot_size: int) -> None:
        self.space, self.cov, self.pilot_size = space, cov, pilot_size
        self.rng = space.rng(3)
        self.design_points = [s.end.u for s in exploration.searches if s.end.beta > 0 or s.fault]
        centres = self.design_points
        if len(centres) < len(exploration.searches):  # the origin fails
            centres = [np.zeros(space.dimension), *centres]
        masses = log_ndtr([-length(centre) for centre in centres])
        self.mixture = Mixture(tuple(map(Normal.at, centres)), np.exp(masses - masses.max(initial=-np.inf)))
        self.check_points = np.empty((0, space.dimension))
        self.rounds = 0
        self._add_from_pilot(exploration.failing)
        if len(centres) >= _MANY_REGIONS:
            self._draw_check_points()

    def add_check_points(self, failing: Array) -> None:
        self.check_points = np.concatenate([self.check_points, failing])

    def run(self, budget: float) -> Outcome:
        """The first round that counts or, when the budget is spent, the best."""
        end = self.space.remaining - budget
        size = float(_FIRST_ROUND + 4 * self.space.dimension + 20 * len(self.mixture.parts))
        best = Outcome(Mean(), False, 0, 0)
        if not self.mixture.parts and len(self.check_points):
            self._extend(self.check_points)
        while self.mixture.parts and self.rounds < _MOST_ROUNDS and (left := self.space.remaining - end) >= 10:
            mean, failing = self._round(min(size, left if self.rounds else left / 3), left)
            self.rounds += 1
            outcome = Outcome(
                mean, self._needed_for_check_points(mean) <= mean.count, len(self.mixture.parts), self.rounds
            )
            if self.rounds > 1 and outcome.covered and mean.cov <= self.cov:
                return outcome
            best = min(best, outcome, key=lambda each: (not each.covered, each.mean.cov))
            if self.rounds >= _MOST_EMPTY_ROUNDS and not (best.mean.probability or len(self.check_points)):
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
                needed = max(mean.still_needed(self.cov), self._needed_for_check_points(mean) - mean.count)
                total = mean.count + needed
                within_reach = total <= max(3 * size, _GOOD_ENOUGH / self.cov**2) or most < 3 * size
                wanted = min(needed + 0.1 * mean.count, 3 * mean.count) if needed > 0 and within_reach else 0
        return mean, np.concatenate(kept)

    def _needed_for_check_points(self, mean: Mean) -> float:
        """The samples among which the check point of highest weight would not change the answer much."""
        if not mean.probability:
            return math.inf
        heaviest = self.mixture.log_weights(self.check_points).max(initial=-np.inf)
        return math.exp(min(heaviest - mean.log_probability, 100)) / (_ALLOWED_CHANGE * self.cov)

    def _learn(self, mean: Mean, failing: Array, size: float) -> None:
        if len(failing):
            self.add_check_points(failing[np.argsort(self.mixture.log_weights(failing))[-2:]])
        self.mixture = self.mixture.refitted(failing)
        bearable = mean.log_probability + math.log(max(_ALLOWED_CHANGE * self.cov * size, 100))
        missed = self.check_points[self.mixture.log_weights(self.check_points) > bearable]
        if len(failing) < 0.02 * mean.count:  # the region is much narrower than the mixture
            missed = self.check_points
        if len(missed) and len(self.mixture.parts) < _MOST_PARTS:
            self._extend(missed)

    def _extend(self, missed: Array) -> None:
        """Add parts where these points lie. A mixture fitted to them cannot be checked by them, so replace them."""
        count = int(min(48 + 2 * self.space.dimension, 400, self.space.remaining // 100 + 1) * (1 + self.rounds / 4))
        cloud = self._settled(missed[np.arange(max(count, len(missed))) % len(missed)])
        self.mixture = self.mixture.joined(list(clusters(cloud)))
        kept = ~(self.check_points[:, None, 0] == missed[:, 0]).any(axis=1)
        self.check_points = np.concatenate([self.check_points[kept], self._settled(cloud[: len(missed)])])
        self._draw_check_points()

    def _draw_check_points(self) -> None:
        size = min(self.pilot_size * (1 + len(self.mixture.parts) / _MANY_REGIONS), self.space.remaining / 40)
        self._add_from_pilot(pilot_failures(self.space, int(size), self.rng))

    def _add_from_pilot(self, failing: Array) -> None:
        """Pilot samples fail far out, where any mixture will do. Move those inward that no design point explains."""
        elsewhere = unexplained(failing, self.design_points)
        elsewhere = elsewhere[: 40 + 20 * len(self.mixture.parts)]
        self.add_check_points(self._settled(pulled_in(self.space, elsewhere)))

    def _settled(self, failing: Array) -> Array:
        """A chain at distance β takes steps of about 1/β, so it forgets its start in some β² of them."""
        if not len(failing):
            return failing
        nearest = min(map(length, [*self.design_points, *failing]))
        steps = np.clip(1.5 * nearest**2, 12, 80) * (1 + self.rounds / 4)
        return settled(self.space, failing, int(steps), self.rng)
