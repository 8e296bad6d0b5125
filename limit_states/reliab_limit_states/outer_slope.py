"""Outer-slope stability (buitenwaartse macrostabiliteit)."""

from reliab import limit_state

from .slopes.description import SlopeSettings
from .slopes.slope import SlipCircle

__all__ = ["OuterSlope", "SlipCircle"]


@limit_state("outer-slope")
class OuterSlope(SlopeSettings):
    """Sliding of the outer slope towards the outer water, by Bishop's simplified method or Uplift-Van.

    Z = F / model_factor − 1, where F is the least factor of safety over slip planes and load situations.

    Sources: Bishop, *The use of the slip circle in the stability analysis of slopes*, 1955; Van, *New approach for
    uplift induced slope failure*, 2001.

    Examples:
        >>> clay = {"name": "clay", "bottom": -10, "unit_weight": 20, "cohesion": "c", "friction_angle": 19.6}
        >>> slope = OuterSlope(surface=[(-20, 0), (0, 0), (20, 10), (50, 10)], layers=[clay])
        >>> round(slope.critical_circle(c=3.0).factor_of_safety, 3)
        0.985
    """

    face = "outer"
