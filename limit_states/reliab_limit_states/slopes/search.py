"""The search for the critical circle of every sample.

First all samples try the same coarse grid of circles, which is sliced once. Then each sample walks
downhill from every local minimum of its own grid that comes near its best. A slope often has several
(a shallow slide in the dike, a deep one through peat), and which governs depends on the sample.

A circle has three coordinates: its exit and entry, counted in grid nodes, and its depth, counted in
layers (at 2 it touches the bottom of the second). The factor of safety has its kinks at the toe, at
outcrops and on the bottoms of layers; these are whole numbers, so the walk lands on them exactly.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import minimum_filter

from reliab.extend import Array

from .bishop import Conditions, factor_of_safety
from .circles import Chords, Slices, cut_slices, layer_limits
from .section import CrossSection

Indices = NDArray[np.intp]
T = TypeVar("T")

BLOCK = 15_000  # slices in one array: bounds the memory, and keeps the work in the processor's cache
SAMPLES_AT_ONCE = 256
REMEMBERED = 10_000  # pairs of ends
MOST_NODES = 64
MOST_SLICES = 1000
COARSE_SLICES = 10
REACHES = np.array([0.0, 0.5, 1.0])  # how far the circles of the grid reach through each layer
MARGIN = 1.2  # a local minimum of the grid is followed if it is within this factor of the best
MOST_STARTS = 6
FIRST_STEP = np.array([0.5, 0.5, 0.25])
HALVINGS = 4
MOST_ROUNDS = 60
AXES = np.concatenate([np.eye(3), -np.eye(3)])
DIAGONALS = np.array([[1, 1, 0], [1, 0, 1], [0, 1, 1], [1, 1, 1], [0, 0, 0], [0, 0, 0]])

# glibc hands the arrays of every block back to the system, which costs a third of the time, until it has
# once freed a larger one. This one is never touched, so it takes no memory.
np.empty(2_000_000)


class Found(NamedTuple):
    """For each sample its critical circle."""

    factor_of_safety: Array
    position: Array  # (samples, 3)


class Grid(NamedTuple):
    """The coarse circles that every sample tries."""

    shape: tuple[int, int, int, int]  # layer, exit, entry, reach
    cells: Indices  # those that hold a circle, counted flat
    circle: Indices  # which one: the bottom of a layer shares its circle with the top of the next
    slices: list[Slices]  # of the circles, in blocks


@dataclass(frozen=True, eq=False)
class Search:
    """Where circles may exit and enter, and how finely they are tried."""

    section: CrossSection
    exit_range: tuple[float, float]
    entry_range: tuple[float, float]
    minimum_depth: float
    nodes: int
    slices: int

    def critical(self, conditions: Conditions, samples: int) -> Found:
        """The least factor of safety of each sample; it does not depend on the other samples."""
        found = Found(np.full(samples, np.inf), np.zeros((samples, 3)))
        for part in _blocks(samples, SAMPLES_AT_ONCE):
            some = select(conditions, np.arange(part.start, part.stop))
            sample, position = self._starts(some, part.stop - part.start)
            factor, position = self._descend(select(some, sample), position)
            order = np.lexsort((factor, sample))
            best = order[np.unique(sample[order], return_index=True)[1]]
            for whole, values in zip(found, (factor, position), strict=True):
                whole[part][sample[best]] = values[best]
        return found

    def arcs(self, position: Array) -> tuple[Chords, Array, Array]:
        """The chords and half angles (NaN if there is no such circle), and the limits of all layers."""
        exit_x = np.interp(position[:, 0], np.arange(len(self.exits)), self.exits)
        entry_x = np.interp(position[:, 1], np.arange(len(self.entries)), self.entries)
        chords = Chords.between(self.section, exit_x, entry_x)
        limits = self._limits(chords, position)
        each, layer = np.arange(len(position)), np.minimum(position[:, 2].astype(np.intp), len(limits) - 2)
        top, bottom = limits[layer, each], limits[layer + 1, each]
        return chords, top + (position[:, 2] - layer) * (bottom - top), limits

    def _limits(self, chords: Chords, position: Array) -> Array:
        """The walks keep meeting the same pairs of ends, so their limits are remembered."""
        pairs, first, which = np.unique(position[:, 0] + 1j * position[:, 1], return_index=True, return_inverse=True)
        rows = [self._known.get(pair) for pair in pairs.tolist()]
        new = np.flatnonzero([row is None for row in rows])
        if len(self._known) > REMEMBERED:
            self._known.clear()
        points = max(len(line) for line in (self.section.surface, *self.section.bottoms))
        for part in _blocks(len(new), BLOCK // min(2 * points, 500)):  # every chord meets every point of a line
            limits = layer_limits(self.section, select(chords, first[new[part]]), self.minimum_depth)
            for i, row in zip(new[part].tolist(), limits.T.tolist(), strict=True):
                rows[i] = self._known[pairs.item(i)] = row
        return np.array(rows).reshape(len(pairs), len(self.section.bottoms) + 1).T[:, which]

    @cached_property
    def _known(self) -> dict[complex, list[float]]:
        return {}

    @cached_property
    def exits(self) -> Array:
        return _grid_nodes(self.section, self.exit_range, self.nodes)

    @cached_property
    def entries(self) -> Array:
        return _grid_nodes(self.section, self.entry_range, self.nodes)

    @cached_property
    def grid(self) -> Grid:
        shape = (len(self.section.bottoms), len(self.exits), len(self.entries), len(REACHES))
        layer, exit_node, entry_node, reach = np.indices(shape).reshape(4, -1)
        position = np.column_stack([exit_node, entry_node, layer + REACHES[reach]])
        chords, half_angle, limits = self.arcs(position)
        each = np.arange(len(layer))
        useful = np.flatnonzero((limits[layer + 1, each] > limits[layer, each]) & (chords.sin > 0))
        identity = np.column_stack([exit_node, entry_node, half_angle.round(9)])[useful]
        _, first, circle = np.unique(identity, axis=0, return_index=True, return_inverse=True)
        rows = [useful[first][None, part] for part in _blocks(len(first), BLOCK // COARSE_SLICES)]
        sliced = [cut_slices(self.section, select(chords, i), half_angle[i], COARSE_SLICES) for i in rows]
        return Grid(shape, useful, circle.ravel(), [_single(each) for each in sliced])

    def _starts(self, conditions: Conditions, samples: int) -> tuple[Indices, Array]:
        """Sample and position of the local minima of the coarse grid that are worth following."""
        shape, cells, circle, sliced = self.grid
        conditions, starts = _single(conditions), []
        for part in _blocks(samples, 2 * BLOCK // sliced[0].x.size):
            some, count = select(conditions, np.arange(part.start, part.stop)[:, None]), part.stop - part.start
            factors = np.hstack([factor_of_safety(self.section, s, some, tolerance=0.03) for s in sliced])
            grid = np.full((count, *shape), np.inf)
            grid.reshape(count, -1)[:, cells] = factors[:, circle]
            least = np.minimum.reduce(list(np.moveaxis(grid, -1, 0)))
            worth = least < MARGIN * least.min(axis=(1, 2, 3), keepdims=True)
            worth &= least == minimum_filter(least, size=(1, 1, 3, 3), mode="nearest")
            where = np.nonzero(worth)
            sample, layer, exit_node, entry_node = where
            order = np.lexsort((least[where], sample))
            kept = order[np.arange(len(order)) - np.searchsorted(sample, sample) < MOST_STARTS]
            depth = layer + REACHES[grid[where].argmin(axis=1)]
            starts.append(np.column_stack([part.start + sample, exit_node, entry_node, depth])[kept])
        distinct = np.unique(np.concatenate(starts), axis=0)
        return distinct[:, 0].astype(np.intp), distinct[:, 1:]

    def _descend(self, conditions: Conditions, position: Array) -> tuple[Array, Array]:
        """A pattern search from every start at once.

        Step to the best of the six neighbours along the axes. If none is better, try the four
        diagonals on their lower sides, which follow a valley. If those fail too, halve the step.
        """
        upper = np.array([len(self.exits) - 1, len(self.entries) - 1, len(self.section.bottoms)])
        walking = np.arange(len(position))
        factor = self._factors(conditions, position, walking)
        halvings = np.zeros(len(position), np.intp)
        moves = np.tile(AXES, (len(position), 1, 1))
        previous = position.copy()
        for _ in range(MOST_ROUNDS):
            if not len(walking):
                break
            here = position[walking, None]
            step = FIRST_STEP * 0.5 ** halvings[walking, None, None]
            trials = np.clip(here + step * moves[walking], 0, upper)
            new = (trials != here).any(axis=2) & (trials != previous[walking, None]).any(axis=2)
            tried = np.full(new.shape, np.inf)
            tried[new] = self._factors(conditions, trials[new], walking[np.nonzero(new)[0]])
            best, least = tried.argmin(axis=1), tried.min(axis=1)
            better = least < factor[walking] * (1 - 1e-6)
            moved = walking[better]
            previous[moved] = position[moved]
            position[moved], factor[moved] = trials[better, best[better]], least[better]

            turn = ~better & (moves[walking] == AXES).all(axis=(1, 2))
            moves[walking] = AXES
            moves[walking[turn]] = DIAGONALS * np.where(tried[turn, :3] < tried[turn, 3:], 1, -1)[:, None]
            halvings[walking[~better & ~turn]] += 1
            walking = walking[halvings[walking] < HALVINGS]
        return factor, position

    def _factors(self, conditions: Conditions, position: Array, start: Indices) -> Array:
        """The factor of safety at each position, in the conditions of its start."""
        # Samples that resemble each other try the same circles, and these are laid out once.
        order = np.lexsort(position.T)
        first = np.diff(position[order], axis=0, prepend=np.nan).any(axis=1)
        chords, half_angle, _ = self.arcs(position[order[first]])
        circle = np.cumsum(first) - 1
        possible = np.isfinite(half_angle)[circle]
        order, circle = order[possible], circle[possible]
        factor = np.full(len(start), np.inf)
        for part in _blocks(len(order), BLOCK // self.slices):
            distinct, which = np.unique(circle[part], return_inverse=True)
            slices = cut_slices(self.section, select(chords, distinct), half_angle[distinct], self.slices)
            if len(distinct) < len(which):
                slices = select(slices, which)
            factor[order[part]] = factor_of_safety(self.section, slices, select(conditions, start[order[part]]))
        return factor


def select(values: T, index: Indices) -> T:
    """Some of the samples of conditions, or some of the circles of chords or slices."""
    return _mapped(values, lambda each: each.take(index, axis=-1) if getattr(each, "ndim", 0) else each)


def _single(values: T) -> T:
    """In single precision, which is twice as fast and good enough to rank the coarse circles."""
    return _mapped(values, np.float32)


def _mapped(values: Any, change: Callable[[Any], Any]) -> Any:
    if isinstance(values, tuple):
        return getattr(type(values), "_make", tuple)([_mapped(part, change) for part in values])
    return None if values is None else change(values)


def _blocks(total: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(start, min(start + size, total)) for start in range(0, total, size))


def _grid_nodes(section: CrossSection, limits: tuple[float, float], count: int) -> Array:
    """Nodes that crowd on and near the outer slope, with one on each place that attracts circles."""
    if limits[0] == limits[1]:
        return np.array(limits[:1])
    x, z = section.surface.T
    middle, rise = (x[:-1] + x[1:]) / 2, np.maximum(np.diff(z), 0) * (x[1:] <= section.crest[0])
    spread = np.diff(x) / 2 + section.height / 2
    fine = np.linspace(*limits, 1000)
    measure = np.arcsinh((fine[:, None] - middle) / spread) @ rise
    nodes = np.interp(np.linspace(measure[0], measure[-1], count), measure, fine)

    bend = np.abs(np.diff(np.arctan2(np.diff(z), np.diff(x))))
    bends = x[1:-1][np.argsort(-bend, kind="stable")][: np.count_nonzero(bend > 0.05)]
    places = np.concatenate([section.outcrops(), bends])
    if section.traffic_zone:  # a load can break off a small piece of the crest
        near = section.traffic_zone[0] + section.height * np.array([-0.15, 0.1, 0.2])
        places = np.concatenate([section.traffic_zone, near, places])
    places = places[(places > limits[0]) & (places < limits[1])][:count]
    nearest = np.abs(nodes[:, None] - places).argmin(axis=0)
    return np.unique(np.concatenate([limits, np.delete(nodes, nearest), places]).round(9))
