"""From weighted events to the distribution of the least Z in a year, or in one event."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.base.values import Array
from reliab.core.model import StochasticModel
from reliab.core.nodes import Indices

FARTHEST = 12.0
"""Scores beyond ± this are not told apart."""


@dataclass(frozen=True)
class Horizon:
    """The time to which a probability refers.

    A year is taken given that it has an event at all, so that its least Z is finite. The *score* of a value
    of Z is the standard normal u with Φ(−u) = P(least Z < value): a high score is a severe year.

    Attributes:
        counts: The events of each kind.
        at_random: Whether their number has a Poisson distribution.
        covered: The share of the events that the model describes. The others are safe.
        whole_year: False for a single event, of any kind.
    """

    counts: tuple[float, ...]
    at_random: bool = False
    covered: float = 1.0
    whole_year: bool = True

    @classmethod
    def of(cls, model: StochasticModel, whole_year: bool = True) -> "Horizon":
        counts = tuple(kind.count for kind in model.event_kinds()) or (model.events_per_year or 1.0,)
        covered = min(sum(each.weight for each in model.scenarios()) or 1.0, 1.0)
        return cls(counts, model.events_come_at_random, covered, whole_year)

    @classmethod
    def of_events(cls, per_year: float) -> "Horizon":
        """A year of so many events, where their model is not at hand."""
        return cls((per_year,), not math.isclose(per_year, round(per_year)))

    def given(self, per_event: float) -> float:
        """`probability`, where every event has the same."""
        return float(self.probability(np.full(len(self.counts), per_event)))

    def per_event(self, probability: float) -> float:
        """The inverse of `given`, for one kind of event. It is 1 where events are too rare to reach the probability."""
        hazard = -math.log1p(-probability) / sum(self.counts)
        return min(hazard, 1.0) if self.at_random else -math.expm1(-hazard)

    def probability(self, per_event: Array) -> Array:
        """Of at least one failure, from the probability per event, which has a row for each kind of event."""
        per_event = np.clip(per_event, 0, 1)
        if not self.whole_year:
            return np.tensordot(self.counts, per_event, 1) / sum(self.counts)
        with np.errstate(divide="ignore"):
            return -np.expm1(np.tensordot(self.counts, -per_event if self.at_random else np.log1p(-per_event), 1))

    @property
    def any_event(self) -> float:
        """The probability that there is an event at all."""
        return self.given(self.covered)

    def chance(self, per_event: Array) -> Array:
        """`probability`, given that there is an event and from the probabilities given that it is covered."""
        return np.minimum(self.probability(self.covered * per_event) / self.any_event, 1.0)

    def scores(self, weights: Array, kinds: Indices) -> Array:
        """The scores before, between and after events that are in order of rising Z along the last axis."""
        passed = np.stack([(weights * (kinds == kind)).cumsum(axis=-1) for kind in range(len(self.counts))])
        scores = np.clip(-ndtri(self.chance(passed)), -FARTHEST, FARTHEST)
        scores[..., -1] = -FARTHEST
        return np.concatenate([np.full_like(scores[..., :1], FARTHEST), scores], axis=-1)


_SCORES = np.linspace(-FARTHEST, FARTHEST, 961)
_BESIDE_THE_FOCUS = 0.3
_BLUR = 0.45


@dataclass(frozen=True)
class Focus:
    """A smooth density over the scores that says where events are wanted."""

    density: Array

    @classmethod
    def on(cls, scores: Array | None = None) -> "Focus":
        """On these scores, and thinly on all that an answer can depend on. Without scores, on all those alike."""
        density = ndtr((_SCORES + 2) / 0.9) * ndtr((6.3 - _SCORES) / 0.7)
        density /= density.sum()
        if scores is not None:
            near = np.exp(-(((_SCORES[:, None] - np.clip(scores, -3, 9)) / _BLUR) ** 2) / 2).sum(axis=1)
            density = _BESIDE_THE_FOCUS * density + (1 - _BESIDE_THE_FOCUS) * near / near.sum()
        return cls(density / (_SCORES[1] - _SCORES[0]))

    def at(self, scores: Array) -> Array:
        return np.interp(scores, _SCORES, self.density)

    def importance(self, horizon: Horizon, z: Array, weights: Array, kinds: Indices) -> Array:
        """Each event's share of the focus, for each row of `z`, which puts the events in an order."""
        order = np.argsort(z, axis=1)
        below = np.interp(horizon.scores(weights[order], kinds[order]), _SCORES, self.density.cumsum())
        shares = np.empty(z.shape)
        np.put_along_axis(shares, order, np.maximum(-np.diff(below), 0) / self.density.sum(), axis=1)
        return shares
