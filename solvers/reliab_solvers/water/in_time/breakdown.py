"""The circumstances during failure (Dutch: uitsplitsingen).

A period's failures are shared among its blocks in proportion to their probability of failing, and those of a block
among its cases and wind speeds. Each step is scaled to the total of the step before, so every breakdown sums to the
probability.

Source: the Hydra-VIJ report, chapter 9: formulas 9.16 and 9.17 for the blocks, 9.22 within a block, 9.34 for the
finest breakdown, and 9.37 and 9.40 for the sums.
"""

from collections.abc import Sequence

import numpy as np

from reliab import InputError, LoadsInTime
from reliab.extend import Array, Columns, unknown
from reliab.extend.solvers import Share
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import SLOW, blocks_in
from reliab_solvers.water.in_time.cases import Cases
from reliab_solvers.water.in_time.interpolation import interpolate, locate
from reliab_solvers.water.in_time.line import PeriodLine, representatives
from reliab_solvers.water.in_time.period import PeriodMaximum

_PAIRS_OF_PEAKS = 3000
_FAST_CLASSES = {"wind_speed": 2.0, "sea_level": 0.25}  # m/s, m
_CLASSES = 20  # at most, from the base of a wave to the peak with the score below
_HIGH_PEAK = 4.5
_NEGLIGIBLE = 1e-7  # share of the finest part that is kept
_BARRIER_LABELS = ("open: fails on demand", "closes on demand", "open: failed", "closed", "open: no demand")
_FAILED, _NO_DEMAND = 2.0, 4.0  # their places among those labels


def axes_of(model: LoadsInTime) -> tuple[str, ...]:
    """The names by which a model's failures can be broken down."""
    loads = [name for name in model.names if name not in model.variables.names]
    return (*loads, *(["period"] if len(model.periods) > 1 else []), *["scenario"] * bool(model.variables.discrete))


def parsed(request: str, model: LoadsInTime) -> tuple[str, ...]:
    """The axes in a request such as "wind_speed,wind_direction"."""
    axes = tuple(dict.fromkeys(name.strip() for name in request.split(",")))
    for name in axes:
        if name not in axes_of(model):
            raise InputError(unknown("breakdown", name, axes_of(model)))
    return axes


