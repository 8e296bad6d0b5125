"""FORM's doubt of itself: is the boundary flat enough, and is there failure elsewhere?

One batch of probes settles both for a well-behaved problem. Only where the probes raise a suspicion does the
check spend more, on whole lines or on searches from other starting points.
"""

import math
from copy import copy
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from reliab.extend import Array
from reliab.extend.solvers import normal_mass
from reliab_solvers.shared.design_point import Search, Searcher, Tangent, length
from reliab_solvers.shared.lines import across, failing_stretches, perpendicular
from reliab_solvers.shared.regions import beyond_switches, further_searches, pilot_failures, pulled_in, unexplained
from reliab_solvers.shared.survival import Survival

_QUICK_LINES, _FULL_LINES = 24, 96
_FAR_PROBES = 72
_COSTLY_LINES, _COSTLY_FAR_PROBES = 8, 24
_SUSPECT, _POOR = 0.15, 0.24  # by which FORM's probability differs from that along the lines, as a fraction of that
_POOR_IF_COSTLY = 0.35  # its few lines tell less
_OTHER_POINT_MATTERS = 0.1  # its probability, as a fraction of FORM's
_ON_THE_PLANE, _CUT_MATTERS = 0.003, 0.12
_NEARER, _ANGLES = 0.97, np.radians([45, -45, 70, -70])  # of the probes that turn one variable up or down
_COSINES, _SINES = np.cos(_ANGLES)[:, None, None], np.sin(_ANGLES)[:, None, None]
_MOST_TURNED = 100  # variables
_OTHER_STARTS = 3
_BOUND_PILOT, _BOUND_MARGIN = 400, 5.0


@dataclass
class Doubts:
    warnings: list[str] = field(default_factory=list)
    line_ratio: float = 1.0
    other_betas: list[float] = field(default_factory=list)


@cache
def _pattern(dimension: int, count: int) -> Array:
    """Normal points that are the same in every run, so that FORM needs no seed; balanced where there are enough."""
    if dimension == 1:
        return ndtri((np.arange(count) + 0.5) / count)[:, None]
    points = np.random.default_rng(0).standard_normal((count, dimension))
    if 0 < 2 * dimension <= count:
        points = points @ np.linalg.inv(np.linalg.cholesky(points.T @ points / count)).T
    return points


@cache
def _lines(dimension: int, count: int) -> tuple[Array, Array]:
    points, weights = across(_pattern(dimension - 1, count if dimension > 1 else 1))
    return points, weights / weights.sum()


