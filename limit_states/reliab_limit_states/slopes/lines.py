"""Lines of a cross-section: arrays of points (x, level) that continue horizontally beyond their ends."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from reliab import InputError
from reliab.extend import Array

from .kernel.arrays import TOUCHING, WALL_THICKNESS


def abscissae(points: Sequence[tuple[float, Any]], what: str) -> Array:
    """The x of the points, strictly increasing. Refuses points that run backwards."""
    for number, (before, point) in enumerate(pairwise(points), start=2):
        if point[0] < before[0]:
            raise InputError(
                f"{what} runs backwards: point {number} {point_text(point)} lies to the left of "
                f"point {number - 1} {point_text(before)}. List the points with x increasing."
            )
    x = [points[0][0]]
    for point in points[1:]:
        x.append(max(point[0], x[-1] + WALL_THICKNESS))
    return np.array(x, dtype=float)


def line(points: Sequence[tuple[float, float]] | float, what: str) -> Array:
    """Points, or one level, as a line."""
    if isinstance(points, int | float):
        return np.array([[0.0, points]])
    return np.column_stack([abscissae(points, what), [z for _, z in points]])


def level(points: Array, x: Array | float) -> Array:
    """The level of a line at x."""
    return np.asarray(np.interp(x, points[:, 0], points[:, 1]))


def crest(points: Array, side: int) -> tuple[float, float]:
    """The first highest point, as seen from the left (−1) or the right (1)."""
    x, z = points[points[:, 1] >= points[:, 1].max() - TOUCHING][0 if side < 0 else -1]
    return float(x), float(z)


def crossings(one: Array, other: Array) -> Array:
    """Every x at which two lines cross, between their outermost points."""
    x = np.union1d(one[:, 0], other[:, 0])
    gap = level(one, x) - level(other, x)
    i = np.flatnonzero(gap[:-1] * gap[1:] < 0)
    return x[i] + (x[i + 1] - x[i]) * gap[i] / (gap[i] - gap[i + 1])


def simplified(points: Array, tolerance: float) -> Array:
    """The points that keep a line within a vertical distance of itself (Douglas and Peucker, 1973)."""
    kept, stretches = {0, len(points) - 1}, [(0, len(points) - 1)]
    while stretches:
        first, last = stretches.pop()
        x, z = points[first : last + 1].T
        error = np.abs(z - level(points[[first, last]], x))
        if error.max() > tolerance:
            kept.add(worst := first + int(error.argmax()))
            stretches += [(first, worst), (worst, last)]
    return points[sorted(kept)]


def require_above(upper: tuple[str, Array], lower: tuple[str, Array], extent: Array, remedy: str) -> None:
    """Refuse two named lines if the second rises above the first anywhere within the extent."""
    (upper_name, upper_line), (lower_name, lower_line) = upper, lower
    bends = [points[:, 0] for points in (upper_line, lower_line) if len(points) > 1]
    x = np.unique(np.clip(np.concatenate([extent, *bends]), *extent))
    overlap = level(lower_line, x) - level(upper_line, x)
    if overlap.max() > TOUCHING:
        at = float(x[np.argmax(overlap)])
        raise InputError(
            f"Lines cross: at x = {at:g} {lower_name} ({_place(lower_line, at)}) lies "
            f"{overlap.max():.3g} m above {upper_name} ({_place(upper_line, at)}). {remedy}"
        )


def point_text(point: Any) -> str:
    return "(" + ", ".join(each if isinstance(each, str) else f"{each:g}" for each in point) + ")"


def _place(points: Array, x: float) -> str:
    """Names the points that give a line its level at x."""
    if len(points) == 1:
        return f"level {points[0, 1]:g}"
    i = min(int(np.searchsorted(points[:, 0], x)), len(points) - 1)
    if i == 0 or points[i, 0] <= x:
        return f"point {i + 1} {point_text(points[i])}"
    return f"between point {i} {point_text(points[i - 1])} and point {i + 1} {point_text(points[i])}"
