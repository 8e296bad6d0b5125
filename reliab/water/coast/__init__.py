"""Storms on the coast: the sea level and the wind speed in each wind sector."""

from reliab.probability.storms import estimate_s
from reliab.water.coast.model import CoastalClimate, InSector, Sector

__all__ = ["CoastalClimate", "InSector", "Sector", "estimate_s"]
