"""Importance sampling of one kind of event, adapted by the cross-entropy method.

Source: Rubinstein and Kroese, *The Cross-Entropy Method*. An event of many blocks has one block drawn from the
sampling density and the others as they come; its weight allows for each block having been that one (Owen, Maximov
and Chertkov, *Importance sampling the union of rare events*).
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np
from scipy.special import logsumexp, ndtri

from reliab.base.values import Array
from reliab.core.model import EventKind
from reliab.core.nodes import Indices

REPLICATES = 8
"""Independent parts of a sample. Their scatter gives its error, which Sobol points themselves do not show."""

_SPREADS = np.array([1.0, 2.0, 3.5])  # of the parts that are centred on the origin
_DEFENSIVE = np.array([0.06, 0.02, 0.02])  # their shares in a fitted density
_CLUSTERS = 16
_REACH = 8.2
_MOST_SOBOL_AXES = 24
_BITS = 30
_NUMBERS_AT_ONCE = 2**19


@dataclass(frozen=True)
class Draw:
    """Events as scores of shape (events, axes), cases (events, blocks) and block scores (events, blocks, axes)."""

    scores: Array
    cases: Indices
    block_scores: Array
    weights: Array

    def of_block(self, block: Indices) -> tuple[Array, Indices]:
        """Each event's own scores with those of one of its blocks, and the case of that block."""
        events = np.arange(len(block))
        return np.hstack([self.scores, self.block_scores[events, block]]), self.cases[events, block]


