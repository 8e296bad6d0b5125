"""Stresses and strength at a point, by the rules of D-Stability. docs/slopes.md has them as formulas."""

import math
from typing import NamedTuple

from .arrays import (
    BRIEF,
    COHESION,
    EXPONENT,
    FIRST,
    FRICTION,
    GRADIENT,
    LAYER,
    LEVEL,
    LOADS,
    NONE,
    OUTER_LEVEL,
    PHREATIC,
    PONDS,
    RATIO,
    REFERENCES,
    REMEMBERED_LEVEL,
    RESPONSE,
    RISE,
    STATES,
    TOUCHING,
    UNIT_WEIGHT,
    Conditions,
    Ground,
)
from .compiling import index, inlined

ON_BOUNDARY = 1e-3  # m: a horizontal base this close to another layer takes the weaker of the two


class Vertical(NamedTuple):
    """An x, and where it lies in its strip."""

    x: float
    strip: int
    offset: float
    share: float


class Stress(NamedTuple):
    """At a point, in kPa."""

    total: float
    effective: float  # without a brief load
    brief: float
    free_level: float  # of water on the surface; −∞ if there is none
    wet: float  # the share of the slice's base under the phreatic line
    slot: int  # of the layer in its column


@inlined
def vertical_at(ground: Ground, x: float, strip: int) -> Vertical:
    """The vertical at x, which lies in this strip or to the right of it."""
    knots = ground.knots
    while strip < len(knots) - 2 and knots[strip + 1] <= x:
        strip += 1
    return Vertical(x, index(strip), x - knots[strip], (x - knots[strip]) / (knots[strip + 1] - knots[strip]))


@inlined
def strip_of(ground: Ground, x: float) -> int:
    """By bisection."""
    low, high = 0, len(ground.knots) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if ground.knots[middle] <= x else (low, middle)
    return low


@inlined
def boundary(ground: Ground, stage: int, at: Vertical, slot: int) -> float:
    """The level of the surface (slot 0), or of the bottom of a layer."""
    column = (index(stage), at.strip, index(slot))
    return ground.columns[(*column, LEVEL)] + at.offset * ground.columns[(*column, GRADIENT)]


@inlined
def _layer(ground: Ground, stage: int, at: Vertical, slot: int) -> int:
    return index(ground.columns[index(stage), at.strip, index(slot), LAYER])


@inlined
def _line(conditions: Conditions, line: int, at: Vertical) -> float:
    left = conditions.lines[at.strip, index(line)]
    return left + at.share * (conditions.lines[at.strip + 1, index(line)] - left)


@inlined
def water_levels(ground: Ground, conditions: Conditions, stage: int, at: Vertical) -> tuple[float, float]:
    """The phreatic level, at most the surface; and the level of free water, which may lie under it."""
    line, response, water = ground.stages[stage, PHREATIC], ground.stages[stage, RESPONSE], conditions.water
    if line == NONE:
        return -math.inf, -math.inf
    surface, daily = boundary(ground, stage, at, FIRST), _line(conditions, line, at)
    surplus = max(water[stage, REMEMBERED_LEVEL] - daily, 0.0)
    if response != NONE:
        surplus *= _line(conditions, response, at)
    free, outer = daily if water[stage, PONDS] else -math.inf, water[stage, OUTER_LEVEL]
    if outer > -math.inf and ((at.x - ground.crest_x) * ground.water_side > 0 or outer > ground.crest_level):
        free = outer
    return min(daily + surplus + water[stage, RISE], surface), free


@inlined
def _between(
    ground: Ground, conditions: Conditions, stage: int, at: Vertical, z: float, table: float, depth: float
) -> tuple[float, float, float]:
    """The head just under z, the level down to which it is linear, and its gradient there."""
    upper, upper_head, lower, lower_head = table, table + depth, -math.inf, 0.0
    for i in range(ground.stages[stage, REFERENCES], ground.stages[stage + 1, REFERENCES]):
        level = _line(conditions, ground.references[i, 0], at)
        if z <= level <= upper and level < table - TOUCHING:
            upper, upper_head = level, _line(conditions, ground.references[i, 2], at)
        elif lower < level < min(z, table - TOUCHING):
            lower, lower_head = level, _line(conditions, ground.references[i, 1], at)
    gradient = (upper_head - lower_head) / (upper - lower) if lower > -math.inf else 0.0
    return upper_head + gradient * (z - upper), lower, gradient


@inlined
def stress_at(ground: Ground, conditions: Conditions, stage: int, at: Vertical, z: float, rise: float) -> Stress:
    """At the middle of a base that rises so much. Where the water would lift the soil, σ′ is 0."""
    table, free = water_levels(ground, conditions, stage, at)
    upper = boundary(ground, stage, at, FIRST)
    depth = max(free - upper, 0.0)
    z, pond = min(z, upper), ground.water_unit_weight * depth
    total, slot, last = pond, FIRST, ground.counts[stage, at.strip]
    while slot == 0 or upper > z:
        slot += 1
        lower, layer = max(boundary(ground, stage, at, slot), z) if slot < last else z, _layer(ground, stage, at, slot)
        middle = min(max(table, lower), upper)
        total += conditions.soils[layer, 0, UNIT_WEIGHT] * (upper - middle)
        total += conditions.soils[layer, 1, UNIT_WEIGHT] * (middle - lower)
        upper = lower

    pore = pond
    if z < table:
        pore = ground.water_unit_weight * max(_between(ground, conditions, stage, at, z, table, depth)[0] - z, 0.0)
    wet, brief = min(max(0.5 + (table - z) / (abs(rise) + 1e-3), 0.0), 1.0), 0.0
    for i in range(ground.stages[stage, LOADS], ground.stages[stage + 1, LOADS]):
        if ground.load_zones[i, 0] <= at.x < ground.load_zones[i, 1]:
            degree = ground.consolidation[i, _layer(ground, stage, at, slot)]
            if degree == BRIEF:
                brief += conditions.loads[i]
            else:
                total += conditions.loads[i]
                pore += conditions.loads[i] * (1 - degree) * wet
    return Stress(total + brief, max(total - pore, 0.0), brief, free, wet, slot)


