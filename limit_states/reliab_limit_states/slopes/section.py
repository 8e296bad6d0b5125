"""The shape of a cross-section: surface, layers, phreatic line, and where circles may run.

x runs from the outer water to the land, in m; levels are in m+NAP. A line is an array of
points (x, level) that continues horizontally beyond its ends.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from reliab import InputError
from reliab.extend import Array

Points = Sequence[tuple[float, float]]

TOUCHING = 1e-6  # m: lines closer than this coincide
WALL_THICKNESS = 1e-4  # m: a vertical step leans this much, so that a level is a function of x


def line(points: Points | float, what: str) -> Array:
    """Points, or one level, as a line. Refuses points that run backwards."""
    if isinstance(points, int | float):
        return np.array([[0.0, points]])
    for number, (before, point) in enumerate(pairwise(points), start=2):
        if point[0] < before[0]:
            raise InputError(
                f"{what} runs backwards: point {number} {_text(point)} lies to the left of "
                f"point {number - 1} {_text(before)}. List the points from the outer water to the land, "
                "with x increasing."
            )
    array = np.array(points, dtype=float)
    for i in range(1, len(array)):
        array[i, 0] = max(array[i, 0], array[i - 1, 0] + WALL_THICKNESS)
    return array


def level(points: Array, x: Array | float) -> Array:
    """The level of a line at x."""
    return np.asarray(np.interp(x, points[:, 0], points[:, 1]))


@dataclass(frozen=True, eq=False)
class CrossSection:
    """Everything about a slope that is the same in every sample."""

    surface: Array
    names: tuple[str, ...]  # of the layers, from the top down
    bottoms: tuple[Array, ...]  # a layer is absent where its bottom lies above the surface
    daily_phreatic_line: Array | None = None  # None: level with the outer water after its fall
    response: Array | None = None  # (x, share of a high water that the phreatic line follows); None: all
    traffic_zone: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        if self.height <= 0:
            raise InputError(
                f"The surface has no outer slope: nothing rises above its first point "
                f"{_text(self.surface[0])}. Let x run from the outer water, on the left, to the land."
            )
        for upper, lower in pairwise(range(len(self.bottoms))):
            self._require_above(
                (f"the bottom of '{self.names[upper]}'", self.bottoms[upper]),
                (f"the bottom of '{self.names[lower]}'", self.bottoms[lower]),
                "List the layers from the top down, and where one wedges out let the two bottoms coincide.",
            )
        self._require_above(
            ("the surface", self.surface),
            (f"the bottom of '{self.names[-1]}'", self.bottoms[-1]),
            "The lowest layer must lie under the whole surface: lower its bottom, or add a layer.",
        )

    @cached_property
    def crest(self) -> tuple[float, float]:
        """The first point of the surface at its highest level: the outer crest line."""
        x, z = self.surface[np.argmax(self.surface[:, 1])]
        return float(x), float(z)

    @cached_property
    def height(self) -> float:
        """From the lowest ground on the water side to the crest."""
        outside = self.surface[:, 0] <= self.crest[0]
        return self.crest[1] - float(self.surface[outside, 1].min())

    @property
    def extent(self) -> tuple[float, float]:
        return float(self.surface[0, 0]), float(self.surface[-1, 0])

    def breakpoints(self, *lines: Array) -> Array:
        """Every x, within the section, at which one of these lines bends; and both ends."""
        bends = [points[:, 0] for points in lines if len(points) > 1]
        return np.unique(np.clip(np.concatenate([np.array(self.extent), *bends]), *self.extent))

    def outcrops(self) -> Array:
        """Every x at which the bottom of a layer passes through the surface."""
        found = []
        for bottom in self.bottoms:
            x = self.breakpoints(self.surface, bottom)
            depth = level(self.surface, x) - level(bottom, x)
            i = np.flatnonzero((depth[:-1] > 0) != (depth[1:] > 0))
            found.append(x[i] + (x[i + 1] - x[i]) * depth[i] / (depth[i] - depth[i + 1]))
        return np.concatenate(found)

    def phreatic_shape(self, x: Array) -> tuple[Array | None, Array | None]:
        """The daily phreatic line and its response at x; None for what the section leaves open."""
        daily, response = self.daily_phreatic_line, self.response
        return None if daily is None else level(daily, x), None if response is None else level(response, x)

    def surface_integral(self, x: Array, z: Array) -> Array:
        """The area under the surface up to x, where its level is z. Gives slices their exact area."""
        knots, levels = self.surface.T
        area = np.concatenate([[0.0], np.cumsum(np.diff(knots) * (levels[:-1] + levels[1:]) / 2)])
        i = np.searchsorted(knots[1:-1], x)
        return area[i] + (x - knots[i]) * (levels[i] + z) / 2

    def _require_above(self, upper: tuple[str, Array], lower: tuple[str, Array], remedy: str) -> None:
        (upper_name, upper_line), (lower_name, lower_line) = upper, lower
        x = self.breakpoints(upper_line, lower_line)
        overlap = level(lower_line, x) - level(upper_line, x)
        if overlap.max() > TOUCHING:
            at = float(x[np.argmax(overlap)])
            raise InputError(
                f"Lines cross: at x = {at:g} {lower_name} ({_place(lower_line, at)}) lies "
                f"{overlap.max():.3g} m above {upper_name} ({_place(upper_line, at)}). {remedy}"
            )


def _text(point: Sequence[float] | Array) -> str:
    return f"({point[0]:g}, {point[1]:g})"


def _place(points: Array, x: float) -> str:
    """Names the points that give a line its level at x."""
    if len(points) == 1:
        return f"level {points[0, 1]:g}"
    i = min(int(np.searchsorted(points[:, 0], x)), len(points) - 1)
    if i == 0 or points[i, 0] <= x:
        return f"point {i + 1} {_text(points[i])}"
    return f"between point {i} {_text(points[i - 1])} and point {i + 1} {_text(points[i])}"
