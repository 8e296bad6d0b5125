"""A cross-section through all its stages, laid out in arrays for the kernel.

The kernel's soil slides to the right. So its x is the user's x times `direction`: 1 for a slide to the right, and −1
for one to the left.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from reliab import InputError
from reliab.extend import Array, unknown

from .geometry import Columns, Geometry, knots_between
from .kernel.arrays import BRIEF, LAYER, NONE, TOUCHING, Ground
from .lines import abscissae, crest, level, line, simplified
from .tables import PHREATIC, Layer, Point, Points, Stage, State, UniformLoad

OUTER_WATER = "the outer water"  # stands for its level in a line; no variable can have this name
BREAK = 0.005  # of the surface's range of levels: slices are cut where it bends more than this
UNDER_BASE = 2e-3  # m by which a given plane may pass under the bottom of all soil
MOST_STAGES = 100


class StateAt(NamedTuple):
    """A state, and the stage and point whose effective stress turns it into a POP."""

    key: str  # stands for that POP in lines and layers
    state: State
    stage: int
    point: Point | None


class Slide(NamedTuple):
    """What makes a stage of its own of the moment of the slide, after the stages that are described."""

    response: Points | float | None
    traffic: UniformLoad | None


@dataclass(eq=False)
class CrossSection:
    """Everything about a slope that is the same in every sample, and where the numbers go that are not.

    Args:
        stages: Each with its layers. `geometries` are their shapes, in the user's x.
        water_side: 1 if the outer water lies on the right in the user's x, and −1 if on the left.
    """

    stages: Sequence[Stage]
    geometries: Sequence[Geometry]
    slide: Slide | None
    direction: int
    water_side: int
    water_unit_weight: float
    forbidden_lines: Sequence[tuple[Point, Point]]

    layers: list[Layer] = field(init=False, default_factory=list)  # of all stages
    lines: list[tuple[Array, list[float | str]]] = field(init=False, default_factory=list)  # x, and levels or names
    states: list[StateAt] = field(init=False, default_factory=list)
    pops: dict[tuple[int, int], float | str] = field(init=False, default_factory=dict)  # by stage and layer
    loads: list[UniformLoad] = field(init=False, default_factory=list)

    def __post_init__(self) -> None:
        if len(self.stages) > MOST_STAGES:
            raise InputError(f"there are {len(self.stages):,} stages, and the limit is {MOST_STAGES}. Drop some.")
        self._references: list[list[int]] = []
        self._state_lines: list[list[int]] = []
        self._degrees: list[dict[int, float]] = []
        self._first_layers: list[int] = []
        rows = [self._add_stage(number, stage) for number, stage in enumerate(self.stages)]
        if self.slide:
            rows.append(self._add_slide(self.slide))
        rows.append([NONE, NONE, *self._counts()])
        self.ground = self._laid_out(np.array(rows, dtype=np.intp))

    @property
    def slope_top(self) -> float:
        """The kernel's x of the last highest point, from which the slope falls."""
        return crest(self.ground.surface, 1)[0]

    @property
    def height(self) -> float:
        """From the crest to the lowest ground beyond it; or the greatest fall, if the section ends at its highest."""
        x, z = self.ground.surface.T
        falls = (z.max() - z[x >= self.slope_top].min(), (np.maximum.accumulate(z) - z).max())
        return next((float(each) for each in falls if each > TOUCHING), 0.0)

    def in_kernel(self, limits: Sequence[float]) -> tuple[float, float]:
        """A range of the user's x in the kernel's x, or the other way round."""
        first, last = sorted(self.direction * x for x in limits)
        return first, last

    def lowest_layer(self, x: float) -> Layer:
        """At the kernel's x."""
        strip = min(int(np.searchsorted(self.ground.knots[1:], x)), len(self.ground.knots) - 2)
        return self.layers[int(self.ground.columns[-1, strip, self.ground.counts[-1, strip], LAYER])]

    def _counts(self) -> list[int]:
        return [len(self._references), len(self._state_lines), len(self.loads)]

    def _add_line(self, points: Any, what: str) -> int:
        if points is None:
            return NONE
        points = points if isinstance(points, tuple | list) else [(0.0, points)]
        x, levels = abscissae(points, what), [z for _, z in points]
        self.lines.append((self.direction * x[:: self.direction], levels[:: self.direction]))
        return len(self.lines) - 1

    def _add_state(self, state: State, stage: int, point: Point | None) -> float | str:
        if state.pop is not None:
            return state.pop
        self.states.append(StateAt(f"state {len(self.states)}", state, stage, point))
        return self.states[-1].key

    def _named(self, name: str, what: str) -> list[int]:
        """The layers of the newest stage that have this name."""
        own = dict(list(enumerate(self.layers))[self._first_layers[-1] :])
        if not (found := [i for i, layer in own.items() if layer.name == name]):
            raise InputError(f"{what}: {unknown('layer', name, [layer.name for layer in own.values()])}")
        return found

    def _add_stage(self, number: int, stage: Stage) -> list[int]:
        where = f"stages.{number + 1}"
        if number and stage.layers is self.stages[number - 1].layers:
            self._first_layers.append(self._first_layers[-1])
        else:
            self._first_layers.append(len(self.layers))
            pops = {(number, len(self.layers) + i): layer.pop for i, layer in enumerate(stage.layers)}
            self.pops |= {key: pop for key, pop in pops.items() if pop is not None}
            self.layers += stage.layers
        row = self._add_water_and_loads(stage, where)
        for each in stage.state_points:
            pop = self._add_state(each, number, each.point)
            self.pops |= {(number, i): pop for i in self._named(each.layer, f"{where}.state_points")}
        for state_line in stage.state_lines:
            own, values = line(state_line.points, "A state line"), sorted(state_line.values, key=lambda v: v.x)
            sides = [
                [(v.x, self._add_state(getattr(v, side), number, (v.x, float(level(own, v.x))))) for v in values]
                for side in ("above", "below")
            ]
            self._state_lines.append([self._add_line(each, "A state line") for each in (state_line.points, *sides)])
        return row

    def _add_water_and_loads(self, stage: Stage, where: str) -> list[int]:
        heads = {PHREATIC: self._add_line(stage.phreatic_line, "phreatic_line")}
        heads |= {name: self._add_line(each, f"The head line '{name}'") for name, each in stage.head_lines.items()}
        row = [heads[PHREATIC], NONE, *self._counts()]
        for each in stage.reference_lines:
            names = [each.head, each.head_below or each.head]
            if missing := [name for name in names if name not in heads]:
                raise InputError(f"{where}.reference_lines: {unknown('head line', missing[0], heads)}")
            self._references.append([self._add_line(each.points, "A reference line"), *(heads[name] for name in names)])
        for load in stage.uniform_loads:
            if load.end <= load.start:
                raise InputError(f"{where}: a load runs from x = {load.start:g} to {load.end:g}. Swap start and end.")
            self.loads.append(load)
            if isinstance(given := load.consolidation, dict):
                what = f"{where}.uniform_loads"
                self._degrees.append({i: degree for name, degree in given.items() for i in self._named(name, what)})
            else:
                self._degrees.append(dict.fromkeys(range(len(self.layers)), given))
        return row

    def _add_slide(self, slide: Slide) -> list[int]:
        self._first_layers.append(self._first_layers[-1])
        row = self._add_water_and_loads(self.stages[-1], "")
        row[1] = self._add_line(slide.response, "phreatic_response")
        if slide.traffic:
            self.loads.append(slide.traffic)
            self._degrees.append(dict.fromkeys(range(len(self.layers)), BRIEF))
        return row

    def _laid_out(self, stages: Any) -> Ground:
        shapes = {each: each if self.direction > 0 else each.mirrored() for each in self.geometries}
        extents = np.array([shape.extent for shape in shapes.values()])
        bends = [*(shape.bends() for shape in shapes.values()), *(x for x, _ in self.lines if len(x) > 1)]
        knots = knots_between((extents[:, 0].max(), extents[:, 1].min()), bends)
        cut = {each: shape.columns(knots) for each, shape in shapes.items()}
        by_stage = [cut[each] for each in (*self.geometries, self.geometries[-1])[: len(stages) - 1]]
        columns = np.zeros((len(by_stage), len(knots) - 1, max(each.levels.shape[1] for each in by_stage), 3))
        for own, each, first in zip(columns, by_stage, self._first_layers, strict=True):
            own[:, : each.levels.shape[1]] = each.levels
            own[..., LAYER] += first

        last, side = by_stage[-1], self.water_side * self.direction
        zones = np.array([self.in_kernel((load.start, load.end)) for load in self.loads]).reshape(-1, 2)
        outline = simplified(last.surface, BREAK * np.ptp(last.surface[:, 1]))
        crest_x, crest_level = crest(last.surface, side)
        floors = last.floors()
        degrees = [[each.get(i, 1.0) for i in range(len(self.layers))] for each in self._degrees]
        return Ground(
            knots=knots,
            columns=columns,
            counts=np.array([each.counts for each in by_stage]),
            stages=stages,
            references=np.array(self._references, dtype=np.intp).reshape(-1, 3),
            states=np.array(self._state_lines, dtype=np.intp).reshape(-1, 3),
            load_zones=zones,
            consolidation=np.array(degrees).reshape(-1, len(self.layers)),
            surface=np.ascontiguousarray(last.surface),
            floors=_numbered(floors, 1),
            base=_numbered([last.base - (0, TOUCHING, 0, TOUCHING)], len(floors) + 1),
            barriers=self._barriers(last),
            breaks=np.unique(np.concatenate([outline[1:-1, 0], zones.ravel(), last.walls()])),
            crest_x=crest_x,
            crest_level=crest_level,
            water_side=float(side),
            water_unit_weight=float(self.water_unit_weight),
        )

    def _barriers(self, columns: Columns) -> Array:
        forbidden = [np.ravel(sorted((self.direction * x, z) for x, z in ends)) for ends in self.forbidden_lines]
        return _numbered([columns.base - (0, UNDER_BASE, 0, UNDER_BASE), np.reshape(forbidden, (-1, 4))], 0)


def _numbered(groups: Sequence[Array], first: int) -> Array:
    """The segments of all groups, each with the number of its group."""
    numbered = [np.column_stack([each, np.full(len(each), i)]) for i, each in enumerate(groups, first)]
    return np.ascontiguousarray(np.concatenate([np.empty((0, 5)), *numbered]))
