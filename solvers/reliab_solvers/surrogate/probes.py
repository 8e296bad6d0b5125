"""Evaluations that the surrogate did not ask for: the first points, and a look for failure in all directions.

A Gaussian process is sure of what lies between its points only as far as Z is as smooth there as elsewhere. A second
failure region behind a kink does not show in its uncertainty. Only a point that lands in that region reveals it.
"""

import math

import numpy as np

from reliab.extend import Array
from reliab_solvers.surrogate.learned import Learned, Points
from reliab_solvers.surrogate.process import squared_distances

_CANDIDATES = 30  # for each point that is chosen
_FIRST_RADII = (2.0, 4.5)
_MOST_FIRST_SCENARIOS = 30
_BISECTIONS = 3
_MOST_FOLLOWED = 3


def first_points(learned: Learned, most: int, rng: np.random.Generator) -> Points:
    """The origin of the likeliest scenario, and points far apart from each other, in each scenario if possible."""
    likeliest = np.argmax([each.weight for each in learned.scenarios])
    origin = Points(np.array([likeliest]), np.zeros((1, learned.dimension)))
    count = min(2 * learned.dimension + 6 + min(len(learned.scenarios) - 1, _MOST_FIRST_SCENARIOS), most - 1)
    radii = rng.uniform(*_FIRST_RADII, (count * _CANDIDATES, 1))
    return origin + _spread(learned, _directions(learned, count, rng), count, origin, radii)


def probe(learned: Learned, beta: float, most: int, rng: np.random.Generator) -> None:
    """Look for failure that could matter beside a probability of Φ(−β), with at most `most` evaluations.

    The probes on the axes find what the tail of one variable does. The others lie so far out that a tenth of them
    reach any half-space at distance β. They would spoil the fit, so it gets only those that show unexpected failure.
    """
    dimension, near = learned.dimension, beta + 1
    end = len(learned.points) + most
    axes = near * np.vstack([np.eye(dimension), -np.eye(dimension)])
    weights = np.array([each.weight for each in learned.scenarios])
    learned.learn(Points(np.argsort(-weights)[np.arange(len(axes)) % len(weights)], axes)[:most])
    if (count := min(3 * dimension + 4 + min(len(weights) - 1, 12), end - len(learned.points))) < 1 or dimension < 2:
        return
    radius = max(near, beta * math.sqrt(dimension) / 1.2)
    far = _spread(learned, _directions(learned, count, rng), count, learned.points, np.array([[radius]]))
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


def _spread(learned: Learned, directions: Points, count: int, known: Points, radii: Array) -> Points:
    """Of candidates at these radii, each time the one whose direction is farthest from all so far (maximin)."""
    candidates = Points(directions.scenario, directions.u * radii)
    # In one dimension there are just two directions, so there the distance counts.
    place = (lambda u: u / _FIRST_RADII[1]) if learned.dimension == 1 else _unit

    def gaps(others: Points) -> Array:
        apart = candidates.scenario[:, None] != others.scenario
        return (squared_distances(place(candidates.u), place(others.u)) + 2 * apart).min(axis=1, initial=np.inf)

    nearest, chosen = gaps(known), []
    for _ in range(count):
        chosen.append(int(nearest.argmax()))
        nearest = np.minimum(nearest, gaps(candidates[chosen[-1:]]))
    return candidates[chosen]
