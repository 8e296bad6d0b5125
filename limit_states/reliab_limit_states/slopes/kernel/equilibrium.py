"""The factor of safety F of one plane, by the method of slices.

Bishop, "The use of the slip circle in the stability analysis of slopes" (1955), balances the moments about the centre.
Van, "New approach for uplift induced slope failure" (2001), does so for two arcs, and balances the horizontal forces on
the soil between them. Both come down to

    Σ weight · l (c* + t σ′) / (F − t tan α) = driving force

for slices with a base of length l that rises at α, where the weight is 1 for Bishop.
"""

import math

from reliab.extend import Array

from .arrays import FIRST, TOUCHING, WALL_THICKNESS, Conditions, Ground, Plane, Rules, Scratch
from .compiling import compiled, inlined
from .planes import add_crossings, is_barred, plane_level, sort_first, surface_level
from .stresses import Vertical, across_boundary, boundary, strength_at, stress_at, strip_of, vertical_at, water_force

LEAST_M_ALPHA = 0.2  # times cos α. Keeps the normal force finite where a base rises steeply to the exit.
FEWEST_SLICES = 20
TOLERANCE = 1e-4  # on the last Newton step, relative; the error left is about its square


@inlined
def _add_arc(x: float, radius: float, start: float, end: float, slices: int, cuts: Array, count: int) -> int:
    """Append the cuts inside an arc about x. They lie at nearly equal angles, so close where it is steep."""
    first = (start - x) / (radius + math.sqrt(max(radius**2 - (start - x) ** 2, 0.0)))  # tan(α / 2)
    last = (end - x) / (radius + math.sqrt(max(radius**2 - (end - x) ** 2, 0.0)))
    for i in range(1, slices):
        tangent = first + (last - first) * i / slices
        cuts[count + i - 1] = x + 2 * radius * tangent / (1 + tangent**2)
    return count + slices - 1


