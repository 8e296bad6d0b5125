"""The tables within the description of a slope: its layers, stages, traffic and search."""

from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, ValidationError, WrapValidator, model_serializer, model_validator

from reliab.extend import Settings

from .quantities import Angle, Fraction, Inputs, Level, Ratio, Stress, UnitWeight, Value, value

TRAFFIC_LOAD = 13.3  # kN/m², Schematiseringshandleiding Macrostabiliteit, as the factsheet quotes it
MOST_NODES = 64
MOST_SLICES = 1000
PHREATIC = "phreatic"  # the name of the phreatic line among the head lines


def _level_or_points(given: Any, check: Any) -> Any:
    try:
        return check(given)
    except ValidationError:
        raise ValueError(f"should be a level, or points as in [[0, 1.5], [30, 1.0]], not {given!r:.60}.") from None


def _degrees(given: Any, check: Any) -> Any:
    try:
        return check(given)
    except ValidationError:
        raise ValueError(f"should be from 0 to 1, or by layer as in {{ clay = 0.1 }}, not {given!r:.60}.") from None


Point = tuple[float, float]
Points = Annotated[tuple[Point, ...], Field(min_length=2)]
Line = Annotated[float | Points, WrapValidator(_level_or_points)]
HeadLine = Annotated[
    Level | Annotated[tuple[tuple[float, Level], ...], Field(min_length=1)], WrapValidator(_level_or_points)
]
_Degree = Annotated[float, Field(ge=0, le=1)]


class Strength(Settings):
    """Drained (Mohr-Coulomb) with a friction angle or cohesion; undrained (SHANSEP) with a strength ratio."""

    cohesion: Stress | None = None
    friction_angle: Angle | None = None
    dilatancy: Angle | None = None
    strength_ratio: Ratio | None = None
    strength_exponent: Fraction | None = None

    @property
    def is_drained(self) -> bool:
        return self.cohesion is not None or self.friction_angle is not None

    def terms(self, inputs: Inputs, wet: bool) -> tuple[Value, Value, Value, Value]:
        """c*, t, S and m of τ = c* + t σ′ + S σ′ OCR^m. With both kinds of strength, wet soil is undrained.

        c* = k c cos φ and t = k sin φ, with k = cos ψ / (1 − sin ψ sin φ). Without a dilatancy ψ is φ, and these are
        c and tan φ.
        """
        if self.strength_ratio is not None and (wet or not self.is_drained):
            return 0.0, 0.0, value(self.strength_ratio, inputs), value(self.strength_exponent or 0.0, inputs)
        friction = np.radians(value(self.friction_angle or 0.0, inputs))
        dilatancy = friction if self.dilatancy is None else np.radians(value(self.dilatancy, inputs))
        k = np.cos(dilatancy) / (1 - np.sin(dilatancy) * np.sin(friction))
        return k * value(self.cohesion or 0.0, inputs) * np.cos(friction), k * np.sin(friction), 0.0, 0.0

    @model_validator(mode="after")
    def _has_a_strength(self) -> Self:
        what = f"'{self.name}'" if isinstance(self, Layer) else "the dry soil"
        missing = [key for key in ("strength_ratio", "strength_exponent") if getattr(self, key) is None]
        if missing and (len(missing) == 1 or getattr(self, "pop", None) is not None):
            raise ValueError(f"the undrained strength of {what} also needs {' and '.join(missing)}.")
        if missing and not self.is_drained:
            raise ValueError(
                f"{what} has no strength. Give cohesion and friction_angle (Mohr-Coulomb), or "
                "strength_ratio, strength_exponent and pop (CSSM)."
            )
        return self


class Layer(Strength):
    """A body of soil: what lies above a `bottom`, or within a `polygon`."""

    name: str
    soil: str | None = None  # layers of one soil share a colour in figures
    bottom: Line | None = None
    polygon: Annotated[tuple[Point, ...], Field(min_length=3)] | None = None
    unit_weight: UnitWeight
    saturated_unit_weight: UnitWeight | None = None
    pop: Stress | None = None
    dry: Strength | None = None  # another strength above the phreatic line

    @model_validator(mode="after")
    def _has_a_shape(self) -> Self:
        if (self.bottom is None) == (self.polygon is None):
            raise ValueError(f"'{self.name}' needs either a bottom or a polygon. Give one.")
        return self

    def properties(self, inputs: Inputs, wet: bool) -> tuple[Value, ...]:
        """The unit weight and the `terms` of the strength, under or above the phreatic line."""
        weight = self.saturated_unit_weight if wet and self.saturated_unit_weight is not None else self.unit_weight
        return value(weight, inputs), *(self if wet else self.dry or self).terms(inputs, wet)