@inlined
def water_force(ground: Ground, conditions: Conditions, x: float, bottom: float) -> tuple[float, float, float]:
    """On the vertical from a level up to the surface: its height, ∫ u dz, and the moment of that about the level."""
    stage, at = len(ground.counts) - 1, vertical_at(ground, x, strip_of(ground, x))
    surface = boundary(ground, stage, at, FIRST)
    table, free = water_levels(ground, conditions, stage, at)
    z, depth = min(max(table, bottom), surface), max(free - surface, 0.0)
    force = depth * (surface - z)
    moment = force * ((surface + z) / 2 - bottom)
    while z > bottom:
        head, lower, gradient = _between(ground, conditions, stage, at, z, table, depth)
        lower = max(lower, bottom)
        height = z - lower
        above, below = max(head - z, 0.0), max(head - gradient * height - lower, 0.0)
        force += height * (above + below) / 2
        moment += height * ((lower - bottom) * (above + below) / 2 + height * (2 * above + below) / 6)
        z = lower
    return surface - bottom, ground.water_unit_weight * force, ground.water_unit_weight * moment


@inlined
def _pop(ground: Ground, conditions: Conditions, stage: int, at: Vertical, z: float, slot: int) -> float:
    """Of the layer's state point, or else linear between the state lines. NaN if the stage sets none."""
    pop = conditions.pop[stage, _layer(ground, stage, at, slot)]
    if not math.isnan(pop):
        return pop
    upper, upper_pop, lower, lower_pop = math.inf, math.nan, -math.inf, math.nan
    for i in range(ground.stages[stage, STATES], ground.stages[stage + 1, STATES]):
        level = _line(conditions, ground.states[i, 0], at)
        if z < level < upper:
            upper, upper_pop = level, _line(conditions, ground.states[i, 2], at)
        elif lower < level <= z:
            lower, lower_pop = level, _line(conditions, ground.states[i, 1], at)
    if upper == math.inf or lower == -math.inf:
        return lower_pop if upper == math.inf else upper_pop
    return lower_pop + (upper_pop - lower_pop) * (z - lower) / (upper - lower)


@inlined
def _yield_stress(ground: Ground, conditions: Conditions, at: Vertical, z: float, rise: float, now: Stress) -> float:
    """σ′ + POP in the last stage that sets a state here, or a greater σ′ since."""
    stage, then, most = len(ground.counts) - 1, now, now.effective
    while True:
        pop = _pop(ground, conditions, stage, at, z, then.slot)
        if not math.isnan(pop):
            return max(most, then.effective + pop)
        stage -= 1
        if stage < 0 or z > boundary(ground, stage, at, FIRST) + ON_BOUNDARY:  # the soil was not there yet
            return most
        then = stress_at(ground, conditions, stage, at, z, rise)
        most = max(most, then.effective)


@inlined
def strength_at(
    ground: Ground, conditions: Conditions, at: Vertical, z: float, rise: float, stress: Stress
) -> tuple[float, float]:
    """c* + t σ′, and the friction t. A base that passes the phreatic line shares itself out between both sides."""
    soils, layer = conditions.soils, _layer(ground, len(ground.counts) - 1, at, stress.slot)
    dry, wet = 1 - stress.wet, stress.wet
    friction = dry * soils[layer, 0, FRICTION] + wet * soils[layer, 1, FRICTION]
    strength = dry * soils[layer, 0, COHESION] + wet * soils[layer, 1, COHESION]
    ratio = dry * soils[layer, 0, RATIO] + wet * soils[layer, 1, RATIO]
    if ratio > 0 and stress.effective > 0:  # SHANSEP: s_u = S σ′ OCR^m
        exponent = soils[layer, 1 if wet * soils[layer, 1, RATIO] > 0 else 0, EXPONENT]
        overconsolidation = _yield_stress(ground, conditions, at, z, rise, stress) / stress.effective
        strength += ratio * stress.effective * math.exp(exponent * math.log(overconsolidation))
    return strength + friction * (stress.effective + stress.brief), friction


@inlined
def across_boundary(ground: Ground, at: Vertical, z: float, slot: int) -> float:
    """A level just inside the neighbouring layer, if z lies on its boundary. Otherwise NaN."""
    stage = len(ground.counts) - 1
    top, bottom = boundary(ground, stage, at, slot - 1), boundary(ground, stage, at, slot)
    if slot > 1 and top - z <= ON_BOUNDARY:
        return top + TOUCHING
    if slot < ground.counts[stage, at.strip] and z - bottom <= ON_BOUNDARY:
        return bottom - TOUCHING
    return math.nan
