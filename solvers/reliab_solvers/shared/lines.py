"""The stretches of straight lines on which Z < 0, with their ends located by root finding."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from reliab import StandardSpace
from reliab.extend import Array

ROOT_EVALUATIONS = 8
"""About what a line costs beyond its nodes."""

_ROOT_TOLERANCE = 1e-4
_MOST_ROOT_STEPS = 40
_DIP_STEPS = 10
_GOLDEN = 0.381966

Index = NDArray[np.intp]
AlongLines = Callable[[Index, Array], Array]


@dataclass(frozen=True)
class Stretches:
    """Line `line[i]` fails from `lower[i]` to `upper[i]`. A stretch that reaches an outer node goes on for ever."""

    line: Index
    lower: Array
    upper: Array


def perpendicular(points: Array, direction: Array) -> Array:
    """Points given in the plane perpendicular to `direction`, in the coordinates of the whole space."""
    mirror = direction.copy()
    mirror[0] += math.copysign(1, direction[0])
    whole = points.dot(mirror[1:])[:, None] * (mirror * (-2 / mirror.dot(mirror)))
    whole[:, 1:] += points
    return np.asarray(whole)


def across(normal: Array) -> tuple[Array, Array]:
    """Normal points spread a little wider, so that lines follow a boundary that bends inward; and their weights."""
    axes = normal.shape[1]
    spread = 1 + 0.5 / math.sqrt(max(axes, 1))
    return spread * normal, np.exp((1 - spread**2) * ((normal**2).sum(axis=1) - axes) / 2)


def failing_stretches(space: StandardSpace, origins: Array, directions: Array, nodes: Array) -> Stretches:
    """Scan the lines origin + t · direction at t in `nodes`, and locate every crossing that shows."""
    origins, directions = np.broadcast_arrays(origins, directions)

    def along(lines: Index, t: Array) -> Array:
        return space(origins[lines] + t[:, None] * directions[lines])

    scanned = origins[:, None] + nodes[:, None] * directions[:, None]
    z = space(scanned.reshape(-1, space.dimension)).reshape(len(origins), len(nodes))
    fails = z < 0
    line, node = np.nonzero(fails[:, :-1] != fails[:, 1:])
    seen = (line, nodes[node], nodes[node + 1], z[line, node], z[line, node + 1])
    line, a, b, z_a, z_b = map(np.concatenate, zip(seen, *_dips(along, nodes, z, space), strict=True))
    roots = _roots(along, line, a, b, z_a, z_b, space)

    def ends(crossings: NDArray[np.bool_], outer_node: int, far: float) -> tuple[Index, Array]:
        open_ended = np.flatnonzero(fails[:, outer_node])
        lines = np.concatenate([line[crossings], open_ended])
        t = np.concatenate([roots[crossings], np.full(len(open_ended), far)])
        order = np.lexsort((t, lines))
        return lines[order], t[order]

    return Stretches(*ends(z_b < 0, 0, -np.inf), ends(z_a < 0, -1, np.inf)[1])


def _dips(
    along: AlongLines, nodes: Array, z: Array, space: StandardSpace
) -> list[tuple[Index, Array, Array, Array, Array]]:
    """Brackets for pairs of crossings between two nodes: where |Z| dips steeply, look for its least value."""
    size, fails = np.abs(z), z < 0
    left, middle, right = size[:, :-2], size[:, 1:-1], size[:, 2:]
    same_side = (fails[:, :-2] == fails[:, 1:-1]) & (fails[:, 2:] == fails[:, 1:-1])
    line, node = np.nonzero(same_side & (middle < left) & (middle <= right) & (2 * middle < np.maximum(left, right)))
    first, last = node, node + 2
    a, best, b, z_best = nodes[first], nodes[node + 1], nodes[last], z[line, node + 1]
    side = fails[line, first]
    for _ in range(_DIP_STEPS):
        active = np.flatnonzero((z_best < 0) == side)
        if not 0 < len(active) <= space.remaining:
            break
        rightward = (b - best > best - a)[active]
        trial = best[active] + _GOLDEN * (np.where(rightward, b[active], a[active]) - best[active])
        z_trial = along(line[active], trial)
        better = np.where(side[active], z_trial > z_best[active], z_trial < z_best[active])
        dropped = np.where(better, best[active], trial)
        a[active] = np.where(better == rightward, dropped, a[active])
        b[active] = np.where(better != rightward, dropped, b[active])
        best[active], z_best[active] = np.where(better, (trial, z_trial), (best[active], z_best[active]))
    found = (z_best < 0) != side
    line, first, last, best, z_best = line[found], first[found], last[found], best[found], z_best[found]
    return [
        (line, nodes[first], best, z[line, first], z_best),
        (line, best, nodes[last], z_best, z[line, last]),
    ]


def _roots(along: AlongLines, line: Index, a: Array, b: Array, z_a: Array, z_b: Array, space: StandardSpace) -> Array:
    """False position that falls back on bisection, so that a jump or a plateau at Z = 0 is located too."""
    a, b, z_a, z_b = a.copy(), b.copy(), z_a.copy(), z_b.copy()
    slow_steps = np.zeros(len(line), dtype=int)
    for _ in range(_MOST_ROOT_STEPS):
        active = np.flatnonzero(b - a > _ROOT_TOLERANCE)
        if not 0 < len(active) <= space.remaining:
            break
        width = b[active] - a[active]
        fraction = z_a[active] / (z_a[active] - z_b[active])
        # Overshoot a little towards the middle, so that the bracket closes from both sides.
        nudge = np.maximum(0.1 * width, 0.4 * _ROOT_TOLERANCE / width)
        fraction = np.where(slow_steps[active] > 0, 0.5, fraction + np.clip(0.5 - fraction, -nudge, nudge))
        trial = a[active] + fraction * width
        z = along(line[active], trial)
        replaces_a = (z < 0) == (z_a[active] < 0)
        a[active], z_a[active] = np.where(replaces_a, (trial, z), (a[active], z_a[active]))
        b[active], z_b[active] = np.where(replaces_a, (b[active], z_b[active]), (trial, z))
        slow_steps[active] = b[active] - a[active] > 0.6 * width
    return a + (b - a) * z_a / (z_a - z_b)