class State(Settings):
    """How far soil is overconsolidated, in one of three ways."""

    pop: Stress | None = None
    ocr: Ratio | None = None
    yield_stress: Stress | None = None

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if (self.pop, self.ocr, self.yield_stress).count(None) != 2:
            raise ValueError("give exactly one of pop, ocr and yield_stress.")
        return self

    def pop_at(self, effective_stress: Value, inputs: Inputs) -> Value:
        """The pre-overburden pressure: the yield stress less the effective stress."""
        if self.yield_stress is not None:
            return value(self.yield_stress, inputs) - effective_stress
        if self.ocr is not None:
            return (value(self.ocr, inputs) - 1) * effective_stress
        return value(self.pop or 0.0, inputs)


class StatePoint(State):
    """The state at a point, which holds as a POP for its whole layer."""

    layer: str
    point: Point | None = None

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.pop is None and self.point is None:
            raise ValueError("an ocr or a yield_stress needs the point = [x, level] at which it was measured.")
        return self


class StateLineValue(Settings):
    x: float = 0.0
    above: State
    below: State


class StateLine(Settings):
    """The states on either side of a line. The POP is linear between its values, and between such lines."""

    points: Line
    values: tuple[StateLineValue, ...] = Field(min_length=1)


class ReferenceLine(Settings):
    """A line on which the head is that of a named head line."""

    points: Line
    head: str
    head_below: str | None = None  # where the head jumps


class UniformLoad(Settings):
    """A load on a strip. What is not consolidated, by layer or in all, is carried by the pore water."""

    load: Stress
    start: float
    end: float
    consolidation: Annotated[_Degree | dict[str, _Degree], WrapValidator(_degrees)] = 1.0


class Stage(Settings):
    """The slope at one time. It takes its layers from the stage before, unless it has its own; nothing else."""

    name: str = ""
    layers: tuple[Layer, ...] = ()
    excavations: tuple[Points, ...] = ()
    phreatic_line: HeadLine | None = None
    head_lines: dict[str, HeadLine] = Field(default_factory=dict)
    reference_lines: tuple[ReferenceLine, ...] = ()
    state_points: tuple[StatePoint, ...] = ()
    state_lines: tuple[StateLine, ...] = ()
    uniform_loads: tuple[UniformLoad, ...] = ()

    @model_validator(mode="after")
    def _has_its_phreatic_line(self) -> Self:
        if self.phreatic_line is None and self.reference_lines:
            raise ValueError("reference lines need a phreatic_line, above which there is no pore pressure. Add it.")
        if PHREATIC in self.head_lines:
            raise ValueError(f"'{PHREATIC}' is the name of the phreatic_line. Rename this head line.")
        return self


class Traffic(Settings):
    """A uniform load on a strip of the surface; by default from the outer crest line landwards."""

    load: Stress = TRAFFIC_LOAD
    start: float | None = None
    width: float = Field(default=2.5, gt=0)


class GivenPlane(Settings):
    """A circle; or with a second centre, the plane of Uplift-Van whose active arc has this centre and radius."""

    centre: Point
    radius: float = Field(gt=0)
    passive_centre: Point | None = None


class SearchOptions(Settings):
    """Which planes are tried. By default they exit beyond the crest and enter anywhere."""

    exit: tuple[float, float] | None = None
    entry: tuple[float, float] | None = None
    minimum_depth: float | None = Field(default=None, gt=0)
    rigid_base: bool = False
    nodes: int = Field(default=16, ge=4, le=MOST_NODES)
    slices: int = Field(default=30, ge=10, le=MOST_SLICES)
    minimum_length: float = Field(default=0.0, ge=0)
    forbidden_lines: tuple[tuple[Point, Point], ...] = ()
    plane: GivenPlane | None = None
    strict_limits: bool = False

    @model_serializer(mode="wrap")
    def _dumps_as_in_the_first_release(self, dump: Any) -> Any:
        """The keys that came later show only where they were given."""
        unused = {"minimum_length", "forbidden_lines", "plane", "strict_limits"} - self.model_fields_set
        return {key: each for key, each in dump(self).items() if key not in unused}
