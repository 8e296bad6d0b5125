"""The highest load in one period, with the further variables fixed.

Given the peaks of the waves, the blocks are independent: the period is survived if every block is. That is then
averaged over the peaks.

Source: the Hydra-VIJ report, formulas 7.4 and 7.5.
"""

from functools import cached_property

import numpy as np

from reliab import Barrier, Period
from reliab.extend import Array
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import Load
from reliab_solvers.water.in_time.grid import Grid
from reliab_solvers.water.in_time.interpolation import interpolate
from reliab_solvers.water.in_time.thinning import Rarity

_OF_INTEREST = np.linspace(-2, 19, 22)  # Gumbel variates: probabilities down to 1e-8
_ROUGH_PEAKS = 200


class PeriodMaximum:
    """From the load on a grid to quantile tables for a block, for a pair of peaks, and for the period."""

    def __init__(self, grid: Grid, load: Load) -> None:
        self.grid = grid
        curves = grid.blocks.curves(load, grid.positions)
        shape = tuple(map(len, grid.nodes))
        self.curves = curves.reshape(*shape, *curves.shape[1:])
        """The load by [discharge, lake level, case, position]."""
        self.in_block = grid.blocks.quantiles(curves, grid.positions, grid.variates).reshape(*shape, -1)
        """Quantile tables by [discharge, lake level]."""

    def during(self, discharge: Array, lake_level: Array) -> Array:
        """The quantile table of each block of given waves."""
        return interpolate(self.in_block, self.grid.nodes, discharge, lake_level)

    @cached_property
    def given_peaks(self) -> Array:
        """The quantile table of the highest load for each pair of peaks in the grid's rule."""
        return interpolate(self._at_peak_nodes, self.grid.peak_nodes, *self.grid.peaks)

    @cached_property
    def _at_peak_nodes(self) -> Array:
        grid = self.grid
        discharges, lake_levels = grid.courses
        together = max(1, 200_000 // (lake_levels.size * len(grid.variates)))
        table = [
            self._highest(self.during(discharges[first : first + together, None], lake_levels))
            for first in range(0, len(discharges), together)
        ]
        return np.concatenate(table)

    def _highest(self, blocks: Array) -> Array:
        """From quantile tables by [..., block] to that of their maximum: the hazards add up."""
        variates, shape = self.grid.variates, blocks.shape[:-2]
        blocks = blocks.reshape(-1, *blocks.shape[-2:])
        trials = blocks.max(axis=1)
        tail = quantile_tables.tail_of_tables(variates, lambda variate: np.exp(-variate))
        repeats = np.tile(self.grid.repeats.astype(float), (len(blocks), 1))
        hazards = quantile_tables.exceedance(blocks, repeats, trials, tail, np.exp(-variates[0]))
        return quantile_tables.from_hazards(trials, hazards, variates).reshape(*shape, -1)

    def quantiles(self, targets: Array) -> Array:
        """The quantile table of the highest load in the period."""
        return quantile_tables.mixture(self.given_peaks, self.grid.weights, self.grid.variates, targets)

    def rough_quantiles(self, targets: Array) -> Array:
        """The same from fewer peaks, which will do for the difference between two such tables."""
        grid = self.grid
        some = slice(None, None, max(len(grid.weights) // _ROUGH_PEAKS, 1) if len(grid.period.waves) == 1 else 1)
        tables = interpolate(self._at_peak_nodes, grid.peak_nodes, *(peaks[some] for peaks in grid.peaks))
        return quantile_tables.mixture(tables, grid.weights[some] / grid.weights[some].sum(), grid.variates, targets)


def rough_rarity(period: Period, barrier: Barrier | None, load: Load) -> Rarity:
    """The Gumbel variate of each level, from a first pass on a few nodes."""
    levels = PeriodMaximum(Grid(period, barrier, load, 0.4, None), load).quantiles(_OF_INTEREST)
    return lambda level: np.interp(level, levels, _OF_INTEREST)
