"""Integration in standard normal space.

Along a line the probability is exact once the crossings of Z = 0 are known. The lines run towards a design point,
so that they cut the boundary squarely; with several design points, each takes the cone of directions nearest to
it. Across the lines lies a grid or a Sobol sequence, in independently shifted copies whose scatter gives the error.
All copies scan their lines at the same step, and so would all miss a sliver between two nodes. Before an answer
counts, some lines are therefore scanned again more finely. What that changes is added to the error, and refines the
step.

This is line sampling. Source: Koutsourelakis, Pradlwarter and Schuëller, *Reliability of structures in high
dimensions, part I: algorithms and applications*.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri, stdtrit

from reliab import Result, StandardSpace
from reliab.extend import Array
from reliab.extend.solvers import normal_mass
from reliab_solvers.shared.design_point import length
from reliab_solvers.shared.lines import ROOT_EVALUATIONS, across, failing_stretches, perpendicular
from reliab_solvers.shared.regions import Exploration, explore, no_failure_found, pulled_in, unexplained

_FIRST_SPACING = {1: 1.0, 2: 0.25, 3: 0.5, 4: 1.0}  # of the grid, by number of variables
_FIRST_POINTS = 128  # of the Sobol sequence
_COPIES = 8
_MOST_LEVELS = 24
_MOST_DIRECTIONS = 32
_MOST_BLIND_DIRECTIONS = 8
_MARGIN = 22.0  # look as far as |u|² = β² + this, where the density has fallen 60,000-fold
_BLIND_REACH = 10.0
_NUMBERS_PER_CALL = 2**18
_LEAST_ERROR = 1e-3  # of the answer: the roots' tolerance, and slivers that no line meets
_FINER = 2.618  # no simple fraction, so that the two steps cannot both keep time with a periodic Z
_FINEST_STEP = 1e-3
_ONE_LINE_STEP = 0.02  # a single line can afford this
_SCAN_CHECK = 0.15  # of the evaluations so far, for the check of the step
_LEAST_SCAN_CHECK = 1000
_SCAN_MARGIN = 2.0  # the finer scan misses slivers too


def integrate(space: StandardSpace, tolerance: float, line_step: float) -> Result:
    exploration = explore(space, int(min(400, space.remaining // 40)), _MOST_DIRECTIONS)
    directions, nearest = _directions(space, exploration)
    reach = math.sqrt(nearest**2 + _MARGIN) if math.isfinite(nearest) else _BLIND_REACH
    lines = _Lines(space, directions, reach, line_step)
    on_grid = space.dimension in _FIRST_SPACING and lines.cost(_grid_size(space.dimension, reach)) <= space.remaining
    history: list[dict[str, float]] = []
    start, probability, error, unresolved = space.evaluator.count, 0.0, math.inf, 0.0
    while True:
        for copies in _grid_levels(lines, reach) if on_grid else _sobol_levels(lines):
            probability = min(float(copies[:, 0].mean()), 1.0)
            scatter = (copies[:, 0] / (probability or 1)).std(ddof=1) / math.sqrt(len(copies))
            error = probability * max(stdtrit(len(copies) - 1, 0.975) * scatter, _LEAST_ERROR)
            # The first level is checked too, so as not to refine the points at a step that must be given up.
            if probability and (error <= tolerance * probability or not history or unresolved):
                unresolved = _scan_error(lines, _SCAN_CHECK * (space.evaluator.count - start), probability)
                error = math.hypot(error, unresolved)
            history.append({"evaluations": space.evaluator.count, "probability": probability, "error": error})
            space.evaluator.progress("integration", min(tolerance * probability / error, 1) if error else 0)
            too_coarse = unresolved > 0.7 * tolerance * probability
            if too_coarse or (error <= tolerance * probability and (probability or not math.isfinite(nearest))):
                break
        else:
            break
        if not too_coarse or lines.step < _FINEST_STEP:
            break
        lines = replace(lines, step=lines.step / _FINER)
    if not history:
        return Result(status="not_converged", message="Too few evaluations to start. Raise max_evaluations.")
    if not probability:
        if math.isfinite(nearest):
            message = "The lines find no failure, though Z reaches 0. Lower line_step, or use a sampling solver."
            return Result(status="not_converged", message=message)
        return no_failure_found(f"within {reach:g} standard deviations")
    converged = error <= tolerance * probability
    crowded = not on_grid and exploration.crowded
    remedy = "There are more failure regions than it follows; use auto." if crowded else "Raise max_evaluations."
    converged = converged and not crowded
    how = f"on {'a grid' if on_grid else 'quasi-random points'} to within {error / probability:.2%}"
    return Result(
        status="converged" if converged else "not_converged",
        message=f"Integrated {how}." + ("" if converged else f" {remedy}"),
        probability=probability,
        interval=(max(probability - error, 0.0), min(probability + error, 1.0)),
        trace={"directions": directions, "convergence": history},
        **space.design_from_centre(copies[:, 1:].mean(axis=0) / probability, probability),
    )


def _scan_error(lines: "_Lines", evaluations: float, probability: float) -> float:
    """How far the probability may be off for want of nodes, from about this many evaluations on random lines."""
    space, axes = lines.space, lines.space.dimension - 1
    evaluations = max(evaluations, _LEAST_SCAN_CHECK)
    fine = replace(lines, step=lines.step / _FINER if axes else min(lines.step, _ONE_LINE_STEP))
    cost = (lines.cost(1) + fine.cost(1)) / _COPIES
    count = int(min(max(evaluations / cost, 8) if axes else 1, space.remaining / cost))
    if count < 1 or fine.step == lines.step:
        return 0.0
    points, weights = across(space.rng(2, space.evaluator.count).standard_normal((count, axes)))
    change = abs(fine.sums(points, weights)[0] - lines.sums(points, weights)[0]) / weights.sum()
    return _SCAN_MARGIN * change if change > _LEAST_ERROR * probability else 0.0


def _directions(space: StandardSpace, exploration: Exploration) -> tuple[Array, float]:
    """Unit vectors towards the failure regions that matter, and the distance to the nearest region."""
    searches = exploration.searches
    towards = [(-search.end.alpha if search.end.beta <= 0 or not search.fault else search.end.u) for search in searches]
    distances = [max(search.end.beta, 0) if not search.fault else length(search.end.u) for search in searches]
    # Where Z has no useful gradient, the nearest failing points show the way.
    left = unexplained(exploration.failing[: None if exploration.lost else 0], [search.end.u for search in searches])
    left = pulled_in(space, left[np.argsort(np.linalg.norm(left, axis=1))[:32]])
    for _ in range(_MOST_BLIND_DIRECTIONS):
        if not len(left):
            break
        point = left[np.linalg.norm(left, axis=1).argmin()]
        towards.append(point)
        distances.append(length(point))
        left = unexplained(left, [point])
    directions: list[Array] = []
    for distance, vector in sorted(zip(distances, towards, strict=True), key=lambda pair: pair[0]):
        unit = vector / length(vector)
        if distance**2 < min(distances) ** 2 + _MARGIN and all(unit @ other < 0.9 for other in directions):
            directions.append(unit)
    if not directions:
        directions.append(np.full(space.dimension, space.dimension**-0.5))
    return np.array(directions[:_MOST_DIRECTIONS]), min(distances, default=math.inf)


@dataclass(frozen=True)
class _Lines:
    space: StandardSpace
    directions: Array
    reach: float
    step: float

    def _nodes(self, start: float) -> Array:
        return np.linspace(start, self.reach, max(math.ceil((self.reach - start) / self.step), 2) + 1)

    def cost(self, points: float) -> float:
        """An upper estimate of the evaluations for this many points in each copy."""
        return _COPIES * points * len(self.directions) * (len(self._nodes(-self.reach)) + ROOT_EVALUATIONS)

    def sums(self, points: Array, weights: Array) -> Array:
        """Over the lines through the points `points`: the weighted probability, then its first moments."""
        total = np.zeros(1 + self.space.dimension)
        size = max(1, _NUMBERS_PER_CALL // (len(self._nodes(-self.reach)) * self.space.dimension))
        for index in range(len(self.directions)):
            for start in range(0, len(points), size):
                total += self._cone(index, points[start : start + size], weights[start : start + size])
        return total

    def _cone(self, index: int, points: Array, weights: Array) -> Array:
        direction, others = self.directions[index], np.delete(self.directions, index, axis=0)
        origins = perpendicular(points, direction)
        entry = (origins @ others.T / (1 - others @ direction)).max(axis=1, initial=-np.inf)
        inside = np.flatnonzero(entry < self.reach)
        if not len(inside):
            return np.zeros(1 + len(direction))
        nodes = self._nodes(max(entry[inside].min(), -self.reach))
        found = failing_stretches(self.space, origins[inside], direction, nodes)
        line = inside[found.line]
        lower, upper = np.maximum(found.lower, entry[line]), np.maximum(found.upper, entry[line])
        mass = weights[line] * normal_mass(lower, upper)
        along = weights[line] @ (np.exp(-(lower**2) / 2) - np.exp(-(upper**2) / 2)) / math.sqrt(2 * math.pi)
        return np.concatenate([[mass.sum()], mass @ origins[line] + along * direction])


def _grid_size(dimension: int, reach: float) -> float:
    ball = math.pi ** ((dimension - 1) / 2) / math.gamma((dimension + 1) / 2)
    return ball * (reach / _FIRST_SPACING[dimension]) ** (dimension - 1)


def _grid_levels(lines: _Lines, reach: float) -> Iterator[Array]:
    """Ever finer grids. The trapezium rule converges exponentially where the boundary is smooth."""
    axes = lines.space.dimension - 1
    if not axes:
        yield np.tile(lines.sums(np.empty((1, 0)), np.ones(1)), (2, 1))
        return
    rng = lines.space.rng(1)
    for level in range(_MOST_LEVELS):
        if lines.cost(_grid_size(axes + 1, reach) * 3**level) > lines.space.remaining:
            return
        spacing = _FIRST_SPACING[axes + 1] / 3 ** (level / axes)
        ticks = np.arange(-math.ceil(reach / spacing) - 1, math.ceil(reach / spacing) + 1)
        grid = np.stack(np.meshgrid(*[ticks] * axes), axis=-1).reshape(-1, axes)
        copies = []
        for shift in rng.random((_COPIES, axes)):
            points = spacing * (grid + shift)
            points = points[(points**2).sum(axis=1) < reach**2]
            weights = np.exp(-(points**2).sum(axis=1) / 2)
            copies.append(lines.sums(points, weights / weights.sum()))
        yield np.array(copies)


def _sobol_levels(lines: _Lines) -> Iterator[Array]:
    """Ever more quasi-random points."""
    import openturns as ot

    axes = lines.space.dimension - 1
    if not axes:
        return
    rng = lines.space.rng(1)
    shifts = rng.random((_COPIES, axes))
    sequence = ot.SobolSequence(axes) if axes <= ot.SobolSequence.MaximumDimension else None
    sums, weight_sums = np.zeros((_COPIES, axes + 2)), np.zeros((_COPIES, 1))
    done = 0
    while (size := int(min(max(done, _FIRST_POINTS), 2**20 // axes, lines.space.remaining // lines.cost(1)))) >= 4:
        uniform = np.asarray(sequence.generate(size)) if sequence else rng.random((size, axes))
        for copy, shift in enumerate(shifts):
            points, weights = across(ndtri(np.clip((uniform + shift) % 1, 1e-16, 1 - 1e-16)))
            sums[copy] += lines.sums(points, weights)
            weight_sums[copy] += weights.sum()
        done += size
        yield sums / weight_sums
