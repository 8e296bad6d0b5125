"""Looking for every failure region, not only the one that the gradient at the origin points to.

Pilot samples, drawn ever wider than the true distribution, find failing points in all directions. Those that lie
beyond a known design point tell nothing new. From the others a new search for a design point starts.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.special import ndtr

from reliab import Result, StandardSpace
from reliab.extend import Array
from reliab.extend.solvers import far_sides, structure_of, system_of
from reliab_solvers.shared.cut_sets import cut_sets, joint_design_point
from reliab_solvers.shared.design_point import SAME_POINT, Search, Searcher, Tangent, length

_SPREADS = (1.0, 1.5, 2.2, 3.2, 4.6, 6.7, 10.0, 15.0)
_EXPLAINED = 0.8
_MOST_FRUITLESS = 6
_WORTH_ANOTHER_LOOK = 4
_BISECTIONS = 7
_FIRST_PILOT, _COSTLY_PILOT = 48, 12
_WEDGE_PROBES = 64
_SMALLEST_PILOT = 5
_OVERLOOKED_MATTERS = 0.05  # of the answer
_HARD_TO_MISS = 0.1  # at this probability the first samples reach every region that matters
_ACROSS = np.array([0.03, -0.03])  # Z must change sign within this distance of a design point
_TOUCHES = "Z touches 0 there without changing sign"


def no_failure_found(how: str) -> Result:
    message = f"No failure found {how}. Z may never be negative: check its sign and the units."
    return Result(status="not_converged", message=message, trace={"failure_found": False})


def affordable_pilot_size(space: StandardSpace, wanted: int) -> int:
    """The size of a pilot sample that the budget allows; 0 if that is too small to be of use."""
    size = int(min(wanted, space.remaining // 40))
    return size if size >= _SMALLEST_PILOT else 0


def pilot_failures(space: StandardSpace, size: int, rng: np.random.Generator) -> Array:
    """Failing points among ever wider normal samples of `size` points, until a good part of one fails.

    A half-space at β takes Φ(−β/σ) of a sample with deviation σ in any number of dimensions, whatever Z does
    on the way to it.
    """
    found = [np.empty((0, space.dimension))]
    for spread in _SPREADS:
        if space.remaining < 2 * size or len(found[-1]) > 0.08 * size:
            break
        u = spread * rng.standard_normal((size, space.dimension))
        found.append(u[space(u) < 0])
    return np.concatenate(found)


def pulled_in(space: StandardSpace, failing: Array) -> Array:
    """Failing points moved towards the origin, to about the failure boundary."""
    safe, fails = np.zeros(len(failing)), np.ones(len(failing))
    for _ in range(_BISECTIONS if space.remaining > 2 * _BISECTIONS * len(failing) else 0):
        middle = (safe + fails) / 2
        failed = space(middle[:, None] * failing) < 0
        safe, fails = np.where(failed, safe, middle), np.where(failed, middle, fails)
    return fails[:, None] * failing


def unexplained(points: Array, design_points: Iterable[Array], reach: float = _EXPLAINED) -> Array:
    """The points that lie less than `reach` of the way to each design point, along its direction."""
    for known in design_points:
        points = points[points @ known < reach * (known @ known)]
    return points


def further_searches(searcher: Searcher, failing: Array, known: list[Array], most: int) -> tuple[list[Search], int]:
    """Searches from the failing points that no known design point explains, nearest first.

    Returns those that end on the boundary at a new place, converged or not, and how many lost their way.
    """
    found: list[Search] = []
    known, lost, repeats = list(known), 0, 0
    starts = _nearest(pulled_in(searcher.space, _nearest(unexplained(failing, known), 8 * most)), 8 * most)
    while len(starts) and len(found) < most and lost + repeats < min(most, _MOST_FRUITLESS + len(found)):
        if searcher.space.remaining < 20 * (searcher.space.dimension + 4):
            break
        search, starts = searcher.run(starts[0], known), starts[1:]
        if search.end.slope and any(length(search.point - point) < SAME_POINT for point in known):
            repeats += 1
        elif search.on_boundary:
            found.append(search)
            known.append(search.end.u)
            starts = unexplained(starts, known[-1:])
        else:
            lost += 1
    return found, lost


def _nearest(points: Array, count: int) -> Array:
    return points[np.argsort((points * points).sum(axis=1))[:count]]


def first_design_point(searcher: Searcher) -> Search | None:
    """The search from the origin or, if that leads nowhere, from a failing point. None if nothing fails."""
    space = searcher.space
    search = confirmed(space, searcher.run(np.zeros(space.dimension)))
    if search.fault and not (search.on_boundary and search.fault != _TOUCHES):
        size = _COSTLY_PILOT if space.limit_state.costly else _FIRST_PILOT
        failing = pilot_failures(space, size, np.random.default_rng(0))
        if not len(failing):
            return None
        search = confirmed(space, searcher.run(_nearest(pulled_in(space, _nearest(failing, size // 6)), 1)[0]))
    return search


def confirmed(space: StandardSpace, search: Search) -> Search:
    if search.fault:
        return search
    sides = {step.z < 0 for step in search.steps[-4:] if step.z and length(step.u - search.point) < _ACROSS[0]}
    if len(sides) < 2:  # its last steps have not been on either side already
        before, beyond = space(search.point + _ACROSS[:, None] * max(1, 200 * search.blur) * search.end.alpha)
        if (before < 0) == (beyond < 0):
            search.fault = _TOUCHES
    return search


@dataclass(frozen=True)
class Exploration:
    searches: list[Search]
    """Those that reached the failure boundary, nearest first."""
    failing: Array
    """The failing points of the pilot samples."""
    lost: bool
    """Whether some of those led no search to the boundary, as where Z is flat."""
    crowded: bool
    """Whether new design points were still turning up when it stopped."""


def _rough_searcher(space: StandardSpace) -> Searcher:
    return Searcher(space, max_iterations=25, tolerance=2e-3)


def explore(space: StandardSpace, pilot_size: int, most: int) -> Exploration:
    """Up to `most` design points. It draws new pilot samples for as long as they turn up several new ones."""
    searcher = _rough_searcher(space)
    first = searcher.run(np.zeros(space.dimension))
    searches = [first] if first.on_boundary else []
    for search in chain(_of_members(searcher), (search for search, _ in beyond_switches(searcher))):
        if all(length(search.end.u - known.end.u) > SAME_POINT for known in searches):
            searches.append(search)
    most += max(len(searches) - 1, 0)
    failing, lost = np.empty((0, space.dimension)), 0
    for attempt in range(most):
        fresh = pilot_failures(space, pilot_size, space.rng(0, attempt))
        failing = np.concatenate([failing, fresh])
        if first.on_boundary and first.end.beta <= 0:
            break
        found, astray = further_searches(searcher, fresh, [s.end.u for s in searches], most - len(searches))
        searches, lost = searches + found, lost + astray
        if len(found) < _WORTH_ANOTHER_LOOK or len(searches) >= most:
            break
    searches.sort(key=lambda search: length(search.end.u))
    return Exploration(searches, failing, lost > 0 or not searches, len(searches) >= most)


def _of_members(searcher: Searcher) -> Iterator[Search]:
    """The design point of each way in which a system can fail. The members' Z may differ too much in scale for one."""
    space = searcher.space
    system = space.limit_state if system_of(space.limit_state) else structure_of(space.limit_state).system
    for members in (cut_sets(system) or []) if system else []:
        if space.remaining < 200 * (space.dimension + 4):
            return
        if len(members) == 1:
            search = first_design_point(replace(searcher, space=space.of(*members.values())))
            if search and search.on_boundary and search.end.beta > 0:
                yield search
        elif (joint := joint_design_point(space, list(members.values()), searcher.step)) and joint[0].any():
            yield Search([Tangent(joint[0], 0.0, 1.0, -joint[0] / length(joint[0]))])


