"""The load on a bundle of parallel lines through standard normal space.

Along a line, the probability that the load exceeds a level follows from where it crosses that level, so one
set of evaluations serves every level. The lines run towards high loads, which leaves a smooth integral across them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr, ndtri

from reliab.extend import Array

Indices = NDArray[np.intp]

# An extensible rank-1 lattice, found component by component for 8 to 16,384 points (weighted P2 criterion).
_GENERATOR = np.array([1, 6957, 3939, 7813, 3601, 7255, 3523, 6043, 2713, 187, 4039, 2889])
_BITS = 14
MOST_DIMENSIONS = len(_GENERATOR)

GROUPS = 4
"""The lines form so many shifted copies of one lattice. The spread of their answers bounds the error across."""

_REACH = 8.5  # of a line, in standard deviations
_DENSEST_AT = 3.5  # where along a line the nodes lie closest: the β of a sector at a design level
_SCOUTS, _SCOUT_RADIUS, _BEST_SCOUTS = 128, 4.5, 6
# Fewer would do for smooth loads, but real tables hold narrow ridges that the error estimate must meet to see.
_FIRST_LINES, _FIRST_NODES, _MOST_NODES = 64, 25, 400
_FIRST_CROSSED_LINES, _FIRST_CASES = 32, 16
FIRST_EVALUATIONS = _SCOUTS + _FIRST_LINES * _FIRST_NODES
FIRST_CROSSED_EVALUATIONS = _SCOUTS + _FIRST_CROSSED_LINES * _FIRST_NODES * _FIRST_CASES

Load = Callable[[Array, Array], Array]
"""The load for every pair of a point on the lines and a point of the crossed variables: shape (points, cases)."""


class _Crossings(NamedTuple):
    """Where the load passes a level, and the probability beyond that: negative if the load falls."""

    line: Indices
    case: Indices
    level: Indices
    weight: Array  # of the line in that case
    position: Array
    mass: Array
    coarse_mass: Array  # as every other node would have it


@dataclass(frozen=True)
class _Rule:
    """Weighted points that stand for standard normal variables: `GROUPS` shifted lattices in a row."""

    points: Array
    weights: Array

    @cached_property
    def shares(self) -> Array:
        return self.weights / self.weights.sum()

    @cached_property
    def _group_shares(self) -> Array:
        return self.shares.reshape(GROUPS, -1).sum(axis=1, keepdims=True)

    def extended(self, more: "_Rule") -> "_Rule":
        return _Rule(np.vstack([self.points, more.points]), np.append(self.weights, more.weights))

    def error(self, point: Indices, found: _Crossings, probability: Array) -> Array:
        """The standard error at each level, from the answers of the groups. `point` is that of each crossing."""
        slot = point // (len(self.points) // GROUPS) * len(probability) + found.level
        by_group = np.bincount(slot, found.mass, GROUPS * len(probability)).reshape(GROUPS, -1) / self._group_shares
        return np.sqrt(((by_group - probability) ** 2).sum(axis=0) / (GROUPS * (GROUPS - 1)))


@dataclass(frozen=True)
class Estimate:
    """The probability of exceeding each of some levels, and its `errors` from too few lines, cases and nodes."""

    probability: Array
    errors: Array
    crossings: _Crossings | None = None


class Bundle:
    """The load on the lines of one scenario, which span `dimension` variables.

    Further variables may be `crossed` with those: every line is then taken for each of some cases of them.
    Bundles that differ in `number` have other cases, so that their errors do not add up.
    """

    def __init__(self, load: Load, dimension: int, crossed: int = 0, number: int = 0) -> None:
        self._load, self._crossed, self._number = load, crossed, number
        self._direction = _towards_high_loads(lambda u: load(u, np.zeros((1, crossed)))[:, 0], dimension)
        self._across = np.linalg.svd(self._direction[None])[2][1:]
        self._nodes, self._log_beyond = _nodes(_FIRST_NODES)
        self._lines = self._lines_between(0, _FIRST_CROSSED_LINES if crossed else _FIRST_LINES)
        self._cases = self._cases_between(0, _FIRST_CASES) if crossed else _Rule(np.zeros((1, 0)), np.ones(1))
        self._loads = self._evaluate(self._lines, self._nodes, self._cases)

    @property
    def size(self) -> int:
        """The evaluations so far, and so those that a refinement takes."""
        return self._loads.size

    def can_refine(self) -> tuple[bool, bool, bool]:
        """Whether there can be more lines, cases and nodes."""
        lines, nodes, cases = self._loads.shape
        return lines < 2**_BITS, 1 < cases < 2**_BITS, nodes < _MOST_NODES

    def refine(self, kind: int) -> None:
        """Double the lines (0), the cases (1) or the nodes (2)."""
        lines, nodes, cases = self._loads.shape
        if kind == 0:
            more = self._lines_between(lines, 2 * lines)
            self._loads = np.vstack([self._loads, self._evaluate(more, self._nodes, self._cases)])
            self._lines = self._lines.extended(more)
        elif kind == 1:
            more = self._cases_between(cases, 2 * cases)
            self._loads = np.dstack([self._loads, self._evaluate(self._lines, self._nodes, more)])
            self._cases = self._cases.extended(more)
        else:
            self._nodes, self._log_beyond = _nodes(2 * nodes - 1)
            loads = np.empty((lines, len(self._nodes), cases))
            loads[:, ::2], loads[:, 1::2] = self._loads, self._evaluate(self._lines, self._nodes[1::2], self._cases)
            self._loads = loads

    def rough(self) -> tuple[Array, Array]:
        """The loads in the most central case, and about the probability that each stands for."""
        masses = np.outer(self._lines.weights / self._lines.weights.sum(), np.abs(np.gradient(ndtr(-self._nodes))))
        return self._loads[:, :, self._cases.weights.argmax()].ravel(), masses.ravel()

    def estimate(self, levels: Array) -> Estimate:
        """For increasing `levels`, a hundred at most."""
        passed = (self._loads > levels[0]).view(np.int8)  # how many of the levels the load exceeds
        if not passed.any():
            return Estimate(np.zeros(len(levels)), np.zeros((3, len(levels))))
        for level in levels[1:]:
            passed += (self._loads > level).view(np.int8)
        found, count = self._crossings(levels, passed), len(levels)
        probability = np.bincount(found.level, found.mass, count).astype(float)
        errors = np.zeros((3, count))
        errors[0] = self._lines.error(found.line, found, probability)
        if self._crossed:
            errors[1] = self._cases.error(found.case, found, probability)
        # Interpolation is of second order, which makes the error a third of this change; at a kink it is more.
        errors[2] = np.abs(probability - np.bincount(found.level, found.coarse_mass, count)) / 2
        return Estimate(np.maximum(probability, 0), errors, found)

    def centre(self, found: _Crossings) -> Array:
        """The centre of gravity of the points at which the load exceeds a single level."""
        moment = np.copysign(found.weight, found.mass) @ np.exp(-(found.position**2) / 2) / np.sqrt(2 * np.pi)
        across = found.mass @ self._lines.points.take(found.line, axis=0)
        crossed = found.mass @ self._cases.points.take(found.case, axis=0)
        return np.append(moment * self._direction + across, crossed) / max(found.mass.sum(), 1e-300)

    def _crossings(self, levels: Array, passed: NDArray[np.int8]) -> _Crossings:
        """Each is found at the node after it. A line that starts above a level crosses it at its first node."""
        _, nodes, cases = passed.shape
        steps = passed.copy()
        steps[:, 1:] -= passed[:, :-1]
        place = np.flatnonzero(steps != 0)
        level = np.zeros_like(place)
        if len(levels) > 1:  # a segment may cross several
            step = steps.take(place)
            lowest, count = passed.take(place) - np.maximum(step, 0), np.abs(step)
            place = place.repeat(count)
            level = np.arange(len(place)) + (lowest - count.cumsum() + count).repeat(count)
        point = place // cases
        line = point // nodes
        node, case, value = point - line * nodes, place - point * cases, levels.take(level)
        weight = self._lines.shares.take(line) * self._cases.shares.take(case)
        position, mass = self._segments(place, node, 1, value)
        _, coarse = self._segments(place + (node & 1) * cases, node + (node & 1), 2, value)
        return _Crossings(line, case, level, weight, position, weight * mass, weight * coarse)

    def _segments(self, place: Indices, node: Indices, stride: int, level: Array) -> tuple[Array, Array]:
        """Where the segments that end at these nodes cross their levels, and the probability beyond, if they do."""
        first = node == 0
        after = self._loads.take(place)
        before = np.where(first, level, self._loads.take(place - stride * self._loads.shape[2]))
        crosses = (after > level).view(np.int8) - (before > level).view(np.int8)
        back = np.where(first, 0.0, (after - level) / np.where(crosses, after - before, np.inf))
        # Loads with exponential tails are nearly linear in ln Φ(−u), so few nodes will do.
        end, position = self._log_beyond.take(node), self._nodes.take(node)
        beyond = np.exp(end + back * (self._log_beyond.take(node - stride) - end))
        return position + back * (self._nodes.take(node - stride) - position), beyond * crosses

    def _lines_between(self, start: int, end: int) -> _Rule:
        points, weights = _wide_lattice(start, end, len(self._across))
        return _Rule(points @ self._across, weights)

    def _cases_between(self, start: int, end: int) -> _Rule:
        return _Rule(*_wide_lattice(start, end, self._crossed, self._number))

    def _evaluate(self, lines: _Rule, nodes: Array, cases: _Rule) -> Array:
        points = lines.points.T[:, :, None] + self._direction[:, None, None] * nodes
        return self._load(points.reshape(len(points), -1).T, cases.points).reshape(len(lines.points), len(nodes), -1)


def _towards_high_loads(load: Callable[[Array], Array], dimension: int) -> Array:
    """The mean direction of the highest loads on a sphere. A poor choice costs lines, not accuracy."""
    directions = _normal_lattice(0, _SCOUTS, dimension)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    best = directions[np.argsort(-load(_SCOUT_RADIUS * directions), kind="stable")[:_BEST_SCOUTS]]
    mean = best[best @ best[0] > 0].sum(axis=0)
    return mean / np.linalg.norm(mean)


@cache
def _nodes(count: int) -> tuple[Array, Array]:
    """The positions u along a line, and ln Φ(−u)."""
    ends = np.arcsinh((np.array([-_REACH, _REACH]) - _DENSEST_AT) / 2)
    nodes = _DENSEST_AT + 2 * np.sinh(np.linspace(ends[0], ends[1], count))
    return nodes, log_ndtr(-nodes)


_REVERSED = sum(((np.arange(2**_BITS) >> bit) & 1) << (_BITS - 1 - bit) for bit in range(_BITS))
_SHIFT = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]) % 1  # any irrational shift keeps points off the edge


def _normal_lattice(start: int, end: int, dimension: int, number: int = 0) -> Array:
    """Standard normal points. Every aligned run of 2^k of them is a shifted lattice; `number` varies the shift."""
    index = np.asarray(_REVERSED)[start:end, None]
    return ndtri((index * _GENERATOR[:dimension] / 2**_BITS + (1 + number) * _SHIFT[:dimension]) % 1)


def _wide_lattice(start: int, end: int, dimension: int, number: int = 0) -> tuple[Array, Array]:
    """Points spread wider than the normal density, so that a way of failing off to one side is seen; their weights."""
    unit, width = _normal_lattice(start, end, dimension, number), 1 + 1.5 / dimension
    return width * unit, np.exp((1 - width**2) / 2 * (unit**2).sum(axis=1))
