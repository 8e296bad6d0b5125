"""Where a period's load is evaluated: nodes are placed where the load bends."""

from collections.abc import Callable

import numpy as np

from reliab import Barrier, Period, Trapezium
from reliab.extend import Array
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import SLOW, Load, blocks_in
from reliab_solvers.water.in_time.cases import Cases
from reliab_solvers.water.in_time.interpolation import locate

REACH = 7.0  # in standard normal scores of a peak: P = 1e-12
_FLOOR = -4.5
_TOLERANCE = (0.005, 0.005, 0.015)  # of linear interpolation between nodes, in ln P; by the number of waves
_RARE = 1e-8  # per block; where the wind is rarer still, the tolerance widens
_PROBE_SCORES = np.array([0.0, 3.0])  # of the other loads, while one is scanned
_GOLDEN = (5**0.5 - 1) / 2

Rarity = Callable[[Array], Array]
"""Roughly −ln P(highest load > level); constant over levels that are of no interest."""


class Grid:
    """All nodes for one period. Doubling `resolution` halves every step.

    Attributes:
        positions, nodes: Along the cases' lines, and the discharges and lake levels, at which the load is evaluated.
        blocks: Those at every pair of nodes.
        peak_nodes, courses: The peaks for which the blocks are combined, and the waves that have them.
        peaks, weights: A fine quadrature rule for the pair of peaks.

    `rarity` tells what an error in the load does to the probability. Without it the nodes are few, and evenly spread.
    A slow load that the period lacks has the single value 0.
    """

    def __init__(
        self, period: Period, barrier: Barrier | None, load: Load, resolution: float, rarity: Rarity | None
    ) -> None:
        self.period, self.resolution, self._rarity = period, resolution, rarity
        self.variates = quantile_tables.gumbel_variates(self._count(48 if len(period.waves) > 1 else 72))
        self.cases = Cases(period, barrier, quantile_tables.probability(self.variates), resolution)
        waves = [period.waves.get(name) for name in SLOW]
        probes = [wave.peak_at(_PROBE_SCORES) if wave else np.zeros(1) for wave in waves]
        self.positions = self._positions(load, *pairs(*probes))
        self.nodes = self._nodes(load, 0, waves[0], probes[1]), self._nodes(load, 1, waves[1], probes[0])
        self.blocks = blocks_in(self.cases, *pairs(*self.nodes))
        self.peak_nodes = self._peak_nodes(waves[0], self.nodes[0]), self._peak_nodes(waves[1], self.nodes[1])
        self.courses = self.in_blocks(*self.peak_nodes)
        self.peaks, self.weights = self._peak_rule()

    @property
    def size(self) -> int:
        """The evaluations of the load that fill the grid."""
        return len(self.nodes[0]) * len(self.nodes[1]) * len(self.cases) * len(self.positions)

    def in_blocks(self, *peaks: Array) -> list[Array]:
        """For the discharge and the lake level, the wave by [peak, block]."""
        period = self.period
        return [
            period.waves[name].in_blocks(own, period.duration, period.blocks)
            if name in period.waves
            else np.zeros((len(own), period.blocks))
            for name, own in zip(SLOW, peaks, strict=True)
        ]

    def _count(self, steps: int) -> int:
        return round(steps * self.resolution) + 1

    def _positions(self, load: Load, discharge: Array, lake_level: Array) -> Array:
        if not self.period.wind:
            return np.array([0.0, 1.0])
        if self._rarity is None:
            return np.linspace(0, self.cases.top, self._count(40))
        # A power of two, so that round speeds, where tables bend, are among the candidates.
        step = 2.0 ** np.ceil(np.log2(self.cases.top / 160 / self.resolution))
        positions = np.arange(0, self.cases.top + step, step)
        blocks = blocks_in(self.cases, discharge, lake_level)
        curves = blocks.curves(load, positions)
        state, case = np.indices((*curves.shape[:2], 1))[:2]
        chance = blocks.weights[..., None] * blocks.tail(state, case, positions)
        matters = np.sqrt(np.minimum(chance / _RARE, 1.0))
        return self._thinned(positions, *(each.reshape(-1, len(positions)).T for each in (curves, matters)))

    def _nodes(self, load: Load, axis: int, wave: Trapezium | None, others: Array) -> Array:
        if wave is None:
            return np.zeros(1)
        if self._rarity is None:
            return _spread(wave, self._count(12))
        values = _spread(wave, self._count(96 if len(others) > 1 else 256))
        own, other = pairs(values, others)
        discharge, lake_level = (other, own) if axis else (own, other)
        blocks = blocks_in(self.cases, discharge, lake_level)
        curves = blocks.curves(load, self.positions)
        table = blocks.quantiles(curves, self.positions, self.variates).reshape(len(values), -1)
        matters = np.sqrt(np.minimum(quantile_tables.probability(self.variates) / _RARE, 1.0))
        return self._thinned(values, table, np.broadcast_to(np.tile(matters, len(others)), table.shape))

    def _thinned(self, candidates: Array, table: Array, matters: Array) -> Array:
        """The few candidates between which each column of the table is linear, within the tolerance."""
        assert self._rarity is not None
        exact = self._rarity(table)
        kept = np.zeros(len(candidates), bool)
        kept[np.linspace(0, len(candidates) - 1, self._count(6)).round().astype(int)] = True
        for _ in range(self._count(24 if len(self.period.waves) > 1 else 40)):
            low, high, up = locate(candidates[kept], candidates)
            linear = table[kept][low] * (1 - up[:, None]) + table[kept][high] * up[:, None]
            errors = (np.abs(self._rarity(linear) - exact) * matters).max(axis=1)
            if errors.max() <= _TOLERANCE[len(self.period.waves)] / self.resolution**2:
                break
            kept[errors.argmax()] = True
        return candidates[kept]

    def _peak_nodes(self, wave: Trapezium | None, nodes: Array) -> Array:
        if wave is None:
            return nodes
        bends = np.clip(wave.top_durations[:, 0] + wave.rise, nodes[0], nodes[-1])
        # Top durations change fastest among the common peaks.
        common = wave.peak_at(np.linspace(-1, 3, self._count(8 if len(self.period.waves) > 1 else 32)))
        return np.unique([*nodes, *bends, *np.minimum(common, nodes[-1])])

    def _peak_rule(self) -> tuple[list[Array], Array]:
        """A golden-ratio lattice. No two points share a score, so a jump along one peak is resolved finely."""
        waves = len(self.period.waves)
        index = np.arange(round((1, 3000, 10_000)[waves] * self.resolution**waves)) + 0.5
        scores = _FLOOR + (REACH - _FLOOR) * np.stack([index / len(index), index * _GOLDEN % 1])[:waves]
        scores = scores[:, np.linalg.norm(scores, axis=0) <= REACH]
        density = np.exp(-(scores**2).sum(axis=0) / 2)
        peaks = self.period.peaks(scores)
        return [peaks.get(name, np.zeros_like(density)) for name in SLOW], density / density.sum()


def pairs(first: Array, second: Array) -> tuple[Array, Array]:
    """Every combination of two sets of values; the second runs fastest."""
    return np.repeat(first, len(second)), np.tile(second, len(first))


def _spread(wave: Trapezium, count: int) -> Array:
    """Values from the base to the highest peak, close both in value and in probability."""
    scores = np.linspace(-1, REACH, 200)
    values = np.append(wave.lowest, wave.peak_at(scores))
    if values[-1] == values[0]:
        return values[:1]
    along = (values - values[0]) / np.ptp(values) + np.linspace(0, 1, len(values)) * (values > values[0])
    return np.unique(np.interp(np.linspace(0, 2, count), along, values))
