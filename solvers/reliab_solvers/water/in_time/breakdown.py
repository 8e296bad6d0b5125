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
from reliab.extend import Array, unknown
from reliab.extend.solvers import Share
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import SLOW
from reliab_solvers.water.in_time.interpolation import interpolate, locate
from reliab_solvers.water.in_time.line import PeriodLine, representatives
from reliab_solvers.water.in_time.period import PeriodMaximum

_PAIRS_OF_PEAKS = 3000
_SPEED_CLASS = 2.0  # m/s
_CLASSES = 20  # at most, from the base of a wave to the peak with the score below
_HIGH_PEAK = 4.5
_NEGLIGIBLE = 1e-7  # share of the finest part that is kept
_BARRIER_LABELS = ("open: fails on demand", "closes on demand", "open: failed", "closed", "open: no demand")


def axes_of(model: LoadsInTime) -> tuple[str, ...]:
    """The names by which a model's failures can be broken down."""
    loads = [name for name in model.names if name not in model.variables.names]
    return (*loads, *(["period"] if len(model.periods) > 1 else []))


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
        self._widths = {"wind_speed": _SPEED_CLASS} if model.periods[0].wind else {}
        for name in model.periods[0].waves:
            waves = [period.waves[name] for period in model.periods]
            self._widths[name] = _round_width(max(wave.peak_at([_HIGH_PEAK])[0] - wave.lowest for wave in waves))
        tables = []
        for number, (line, share) in enumerate(zip(lines, model.shares, strict=True), start=1):
            if not (probability := share * line.probability(level)):
                continue
            maxima = line.failing_maxima(level)
            table = _joined([self._parts(each, level, _PAIRS_OF_PEAKS // len(maxima)) for each in maxima])
            table["part"] *= probability / max(table["part"].sum(), 1e-300)
            tables.append(table | {"period": np.full(len(table["part"]), number)})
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
        grid, blocks = maximum.grid, maximum.grid.blocks
        discharge, lake_level, share = self._slow_states(maximum, level, pairs)
        speeds = np.union1d(grid.speeds, np.arange(0, grid.speeds[-1], _SPEED_CLASS / 2))
        low, high, up = locate(grid.speeds, speeds)
        curves = interpolate(maximum.curves, grid.nodes, discharge, lake_level)
        excess = curves[..., low] * (1 - up) + curves[..., high] * up - level
        # A mean state can fall just short of failing. It then fails where it comes nearest.
        excess -= np.minimum(excess.max(axis=(1, 2), keepdims=True) - 1e-9, 0.0)

        state, case, segment = np.nonzero((excess[..., :-1] > 0) | (excess[..., 1:] > 0))
        left, right = excess[state, case, segment], excess[state, case, segment + 1]
        crossing = speeds[segment] + np.diff(speeds)[segment] * left / np.where(left == right, 1.0, left - right)
        start, end = np.where(left > 0, speeds[segment], crossing), np.where(right > 0, speeds[segment + 1], crossing)
        chance = np.where(start > 0, blocks.tail(case, start), 1.0) - blocks.tail(case, end)
        part = blocks.weights(lake_level)[state, case] * chance + 1e-300
        part *= (share / np.maximum(np.bincount(state, part, len(share)), 1e-300))[state]

        kept = part > _NEGLIGIBLE
        state, case, speed = state[kept], case[kept], (start + end)[kept] / 2
        barrier = blocks.works[case].astype(int)
        if blocks.barrier and blocks.barrier.criterion and state.size:
            demand = blocks.barrier.demand(blocks.rows(case, discharge[state], lake_level[state], speed))
            barrier = np.where(demand > 0, 2 + barrier, 4)
        continuous = {SLOW[0]: discharge[state], SLOW[1]: lake_level[state], "wind_speed": speed}
        return {
            **{name: self._class(name, values).astype(float) for name, values in continuous.items()},
            "wind_direction": blocks.direction[case],
            "storm_duration": blocks.storm_duration[case],
            "barrier_state": barrier,
            "part": part[kept],
        }


def _joined(tables: Sequence[dict[str, Array]]) -> dict[str, Array]:
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def _round_width(span: float) -> float:
    rough = span / _CLASSES or 1.0
    power = 10.0 ** np.floor(np.log10(rough))
    return float(next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= rough))
