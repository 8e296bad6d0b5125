"""Local loads interpolated in tables of model runs, in any number of dimensions."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab.base.errors import InputError, unknown
from reliab.base.values import Array, Columns
from reliab.core.nodes import Indices, Nodes
from reliab.core.site import Site

MAX_AXES = 8  # an interpolation blends two to the power of this many nodes
MAX_GRID_POINTS = 10_000_000

_SHEET = "sheet"  # the first axis of a stack of grids, which is looked up and not interpolated
_ANGLES = frozenset({"wind_direction", "wave_direction"})
_NEVER_NEGATIVE = frozenset({"significant_wave_height", "spectral_period", "peak_period"})


@dataclass(frozen=True, eq=False)
class Grid:
    """Quantities on a rectangular grid: multilinear inside it, continued linearly outside it.

    ``values[name]`` has one dimension per axis, in the order of ``axes``. Directions are
    interpolated along the shorter arc; wave heights and periods stop at zero.

    Examples:
        >>> grid = Grid({"wind_speed": np.array([0.0, 20.0])}, {"water_level": np.array([1.0, 2.0])})
        >>> grid({"wind_speed": [10.0, 30.0]})["water_level"].tolist()
        [1.5, 2.5]
    """

    axes: Mapping[str, Array]
    values: Mapping[str, Array]

    def __post_init__(self) -> None:
        for name, axis in self.axes.items():
            if axis.ndim != 1 or not axis.size or not np.all(np.diff(axis) > 0):
                raise InputError(f"The table's values of {name} must increase, each given once.")
        shape = tuple(axis.size for axis in self.axes.values())
        for name, values in self.values.items():
            if values.shape != shape or not np.all(np.isfinite(values)):
                raise InputError(f"The table needs a finite {name} at each of its {math.prod(shape)} nodes.")

    def __call__(self, loads: Mapping[str, ArrayLike]) -> dict[str, Array]:
        """Interpolate every quantity. The loads broadcast against each other."""
        corners, fractions = self._cells(loads)
        return {name: _blend(name, values, corners, fractions) for name, values in self.values.items()}

    def nodes(self, loads: Columns, repair_load: str | None = None) -> Nodes:
        """The nodes around each row, and with `repair_load` also those below it along that axis."""
        along = repair_load or next(reversed(list(self.axes)))
        corners, fractions = self._cells(loads, skip=along)
        cell, fraction, stride = self._cell(along, loads[along])
        weights = [np.ones(len(cell))]
        for each in fractions:
            weights = [weight * side for weight in weights for side in (1 - each, each)]
        lower = [np.minimum(layer, cell) for layer in range(cell.max() if repair_load else 0)]
        index = stride * np.array([*lower, cell, cell + 1])[:, None] + np.reshape(corners, (len(corners), -1))
        return Nodes(self._at_nodes, index, np.array(weights), fraction, repair_load is not None)

    @cached_property
    def _at_nodes(self) -> dict[str, Array]:
        axes = dict(zip(self.axes, np.meshgrid(*self.axes.values(), indexing="ij"), strict=True))
        return {name: values.ravel() for name, values in {**axes, **self.values}.items()}

    def _cell(self, name: str, load: ArrayLike) -> tuple[Indices, Array, int]:
        """Along one axis: the cell of each load, how far into it that lies, and the flat step to the next node."""
        axis, load = self.axes[name], np.asarray(load, float)
        cell = np.searchsorted(axis[1:-1], load, side="right")
        if axis.size == 1:
            return cell, np.zeros_like(load), 0
        later = list(self.axes.values())[list(self.axes).index(name) + 1 :]
        return cell, (load - axis[cell]) / (axis[1:] - axis[:-1])[cell], math.prod(each.size for each in later)

    def _cells(self, loads: Mapping[str, ArrayLike], skip: str = "") -> tuple[list[Indices], list[Array]]:
        first: Indices = np.zeros((), np.intp)  # the flat index of each cell's first corner
        offsets, fractions = [0], []  # from there to all its corners; the last axis alternates fastest
        for name in self.axes:
            if name == _SHEET:
                first = np.asarray(loads[name]) * next(iter(self.values.values()))[0].size
            elif name != skip:
                cell, fraction, stride = self._cell(name, loads[name])
                fractions.append(fraction)
                first = first + cell * stride
                offsets = [offset + side for offset in offsets for side in (0, stride)]
        return [first + offset for offset in offsets], fractions

    def repaired(self, quantity: str, along: Sequence[str]) -> "Grid":
        """Raise ``quantity`` just enough that it never falls along the named axes."""
        values = self.values[quantity]
        for position, name in enumerate(self.axes):
            if name in along:
                values = np.maximum.accumulate(values, axis=position)
        return Grid(self.axes, {**self.values, quantity: values})


def _blend(name: str, values: Array, corners: list[Indices], fractions: list[Array]) -> Array:
    nodes = [values.take(corner) for corner in corners]
    for fraction in reversed(fractions):
        rises = [high - low for low, high in zip(nodes[::2], nodes[1::2], strict=True)]
        if name in _ANGLES:
            rises = [rise - 360 * np.rint(rise / 360) for rise in rises]
        nodes = [low + fraction * rise for low, rise in zip(nodes[::2], rises, strict=True)]
    if name in _ANGLES:
        return nodes[0] - 360 * np.floor(nodes[0] / 360)
    return np.maximum(nodes[0], 0.0) if name in _NEVER_NEGATIVE else nodes[0]


@dataclass(frozen=True, eq=False)
class LoadTable(Site):
    """Site part: one :class:`Grid` for each combination of the discrete loads ``keys``.

    Each wind direction or barrier state may have its own grid. Discrete loads are looked up,
    never interpolated. North is 0° or 360° alike; ``grids`` holds it as 360°.

    With ``at_nodes``, Z is computed at the table's nodes and interpolated, as Hydra-NL does with the load
    level. Otherwise the waves are interpolated and Z follows from them. ``repair_load`` names an input along
    which that load level never falls, as it may where waves turn away from the dike.
    """

    keys: tuple[str, ...]
    grids: Mapping[tuple[float, ...], Grid]
    at_nodes: bool = False
    repair_load: str | None = None
    doubts: tuple[str, ...] = ()  # about the file that it was read from

    def __post_init__(self) -> None:
        axes = self.inputs[len(self.keys) :]
        if self.repair_load is not None and self.repair_load not in axes:
            raise InputError(f"repair_load: {unknown('input', self.repair_load, axes)}")

    @classmethod
    def from_rows(
        cls, columns: Mapping[str, ArrayLike], inputs: Sequence[str], keys: Sequence[str] = ()
    ) -> "LoadTable":
        """Build from one row per model run. Columns other than ``inputs`` and ``keys`` are results."""
        data = {name: np.asarray(column, float) for name, column in columns.items()}
        results = [name for name in data if name not in (*inputs, *keys)]
        if absent := [name for name in (*inputs, *keys) if name not in data]:
            raise InputError(f"The load table has no column {absent[0]!r}; it has {', '.join(data)}.")
        if not (inputs and results and data[results[0]].size):
            raise InputError("A load table needs at least one input column, one result column and one row.")
        labels = [_label(key, data[key]) for key in keys]
        grids = {}
        for case, rows in _groups(labels, data[results[0]].size):
            where = "".join(f" at {key} = {value:g}" for key, value in zip(keys, case, strict=True))
            grids[case] = _grid({name: data[name][rows] for name in data}, inputs, results, where)
        return cls(tuple(keys), grids)

    @property
    def inputs(self) -> tuple[str, ...]:
        """The loads that the table needs."""
        return (*self.keys, *next(iter(self.grids.values())).axes)

    @property
    def outputs(self) -> tuple[str, ...]:
        """The loads that the table gives."""
        return tuple(next(iter(self.grids.values())).values)

    def grid(self, **discrete: float) -> Grid:
        """The grid of one combination, such as ``grid(wind_direction=270)``."""
        case = tuple(float(_label(key, discrete[key])) for key in self.keys)
        if case not in self.grids:
            held = "; ".join(
                f"{key} = " + ", ".join(f"{value:g}" for value in sorted(set(values)))
                for key, values in zip(self.keys, zip(*self.grids, strict=True), strict=True)
            )
            asked = ", ".join(f"{key} = {value:g}" for key, value in zip(self.keys, case, strict=True))
            raise InputError(f"The load table has no rows for {asked}. It holds {held}.")
        return self.grids[case]

    def __call__(self, loads: Mapping[str, ArrayLike]) -> dict[str, Array]:
        arrays = np.broadcast_arrays(*(np.asarray(loads[name], float) for name in self.inputs))
        shape, size = arrays[0].shape, arrays[0].size
        flat = {name: array.reshape(-1) for name, array in zip(self.inputs, arrays, strict=True)}
        results = {name: np.empty(size) for name in self.outputs}
        for rows, grid, own, _ in self._by_grid(flat):
            for name, values in grid(own).items():
                results[name][rows] = values
        return {name: values.reshape(shape) for name, values in results.items()}

    def repaired(self, quantity: str, along: Sequence[str]) -> "LoadTable":
        """The table in which ``quantity`` never falls along the named axes (Dutch: gerepareerd)."""
        return replace(self, grids={key: grid.repaired(quantity, along) for key, grid in self.grids.items()})

    @property
    def interpolates_z(self) -> bool:
        return self.at_nodes

    def nodes(self, loads: Columns) -> Nodes:
        pieces = []
        for rows, grid, own, cases in self._by_grid(loads):
            nodes = grid.nodes(own, self.repair_load)
            keys = dict(zip(self.keys, np.repeat(cases.T, len(nodes) // len(cases), axis=1), strict=True))
            at_nodes = {name: values for name, values in nodes.loads.items() if name != _SHEET}
            pieces.append((rows, replace(nodes, loads=at_nodes | keys)))
        return Nodes.joined(pieces, len(loads[self.inputs[-1]]))

    def _by_grid(self, loads: Columns) -> Iterator[tuple[slice | Indices, Grid, dict[str, Any], Array]]:
        """Rows that share a grid, that grid, their values along its axes, and the discrete loads of its sheets.

        Where the rows have many combinations of the discrete loads, one stack of grids saves a pass for each.
        """
        size, axes = len(loads[self.inputs[-1]]), self.inputs[len(self.keys) :]
        groups = _groups([loads[key] for key in self.keys], size)
        grids = [self.grid(**dict(zip(self.keys, case, strict=True))) for case, _ in groups]
        if len(groups) <= 2:
            for (case, rows), grid in zip(groups, grids, strict=True):
                yield rows, grid, {axis: loads[axis][rows] for axis in axes}, np.array([case])
            return
        stacks, places = self._stacks
        stack_of, sheet_of = np.empty((2, size), np.intp)
        for (_, rows), grid in zip(groups, grids, strict=True):
            stack_of[rows], sheet_of[rows] = places[grid]
        for number in {places[grid][0] for grid in grids}:
            rows = np.flatnonzero(stack_of == number) if len(stacks) > 1 else slice(None)
            stack, cases = stacks[number]
            yield rows, stack, {axis: loads[axis][rows] for axis in axes} | {_SHEET: sheet_of[rows]}, cases

    @cached_property
    def _stacks(self) -> tuple[list[tuple[Grid, Array]], dict[Grid, tuple[int, int]]]:
        """The grids with equal axes as one, with the discrete loads of each sheet; and each grid's stack and sheet."""
        alike = defaultdict(list)
        for case, grid in self.grids.items():
            alike[tuple(axis.tobytes() for axis in grid.axes.values())].append(case)
        stacks = []
        places: dict[Grid, tuple[int, int]] = {}
        for number, cases in enumerate(alike.values()):
            grids = [self.grids[case] for case in cases]
            values = {name: np.stack([grid.values[name] for grid in grids]) for name in self.outputs}
            stacks.append((Grid({_SHEET: np.arange(float(len(grids))), **grids[0].axes}, values), np.array(cases)))
            places |= {grid: (number, sheet) for sheet, grid in enumerate(grids)}
        return stacks, places

    def warnings(self) -> list[str]:
        idle = self.repair_load is not None and not self.at_nodes
        return [*self.doubts, *["repair_load does nothing without at_nodes. Set that, or remove repair_load."] * idle]

    def range_warnings(self, loads: Columns) -> list[str]:
        grid = self.grid(**{key: float(loads[key][0]) for key in self.keys})
        return [
            f"{name} is {loads[name][0]:.4g} at the design point, outside the load table "
            f"({axis[0]:g} to {axis[-1]:g}), which is continued linearly there."
            for name, axis in grid.axes.items()
            if axis.size > 1 and not 2 * axis[0] - axis[1] <= loads[name][0] <= 2 * axis[-1] - axis[-2]
        ]