@inlined
def _cut(ground: Ground, rules: Rules, plane: Plane, slices: int, cuts: Array) -> int:
    """Cut into so many slices, and again at every break and where the base passes into another layer.

    The factor of safety then varies continuously with the plane, and a search finds no false minima.
    """
    xa, za, xp, zp, tangent, start, end = plane
    cuts[0], count = start, FIRST + 1
    if rules.uplift_van:
        straight, passive = max(slices // 3, 1), max(slices // 4, 2)
        count = _add_arc(xa, za - tangent, start, xa, max(slices - straight - passive, 2), cuts, count)
        for i in range(straight + 1):
            cuts[count + i] = xa + (xp - xa) * i / straight
        count = _add_arc(xp, zp - tangent, xp, end, passive, cuts, count + straight + 1)
    else:
        count = _add_arc(xa, za - tangent, start, end, slices, cuts, count)
    count = add_crossings(plane, ground.floors, cuts, count)
    for x in ground.breaks:
        if start < x < end:
            cuts[count] = x
            count += 1
    sort_first(cuts, count)
    cuts[count] = end
    return count


@compiled
def _cut_by_width(ground: Ground, rules: Rules, plane: Plane, cuts: Array) -> int:
    """As D-Stability does: at every knot, centre and change of layer, and then evenly where a slice is too wide."""
    start, end = plane.entry, plane.exit
    cuts[0], cuts[1] = start, end
    count = add_crossings(plane, ground.floors, cuts, FIRST + 2)
    for x in ground.knots:
        cuts[count], count = x, count + (start < x < end)
    for x in (plane.active_x, plane.passive_x):
        cuts[count], count = x, count + (start < x < end)
    sort_first(cuts, count)
    widest = min(rules.slice_width, (end - start) / FEWEST_SLICES)
    for i in range(count - 1):
        parts = math.ceil((cuts[i + 1] - cuts[i]) / widest - TOUCHING)
        for part in range(1, parts):
            cuts[count], count = cuts[i] + (cuts[i + 1] - cuts[i]) * part / parts, count + 1
    sort_first(cuts, count)
    return count - 1


@inlined
def _lay_bases(plane: Plane, cuts: Array, count: int, curved: bool, bases: Array) -> int:
    """Fill in the bases between the cuts, and return how many there are.

    This has a loop to itself, in which the processor can work on the roots of several slices at once.
    """
    laid, left_z = FIRST, plane_level(plane, cuts[0])
    for i in range(count):
        left, right, width = cuts[i], cuts[i + 1], cuts[i + 1] - cuts[i]
        if width < TOUCHING / 100:
            continue
        x, right_z = left + width / 2, plane_level(plane, right)
        rise, z, left_z = right_z - left_z, (left_z + right_z) / 2, right_z
        length = math.sqrt(width**2 + rise**2)
        if curved and not plane.active_x < x < plane.passive_x:
            # The arc lies lower than its chord and is longer; with this, few slices will do.
            angle = length / ((plane.active_level if x < plane.active_x else plane.passive_level) - plane.tangent_level)
            z -= angle * length**2 / (12 * width)
            length *= 1 + angle**2 / 24
        bases[laid, 0], bases[laid, 1], bases[laid, 2], bases[laid, 3], bases[laid, 4] = left, right, z, rise, length
        laid += 1
    return laid


@inlined
def _base(
    ground: Ground, conditions: Conditions, at: Vertical, z: float, rise: float
) -> tuple[float, float, float, float]:
    """The total stress, the level of free water, the strength and the friction of a slice."""
    total, free, strength, friction = 0.0, 0.0, math.inf, 0.0
    for other_side in (False, True):
        stress = stress_at(ground, conditions, len(ground.counts) - 1, at, z, rise)
        total, free = stress.total, stress.free_level
        here = strength_at(ground, conditions, at, z, rise, stress)
        if here[0] < strength:
            strength, friction = here
        z = math.nan if other_side or rise != 0 else across_boundary(ground, at, z, stress.slot)
        if math.isnan(z):
            break
    return total, free, strength, friction


@inlined
def _thrust(ground: Ground, free: float, start: float, end: float, centre: float) -> tuple[float, float]:
    """The horizontal force of free water on the surface between two x, and its moment about a level."""
    if free == -math.inf:
        return 0.0, 0.0
    left, right = min(surface_level(ground.surface, start), free), min(surface_level(ground.surface, end), free)
    middle, weight = (left + right) / 2, ground.water_unit_weight * (right - left)
    return weight * (free - middle), weight * ((free - middle) * (centre - middle) + (right - left) ** 2 / 12)


@inlined
def _arc_forces(ground: Ground, conditions: Conditions, x: float, radius: float, tangent: float) -> tuple[float, float]:
    """The lever about an arc's centre of the soil's force on the vertical under it, and the water's share in it.

    The water presses at its own centroid, and the rest acts at a third of the height.
    """
    height, force, moment = water_force(ground, conditions, x, tangent)
    lever = radius - height / 3
    return lever, force - (force * radius - moment) / lever


@inlined
def _solve(slices: Array, count: int, driving: float, limit_exit_angle: bool) -> float:
    """The left side falls with F, so there is one root. Newton's method on its reciprocal needs few steps."""
    total, tilted = 1e-12, 0.0
    for i in range(count):
        total += slices[i, 0]
        tilted += slices[i, 0] * slices[i, 1] * min(slices[i, 2], 1.0)
    if not driving > 1e-6 * total:
        return math.inf
    factor = max(total / driving + tilted / total, 0.1 * total / driving)
    for _ in range(60):
        mobilised, derivative = 1e-30, 1e-30
        for i in range(count):
            friction, tan = slices[i, 1], slices[i, 2]
            if limit_exit_angle and friction * tan > 0:  # α is at most 45° − ½ atan(t / F), as in a passive wedge
                tan = min(tan, (math.sqrt(factor**2 + friction**2) - friction) / factor)
            inverse = 1 / max(factor - friction * tan, 0.0 if limit_exit_angle else LEAST_M_ALPHA * factor)
            mobilised += slices[i, 0] * inverse
            derivative += slices[i, 0] * inverse**2
        step = mobilised * (mobilised / driving - 1) / derivative
        factor = max(factor + step, 0.1 * factor)
        if abs(step) < TOLERANCE * factor or factor < 1e-6:
            break
    return factor


@inlined
def factor_of_safety(
    ground: Ground, conditions: Conditions, rules: Rules, plane: Plane, slices: int, scratch: Scratch
) -> float:
    """Infinite if there is no such plane, it crosses a barrier, or nothing drives it to the right."""
    xa, za, xp, zp, tangent, start, _ = plane
    cuts = scratch.cuts
    if is_barred(ground, plane, scratch):
        return math.inf
    active_lever, passive_lever, driving = za - tangent, zp - tangent, 0.0
    if rules.uplift_van:
        active_lever, active_water = _arc_forces(ground, conditions, xa, za - tangent, tangent)
        passive_lever, passive_water = _arc_forces(ground, conditions, xp, zp - tangent, tangent)
        driving = active_water - passive_water
        if min(active_lever, passive_lever) <= 0:
            return math.inf

    by_width = rules.slice_width > 0
    count = _cut_by_width(ground, rules, plane, cuts) if by_width else _cut(ground, rules, plane, slices, cuts)
    count, strip = _lay_bases(plane, cuts, count, not by_width, scratch.bases), strip_of(ground, start)
    for i in range(count):
        left, right, z = scratch.bases[i, 0], scratch.bases[i, 1], scratch.bases[i, 2]
        width, rise, length = right - left, scratch.bases[i, 3], scratch.bases[i, 4]
        at = vertical_at(ground, left + width / 2, strip)
        strip = at.strip
        centre_x, centre, lever = (xa, za, active_lever) if at.x < xa else (xp, zp, passive_lever)
        total, free, strength, friction = _base(ground, conditions, at, z, rise)
        thrust, moment = 0.0, 0.0
        if free > boundary(ground, len(ground.counts) - 1, at, FIRST) or width < 2 * WALL_THICKNESS:
            thrust, moment = _thrust(ground, free, left, right, centre)
        if xa < at.x < xp:
            driving += thrust
        else:
            driving += (total * width * (centre_x - at.x) + moment) / lever
            length *= (centre - tangent) / lever
        scratch.slices[i, 0], scratch.slices[i, 1], scratch.slices[i, 2] = length * strength, friction, rise / width
    return _solve(scratch.slices, count, driving, rules.limit_exit_angle)