class Circumstances:
    """The finest breakdown: for each part its probability, and its class along every axis."""

    def __init__(self, model: LoadsInTime, lines: Sequence[PeriodLine], level: float) -> None:
        """`lines` has one for each period, and so for each scenario of the discrete variables in turn."""
        self._scenarios = model.variables.scenarios()
        self._widths = {name: width for name, width in _FAST_CLASSES.items() if name in model.periods[0].names}
        for name in model.periods[0].waves:
            waves = [period.waves[name] for period in model.periods]
            self._widths[name] = _round_width(max(wave.peak_at([_HIGH_PEAK])[0] - wave.lowest for wave in waves))
        tables = []
        for line, (scenario, period) in zip(lines, np.ndindex(len(self._scenarios), len(model.periods)), strict=True):
            if not (probability := self._scenarios[scenario].weight * model.shares[period] * line.probability(level)):
                continue
            maxima = line.failing_maxima(level)
            table = _joined([self._parts(each, level, _PAIRS_OF_PEAKS // len(maxima)) for each in maxima])
            table["part"] *= probability / max(table["part"].sum(), 1e-300)
            count = len(table["part"])
            tables.append(table | {"period": np.full(count, period + 1), "scenario": np.full(count, scenario)})
        self._table = _joined(tables)

    def by(self, axes: Sequence[str]) -> tuple[Share, ...]:
        """The breakdown along some axes, summed over the others (table 9.1)."""
        classes, indices = zip(*(np.unique(self._table[name], return_inverse=True) for name in axes), strict=True)
        if not self._table["part"].size:
            return ()
        shape = tuple(map(len, classes))
        parts = np.bincount(np.ravel_multi_index(indices, shape), self._table["part"], int(np.prod(shape)))
        labels = [[self._label(name, value) for value in own] for name, own in zip(axes, classes, strict=True)]
        total = parts.sum()
        return tuple(
            Share(", ".join(own[i] for own, i in zip(labels, index, strict=True)), part, part / total)
            for index, part in zip(np.argwhere(parts.reshape(shape)).tolist(), parts[parts != 0].tolist(), strict=True)
        )

    def edges(self) -> dict[str, list[list[float]]]:
        """For each continuous load, the lower and upper edge of every class in its own breakdown."""
        return {
            name: (width * (np.unique(self._table[name])[:, None] + [0, 1])).round(12).tolist()
            for name, width in self._widths.items()
        }

    def _label(self, name: str, value: float) -> str:
        if name == "scenario":
            return self._scenarios[int(value)].label
        if width := self._widths.get(name):
            return f"{value * width:g} to {(value + 1) * width:g}"
        return _BARRIER_LABELS[int(value)] if name == "barrier_state" else f"{value:g}"

    def _class(self, name: str, values: Array, finer: int = 1) -> Indices:
        return np.floor(values * finer / self._widths.get(name, 1.0) + 1e-9).astype(np.intp)

    def _slow_states(self, maximum: PeriodMaximum, level: float, pairs: int) -> tuple[Array, Array, Array]:
        """Discharges and lake levels, a few to a class, and the share of the failures at each."""
        grid = maximum.grid
        failing = grid.weights * quantile_tables.probability(
            quantile_tables.variate_at(maximum.given_peaks, grid.variates, level)
        )
        chosen, times = np.unique(representatives(failing, pairs), return_counts=True)
        waves = grid.in_blocks(*(peaks[chosen] for peaks in grid.peaks))
        chance = np.column_stack(
            [
                quantile_tables.probability(quantile_tables.variate_at(maximum.during(q, m), grid.variates, level))
                for q, m in zip(waves[0].T, waves[1].T, strict=True)
            ]
        )
        share = chance * (times / pairs / np.maximum(chance.sum(axis=1), 1e-300))[:, None]
        matters = share > _NEGLIGIBLE
        share, discharge, lake_level = share[matters], waves[0][matters], waves[1][matters]
        finer = 2 if len(grid.period.waves) > 1 else 8
        cells = self._class(SLOW[0], discharge, finer) * 2**24 + self._class(SLOW[1], lake_level, finer)
        cell = np.unique(cells, return_inverse=True)[1]
        total = np.asarray(np.bincount(cell, share), float)
        return np.bincount(cell, share * discharge) / total, np.bincount(cell, share * lake_level) / total, total

    def _parts(self, maximum: PeriodMaximum, level: float, pairs: int) -> dict[str, Array]:
        grid, cases = maximum.grid, maximum.grid.cases
        discharge, lake_level, share = self._slow_states(maximum, level, pairs)
        blocks = blocks_in(cases, discharge, lake_level)
        positions = np.union1d(
            grid.positions, cases.multiples(_FAST_CLASSES["wind_speed"] / 2, _FAST_CLASSES["sea_level"] / 5)
        )
        low, high, up = locate(grid.positions, positions)
        curves = interpolate(maximum.curves, grid.nodes, discharge, lake_level)
        excess = curves[..., low] * (1 - up) + curves[..., high] * up - level
        # A mean state can fall just short of failing. It then fails where it comes nearest.
        excess -= np.minimum(excess.max(axis=(1, 2), keepdims=True) - 1e-9, 0.0)

        state, case, segment = np.nonzero((excess[..., :-1] > 0) | (excess[..., 1:] > 0))
        left, right = excess[state, case, segment], excess[state, case, segment + 1]
        first, last = positions[segment], positions[segment + 1]
        crossing = first + (last - first) * left / np.where(left == right, 1.0, left - right)
        start, end = np.where(left > 0, first, crossing), np.where(right > 0, last, crossing)
        chance = np.where(start > 0, blocks.tail(state, case, start), 1.0) - blocks.tail(state, case, end)
        part = blocks.weights[state, case] * chance + 1e-300
        part *= (share / np.maximum(np.bincount(state, part, len(share)), 1e-300))[state]

        kept = part > _NEGLIGIBLE
        state, case = state[kept], case[kept]
        rows = cases.rows(case, discharge[state], lake_level[state], (start + end)[kept] / 2)
        table = rows | {name: self._class(name, rows[name]).astype(float) for name in self._widths}
        return _with_barrier(table | {"part": part[kept]}, cases, case, rows)


def _with_barrier(table: dict[str, Array], cases: Cases, case: Indices, rows: Columns) -> dict[str, Array]:
    """The parts, with as their `barrier_state` the place of its label."""
    barrier, works = cases.barrier, cases.works[case].astype(float)
    if barrier and barrier.criterion and case.size:
        return table | {"barrier_state": np.where(barrier.demand(rows) > 0, _FAILED + works, _NO_DEMAND)}
    if barrier and barrier.closing_levels:  # an open barrier has failed or had no order, in proportion
        ordered = barrier.closing_levels.probability(rows)
        failed = barrier.failure_probability * ordered
        unordered = (1 - works) * (1 - ordered) / np.maximum(1 - ordered + failed, 1e-300)
        on_demand = {"barrier_state": _FAILED + works, "part": table["part"] * (1 - unordered)}
        without = {"barrier_state": np.full(len(case), _NO_DEMAND), "part": table["part"] * unordered}
        return _joined([table | on_demand, table | without])
    return table | {"barrier_state": works}


def _joined(tables: Sequence[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _round_width(span: float) -> float:
    rough = span / _CLASSES or 1.0
    power = 10.0 ** np.floor(np.log10(rough))
    return float(next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= rough))
