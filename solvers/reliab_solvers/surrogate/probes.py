"""Evaluations that the surrogate did not ask for: the first points, and a look for failure in all directions.

A Gaussian process is sure of what lies between its points only as far as Z is as smooth there as elsewhere. A second
failure region behind a kink does not show in its uncertainty. Only a point that lands in that region reveals it.
"""

import math

import numpy as np

from reliab import Evaluator
from reliab.extend import Array
from reliab_solvers.surrogate.learned import Learned, Points
from reliab_solvers.surrogate.mechanism import Fit
from reliab_solvers.surrogate.process import squared_distances

_CANDIDATES = 30  # for each point that is chosen
_FIRST_RADII = (2.0, 4.5)
_MOST_FIRST_SCENARIOS = 30
_IN_GAPS = 10
_SURPRISING = 5.0  # standard deviations
_SHALLOW, _DEEPER = 0.01, 1.3  # a dip is followed from this depth on, for as long as it deepens by this factor
_DIP_STEP, _DIP_STEPS = 0.5, 5
_BISECTIONS = 3
_MOST_FOLLOWED = 3


def first_points(learned: Learned, most: int, rng: np.random.Generator) -> Points:
    """The origin of the likeliest scenario, and points far apart from each other, in each scenario if possible."""
    likeliest = np.argmax([each.weight for each in learned.scenarios])
    origin = Points(np.array([likeliest]), np.zeros((1, learned.dimension)))
    count = min(2 * learned.dimension + 6 + min(len(learned.scenarios) - 1, _MOST_FIRST_SCENARIOS), most - 1)
    radii = rng.uniform(*_FIRST_RADII, (count * _CANDIDATES, 1))
    return origin + _spread(_directions(learned, count, rng), count, origin, radii)


def probe(learned: Learned, beta: float, most: int, rng: np.random.Generator) -> None:
    """Look for failure that could matter beside a probability of Φ(−β), with at most `most` evaluations."""
    end = len(learned.points) + most
    for look in (_on_axes, _in_gaps, _far_out):
        if len(learned.points) < end:
            look(learned, beta, end, rng)


def _on_axes(learned: Learned, beta: float, end: int, rng: np.random.Generator) -> None:
    """For what the tail of one variable does, such as a switch."""
    axes = (beta + 1) * np.vstack([np.eye(learned.dimension), -np.eye(learned.dimension)])
    by_weight = np.argsort([-each.weight for each in learned.scenarios])
    learned.learn(Points(by_weight[np.arange(len(axes)) % len(by_weight)], axes)[: end - len(learned.points)])


def _in_gaps(learned: Learned, beta: float, end: int, rng: np.random.Generator) -> None:
    """For islands of failure. Where Z lies far below its prediction, it follows that dip down."""
    count = min(_IN_GAPS * min(learned.dimension, 2), end - len(learned.points))
    radii = beta * np.sqrt(rng.random((count * _CANDIDATES, 1)))
    points = _spread(_directions(learned, count, rng), count, learned.points, radii)
    fits, deepest = [each.fit for each in learned.mechanisms], _SHALLOW
    steps = _DIP_STEP * np.vstack([np.eye(learned.dimension), -np.eye(learned.dimension)])
    for number in range(_DIP_STEPS):
        z = learned.evaluate(points)
        depths = np.max([_depth(*each) for each in zip(fits, learned.tables(points), z, strict=True)], axis=0)
        learned.learn(points, z, as_test=not number)
        if depths.max() < _DEEPER * deepest or len(learned.points) + len(steps) > end:
            break
        deepest, lowest = depths.max(), points[np.full(len(steps), depths.argmax())]
        points = Points(lowest.scenario, lowest.u + steps)


def _depth(fit: Fit, table: Array, z: Array) -> Array:
    """How far Z lies below a prediction of safety, as a fraction of that; 0 where the fit's own error explains it."""
    mean, std = fit.mean_and_std(table)
    below = mean - fit.scaled(z)
    clear = (below > _SURPRISING * np.hypot(std, fit.process.noise)) & (mean > 0) & (np.abs(z) < Evaluator.UNDEFINED)
    return np.where(clear, below, 0) / np.where(clear, mean, 1)


def _far_out(learned: Learned, beta: float, end: int, rng: np.random.Generator) -> None:
    """So far out that a tenth of the probes reach any half-space at distance β.

    In many dimensions they would spoil the fit, so it gets only points on the way to unexpected failure.
    """
    dimension, near = learned.dimension, beta + 1
    count = min(3 * dimension + 4 + min(len(learned.scenarios) - 1, 12), end - len(learned.points))
    if dimension < 2:  # the axis has been probed
        return
    radius = max(near, beta * math.sqrt(dimension) / 1.2)
    far = _spread(_directions(learned, count, rng), count, learned.points, np.array([[radius]]))
    far = Points(far.scenario, np.clip(far.u, -near - 1, near + 1))
    if radius <= near + 1:
        learned.learn(far)
        return
    expected = learned.predicted(far) < 0
    learned.evaluate(far)
    unexpected = np.flatnonzero((learned.z[-count:] < 0) & ~expected)[:_MOST_FOLLOWED]
    safe, fails = np.zeros(len(unexpected)), np.ones(len(unexpected))
    for _ in range(_BISECTIONS):
        if not 0 < len(unexpected) <= end - len(learned.points):
            break
        middle = (safe + 2 * fails) / 3
        learned.learn(Points(far.scenario[unexpected], middle[:, None] * far.u[unexpected]))
        failed = learned.z[-len(unexpected) :] < 0
        safe, fails = np.where(failed, safe, middle), np.where(failed, middle, fails)


def _directions(learned: Learned, count: int, rng: np.random.Generator) -> Points:
    u = rng.standard_normal((count * _CANDIDATES, learned.dimension))
    return Points(rng.integers(len(learned.scenarios), size=len(u)), _unit(u))


def _unit(u: Array) -> Array:
    return u / np.maximum(np.linalg.norm(u, axis=1, keepdims=True), 1e-9)


def _spread(directions: Points, count: int, known: Points, radii: Array) -> Points:
    """Of candidates at these radii, each time the one that is farthest from all points so far (maximin)."""
    candidates = Points(directions.scenario, directions.u * radii)
    reach = float(radii.max())

    def place(u: Array) -> Array:
        return u / reach if len(radii) > 1 else _unit(u)  # on one sphere, the direction counts

    def gaps(others: Points) -> Array:
        apart = candidates.scenario[:, None] != others.scenario
        return (squared_distances(place(candidates.u), place(others.u)) + 2 * apart).min(axis=1, initial=np.inf)

    nearest, chosen = gaps(known), []
    for _ in range(count):
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, gaps(candidates[chosen[-1:]]))
    return candidates[chosen]
