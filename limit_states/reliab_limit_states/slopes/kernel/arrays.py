"""A slope as the kernel takes it. Lengths are in m, stresses in kPa and unit weights in kN/m³."""

from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from reliab.extend import Array

Indices = NDArray[np.intp]

FIRST = cast(int, np.intp(0))  # for a plain 0, Numba would compile each function that is given it once more
NONE = -1  # in place of the index of a line
BRIEF = -1.0  # in place of a degree of consolidation: the load adds friction, but no undrained strength
TOUCHING = 1e-6  # m: lines closer than this coincide
WALL_THICKNESS = 1e-4  # m: a vertical step leans this much, so that a level is a function of x

LEVEL, GRADIENT, LAYER = range(3)  # the last axis of `Ground.columns`
PHREATIC, RESPONSE, REFERENCES, STATES, LOADS = range(5)  # of `Ground.stages`
UNIT_WEIGHT, COHESION, FRICTION, RATIO, EXPONENT = range(5)  # of `Conditions.soils`
OUTER_LEVEL, REMEMBERED_LEVEL, RISE, PONDS = range(4)  # of `Conditions.water`
ENTRY, EXIT, DEPTH, ACTIVE_BULGE, PASSIVE_BULGE = range(5)  # of a position in the search


class Ground(NamedTuple):
    """What is the same in every sample. The section is cut into vertical strips, in which every line is straight."""

    knots: Array  # the x between the strips
    columns: Array  # (stage, strip, slot, 3): the surface at the strip's left, then the bottom of each layer
    counts: Indices  # (stage, strip): the number of layers
    stages: Indices  # (stage + 1, 5): two lines, and where its reference lines, state lines and loads begin
    references: Indices  # (reference line, 3): its own line, and the head lines above and below it
    states: Indices  # (state line, 3): its own line, and the lines of the POP above and below it
    load_zones: Array  # (load, 2): from x to x
    consolidation: Array  # (load, layer), from 0 to 1
    surface: Array  # (point, 2). This and the following are of the last stage, in which the soil slides.
    floors: Array  # (segment, 5): x and level of both ends of a piece of a layer's bottom, and which floor it is of
    base: Array  # the same, of the bottom of all soil
    barriers: Array  # the same, of lines that no plane may cross
    breaks: Array  # the x at which the surface bends or a load ends
    crest_x: float
    crest_level: float
    water_side: float  # −1 if the outer water lies left of the crest, 1 if right
    water_unit_weight: float


class Conditions(NamedTuple):
    """What may differ between samples. For many samples, each array has one more axis in front."""

    lines: Array  # (knot, line): head lines, reference lines, state lines and the like
    soils: Array  # (layer, above or under the phreatic line, 5)
    pop: Array  # (stage, layer); NaN without a state point
    loads: Array  # (load,)
    water: Array  # (stage, 4)

    def sample(self, index: int) -> "Conditions":
        """One of many. An array that is the same for all has length 1."""
        return Conditions(*(each[index % len(each)] for each in self))


class Plane(NamedTuple):
    """An active arc, a horizontal part at the tangent level, and a passive arc. Bishop's circle has one centre."""

    active_x: float
    active_level: float
    passive_x: float
    passive_level: float
    tangent_level: float
    entry: float
    exit: float

    def outline(self) -> Array:
        """Points (x, level) from the entry to the exit."""
        active, passive = (self.active_x, self.active_level), (self.passive_x, self.passive_level)
        arcs = [(active, self.entry, self.active_x), (passive, self.passive_x, self.exit)]
        points = []
        for (x, z), start, end in [(active, self.entry, self.exit)] if active == passive else arcs:
            radius = z - self.tangent_level
            first, last = np.arcsin(np.clip([(start - x) / radius, (end - x) / radius], -1, 1))
            alpha = np.linspace(first, last, 101)
            points.append(np.column_stack([x + radius * np.sin(alpha), z - radius * np.cos(alpha)]))
        return np.concatenate(points)


class Rules(NamedTuple):
    """Which planes count, and how their equilibrium is found."""

    uplift_van: bool
    limit_exit_angle: bool
    minimum_depth: float
    minimum_length: float
    slice_width: float  # if not 0, the slices are those of D-Stability: straight, and at most this wide
    bounds: Array  # (5, 2): the least and the most of each coordinate of a position


class Effort(NamedTuple):
    """How hard the search tries."""

    seeds: Array  # (seed, 5): the positions that every sample tries
    planes: Array  # (seed, 7)
    moves: Array  # (move, 5): the first steps, each followed by its opposite; entry and exit in lengths of the plane
    stops: Array  # the x at which the factor may have a kink
    nearby: float  # seeds are neighbours if their ends differ by less than this share of their length
    margins: Array  # at the start, and after each halving of the step: how far behind the best a walker may be
    seed_slices: int
    walk_slices: int
    slices: int


class Scratch(NamedTuple):
    """Memory to work in."""

    cuts: Array  # the x between the slices
    bases: Array  # (slice, 5): the left and right x, the mean level, the rise and the length
    slices: Array  # (slice, 3): resistance, friction and tan α
    limits: Array  # the depths at which a plane touches each floor
    ends: Array  # the entry and exit for which those hold
