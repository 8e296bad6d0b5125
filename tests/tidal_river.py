"""An illustrative tidal river, with a barrier that closes on a forecast."""

import itertools

import numpy as np
import openturns as ot

from reliab.water.loads_in_time import Barrier, ClosingLevels, Period, SeaLevel, Trapezium, Wind

A, B, RHO, M = 1.0, 0.3, 0.7, 0.67
WIND = Wind([90, 270, 315], [0.5, 0.3, 0.2], [ot.WeibullMin(6, 2), ot.WeibullMin(10, 2), ot.WeibullMin(9, 2)])
SEA = SeaLevel(
    [ot.Exponential(8, 1.2), ot.Exponential(4, 1.4), ot.Exponential(1 / 0.3, 1.4)],
    {270: (1.2, 0.2, 0.5, 1.0), 315: (A, B, RHO, M)},
    without_surge=1.3,
    offset=0.02,
)
PERIOD = Period(duration=120, count=6, discharge=Trapezium(ot.Exponential(1e-3, 1000), 24), wind=WIND, sea_level=SEA)


def closing_level(discharge, wind_speed):
    return 3.2 - discharge / 10_000 - wind_speed / 100


ROWS = [(r, q, u, closing_level(q, u)) for r, q, u in itertools.product((270, 315), (0, 9000), (0, 40))]
BARRIER = Barrier(0.02, closing_levels=ClosingLevels.from_rows(ROWS, forecast_mean=-0.1, forecast_std=0.2))


def water_level(discharge, sea_level, wind_speed, barrier_state):
    behind = np.where(barrier_state == 1, 1.7 + 0.1 * sea_level, 0.8 * sea_level)
    return behind + discharge / 10_000 + wind_speed / 200
