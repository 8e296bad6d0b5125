"""Cutting standard normal space where a formula jumps, so that no solver has to find a rare range by luck.

A comparison such as `selector < 0.7002` is true on one side of a plane. Parallel planes cut the space into slices,
whose probabilities are known exactly. Within a slice Z is smooth, and the variables are again a function of standard
normal ones. So each slice is a scenario. This is stratification.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import log_ndtr, ndtri, ndtri_exp

from reliab.base.values import Array
from reliab.core.mechanism import LimitState
from reliab.core.model import StandardModel, WeightedScenario
from reliab.core.problem import Problem
from reliab.core.result import Result
from reliab.core.structure import Side, structure_of
from reliab.core.systems import own_inputs
from reliab.probability.marginals import normal_mass

MOST_STRATA = 64
_GRID = np.linspace(-8.2, 8.2, 821)  # beyond it lies less than 1e-15
_ZOOM, _ZOOMS, _MOST_DIPS = 41, 6, 8
_BISECTIONS = 40
_PROBES = 8
_WIDE_PROBES, _WIDEST = 1000, 5.0
_STEP = 1e-5
_ALIGNED = 1e-4
_SAME_CUT = 1e-10
_JUMP = 1e-4  # of the spread of Z

Function = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class Stratum(StandardModel):
    """A model, given that u lies between `lower` and `upper` along each of some perpendicular `directions`."""

    whole: StandardModel
    directions: Array
    lower: Array
    upper: Array

    @property
    def names(self) -> tuple[str, ...]:  # type: ignore[override]
        return self.whole.names

    @property
    def axes(self) -> tuple[str, ...]:
        return self.whole.axes

    def to_physical(self, u: Array) -> dict[str, Array]:
        return self.whole.to_physical(self.to_whole(u))

    def to_whole(self, u: Array) -> Array:
        """The same points in the standard normal space of the whole model."""
        along, log_mass = u @ self.directions.T, np.log(normal_mass(self.lower, self.upper))
        below = np.logaddexp(log_ndtr(self.lower), log_mass + log_ndtr(along))
        above = np.logaddexp(log_ndtr(-self.upper), log_mass + log_ndtr(-along))
        within = np.where(below < above, 1, -1) * ndtri_exp(np.minimum(below, above))
        margin = np.minimum(1e-7, (self.upper - self.lower) / 100)  # keeps rounding from crossing the cut
        return u + (np.clip(within, self.lower + margin, self.upper - margin) - along) @ self.directions

    def in_whole(self, result: Result, weight: float) -> Result:
        """With α along the axes of the whole model; none where no one direction stands for the failure region."""
        if not (result.alpha and result.probability and result.beta is not None):
            return result
        alpha = np.array([result.alpha[axis] for axis in self.axes])
        u = self.to_whole(-max(result.beta, 0) * alpha[None])[0]
        if (distance := float(np.linalg.norm(u))) < max(-0.8 * ndtri(weight * result.probability), 1e-3):
            return replace(result, alpha=None) if result.beta >= 0 else result
        return replace(result, alpha=dict(zip(self.axes, (0.0 - u / distance).tolist(), strict=True)))


def strata(problem: Problem, limit_state: LimitState, model: StandardModel, z: Function) -> list[WeightedScenario]:
    """The slices between the planes on which Z jumps, the likeliest first; none if there is no such plane."""
    cuts: list[tuple[Array, list[float]]] = []
    with np.errstate(all="ignore"):
        for direction, root in _planes(problem, limit_state, model):
            cosines = [float(direction @ known) for known, _ in cuts]
            same = next((index for index, cosine in enumerate(cosines) if cosine > 1 - _ALIGNED**2), None)
            if same is None and any(abs(cosine) > _ALIGNED for cosine in cosines):
                continue
            if same is not None and any(abs(root - known) < _SAME_CUT for known in cuts[same][1]):
                continue
            count = math.prod(len(roots) + 1 + (index == same) for index, (_, roots) in enumerate(cuts))
            if count * (2 if same is None else 1) <= MOST_STRATA and _jumps(z, direction, root):
                if same is None:
                    cuts.append((direction, []))
                cuts[-1 if same is None else same][1].append(root)
    if not cuts:
        return []
    directions, found = np.array([direction for direction, _ in cuts]), []
    for ranges in itertools.product(*(itertools.pairwise([-np.inf, *sorted(roots), np.inf]) for _, roots in cuts)):
        stratum = Stratum(model, directions, *np.array(ranges).T)
        weight = float(normal_mass(stratum.lower, stratum.upper).prod())
        found.append(WeightedScenario(_label(stratum), weight, stratum))
    return sorted(found, key=lambda each: -each.weight)


def _planes(problem: Problem, limit_state: LimitState, model: StandardModel) -> Iterator[tuple[Array, float]]:
    """The direction and the position of each plane on which a switch turns. This takes no evaluation of Z."""
    for side, _ in structure_of(limit_state).switches:
        switch = partial(_switch, problem, model, side.where)
        if (direction := _direction(switch, len(model.axes))) is not None:
            yield from ((direction, root) for root in _roots(switch, direction))


def far_sides(problem: Problem, limit_state: LimitState, model: StandardModel) -> list[Side]:
    """Of each switch that turns within this model, the side on which the origin does not lie. It takes no Z."""
    if not (switches := structure_of(limit_state).switches):
        return []
    u = np.random.default_rng(0).standard_normal((_WIDE_PROBES, len(model.axes)))
    u *= np.linspace(0, _WIDEST, len(u))[:, None]
    with np.errstate(all="ignore"):
        signs = [_switch(problem, model, below.where, u) < 0 for below, _ in switches]
    return [sides[int(sign[0])] for sides, sign in zip(switches, signs, strict=True) if sign.any() != sign.all()]


def _switch(problem: Problem, model: StandardModel, where: LimitState, u: Array) -> Array:
    inputs = own_inputs(where, problem.arguments(model.to_physical(u)))
    return np.broadcast_to(where.evaluate(inputs)[0], len(u))


def _direction(switch: Function, dimension: int) -> Array | None:
    """The one direction along which a switch varies, if there is just one."""
    gradients = []
    for point in 1.5 * np.random.default_rng(0).standard_normal((_PROBES, dimension)):
        values = switch(point + _STEP * np.vstack([np.eye(dimension), -np.eye(dimension)]))
        if 0 < (size := np.linalg.norm(gradient := values[:dimension] - values[dimension:])) < np.inf:
            gradients.append(gradient / size * np.sign(gradient[np.argmax(np.abs(gradient).round(12) > 0)]))
    if not gradients or np.abs(np.array(gradients) - gradients[0]).max() > _ALIGNED:
        return None
    return gradients[0]


def _roots(switch: Function, direction: Array) -> list[float]:
    """Where a switch changes sign. It zooms in on each dip, since `abs(x - 1) < 1e-4` turns twice in no distance."""

    def along(t: Array) -> Array:
        return switch(t[:, None] * direction)

    nodes, size = [_GRID], np.abs(along(_GRID))
    dips = np.flatnonzero((size[1:-1] < size[:-2]) & (size[1:-1] <= size[2:]))
    for dip in dips[np.argsort(size[dips + 1])[:_MOST_DIPS]]:
        t = _GRID[dip : dip + 3]
        for _ in range(_ZOOMS):
            nodes.append(fine := np.linspace(t[0], t[-1], _ZOOM))
            least = int(np.clip(np.argmin(np.abs(along(fine))), 1, _ZOOM - 2))
            t = fine[least - 1 : least + 2]
    t = np.unique(np.concatenate(nodes))
    negative = along(t) < 0
    turns = np.flatnonzero(negative[:-1] != negative[1:])
    left, right = t[turns], t[turns + 1]
    for _ in range(_BISECTIONS if len(turns) else 0):
        middle = (left + right) / 2
        stays = (along(middle) < 0) == negative[turns]
        left, right = np.where(stays, middle, left), np.where(stays, right, middle)
    return ((left + right) / 2).tolist()


def _jumps(z: Function, direction: Array, root: float) -> bool:
    """Whether Z differs across the plane, at some points spread widely over it. A mere kink needs no cut."""
    points = np.random.default_rng(0).standard_normal((2 * _PROBES, len(direction)))
    points *= np.geomspace(1, 8, len(points))[:, None]
    points += (root - points @ direction)[:, None] * direction
    before, after = z(np.vstack([points - 1e-9 * direction, points + 1e-9 * direction])).reshape(2, -1)
    return bool(np.any(np.abs(after - before) > _JUMP * (np.abs(before) + np.median(np.abs(before)))))


def _label(stratum: Stratum) -> str:
    """Such as "3 < x" or "0.7 < selector < 0.7002"; for a combination of variables, its standard normal value."""
    words = []
    for direction, *ends in zip(stratum.directions, stratum.lower, stratum.upper, strict=True):
        values = stratum.whole.to_physical(np.clip(ends, _GRID[0], _GRID[-1])[:, None] * direction)
        moving = [name for name, (low, high) in values.items() if low != high]
        name, shown = (moving[0], values[moving[0]]) if len(moving) == 1 else (f"u({', '.join(moving[:4])})", ends)
        low, high = (f"{value:.7g}" if np.isfinite(end) else "" for value, end in zip(shown, ends, strict=True))
        words.append((" < " if shown[0] < shown[1] else " > ").join(filter(None, [low, name, high])))
    return " and ".join(words)
