"""The tables within the description of a slope: its layers, traffic and search."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationError, WrapValidator, model_validator

from reliab.extend import Settings

from .bishop import Shansep, Soil
from .quantities import Angle, Fraction, Inputs, Ratio, Stress, UnitWeight, value
from .search import MOST_NODES, MOST_SLICES

TRAFFIC_LOAD = 13.3  # kN/m², Schematiseringshandleiding Macrostabiliteit, as the factsheet quotes it


def _level_or_points(given: Any, check: Any) -> Any:
    try:
        return check(given)
    except ValidationError:
        raise ValueError(f"should be a level, or points as in [[0, 1.5], [30, 1.0]], not {given!r:.60}.") from None


Points = Annotated[tuple[tuple[float, float], ...], Field(min_length=2)]
Line = Annotated[float | Points, WrapValidator(_level_or_points)]


class Layer(Settings):
    """A soil layer: Mohr-Coulomb with a friction angle or cohesion, undrained (CSSM) with a strength ratio.

    With both it is undrained under the phreatic line and drained above it.
    """

    name: str
    bottom: Line
    unit_weight: UnitWeight
    saturated_unit_weight: UnitWeight | None = None
    cohesion: Stress | None = None
    friction_angle: Angle | None = None
    strength_ratio: Ratio | None = None
    strength_exponent: Fraction | None = None
    pop: Stress | None = None

    @model_validator(mode="after")
    def _has_a_strength(self) -> Self:
        missing = [key for key in ("strength_ratio", "strength_exponent", "pop") if getattr(self, key) is None]
        if len(missing) == 3 and self.cohesion is None and self.friction_angle is None:
            raise ValueError(
                f"'{self.name}' has no strength. Give cohesion and friction_angle (Mohr-Coulomb), or "
                "strength_ratio, strength_exponent and pop (CSSM)."
            )
        if 0 < len(missing) < 3:
            raise ValueError(f"the undrained strength of '{self.name}' also needs {' and '.join(missing)}.")
        return self

    def soil(self, inputs: Inputs) -> Soil:
        drained = self.cohesion is not None or self.friction_angle is not None
        undrained = [value(q, inputs) for q in (self.strength_ratio, self.strength_exponent, self.pop) if q is not None]
        saturated = self.saturated_unit_weight
        return Soil(
            unit_weight=value(self.unit_weight, inputs),
            saturated_unit_weight=None if saturated is None else value(saturated, inputs),
            cohesion=value(self.cohesion or 0.0, inputs),
            tan_friction=np.tan(np.radians(value(self.friction_angle or 0.0, inputs))) if drained else None,
            shansep=Shansep(*undrained) if undrained else None,
        )


class Traffic(Settings):
    """A uniform load on a strip of the surface; by default from the outer crest line landwards."""

    load: Stress = TRAFFIC_LOAD
    start: float | None = None
    width: float = Field(default=2.5, gt=0)


class SearchOptions(Settings):
    """Which circles are tried. By default they exit outside the crest and enter anywhere."""

    exit: tuple[float, float] | None = None
    entry: tuple[float, float] | None = None
    minimum_depth: float | None = Field(default=None, gt=0)
    rigid_base: bool = False
    nodes: int = Field(default=16, ge=4, le=MOST_NODES)
    slices: int = Field(default=30, ge=10, le=MOST_SLICES)
