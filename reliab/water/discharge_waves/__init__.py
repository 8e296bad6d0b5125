"""Discharge waves on a river, with a run-up that persists from day to day."""

from reliab.water.discharge_waves.model import DIGITS, LOADS, NEGLIGIBLE, ROUNDING
from reliab.water.discharge_waves.run_up import LinearTrend, Trend, trend_at

__all__ = ["DIGITS", "LOADS", "NEGLIGIBLE", "ROUNDING", "LinearTrend", "Trend", "trend_at"]