def beyond_switches(searcher: Searcher) -> Iterator[tuple[Search, float]]:
    """The design point on the far side of each comparison in a formula, and about the probability there.

    Z gives no hint of a jump before it comes. So the search is for the point at which the comparison has turned, and
    the formula of that side fails.
    """
    space = searcher.space
    for side in far_sides(space.evaluator.problem, space.limit_state, space.model):
        if space.remaining < 200 * (space.dimension + 4):
            return
        if (joint := joint_design_point(space, [side.where, side.z], searcher.step)) and joint[0].any():
            u, weights = joint[1].sample(_WEDGE_PROBES)
            if probability := float(weights @ (space(u) < 0)):
                yield Search([Tangent(joint[0], 0.0, 1.0, -joint[0] / length(joint[0]))]), probability


def with_overlooked_regions(space: StandardSpace, result: Result, reached: Array) -> Result:
    """A sampler's result; not converged if there is a weighty design point with none of its failing points near."""
    if not (result.converged and result.probability and result.probability < _HARD_TO_MISS):
        return result
    if not (pilot_size := affordable_pilot_size(space, 200)):
        return result
    failing = pilot_failures(space, pilot_size, space.rng(0))
    searcher = _rough_searcher(space)
    found = further_searches(searcher, failing, [], _WORTH_ANOTHER_LOOK)[0]
    for search, probability in chain(((each, ndtr(-length(each.end.u))) for each in found), beyond_switches(searcher)):
        beta = length(search.end.u)
        weighty = not search.fault and probability > _OVERLOOKED_MATTERS * result.probability
        if weighty and len(unexplained(reached, [search.end.u])) == len(reached):
            message = f"It has overlooked a failure region at β = {beta:.2f}, so the answer is too low. Use auto."
            return replace(result, status="not_converged", message=message)
    return result
