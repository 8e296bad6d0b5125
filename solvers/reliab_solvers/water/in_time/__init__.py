"""Numerical integration of loads in time.

Discharge and lake level change slowly, in waves; the wind changes from block to block. The integral is built up in
that order of time scales: the load in one block (`blocks`), the highest load in a period (`period`), its average over
further variables (`line`), and the year (`year`). Each distribution is held as a quantile table (`quantile_tables`),
so one pass gives every level.

Source: the report on the IJssel and Vecht deltas that specifies Hydra-VIJ, chapters 7 to 9. The modules call it the
Hydra-VIJ report.
"""

from reliab_solvers.water.in_time.year import Year, usual_tolerance, why_not_in_time

__all__ = ["Year", "usual_tolerance", "why_not_in_time"]
