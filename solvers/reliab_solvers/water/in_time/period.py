"""The highest load in one period, with the further variables fixed (7.4, 7.5)."""

from functools import cached_property

import numpy as np

from reliab import Barrier, Period
from reliab.extend import Array
from reliab_solvers.water.in_time import ladders
from reliab_solvers.water.in_time.blocks import Load
from reliab_solvers.water.in_time.grid import Grid, Rarity, pairs

_OF_INTEREST = np.linspace(-2, 19, 22)  # rungs: probabilities down to 1e-8


class PeriodMaximum:
    """From the load on a grid to ladders for a block, for a pair of peaks, and for the period."""

    def __init__(self, grid: Grid, load: Load) -> None:
        self.grid = grid
        discharge, lake_level = pairs(*grid.nodes)
        curves = grid.blocks.curves(load, discharge, lake_level, grid.speeds)
        shape = tuple(map(len, grid.nodes))
        self.curves = curves.reshape(*shape, *curves.shape[1:])
        """The load by [discharge, lake level, case, speed]."""
        self.in_block = grid.blocks.ladders(curves, lake_level, grid.speeds).reshape(*shape, -1)
        """Ladders by [discharge, lake level]."""

    def during(self, discharge: Array, lake_level: Array) -> Array:
        """The ladder of each block of given waves."""
        return ladders.interpolate(self.in_block, self.grid.nodes, discharge, lake_level)

    @cached_property
    def given_peaks(self) -> Array:
        """The ladder of the highest load for each pair of peaks in the grid's rule (7.4)."""
        grid = self.grid
        discharges, lake_levels = grid.courses
        together = max(1, 200_000 // (lake_levels.size * len(grid.steps)))
        table = [
            self._highest(self.during(discharges[first : first + together, None], lake_levels))
            for first in range(0, len(discharges), together)
        ]
        return ladders.interpolate(np.concatenate(table), grid.peak_nodes, *grid.peaks)

    def _highest(self, blocks: Array) -> Array:
        """From ladders by [..., block] to that of their maximum: the hazards add up."""
        steps, shape = self.grid.steps, blocks.shape[:-2]
        blocks = blocks.reshape(-1, *blocks.shape[-2:])
        trials = blocks.max(axis=1)
        tail = ladders.on_rungs(steps, lambda rung: np.exp(-rung))
        hazards = ladders.exceedance(blocks, np.ones(blocks.shape[:2]), trials, tail, np.exp(-steps[0]))
        return ladders.ladder(trials, hazards, steps).reshape(*shape, -1)

    def ladder(self, targets: Array) -> Array:
        """The ladder of the highest load in the period (7.5)."""
        return ladders.mixture(self.given_peaks, self.grid.weights, self.grid.steps, targets)


def rough_rarity(period: Period, barrier: Barrier | None, load: Load) -> Rarity:
    """The rung of each level, from a first pass on a few nodes."""
    levels = PeriodMaximum(Grid(period, barrier, load, 0.4, None), load).ladder(_OF_INTEREST)
    return lambda level: np.interp(level, levels, _OF_INTEREST)
