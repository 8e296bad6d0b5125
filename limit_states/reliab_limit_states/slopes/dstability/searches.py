"""The searches that a calculation's own settings ask for: one plane, a grid of circles, or two search areas.

A plane here is a row of five numbers in the user's x: the left centre, the right centre, and the tangent level.
"""

import math
from collections.abc import Callable
from itertools import product

import numpy as np

from reliab import InputError
from reliab.extend import Array

from .archive import Node

Factors = Callable[[Array], Array]  # of such rows; infinite for a plane that is not admissible

MOST_CIRCLES = 1_000_000
MOST_MOVES = 1000  # of a grid whose best circle lies on its edge
SAMPLE, POPULATION, GENERATIONS = 3000, 50, 50
ON_THE_EDGE = 0.05  # of an area's size
WIDENING = 0.25  # of an area's size, on each side
MOST_WIDENINGS = 4
WORTH_WIDENING = 0.02  # areas are widened again if the last time lowered the factor by this share


def one_circle(block: Node, factors: Factors) -> Array:
    x, z = block["Circle"]["Center"].point
    return np.array([x, z, x, z, z - block["Circle"]["Radius"].number])


def one_plane(block: Node, factors: Factors) -> Array:
    first, second = (block["SlipPlane"][key].point for key in ("FirstCircleCenter", "SecondCircleCenter"))
    return np.array(
        [*min(first, second), *max(first, second), first[1] - block["SlipPlane"]["FirstCircleRadius"].number]
    )


def best_of_grid(block: Node, factors: Factors) -> Array:
    """Every circle of the grid. If the settings allow it, the grid moves on while its best lies on the edge."""
    grid, tangents = block["SearchGrid"], block["TangentLines"]
    corner = np.array([*grid["BottomLeft"].point, tangents["BottomTangentLineZ"].number])
    spaces = np.array([grid["Space"].number, grid["Space"].number, tangents["Space"].number])
    counts = [
        max(int(each.number), 1)
        for each in (grid["NumberOfPointsInX"], grid["NumberOfPointsInZ"], tangents["NumberOfTangentLines"])
    ]
    if math.prod(counts) > MOST_CIRCLES:
        raise InputError(
            f"its grid has {math.prod(counts):,} circles, and the limit is {MOST_CIRCLES:,}. Make it coarser."
        )

    def circles(nodes: Array) -> Array:
        return (corner + nodes * spaces)[..., [0, 1, 0, 1, 2]]

    nodes = np.indices(counts, dtype=float).reshape(3, -1).T
    best = nodes[factors(circles(nodes)).argmin()]
    around = np.array(list(product((0, -1, 1, -2, 2), repeat=3)))
    on_the_edge = ((best == 0) | (best == np.subtract(counts, 1))).any()
    for _ in range(MOST_MOVES if on_the_edge and block["GridEnhancements"]["ExtrapolateSearchSpace"] else 0):
        if not (move := factors(circles(best + around)).argmin()):
            break
        best = best + around[move]
    return circles(best)


def best_in_areas(block: Node, factors: Factors) -> Array:
    """As in D-Stability the areas are no bounds: they are widened while the best plane lies on their edge."""
    spans = []
    for area in sorted(
        (block["SearchAreaA"], block["SearchAreaB"]),
        key=lambda each: each["TopLeft"].point[0] + each["Width"].number / 2,
    ):
        x, z = area["TopLeft"].point
        spans += [(x, x + area["Width"].number), (z - area["Height"].number, z)]
    top = block["TangentArea"]["TopZ"].number
    low, high = np.sort([*spans, (top - block["TangentArea"]["Height"].number, top)]).T
    size, random = high - low, np.random.default_rng(0)
    best, least = _evolved(factors, low, high, random)
    for _ in range(MOST_WIDENINGS):
        if least < np.inf and (np.minimum(best - low, high - best) >= ON_THE_EDGE * size).all():
            break
        low, high, before = low - WIDENING * size, high + WIDENING * size, least
        best, least = min((best, least), _evolved(factors, low, high, random, best), key=lambda each: each[1])
        if least > (1 - WORTH_WIDENING) * before:
            break
    return best


def _evolved(
    factors: Factors, low: Array, high: Array, random: np.random.Generator, *known: Array
) -> tuple[Array, float]:
    """Differential evolution (Storn and Price, 1997), from the best of a random sample towards its best fifth.

    SciPy's takes longer to import than this takes to run.
    """
    planes = _in_order(np.vstack([*known, random.uniform(low, high, (SAMPLE, 5))]))
    values = factors(planes)
    kept = np.argsort(values)[:POPULATION]
    planes, values = planes[kept], values[kept]
    for _ in range(GENERATIONS):
        good = planes[np.argsort(values)[random.integers(POPULATION // 5, size=POPULATION)]]
        step = good - planes + random.permutation(planes) - random.permutation(planes)
        trials = _in_order(np.clip(planes + random.uniform(0.4, 0.9, (POPULATION, 1)) * step, low, high))
        better = (tried := factors(trials)) <= values
        planes[better], values[better] = trials[better], tried[better]
    return planes[values.argmin()], float(values.min())


def _in_order(planes: Array) -> Array:
    """Centres that have passed each other meet halfway."""
    middle = (planes[:, 0] + planes[:, 2]) / 2
    planes[:, 0], planes[:, 2] = np.minimum(planes[:, 0], middle), np.maximum(planes[:, 2], middle)
    return planes


SEARCHES = {
    "Bishop": one_circle,
    "UpliftVan": one_plane,
    "BishopBruteForce": best_of_grid,
    "UpliftVanParticleSwarm": best_in_areas,
}
