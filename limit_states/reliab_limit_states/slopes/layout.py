"""The keys under `[limit_state]` that describe a slope by hand, and the slope that they make."""

from typing import Any, Literal

import numpy as np
from pydantic import Field, model_validator

from reliab import InputError
from reliab.extend import Array, Settings

from .conditions import Sampler
from .geometry import Geometry
from .lines import crest, line
from .loads import Load
from .quantities import Factor, Offset, named_inputs
from .search import Search
from .section import OUTER_WATER, CrossSection, Slide
from .sides import SIGNS, water_side_of
from .slope import Slope
from .tables import GivenPlane, Layer, Line, Points, SearchOptions, Stage, Traffic, UniformLoad

Method = Literal["bishop", "uplift-van"]
Face = Literal["outer", "inner"]

MINIMUM_DEPTH = 0.1  # of the slope's height: anything shallower is a matter of the cover, not a slide


class Layout(Settings):
    """A cross-section with its soil, water and loads, and how it is searched."""

    surface: Points | None = Field(default=None, description="Points [x, level], over layers that have a bottom.")
    layers: tuple[Layer, ...] = Field(description="The soil: polygons, or bottoms from the top down.")
    loads: tuple[Load, ...] = Field(default=(), description="Load situations; the worst governs.")
    phreatic_line: Line | None = Field(default=None, description="On an ordinary day; by default at the low water.")
    phreatic_response: Line | None = Field(default=None, description="Points [x, share of a high water it follows].")
    phreatic_offset: Offset = Field(default=0.0, description="Added to the phreatic line at the slide, in m.")
    traffic: Traffic | None = Field(default=None, description="load (13.3 kN/m²), start (the crest), width (2.5 m).")
    model_factor: Factor = Field(default=1.0, description="Z = F / model_factor − 1.")
    water_unit_weight: float = Field(default=9.81, gt=0, description="In kN/m³.")
    search: SearchOptions = Field(default=SearchOptions(), description="Which planes are tried.")
    method: Method = Field(default="bishop", description="bishop or uplift-van.")
    stages: tuple[Stage, ...] = Field(default=(), description="Water, states and loads in time; the last one slides.")
    water_side: Literal["left", "right"] | None = Field(default=None, description="Of the outer water; the left.")
    limit_exit_angle: bool | None = Field(default=None, description="To a passive wedge's; by default for uplift-van.")

    @model_validator(mode="before")
    @classmethod
    def _layers_may_stand_elsewhere(cls, keys: Any) -> Any:
        return (
            {"layers": (), **keys} if isinstance(keys, dict) and (keys.get("stages") or keys.get("project")) else keys
        )

    def slope(self, face: Face) -> Slope:
        """The "outer" or the "inner" slope of this description, as a function of its named inputs."""
        stages = self._stages()
        shapes: dict[Any, Geometry] = {}
        keys = [(tuple((each.name, each.bottom, each.polygon) for each in s.layers), s.excavations) for s in stages]
        for key, stage in zip(keys, stages, strict=True):
            shapes[key] = shapes.get(key) or Geometry.of(stage.layers, self.surface, stage.excavations)
        surface = shapes[keys[-1]].alone.surface
        side, remarks = (SIGNS[self.water_side], ()) if self.water_side else water_side_of(surface, face)
        section = CrossSection(
            stages,
            [shapes[key] for key in keys],
            self._slide(surface, side),
            direction=side if face == "outer" else -side,
            water_side=side,
            water_unit_weight=self.water_unit_weight,
            forbidden_lines=self.search.forbidden_lines,
        )
        sampler = Sampler(section, self.phreatic_offset, ponds=bool(self.stages))
        search = self._search(section, face)
        return Slope(
            sampler, search, self.loads, self.model_factor, named_inputs(self), self.search, remarks, settings=self
        )

    def _stages(self) -> list[Stage]:
        """Each with its layers. Without stages there is one, the ordinary day."""
        given = self.model_fields_set
        if self.stages and "phreatic_line" in given:
            raise InputError("with stages, each has its own phreatic_line. Move it into [[limit_state.stages]].")
        idle = {"phreatic_response"} if self.stages else {"phreatic_line", "phreatic_response", "phreatic_offset"}
        if not self.loads and given & idle:
            raise InputError(
                "A phreatic line needs a load situation that says where the outer water stands. "
                'Add [[limit_state.loads]] with situation = "steady" and a water_level.'
            )
        stages, layers = [], self.layers
        for stage in self.stages or [Stage.model_construct(phreatic_line=self.phreatic_line)]:
            if not (layers := stage.layers or layers):
                raise InputError("the key 'layers' is missing. Add it.")
            phreatic = OUTER_WATER if self.loads and stage.phreatic_line is None else stage.phreatic_line
            stages.append(stage.model_copy(update={"layers": layers, "phreatic_line": phreatic}))
        for layer in () if self.stages else layers:
            if layer.strength_ratio is not None and layer.pop is None:
                raise InputError(f"the undrained strength of '{layer.name}' also needs pop.")
        return stages

    def _slide(self, surface: Array, side: int) -> Slide | None:
        response, traffic = self.phreatic_response, None
        if response is not None and np.any(np.abs(line(response, "phreatic_response")[:, 1] - 0.5) > 0.5):
            raise InputError("phreatic_response holds shares of the high water, not levels. Keep them from 0 to 1.")
        if self.traffic:
            edge, width = crest(surface, side)[0], self.traffic.width
            start = min(edge, edge - side * width) if self.traffic.start is None else self.traffic.start
            start, end = _inside((start, start + width), (surface[0, 0], surface[-1, 0]), "The traffic load")
            traffic = UniformLoad(load=self.traffic.load, start=start, end=end)
        return Slide(response, traffic) if self.loads or traffic or self.phreatic_offset else None

    def _search(self, section: CrossSection, face: Face) -> Search:
        options, (first, last) = self.search, section.ground.knots[[0, -1]].tolist()
        if not section.height and not (options.plane or options.exit):
            side = "right" if section.direction > 0 else "left"
            raise InputError(
                f"The surface has no {face} slope: it nowhere falls to the {side}. Check it, and water_side."
            )

        def limits(given: tuple[float, float] | None, key: str, start: float) -> tuple[float, float]:
            whole = section.in_kernel((first, last))
            return section.in_kernel(_inside(given, whole, f"search.{key}")) if given else (start, last)

        uplift_van = self.method == "uplift-van"
        return Search(
            section.ground,
            uplift_van=uplift_van,
            limit_exit_angle=uplift_van if self.limit_exit_angle is None else self.limit_exit_angle,
            entry=limits(options.entry, "entry", first),
            exit=limits(
                options.exit, "exit", first if options.plane or section.slope_top == last else section.slope_top
            ),
            minimum_depth=options.minimum_depth or (0.0 if options.plane else MINIMUM_DEPTH * section.height),
            minimum_length=options.minimum_length,
            nodes=options.nodes,
            slices=options.slices,
            given=self._given(options.plane, section.direction) if options.plane else None,
        )

    def _given(self, plane: GivenPlane, sign: int) -> Array:
        if (plane.passive_centre is None) == (self.method == "uplift-van"):
            raise InputError('search.plane has a passive_centre for method = "uplift-van", and none for "bishop".')
        (x, z), (passive_x, passive_z) = plane.centre, plane.passive_centre or plane.centre
        return np.array([sign * x, z, sign * passive_x, passive_z, z - plane.radius])


def _inside(limits: tuple[float, float], extent: tuple[float, float], what: str) -> tuple[float, float]:
    if not extent[0] <= limits[0] <= limits[1] <= extent[1]:
        raise InputError(
            f"{what} runs from x = {limits[0]:g} to {limits[1]:g}. It should run from left to right "
            f"within the surface, which runs from {extent[0]:g} to {extent[1]:g}."
        )
    return limits
