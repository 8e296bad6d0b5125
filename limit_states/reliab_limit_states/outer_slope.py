"""Outer-slope stability (buitenwaartse macrostabiliteit) by Bishop's simplified method."""

from .slopes.description import OuterSlope
from .slopes.slope import SlipCircle

__all__ = ["OuterSlope", "SlipCircle"]
