"""How often the barrier has to close.

The closing criterion is treated as a load, and its probability of exceeding 0 is summed over all blocks.

Source: the Hydra-VIJ report, formulas 8.12 to 8.15.
"""

import numpy as np

from reliab import LoadsInTime, Period
from reliab_solvers.water.in_time import quantile_tables
from reliab_solvers.water.in_time.blocks import Load
from reliab_solvers.water.in_time.grid import Grid, Rarity
from reliab_solvers.water.in_time.period import PeriodMaximum, rough_rarity


def closing_frequency(model: LoadsInTime, resolution: float = 1.0) -> float:
    """The expected number of blocks a year in which the criterion is met, whether or not the barrier works."""
    assert model.barrier is not None
    total = 0.0
    for period in model.periods:
        grid = Grid(period, None, model.barrier.demand, resolution, _near_zero(period, model.barrier.demand))
        criterion = PeriodMaximum(grid, model.barrier.demand)
        discharge, lake_level = grid.in_blocks(*grid.peaks)
        for block in range(period.blocks):
            variate = quantile_tables.variate_at(
                criterion.during(discharge[:, block], lake_level[:, block]), grid.variates, 0.0
            )
            total += period.count * float(np.dot(grid.weights, quantile_tables.probability(variate)))
    return total


def _near_zero(period: Period, demand: Load) -> Rarity:
    """Only the criterion's passage through 0 counts, even if most periods have one."""
    rarity = rough_rarity(period, None, demand)
    return lambda levels: np.minimum(rarity(levels), rarity(np.zeros(1)) + 3)