@dataclass(frozen=True)
class Proposal:
    """A mixture of normal densities. Each part has its own odds of each case, and of each block to be drawn from it."""

    kind: EventKind
    shares: Array
    centres: Array
    spreads: Array
    case_odds: Array
    block_odds: Array

    @classmethod
    def wide(cls, kind: EventKind) -> Self:
        """To start with: ordinary events, and extreme ones of every sort."""
        parts, cases = len(_SPREADS), np.asarray(kind.cases)
        odds = np.vstack([cases, *[(cases + 1 / len(cases)) / 2] * (parts - 1)])
        centres = np.zeros((parts, kind.axes + kind.block_axes))
        return cls(
            kind, np.full(parts, 1 / parts), centres, _SPREADS, odds, np.full((parts, kind.blocks), 1 / kind.blocks)
        )

    def draw(self, size: int, rng: np.random.Generator) -> Draw:
        """`size` events, a multiple of `REPLICATES`, with weights that estimate probabilities when summed."""
        kind = self.kind
        uniform = _scattered(size // REPLICATES, 3 + self.centres.shape[1], rng)
        part = _chosen(self.shares[None], uniform[:, 0])
        drawn = self.centres[part] + self.spreads[part, None] * ndtri(uniform[:, 2:-1])
        marked = np.arange(size), _chosen(self.block_odds, uniform[:, -1], part)
        cases = _chosen(np.asarray(kind.cases)[None], rng.random((size, kind.blocks)))
        block_scores = rng.standard_normal((size, kind.blocks, kind.block_axes))
        cases[marked], block_scores[marked] = _chosen(self.case_odds, uniform[:, 1], part), drawn[:, kind.axes :]
        scores = drawn[:, : kind.axes]
        step = max(_NUMBERS_AT_ONCE // (kind.blocks * len(self.shares)), 1)
        pieces = (slice(first, first + step) for first in range(0, size, step))
        ratios = np.concatenate([self._log_ratio(scores[p], cases[p], block_scores[p]) for p in pieces])
        # Farther out the weights are nil, and a distribution may have no finite value.
        return Draw(scores.clip(-_REACH, _REACH), cases, block_scores.clip(-_REACH, _REACH), np.exp(-ratios) / size)

    def _log_ratio(self, scores: Array, cases: Indices, block_scores: Array) -> Array:
        """ln of this density over the true one."""
        axes, count = self.kind.axes, self.kind.blocks
        flat = block_scores.reshape(cases.size, self.kind.block_axes)
        in_blocks = np.exp(np.minimum(_normal_log_ratio(flat, self.centres[:, axes:], self.spreads), 600))
        in_blocks *= (self.case_odds / self.kind.cases).T[cases.ravel()]
        in_event = np.einsum("ebp,pb->ep", in_blocks.reshape(len(scores), count, -1), self.block_odds)
        own = _normal_log_ratio(scores, self.centres[:, :axes], self.spreads)
        return logsumexp(own + np.log(np.maximum(in_event * self.shares, 1e-300)), axis=1)

    def fitted(self, draw: Draw, worst: Indices, importance: Array, rng: np.random.Generator) -> "Proposal":
        """The density for events like those with much `importance`, of which `worst` is the block that counts."""
        if not importance.sum():
            return self
        points, cases = draw.of_block(worst)
        importance = importance / importance.sum()
        cluster, centres = _k_means(points, importance, rng)
        shares = np.bincount(cluster, importance, len(centres))
        wide = self.wide(self.kind)

        def odds(outcome: Indices, usual: Array) -> Array:
            """As seen in each cluster; blended with what was seen in all, since each has seen little."""
            seen = np.zeros((len(centres), usual.shape[1]))
            np.add.at(seen, (cluster, outcome), importance)
            own = seen / np.maximum(shares, 1e-300)[:, None]
            return np.vstack([usual, (0.6 * own + 0.25 * seen.sum(axis=0) + 0.15 * usual[-1])[used]])

        used = np.flatnonzero(shares)[np.argsort((centres[shares > 0] ** 2).sum(axis=1))]
        return Proposal(
            self.kind,
            np.append(_DEFENSIVE, (1 - _DEFENSIVE.sum()) * shares[used]),
            np.vstack([wide.centres, centres[used]]),
            np.append(_SPREADS, np.ones(len(used))),
            odds(cases, wide.case_odds),
            odds(worst, wide.block_odds),
        )


def _normal_log_ratio(points: Array, centres: Array, spreads: Array) -> Array:
    """ln of each part's normal density over the standard one, by [point, part]."""
    precision = spreads**-2.0
    constant = -precision * (centres**2).sum(axis=1) / 2 - points.shape[1] * np.log(spreads)
    terms = np.column_stack([points, (points**2).sum(axis=1), np.ones(len(points))])
    return terms @ np.vstack([centres.T * precision, (1 - precision) / 2, constant])


def _chosen(odds: Array, uniform: Array, row: Indices | int = 0) -> Indices:
    """The outcome for each uniform number, by the odds in its row."""
    edges = odds.cumsum(axis=1)
    edges = edges / edges[:, -1:] + np.arange(len(odds))[:, None]
    return np.clip(np.searchsorted(edges.ravel(), uniform + row) - row * odds.shape[1], 0, odds.shape[1] - 1)


def _k_means(points: Array, weights: Array, rng: np.random.Generator) -> tuple[Indices, Array]:
    """Lloyd's algorithm on weighted points: the cluster of each, and the centres."""
    centres = points[rng.choice(len(points), _CLUSTERS, p=weights)]
    for _ in range(6):
        cluster = ((centres**2).sum(axis=1) - 2 * points @ centres.T).argmin(axis=1)
        members = (cluster == np.arange(_CLUSTERS)[:, None]) * weights
        centres = members @ points / np.maximum(members.sum(axis=1), 1e-300)[:, None]
    return cluster, centres


@cache
def _sobol(count: int, axes: int) -> Indices:
    import openturns as ot  # slow to load, and a problem file may need nothing else of it

    points = np.array(ot.SobolSequence(axes).generate(count - 1))
    return (np.vstack([np.zeros(axes), points]) * 2**_BITS).astype(np.intp)


def _scattered(count: int, axes: int, rng: np.random.Generator) -> Array:
    """`REPLICATES` times `count` uniform points: Sobol points, with a random digital shift for each replicate."""
    even = min(axes, _MOST_SOBOL_AXES)
    shifted = _sobol(count, even) ^ rng.integers(2**_BITS, size=(REPLICATES, 1, even))
    rest = rng.integers(2**_BITS, size=(REPLICATES * count, axes - even))
    return (np.hstack([shifted.reshape(-1, even), rest]) + 0.5) / 2**_BITS
