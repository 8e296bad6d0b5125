"""Loads in time: waves of discharge and lake level, under blocks of wind.

This is the model of the IJssel and Vecht deltas. Numbers such as 5.16 refer to its report's formulas.
"""

from reliab.water.loads_in_time.model import Barrier, LoadsInTime, Period
from reliab.water.loads_in_time.trapezium import Trapezium
from reliab.water.loads_in_time.wind import LakeLevelByWind, Wind

__all__ = ["Barrier", "LakeLevelByWind", "LoadsInTime", "Period", "Trapezium", "Wind"]