@cache
def _far_probes(dimension: int, count: int) -> Array:
    """Pairs of opposite points, most of them about 1 from the origin and some well within."""
    half = _pattern(dimension, count // 2)
    within = len(half) // 6
    radii = np.concatenate([np.linspace(0.85, 1.2, len(half) - within), np.linspace(0.35, 0.75, within)])
    half = half * (radii / np.linalg.norm(half, axis=1))[:, None]
    return np.vstack([half, -half])


def _near_probes(towards: Array, beta: float) -> Array:
    """Points just nearer than the design point, each extreme in one variable. None of them should fail."""
    along = towards[:_MOST_TURNED, None]
    sideways, squares = np.eye(len(along), len(towards)) - along * towards, 1 - along * along
    usable = squares[:, 0] > 0.01  # not an axis that is nearly the direction itself
    turned = _COSINES * towards + _SINES * (sideways[usable] / np.sqrt(squares[usable]))
    return np.asarray(_NEARER * beta * turned.reshape(-1, len(towards)))


def check(searcher: Searcher, search: Search, claimed_beta: float) -> Doubts:
    """Doubts about the answer Φ(−`claimed_beta`), which a method has derived from this design point."""
    doubts, space, end = _of_failure(searcher, search, claimed_beta), searcher.space, search.end
    if end.beta < 0 and not (doubts.warnings or space.is_scenario or space.limit_state.costly):
        mirrored = copy(searcher)
        mirrored.space = Survival(space)
        other = _of_failure(mirrored, Search([Tangent(end.u, -end.z, end.slope, -end.alpha)]), -claimed_beta)
        if other.warnings:
            doubts.warnings.append(
                "Failure is likely, and probes disagree with this method on the chance of survival, which sets β. "
                "Use the solver auto."
            )
    return doubts


def _of_failure(searcher: Searcher, search: Search, claimed_beta: float) -> Doubts:
    space, beta, towards = searcher.space, search.end.beta, -search.end.alpha
    probability = max(float(ndtr(-claimed_beta)), 1e-300)
    costly = space.limit_state.costly
    points, weights = _lines(space.dimension, max(_COSTLY_LINES, 2 * space.dimension) if costly else _QUICK_LINES)
    nodes = np.array([beta - 1 / (1 + abs(beta)), beta, -ndtri(0.4 * ndtr(-beta))])
    probes = (perpendicular(points, towards) + nodes[:, None, None] * towards).reshape(-1, space.dimension)
    # At this radius a tenth of all directions reach any other half-space that is as near.
    radius = max(beta + 1, max(beta, 1) * math.sqrt(space.dimension) / 1.2)
    far_probes = radius * _far_probes(space.dimension, _COSTLY_FAR_PROBES if costly else _FAR_PROBES)
    near_probes = _near_probes(towards, beta) if beta > 1 and not costly else probes[:0]
    z, end = space(np.concatenate([probes, far_probes, near_probes])), len(probes) + len(far_probes)
    z, z_far, z_near = z[: len(probes)], z[len(probes) : end], z[end:]

    doubts = Doubts()
    crossings = _crossings(nodes, z.reshape(3, -1))
    doubts.line_ratio = float(weights @ ndtr(-crossings)) / probability
    if abs(1 - doubts.line_ratio) > _SUSPECT * doubts.line_ratio and not costly:
        doubts.line_ratio = _along_whole_lines(searcher, towards, beta) / probability
    if not abs(1 - doubts.line_ratio) < (_POOR_IF_COSTLY if costly else _POOR) * doubts.line_ratio:
        found = f"suggest about {doubts.line_ratio * probability:.1e}" if doubts.line_ratio else "find far less"
        doubts.warnings.append(
            f"The failure boundary is far from flat: this method gives {probability:.1e}, while probes around the "
            f"design point {found}. Use the solver auto."
        )
    if beta > 0 and len(elsewhere := unexplained(far_probes[z_far < 0], [search.point], reach=0.5)):
        _look_elsewhere(searcher, search, elsewhere, probability, doubts)
    if not doubts.warnings and (z_near < 0).any():
        doubts.warnings.append(
            "Z fails nearer to the origin than the design point, as where it jumps. The answer may be much too low. "
            "Use the solver auto."
        )
    if not doubts.warnings and _is_cut_off(crossings, weights, beta) and abs(doubts.line_ratio - 1) > _CUT_MATTERS:
        doubts.warnings.append(
            f"The failure boundary has a corner near the design point: this method gives {probability:.1e}, while "
            f"probes suggest about {doubts.line_ratio * probability:.1e}. Use the solver auto."
        )
    for other, mass in () if doubts.warnings else beyond_switches(searcher):
        if mass > _OTHER_POINT_MATTERS * probability and len(unexplained(other.end.u[None], [search.point], 0.95)):
            doubts.warnings.append(
                f"Beyond a comparison in the formula lies another failure region, of about {mass:.1e}, which this "
                "answer leaves out. Use the solver auto."
            )
    return doubts


def _is_cut_off(crossings: Array, weights: Array, beta: float) -> bool:
    """Whether most lines cross right on the plane. If the answer is off all the same, a second condition sets in."""
    return bool(weights @ (np.abs(crossings - beta) < _ON_THE_PLANE) > 0.5)


def rough_bound(searcher: Searcher, search: Search) -> float:
    """The most that a doubtful search is likely to hide: from the nearest failing point, and lines towards it."""
    space = searcher.space
    if space.limit_state.costly:
        return min(_BOUND_MARGIN * float(ndtr(-search.end.beta)), 1.0) if search.on_boundary else 1.0
    points = pulled_in(space, pilot_failures(space, _BOUND_PILOT, np.random.default_rng(0)))
    if search.on_boundary:
        points = np.vstack([points, search.end.u])
    nearest = min(points, key=length, default=None)
    if nearest is None or (beta := length(nearest)) < 1:
        return 1.0
    found = max(float(ndtr(-beta)), _along_whole_lines(searcher, nearest / beta, beta), 1e-300)
    return min(_BOUND_MARGIN * found, 1.0)


def _crossings(nodes: Array, z: Array) -> Array:
    """Where each line turns to failure, from Z at three nodes; infinitely far off where Z does not fall."""
    early = z[1] < 0
    first, second = np.where(early, z[:2], z[1:])
    falls = (first > second) & (z[2] < np.maximum(z[1], 0))
    fraction = first / np.where(falls, first - second, 1)
    crossing = np.where(early, nodes[0] + fraction * (nodes[1] - nodes[0]), nodes[1] + fraction * (nodes[2] - nodes[1]))
    return np.where(falls, crossing, np.where(z[2] < 0, -np.inf, np.inf))


def _along_whole_lines(searcher: Searcher, towards: Array, beta: float) -> float:
    points, weights = _lines(len(towards), _FULL_LINES if len(towards) > 2 else _QUICK_LINES)
    nodes = np.linspace(min(beta, 0) - 1, max(beta, 0) + 2.5, 8)
    found = failing_stretches(searcher.space, perpendicular(points, towards), towards, nodes)
    return float(weights[found.line] @ normal_mass(found.lower, found.upper))


def _look_elsewhere(searcher: Searcher, search: Search, failing: Array, probability: float, doubts: Doubts) -> None:
    costly, rough = searcher.space.limit_state.costly, copy(searcher)  # which knows the noise
    rough.max_iterations, rough.tolerance = (6, 2e-2) if costly else (25, 5e-3)
    starts = failing[np.argsort((failing**2).sum(axis=1))[:1]] if costly else failing
    others, lost = further_searches(rough, starts, [search.point], 1 if costly else _OTHER_STARTS)
    distances = sorted(length(other.end.u) for other in others)
    doubts.other_betas = [beta for beta in distances if ndtr(-beta) > _OTHER_POINT_MATTERS * probability]
    if doubts.other_betas:
        doubts.warnings.append(
            f"There is another design point, at β = {doubts.other_betas[0]:.2f}, and this answer leaves out "
            "its probability. Use the solver auto."
        )
    elif lost:
        doubts.warnings.append(
            "Probes fail far from the design point, where the search finds no way. The answer may be much too low. "
            "Use the solver auto."
        )
