"""The shape of the soil in one stage: its layers as polygons, cut into vertical strips."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from reliab import InputError
from reliab.extend import Array

from .kernel.arrays import GRADIENT, LAYER, LEVEL, TOUCHING, Indices
from .lines import crossings, level, line, require_above
from .tables import Layer, Points

SLIVER = 0.02  # m: a thinner gap or overlap between polygons is taken for rounding
MOST_LAYERS = 200
MOST_KNOTS = 10_000
MOST_CROSSINGS = 2_000_000  # of polygons' edges with strips


@dataclass(frozen=True, eq=False)
class Columns:
    """For each strip between two knots, its surface and then the bottom of each layer, as `Ground.columns`."""

    knots: Array
    levels: Array  # (strip, slot, 3)
    counts: Indices

    def ends(self, slot: Indices | int) -> Array:
        """(strip, 4): the x and the level of both ends of one boundary in each strip."""
        left, gradient, _ = self.levels[np.arange(len(self.counts)), slot].T
        return np.column_stack([self.knots[:-1], left, self.knots[1:], left + gradient * np.diff(self.knots)])

    @cached_property
    def surface(self) -> Array:
        pieces = _joined(self.ends(0))
        points = [tuple(pieces[0, :2])]
        for x, z, end_x, end_z in pieces.tolist():
            points += [(x, z), (end_x, end_z)] if abs(z - points[-1][1]) > 10 * TOUCHING else [(end_x, end_z)]
        return line(points, "The surface")

    @cached_property
    def base(self) -> Array:
        """The pieces of the bottom of all soil."""
        return _joined(self.ends(self.counts))

    def floors(self) -> list[Array]:
        """For each layer that lies on another, the pieces of its bottom."""
        slots = range(1, self.levels.shape[1] - 1)
        pieces = [np.column_stack([self.ends(i), self.levels[:, i, LAYER]])[i < self.counts] for i in slots]
        every = np.concatenate([np.empty((0, 5)), *pieces])
        every = every[np.argsort(every[:, 0], kind="stable")]
        return [_joined(every[every[:, 4] == layer, :4]) for layer in np.unique(every[:, 4])]

    def walls(self) -> Array:
        """The knots at which layers meet side by side."""
        left = self.levels[1:, 1:, LEVEL]
        right = (self.levels[..., LEVEL] + self.levels[..., GRADIENT] * np.diff(self.knots)[:, None])[:-1, 1:]
        other = self.levels[1:, 1:, LAYER] != self.levels[:-1, 1:, LAYER]
        both = np.arange(1, self.levels.shape[1]) <= np.minimum(self.counts[1:], self.counts[:-1])[:, None]
        return self.knots[1:-1][((other | (np.abs(left - right) > SLIVER)) & both).any(axis=1)]


@dataclass(frozen=True, eq=False)
class Geometry:
    """Named polygons, less what lies above the excavations. Where one lies within another, the inner counts."""

    names: tuple[str, ...]
    polygons: tuple[Array, ...]
    excavations: tuple[Array, ...]

    @classmethod
    def of(cls, layers: Sequence[Layer], surface: Points | None, excavations: Sequence[Points]) -> "Geometry":
        if len(layers) > MOST_LAYERS:
            raise InputError(f"there are {len(layers):,} layers, and the limit is {MOST_LAYERS}. Merge some.")
        stacked = [layer for layer in layers if layer.bottom is not None]
        if bool(stacked) != (surface is not None):
            raise InputError(
                "the key 'surface' is missing: layers with a bottom lie under it. Add it."
                if stacked
                else "polygons make their own surface. Remove the key 'surface', or give the layers a bottom."
            )
        outlines = _outlines(line(surface, "The surface"), stacked) if surface else iter(())
        polygons = tuple(np.array(layer.polygon) if layer.polygon else next(outlines) for layer in layers)
        dug = tuple(line(points, "An excavation") for points in excavations)
        return cls(tuple(layer.name for layer in layers), polygons, dug)

    def mirrored(self) -> "Geometry":
        polygons, dug = ([each[::-1] * (-1, 1) for each in lines] for lines in (self.polygons, self.excavations))
        return Geometry(self.names, tuple(polygons), tuple(dug))

    @cached_property
    def _edges(self) -> Array:
        """(edge, 5): the left and the right end of each edge that is not vertical, and its polygon."""
        rings = [np.column_stack([p, np.roll(p, -1, axis=0), np.full(len(p), i)]) for i, p in enumerate(self.polygons)]
        edges = np.concatenate(rings)
        edges = np.where(edges[:, :1] > edges[:, 2:3], edges[:, [2, 3, 0, 1, 4]], edges)
        return edges[edges[:, 2] > edges[:, 0]]

    @property
    def extent(self) -> tuple[float, float]:
        if not len(self._edges):
            raise InputError("the layers have no width. Check their points.")
        return float(self._edges[:, 0].min()), float(self._edges[:, 2].max())

    def bends(self) -> Array:
        """Every x at which a boundary bends."""
        found = [self._edges[:, 0], self._edges[:, 2]]
        for dug in self.excavations:
            near = self._edges[(self._edges[:, 0] < dug[-1, 0]) & (self._edges[:, 2] > dug[0, 0])]
            found += [dug[:, 0], *(crossings(dug, edge[:4].reshape(2, 2)) for edge in near)]
        return np.concatenate(found)

    @cached_property
    def alone(self) -> Columns:
        """Cut at its own bends only."""
        return self.columns(knots_between(self.extent, [self.bends()]))

    def columns(self, knots: Array) -> Columns:
        """The knots hold all `bends` between the first and the last of them."""
        middles, widths = (knots[:-1] + knots[1:]) / 2, np.diff(knots)
        first, last = np.searchsorted(middles, self._edges[:, 0]), np.searchsorted(middles, self._edges[:, 2])
        if (last - first).sum() > MOST_CROSSINGS:
            raise InputError("the layers are too intricate: they have too many edges above each other. Simplify them.")
        edge = np.repeat(np.arange(len(first)), last - first)
        strip = np.concatenate([np.arange(*each) for each in zip(first, last, strict=True)])
        x, z, end_x, end_z, polygon = self._edges[edge].T
        gradient = (end_z - z) / (end_x - x)
        middle = z + gradient * (middles[strip] - x)
        order = np.lexsort((-middle, strip))
        met = list(
            zip(middle[order].tolist(), gradient[order].tolist(), polygon[order].astype(int).tolist(), strict=True)
        )
        starts = np.searchsorted(strip[order], np.arange(len(knots))).tolist()
        stacks = [
            self._dug(self._stack(met[start:stop], x, width), x, width)
            for (start, stop), x, width in zip(pairwise(starts), middles.tolist(), widths.tolist(), strict=True)
        ]
        counts = np.array([len(stack) - 1 for stack in stacks], dtype=np.intp)
        levels = np.array([stack + [stack[-1]] * (counts.max() + 1 - len(stack)) for stack in stacks], dtype=float)
        levels[..., LEVEL] -= levels[..., GRADIENT] * widths[:, None] / 2
        return Columns(knots, levels, counts)

    @cached_property
    def _areas(self) -> list[float]:
        return [abs(float(p[:, 0] @ (np.roll(p[:, 1], 1) - np.roll(p[:, 1], -1)))) / 2 for p in self.polygons]

    def _stack(self, edges: list[tuple[float, float, int]], x: float, width: float) -> list[tuple[float, float, int]]:
        """Go down the middle of a strip. Each edge leads into its polygon or out of it."""
        stack: list[tuple[float, float, int]] = []
        inside: set[int] = set()
        for (top, top_gradient, polygon), (bottom, gradient, below) in pairwise(edges):
            inside ^= {polygon}
            if abs(top_gradient - gradient) * width / 2 - (top - bottom) > SLIVER:
                raise InputError(
                    f"the outlines of '{self.names[polygon]}' and '{self.names[below]}' cross near x = {x:g}, level "
                    f"{top:.4g}. Let layers share their boundary, or let one lie wholly within the other."
                )
            if not inside and stack and top - bottom > SLIVER:
                raise InputError(
                    f"there is no soil at x = {x:g} from level {bottom:.4g} to {top:.4g}, under "
                    f"'{self.names[stack[-1][2]]}'. Let the layers fill the section, without gaps or overhangs."
                )
            if inside and top - bottom > TOUCHING**1.5:
                layer = min(inside, key=self._areas.__getitem__)
                stack = (
                    stack[:-1] if len(stack) > 1 and stack[-1][2] == layer else stack or [(top, top_gradient, layer)]
                )
                stack.append((bottom, gradient, layer))
        if not edges:
            raise InputError(f"there is no soil at x = {x:g}. Let the layers fill the section from end to end.")
        return stack or [edges[-1]] * 2  # the soil has no thickness here

    def _dug(self, stack: list[tuple[float, float, int]], x: float, width: float) -> list[tuple[float, float, int]]:
        for dug in self.excavations:
            if dug[0, 0] < x < dug[-1, 0] and (floor := float(level(dug, x))) < stack[0][0]:
                if not (left := [each for each in stack[1:] if each[0] < floor]):
                    raise InputError(f"an excavation reaches under all soil at x = {x:g}. Raise it.")
                stack = [(floor, float(level(dug, x + width / 2) - floor) * 2 / width, left[0][2]), *left]
        return stack


def knots_between(extent: tuple[float, float], bends: Sequence[Array]) -> Array:
    """The distinct x within the extent, and its ends."""
    x = np.unique(np.concatenate(bends))
    x = x[(x > extent[0] + TOUCHING) & (x < extent[1] - TOUCHING)]
    if len(x) > MOST_KNOTS:
        raise InputError(f"the lines bend at {len(x):,} places, and the limit is {MOST_KNOTS:,}. Simplify them.")
    return np.concatenate([extent[:1], x[np.diff(x, prepend=-np.inf) > TOUCHING], extent[1:]])


def _outlines(surface: Array, layers: Sequence[Layer]) -> Iterator[Array]:
    """The polygons of layers that are given from the top down. A layer is absent where its bottom lies too high."""
    named = [(what := f"the bottom of '{each.name}'", line(each.bottom or 0.0, "T" + what[1:])) for each in layers]
    extent = surface[[0, -1], 0]
    for upper, lower in pairwise(named):
        remedy = "List the layers from the top down, and where one wedges out let the two bottoms coincide."
        require_above(upper, lower, extent, remedy)
    remedy = "The lowest layer must lie under the whole surface: lower its bottom, or add a layer."
    require_above(("the surface", surface), named[-1], extent, remedy)
    top = surface
    for _, bottom in named:
        bends = bottom[:, 0] if len(bottom) > 1 else extent
        x = knots_between((extent[0], extent[1]), [surface[:, 0], bends, crossings(surface, bottom)])
        under = np.column_stack([x, np.minimum(level(bottom, x), level(surface, x))])
        yield np.concatenate([top, under[::-1]])
        top = under


def _joined(pieces: Array) -> Array:
    """Segments from left to right, with those that continue each other in a straight line made one."""
    x, z, end_x, end_z = pieces.T
    gradient = (end_z - z) / (end_x - x)
    straight = (x[1:] == end_x[:-1]) & (np.abs(z[1:] - end_z[:-1]) < TOUCHING) & (np.abs(np.diff(gradient)) < TOUCHING)
    return np.column_stack([pieces[np.append(True, ~straight), :2], pieces[np.append(~straight, True), 2:]])
