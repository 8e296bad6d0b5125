"""Where a period's load is evaluated: nodes are placed where the load bends."""

from typing import NamedTuple

import numpy as np

from reliab import Barrier, Period, Trapezium
from reliab.extend import Array
from reliab_solvers.shared.indices import Indices
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import SLOW, Load, blocks_in
from reliab_solvers.water.in_time.cases import Cases
from reliab_solvers.water.in_time.thinning import Rarity, Scan

REACH = 7.0  # in standard normal scores of a peak: P = 1e-12
_FLOOR = -4.5
_RARE = 1e-8  # per block; where the loads are rarer still, the tolerance widens
_PROBE_SCORES = np.array([0.0, 3.0])  # of the other loads, while one is scanned
_GOLDEN = (5**0.5 - 1) / 2


class _Sizes(NamedTuple):
    """Of a grid at resolution 1. The more loads a period has, the fewer steps each can get."""

    variates: int  # steps of a quantile table
    tolerance: float  # of linear interpolation between nodes, in ln P
    candidates: int  # steps in the scan of a slow load
    added_nodes: int  # at most, along each load
    common_peaks: int
    lattice: int  # points of the rule for the peaks


_NO_WAVE = _Sizes(72, 0.005, 0, 40, 0, 1)
_ONE_WAVE = _Sizes(72, 0.005, 256, 40, 32, 3000)
_TWO_WAVES = _Sizes(48, 0.015, 96, 24, 8, 10_000)
_TIDAL = _Sizes(104, 0.02, 64, 20, 12, 600)


