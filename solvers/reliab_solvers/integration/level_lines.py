"""The load on a bundle of parallel lines through standard normal space.

Along a line, the probability that the load exceeds a level follows from where it crosses that level, so one
set of evaluations serves every level. The lines run towards high loads, which leaves a smooth integral across them.

Three words recur. A *line* is one point of a lattice across that direction. A *node* is a position along the lines at
which the load is evaluated. A *case* is one set of values of the further variables, if there are any.

The method is line sampling, with a lattice in place of random lines. Source: Koutsourelakis, Pradlwarter and
Schuëller, *Reliability of structures in high dimensions, part I: algorithms and applications*.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr, ndtr

from reliab.extend import Array
from reliab_solvers.integration.lattice import MOST_POINTS, Rule, normal_lattice, wide_lattice
from reliab_solvers.shared.indices import Indices, consecutive

_REACH = 8.5  # of a line, in standard deviations
_DENSEST_AT = 3.5  # where along a line the nodes lie closest: the β of a sector at a design level
_PILOT_SIZE, _PILOT_RADIUS, _PILOT_BEST = 128, 4.5, 6  # of the sample that sets the direction of the lines
# Fewer would do for smooth loads, but real tables hold narrow ridges that the error estimate must meet to see.
_FIRST_LINES, _FIRST_NODES, _MOST_NODES = 64, 25, 400
_FIRST_CROSSED_LINES, _FIRST_CASES = 32, 16
FIRST_EVALUATIONS = _PILOT_SIZE + _FIRST_LINES * _FIRST_NODES
FIRST_CROSSED_EVALUATIONS = _PILOT_SIZE + _FIRST_CROSSED_LINES * _FIRST_NODES * _FIRST_CASES

Load = Callable[[Array, Array], Array]
"""The load for every pair of a point on the lines and a point of the crossed variables: shape (points, cases)."""


class Refinement(IntEnum):
    """What a bundle can have more of. Each has its own row in the errors of an `Estimate`."""

    LINES = 0
    CASES = 1
    NODES = 2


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
class Estimate:
    """The probability of exceeding each of some levels, and its `errors` by [`Refinement`, level]."""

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
        self._cases = self._cases_between(0, _FIRST_CASES) if crossed else Rule(np.zeros((1, 0)), np.ones(1))
        self._loads = self._evaluate(self._lines, self._nodes, self._cases)  # by [line, node, case]

    @property
    def size(self) -> int:
        """The evaluations so far, and so those that a refinement takes."""
        return self._loads.size

    def can_refine(self) -> tuple[bool, bool, bool]:
        """For each `Refinement`, whether it is still possible."""
        lines, nodes, cases = self._loads.shape
        return lines < MOST_POINTS, 1 < cases < MOST_POINTS, nodes < _MOST_NODES

    def refine(self, refinement: Refinement) -> None:
        """Double the lines, the cases or the nodes. Only the new points are evaluated."""
        lines, nodes, cases = self._loads.shape
        if refinement is Refinement.LINES:
            more = self._lines_between(lines, 2 * lines)
            self._loads = np.vstack([self._loads, self._evaluate(more, self._nodes, self._cases)])
            self._lines = self._lines.extended(more)
        elif refinement is Refinement.CASES:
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
            return Estimate(np.zeros(len(levels)), np.zeros((len(Refinement), len(levels))))
        for level in levels[1:]:
            passed += (self._loads > level).view(np.int8)
        found, count = self._crossings(levels, passed), len(levels)
        probability = np.bincount(found.level, found.mass, count).astype(float)
        errors = np.zeros((len(Refinement), count))
        errors[Refinement.LINES] = self._lines.error(found.line, found.level, found.mass, probability)
        if self._crossed:
            errors[Refinement.CASES] = self._cases.error(found.case, found.level, found.mass, probability)
        # Interpolation is of second order, which makes the error a third of this change; at a kink it is more.
        errors[Refinement.NODES] = np.abs(probability - np.bincount(found.level, found.coarse_mass, count)) / 2
        return Estimate(np.maximum(probability, 0), errors, found)

    def centre(self, found: _Crossings) -> Array:
        """The centre of gravity of the points at which the load exceeds a single level."""
        moment = np.copysign(found.weight, found.mass) @ np.exp(-(found.position**2) / 2) / np.sqrt(2 * np.pi)
        across = found.mass @ self._lines.points.take(found.line, axis=0)
        crossed = found.mass @ self._cases.points.take(found.case, axis=0)
        return np.append(moment * self._direction + across, crossed) / max(found.mass.sum(), 1e-300)

    def _crossings(self, levels: Array, passed: NDArray[np.int8]) -> _Crossings:
        """All crossings, given how many of the levels the load has `passed` at each [line, node, case]."""
        _, nodes, cases = passed.shape
        place, level = _places_of_crossings(passed, len(levels))
        # place = (line · nodes + node) · cases + case. This undoes it faster than np.unravel_index.
        point = place // cases
        case = place - point * cases
        line = point // nodes
        node = point - line * nodes

        value = levels.take(level)
        weight = self._lines.shares.take(line) * self._cases.shares.take(case)
        position, mass = self._segments(place, node, 1, value)
        # The same with the even nodes alone: a segment that ended at an odd node then ends one node further.
        odd = node & 1
        _, coarse_mass = self._segments(place + odd * cases, node + odd, 2, value)
        return _Crossings(line, case, level, weight, position, weight * mass, weight * coarse_mass)

    def _segments(self, place: Indices, node: Indices, stride: int, level: Array) -> tuple[Array, Array]:
        """Where segments cross their levels, and the probability beyond: negative downward, 0 if they do not cross.

        Each segment is `stride` nodes long and ends at `node`, whose flat index among the loads is `place`.
        """
        cases = self._loads.shape[2]
        at_start, previous = node == 0, node - stride
        after = self._loads.take(place)
        before = np.where(at_start, level, self._loads.take(place - stride * cases))
        sign = (after > level).view(np.int8) - (before > level).view(np.int8)
        # The part of the segment that lies between the crossing and its end.
        fraction = np.where(at_start, 0.0, (after - level) / np.where(sign, after - before, np.inf))

        def at_crossing(by_node: Array) -> Array:
            end = by_node.take(node)
            return end + fraction * (by_node.take(previous) - end)

        # Loads with exponential tails are nearly linear in ln Φ(−u), so few nodes will do.
        return at_crossing(self._nodes), np.exp(at_crossing(self._log_beyond)) * sign

    def _lines_between(self, start: int, end: int) -> Rule:
        points, weights = wide_lattice(start, end, len(self._across))
        return Rule(points @ self._across, weights)

    def _cases_between(self, start: int, end: int) -> Rule:
        return Rule(*wide_lattice(start, end, self._crossed, self._number))

    def _evaluate(self, lines: Rule, nodes: Array, cases: Rule) -> Array:
        points = lines.points.T[:, :, None] + self._direction[:, None, None] * nodes
        return self._load(points.reshape(len(points), -1).T, cases.points).reshape(len(lines.points), len(nodes), -1)


def _places_of_crossings(passed: NDArray[np.int8], levels: int) -> tuple[Indices, Indices]:
    """For each crossing, the flat index of the node after it, and the number of its level.

    A line that starts above a level crosses it at its first node.
    """
    changes = passed.copy()
    changes[:, 1:] -= passed[:, :-1]
    place = np.flatnonzero(changes != 0)
    if levels == 1:
        return place, np.zeros_like(place)
    change = changes.take(place)  # a segment may cross several levels, upward or downward
    lowest_level, count = passed.take(place) - np.maximum(change, 0), np.abs(change)
    return place.repeat(count), consecutive(lowest_level, count)


def _towards_high_loads(load: Callable[[Array], Array], dimension: int) -> Array:
    """The mean direction of the highest loads on a sphere. A poor choice costs lines, not accuracy."""
    directions = normal_lattice(0, _PILOT_SIZE, dimension)
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    best = directions[np.argsort(-load(_PILOT_RADIUS * directions), kind="stable")[:_PILOT_BEST]]
    mean = best[best @ best[0] > 0].sum(axis=0)
    return mean / np.linalg.norm(mean)


@cache
def _nodes(count: int) -> tuple[Array, Array]:
    """The positions u along a line, and ln Φ(−u)."""
    ends = np.arcsinh((np.array([-_REACH, _REACH]) - _DENSEST_AT) / 2)
    nodes = _DENSEST_AT + 2 * np.sinh(np.linspace(ends[0], ends[1], count))
    return nodes, log_ndtr(-nodes)
