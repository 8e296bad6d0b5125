"""Numerical integration of loads in time."""

from reliab_solvers.water.in_time.year import TOLERANCE, Year, why_not_in_time

__all__ = ["TOLERANCE", "Year", "why_not_in_time"]
