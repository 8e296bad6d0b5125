"""How often the barrier has to close.

The closing criterion is treated as a load, and its probability of exceeding 0 is summed over all blocks. For a
barrier that closes on a forecast, the blocks give the probability of an order themselves.

Source: the Hydra-VIJ report, formulas 8.12 to 8.15.
"""

import numpy as np

from reliab import Barrier, LoadsInTime, Period
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import ForecastBlocks, Load
from reliab_solvers.water.in_time.grid import Grid
from reliab_solvers.water.in_time.interpolation import interpolate
from reliab_solvers.water.in_time.period import PeriodMaximum, rough_rarity
from reliab_solvers.water.in_time.thinning import Rarity


def closing_frequency(model: LoadsInTime, resolution: float = 1.0) -> float:
    """The expected number of blocks a year with a demand on the barrier, whether or not it works."""
    barrier = model.barrier
    assert barrier is not None
    per_period = _criterion_met if barrier.criterion else _orders
    return sum(period.count * per_period(period, barrier, resolution) for period in model.periods)


def _criterion_met(period: Period, barrier: Barrier, resolution: float) -> float:
    grid = Grid(period, None, barrier.demand, resolution, _near_zero(period, barrier.demand))
    criterion = PeriodMaximum(grid, barrier.demand)
    discharge, lake_level = grid.in_blocks(*grid.peaks)
    total = 0.0
    for block in range(period.blocks):
        tables = criterion.during(discharge[:, block], lake_level[:, block])
        total += float(grid.weights @ quantile_tables.probability(quantile_tables.variate_at(tables, grid.variates, 0)))
    return total


def _orders(period: Period, barrier: Barrier, resolution: float) -> float:
    grid = Grid(period, barrier, lambda rows: rows["sea_level"], 2 * resolution, None)
    assert isinstance(grid.blocks, ForecastBlocks)
    at_nodes = np.log(np.maximum(grid.blocks.orders, 1e-300)).reshape(*map(len, grid.nodes))
    return float(grid.weights @ np.exp(interpolate(at_nodes, grid.nodes, *grid.in_blocks(*grid.peaks))).sum(axis=1))


def _near_zero(period: Period, demand: Load) -> Rarity:
    """Only the criterion's passage through 0 counts, even if most periods have one."""
    rarity = rough_rarity(period, None, demand)
    return lambda levels: np.minimum(rarity(levels), rarity(np.zeros(1)) + 3)
