"""The keys under `[limit_state]` that describe an outer slope."""

from dataclasses import replace
from typing import Any

import numpy as np
from pydantic import Field, ValidationError

from reliab import InputError, LimitState, LimitStateSettings, limit_state

from .loads import Load
from .quantities import Factor, Offset, named_inputs
from .search import Search
from .section import CrossSection, line
from .slope import UNITS, SlipCircle, Slope
from .tables import Layer, Line, Points, SearchOptions, Traffic

BUDGET = 20_000  # evaluations for a solver, by default: each is a search of a millisecond or two
MINIMUM_DEPTH = 0.1  # of the slope's height: anything shallower is a matter of the cover, not a slide


@limit_state("outer-slope")
class OuterSlope(LimitStateSettings):
    """Sliding of the outer slope along a circle, by Bishop's simplified method.

    Z = F / model_factor − 1, where F is the least factor of safety over circles and load situations.

    Source: Bishop, *The use of the slip circle in the stability analysis of slopes*, 1955.

    Examples:
        >>> clay = {"name": "clay", "bottom": -10, "unit_weight": 20, "cohesion": "c", "friction_angle": 19.6}
        >>> slope = OuterSlope(surface=[(-20, 0), (0, 0), (20, 10), (50, 10)], layers=[clay])
        >>> round(slope.critical_circle(c=3.0).factor_of_safety, 3)
        0.985
    """

    surface: Points = Field(description="Points [x, level], from the outer water to the land.")
    layers: tuple[Layer, ...] = Field(min_length=1, description="The soil, from the top down.")
    loads: tuple[Load, ...] = Field(default=(), description="Load situations; the worst governs. None: no water.")
    phreatic_line: Line | None = Field(default=None, description="On an ordinary day; by default at the low water.")
    phreatic_response: Line | None = Field(default=None, description="Points [x, share of a high water it follows].")
    phreatic_offset: Offset = Field(default=0.0, description="Added to the phreatic line at the slide, in m.")
    traffic: Traffic | None = Field(default=None, description="load (13.3 kN/m²), start (the crest), width (2.5 m).")
    model_factor: Factor = Field(default=1.0, description="Z = F / model_factor − 1.")
    water_unit_weight: float = Field(default=9.81, gt=0, description="In kN/m³.")
    search: SearchOptions = Field(default=SearchOptions(), description="Which circles are tried.")

    def __init__(self, /, **keys: Any) -> None:
        try:
            super().__init__(**keys)
        except ValidationError as error:
            raise self._refusal(error, "") from None

    def build(self) -> LimitState:
        slope = self._slope()
        return LimitState(
            "outer-slope",
            slope,
            inputs=tuple(slope.ranges),
            description="Sliding of the outer slope along a circle, by Bishop's simplified method.",
            units={**UNITS, **{name: each.unit for name, each in slope.ranges.items()}},
            vectorized=True,
            diagnose=slope.diagnose,
            budget=BUDGET,
        )

    def critical_circle(self, /, **inputs: float) -> SlipCircle:
        """The circle with the least factor of safety, at one value of each named input."""
        return self._slope().critical_circle(**inputs)

    def _slope(self) -> Slope:
        section, options = self._section(), self.search
        first, last = section.extent
        search = Search(
            section,
            exit_range=_inside(options.exit or (first, section.crest[0]), section, "search.exit"),
            entry_range=_inside(options.entry or (first, last), section, "search.entry"),
            minimum_depth=options.minimum_depth or MINIMUM_DEPTH * section.height,
            nodes=options.nodes,
            slices=options.slices,
        )
        if search.exit_range[1] > section.crest[0]:
            raise InputError(f"search.exit runs past the crest. End it at x = {section.crest[0]:g} or before.")
        if not search.grid.slices:
            raise InputError(
                "No circle fits the search. Let search.exit lie lower on the slope than search.entry, "
                f"and the lowest layer reach deeper than search.minimum_depth ({search.minimum_depth:g} m)."
            )
        return Slope(self, search, named_inputs(self))

    def _section(self) -> CrossSection:
        if not self.loads and self.model_fields_set & {"phreatic_line", "phreatic_response", "phreatic_offset"}:
            raise InputError(
                "A phreatic line needs a load situation that says where the outer water stands. "
                'Add [[limit_state.loads]] with situation = "steady" and a water_level.'
            )
        daily, response = self.phreatic_line, self.phreatic_response
        section = CrossSection(
            surface=line(self.surface, "The surface"),
            names=tuple(layer.name for layer in self.layers),
            bottoms=tuple(line(layer.bottom, f"The bottom of '{layer.name}'") for layer in self.layers),
            daily_phreatic_line=None if daily is None else line(daily, "phreatic_line"),
            response=None if response is None else line(response, "phreatic_response"),
        )
        if section.response is not None and np.any(np.abs(section.response[:, 1] - 0.5) > 0.5):
            raise InputError("phreatic_response holds shares of the high water, not levels. Keep them from 0 to 1.")
        if self.traffic is None:
            return section
        start = section.crest[0] if self.traffic.start is None else self.traffic.start
        zone = _inside((start, start + self.traffic.width), section, "The traffic load")
        return replace(section, traffic_zone=zone)


def _inside(limits: tuple[float, float], section: CrossSection, what: str) -> tuple[float, float]:
    first, last = section.extent
    if not first <= limits[0] <= limits[1] <= last:
        raise InputError(
            f"{what} runs from x = {limits[0]:g} to {limits[1]:g}. It should run from left to right "
            f"within the surface, which runs from {first:g} to {last:g}."
        )
    return limits