def _label(key: str, values: ArrayLike) -> Array:
    rounded = np.round(np.asarray(values, float), 6)
    return 360 - (-rounded % 360) if key in _ANGLES else rounded


def _groups(columns: list[Array], size: int) -> list[tuple[tuple[float, ...], slice | Indices]]:
    """Each combination of values in ``columns``, with the rows that have it."""
    if not size:
        return []
    if all(column.min() == column.max() for column in columns):
        return [(tuple(float(column[0]) for column in columns), slice(None))]
    order = np.lexsort(columns[::-1])
    changes = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    return [
        (tuple(float(column[rows[0]]) for column in columns), rows)
        for rows in np.split(order, np.flatnonzero(changes) + 1)
    ]


def _grid(data: dict[str, Array], inputs: Sequence[str], results: list[str], where: str) -> Grid:
    axes = {name: np.unique(data[name]) for name in inputs}
    shape = tuple(axis.size for axis in axes.values())
    if len(shape) > MAX_AXES:
        raise InputError(f"The load table has {len(shape)} inputs to interpolate; the limit is {MAX_AXES}. Fix some.")
    if math.prod(shape) > MAX_GRID_POINTS:
        counts = " by ".join(f"{size:,} values of {name}" for name, size in zip(inputs, shape, strict=True))
        raise InputError(
            f"The load table{where} spans a grid of {counts}; the limit is {MAX_GRID_POINTS:,} points. "
            "It needs the same few values of each input in every combination, not scattered ones."
        )
    node = np.ravel_multi_index([np.searchsorted(axes[name], data[name]) for name in inputs], shape)
    order = np.argsort(node, kind="stable")
    wrong = np.flatnonzero(node[order] != np.arange(node.size))
    if wrong.size or node.size != math.prod(shape):
        first = int(wrong[0]) if wrong.size else node.size
        twice = wrong.size and node[order[first]] < first
        index = np.unravel_index(first - 1 if twice else first, shape)
        point = ", ".join(f"{name} = {axes[name][i]:g}" for name, i in zip(inputs, index, strict=True))
        raise InputError(
            f"The load table{where} has {'more than one row' if twice else 'no row'} for {point}. "
            f"It needs one row for each combination of {' and '.join(inputs)}."
        )
    return Grid(axes, {name: data[name][order].reshape(shape) for name in results})