class Grid:
    """All nodes for one period. Doubling `resolution` halves every step.

    Attributes:
        positions, nodes: Along the cases' lines, and the discharges and lake levels, at which the load is evaluated.
        blocks: Those at every pair of nodes.
        peak_nodes, courses: The peaks for which the blocks are combined, and the waves that have them.
        repeats: For how many blocks each column of `courses` stands: a wave falls as it rose.
        peaks, weights: A fine quadrature rule for the pair of peaks.

    `rarity` tells what an error in the load does to the probability. Without it the nodes are few, and evenly spread.
    A slow load that the period lacks has the single value 0. A grid twice as `fine` lends its scans of the load.
    """

    def __init__(
        self,
        period: Period,
        barrier: Barrier | None,
        load: Load,
        resolution: float,
        rarity: Rarity | None,
        fine: "Grid | None" = None,
    ) -> None:
        self.period, self.resolution, self._rarity = period, resolution, rarity
        tidal = bool(period.surges) and len(period.waves) == 1
        self._sizes = _TIDAL if tidal else (_NO_WAVE, _ONE_WAVE, _TWO_WAVES)[len(period.waves)]
        self._scans: dict[str, Scan] = {name: scan.halved() for name, scan in fine._scans.items()} if fine else {}
        self.variates = self._variates(resolution)
        self.cases = Cases(period, barrier, quantile_tables.probability(self.variates), resolution)
        waves = [period.waves.get(name) for name in SLOW]
        probes = [wave.peak_at(_PROBE_SCORES) if wave else np.zeros(1) for wave in waves]
        self.positions = self._positions(load, *pairs(*probes))
        self.nodes = self._nodes(load, 0, waves[0], probes[1]), self._nodes(load, 1, waves[1], probes[0])
        self.blocks = blocks_in(self.cases, *pairs(*self.nodes))
        self.peak_nodes = self._peak_nodes(waves[0], self.nodes[0]), self._peak_nodes(waves[1], self.nodes[1])
        courses = self.in_blocks(*self.peak_nodes)
        _, different, self.repeats = np.unique(np.vstack(courses), return_index=True, return_counts=True, axis=1)
        self.courses = [course[:, different] for course in courses]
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

    def nearest_state(self, discharge: Array, lake_level: Array) -> Indices:
        """The state in `blocks` that lies nearest to each pair."""
        first, second = (
            np.abs(self.nodes[n] - own[:, None]).argmin(1) for n, own in enumerate([discharge, lake_level])
        )
        return np.asarray(first * len(self.nodes[1]) + second)

    def _count(self, steps: int) -> int:
        return round(steps * self.resolution) + 1

    def _variates(self, resolution: float) -> Array:
        """A barrier that closes on a surge puts kinks in the quantiles at rare levels too."""
        count = round(self._sizes.variates * resolution) + 1
        return quantile_tables.gumbel_variates(count, even=bool(self.period.surges))

    def _positions(self, load: Load, discharge: Array, lake_level: Array) -> Array:
        if not self.period.wind:
            return np.array([0.0, 1.0])
        if self._rarity is None:
            return np.linspace(0, self.cases.top, self._count(40))
        if "position" not in self._scans:
            positions, blocks = self.cases.candidates(), blocks_in(self.cases, discharge, lake_level)
            curves = blocks.curves(load, positions)
            state, case = np.indices((*curves.shape[:2], 1))[:2]
            matters = _matters(blocks.weights[..., None] * blocks.tail(state, case, positions))
            self._scans["position"] = Scan(positions, *(a.reshape(-1, len(positions)).T for a in (curves, matters)))
        return self._thinned("position")

    def _nodes(self, load: Load, axis: int, wave: Trapezium | None, others: Array) -> Array:
        if wave is None:
            return np.zeros(1)
        if self._rarity is None:
            return _spread(wave, self._count(12))
        if SLOW[axis] not in self._scans:
            values = _spread(wave, self._count(self._sizes.candidates))
            own, other = pairs(values, others)
            cases, variates = self.cases, self.variates
            if self.period.surges:  # fewer lines and quantiles will show where the load bends
                variates = self._variates(self.resolution / 3)
                cases = Cases(self.period, cases.barrier, quantile_tables.probability(variates), self.resolution / 3)
            blocks = blocks_in(cases, *((other, own) if axis else (own, other)))
            table = blocks.quantiles(blocks.curves(load, self.positions), self.positions, variates)
            reached = np.exp(-np.maximum(wave.peak.to_exponential(own - wave.rise), 0))
            matters = _matters(reached[:, None] * quantile_tables.probability(variates))
            self._scans[SLOW[axis]] = Scan(values, table.reshape(len(values), -1), matters.reshape(len(values), -1))
        return self._thinned(SLOW[axis])

    def _thinned(self, name: str) -> Array:
        assert self._rarity is not None
        tolerance = self._sizes.tolerance / self.resolution**2
        return self._scans[name].thinned(self._rarity, tolerance, self._count(6), self._count(self._sizes.added_nodes))

    def _peak_nodes(self, wave: Trapezium | None, nodes: Array) -> Array:
        if wave is None:
            return nodes
        bends = np.clip(wave.top_durations[:, 0] + wave.rise, nodes[0], nodes[-1])
        # Top durations change fastest among the common peaks.
        common = wave.peak_at(np.linspace(-1, 3, self._count(self._sizes.common_peaks)))
        return np.unique([*nodes, *bends, *np.minimum(common, nodes[-1])])

    def _peak_rule(self) -> tuple[list[Array], Array]:
        """A golden-ratio lattice. No two points share a score, so a jump along one peak is resolved finely."""
        waves = len(self.period.waves)
        index = np.arange(round(self._sizes.lattice * self.resolution**waves)) + 0.5
        scores = _FLOOR + (REACH - _FLOOR) * np.stack([index / len(index), index * _GOLDEN % 1])[:waves]
        scores = scores[:, np.linalg.norm(scores, axis=0) <= REACH]
        density = np.exp(-(scores**2).sum(axis=0) / 2)
        peaks = self.period.peaks(scores)
        return [peaks.get(name, np.zeros_like(density)) for name in SLOW], density / density.sum()


def _matters(probability: Array) -> Array:
    return np.sqrt(np.minimum(probability / _RARE, 1.0))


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
