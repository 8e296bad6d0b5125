"""Loads in time: waves of discharge and lake level, under blocks of wind.

This is the model of the IJssel and Vecht deltas. Numbers such as 5.16 refer to its report's formulas.
The tidal rivers add a sea level to each block.
"""

from reliab.water.loads_in_time.barrier import Barrier, ClosingLevels
from reliab.water.loads_in_time.model import LoadsInTime
from reliab.water.loads_in_time.period import Period
from reliab.water.loads_in_time.sea import SeaLevel
from reliab.water.loads_in_time.trapezium import Trapezium
from reliab.water.loads_in_time.wind import LakeLevelByWind, Wind

__all__ = ["Barrier", "ClosingLevels", "LakeLevelByWind", "LoadsInTime", "Period", "SeaLevel", "Trapezium", "Wind"]
