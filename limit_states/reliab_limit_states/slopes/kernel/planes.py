"""The geometry of slip planes: where they meet other lines, and the plane at a position of the search.

A position has five coordinates: the entry and the exit on the surface, a depth, and the bulge of both arcs of
Uplift-Van. The depth is counted in floors, the bottoms of layers: at 0 the plane is as shallow as it may be, and at 2
it touches the second floor. The factor of safety has kinks there, and a search can land on them exactly.
"""

import math

from reliab.extend import Array

from .arrays import ACTIVE_BULGE, DEPTH, ENTRY, EXIT, FIRST, PASSIVE_BULGE, TOUCHING, Ground, Plane, Rules, Scratch
from .compiling import compiled, inlined

FLATTEST = math.tan(math.radians(0.5))  # the least bulge: the arc is all but straight
SHORTEST = 1e-2  # m between entry and exit
NO_PLANE = Plane(*[math.nan] * 7)


@inlined
def plane_level(plane: Plane, x: float) -> float:
    if plane.active_x <= x <= plane.passive_x:
        return plane.tangent_level
    centre_x, centre = (
        (plane.active_x, plane.active_level) if x < plane.active_x else (plane.passive_x, plane.passive_level)
    )
    return centre - math.sqrt(max((centre - plane.tangent_level) ** 2 - (x - centre_x) ** 2, 0.0))


@inlined
def _segment_of(surface: Array, x: float) -> int:
    low, high = 0, len(surface) - 1
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if surface[middle, 0] <= x else (low, middle)
    return low


@inlined
def _level_on(surface: Array, i: int, x: float) -> float:
    return surface[i, 1] + (x - surface[i, 0]) * (surface[i + 1, 1] - surface[i, 1]) / (
        surface[i + 1, 0] - surface[i, 0]
    )


@inlined
def surface_level(surface: Array, x: float) -> float:
    return _level_on(surface, _segment_of(surface, x), x)


@inlined
def _add_crossings(plane: Plane, x: float, z: float, run: float, rise: float, found: Array, count: int) -> int:
    """Append the x at which a segment crosses the plane between its ends. Returns the new count."""
    length = run**2 + rise**2
    for side in (-1.0, 1.0):
        centre_x, centre = (plane.active_x, plane.active_level) if side < 0 else (plane.passive_x, plane.passive_level)
        along = ((centre_x - x) * run + (centre - z) * rise) / length
        square = along**2 - ((x - centre_x) ** 2 + (z - centre) ** 2 - (centre - plane.tangent_level) ** 2) / length
        if square > 0:
            for t in (along - math.sqrt(square), along + math.sqrt(square)):
                at = x + t * run
                on_arc = side * (at - centre_x) > 0 and z + t * rise <= centre + TOUCHING
                if -1e-12 <= t <= 1 + 1e-12 and on_arc and plane.entry + TOUCHING < at < plane.exit - TOUCHING:
                    found[count] = at
                    count += 1
    if (z - plane.tangent_level) * (z + rise - plane.tangent_level) < 0:
        found[count] = x + run * (plane.tangent_level - z) / rise
        count += max(plane.active_x, plane.entry) <= found[count] <= min(plane.passive_x, plane.exit)
    return count


@inlined
def add_crossings(plane: Plane, segments: Array, found: Array, count: int) -> int:
    """The same for many segments, each from left to right."""
    for i in range(len(segments)):
        x, z, end_x, end_z = segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3]
        if x < plane.exit and end_x > plane.entry and max(z, end_z) > plane.tangent_level + TOUCHING / 2:
            count = _add_crossings(plane, x, z, end_x - x, end_z - z, found, count)
    return count


@inlined
def is_barred(ground: Ground, plane: Plane, scratch: Scratch) -> bool:
    """Whether there is no such plane, or it crosses a barrier."""
    return math.isnan(plane.entry) or add_crossings(plane, ground.barriers, scratch.cuts, FIRST) > 0


@inlined
def sort_first(values: Array, count: int) -> None:
    """Insertion sort: the values are few, and mostly in order."""
    for i in range(1, count):
        value, j = values[i], i
        while j > 0 and values[j - 1] > value:
            values[j] = values[j - 1]
            j -= 1
        values[j] = value


@inlined
def _is_deep_enough(ground: Ground, plane: Plane, minimum_depth: float) -> bool:
    """Whether the plane stays under the surface, and somewhere reaches the minimum depth."""
    surface, deepest = ground.surface, 0.0
    i = _segment_of(surface, plane.entry)
    while i < len(surface) - 1 and surface[i, 0] < plane.exit:
        if surface[i, 0] > plane.entry and plane_level(plane, surface[i, 0]) > surface[i, 1] + TOUCHING:
            return False
        if deepest < minimum_depth:  # under a straight piece, the plane lies deepest where it runs parallel to it
            run, rise = surface[i + 1, 0] - surface[i, 0], surface[i + 1, 1] - surface[i, 1]
            x, centre = (plane.active_x, plane.active_level) if rise < 0 else (plane.passive_x, plane.passive_level)
            x += (centre - plane.tangent_level) * rise / math.sqrt(run**2 + rise**2)
            x = min(max(x, surface[i, 0], plane.entry), surface[i + 1, 0], plane.exit)
            deepest = max(deepest, _level_on(surface, i, x) - plane_level(plane, x))
        i += 1
    return deepest >= minimum_depth - TOUCHING


@compiled
def with_ends(ground: Ground, rules: Rules, plane: Plane, scratch: Scratch) -> Plane:
    """A plane given by its centres, cut off to its longest stretch under the surface; or none, if it breaks a rule."""
    surface, found, count = ground.surface, scratch.cuts, FIRST
    xa, za, xp, zp, tangent, _, _ = plane
    whole = Plane(xa, za, xp, zp, tangent, -math.inf, math.inf)
    if not (xa <= xp and min(za, zp) > tangent):
        return NO_PLANE
    for i in range(_segment_of(surface, xa - za + tangent), _segment_of(surface, xp + zp - tangent) + 1):
        x, z = surface[i, 0], surface[i, 1]
        count = _add_crossings(whole, x, z, surface[i + 1, 0] - x, surface[i + 1, 1] - z, found, count)
    sort_first(found, count)
    start, end = 0.0, 0.0
    for i in range(count - 1):
        middle = (found[i] + found[i + 1]) / 2
        if found[i + 1] - found[i] > end - start and plane_level(whole, middle) < surface_level(surface, middle):
            start, end = found[i], found[i + 1]
    plane, bounds = Plane(xa, za, xp, zp, tangent, start, end), rules.bounds
    inside = bounds[ENTRY, 0] <= start <= bounds[ENTRY, 1] and bounds[EXIT, 0] <= end <= bounds[EXIT, 1]
    if (
        not inside
        or end - start < max(rules.minimum_length, SHORTEST)
        or (rules.uplift_van and not start < xa <= xp < end)
    ):
        return NO_PLANE
    return plane if _is_deep_enough(ground, plane, rules.minimum_depth) else NO_PLANE


Chord = tuple[float, float, float, float, float]  # x and level of its middle, half its length, cos and sin


@inlined
def _local(chord: Chord, x: float, z: float) -> tuple[float, float]:
    """Along the chord from its middle, and across it upwards."""
    middle_x, middle, _, cos, sin = chord
    return (x - middle_x) * cos + (z - middle) * sin, (z - middle) * cos - (x - middle_x) * sin


@inlined
def _offset_through(chord: Chord, along: float, across: float) -> float:
    """How far above the chord the centre lies of the arc through a point under it. A deeper arc has less."""
    return (along**2 + across**2 - chord[2] ** 2) / (2 * across)


@inlined
def _offset_touching(chord: Chord, x: float, z: float, end_x: float, end_z: float) -> float:
    """The offset at which a deepening arc first touches a segment: ∞ if the chord cuts it, −∞ if it lies aside."""
    reach = chord[2] * chord[3]
    first, last = max(x, chord[0] - reach), min(end_x, chord[0] + reach)
    if first >= last:
        return -math.inf
    gradient = (end_z - z) / (end_x - x)
    p, q = _local(chord, first, z + gradient * (first - x))
    end_p, end_q = _local(chord, last, z + gradient * (last - x))
    if max(q, end_q) >= 0:
        return math.inf
    dp, dq = end_p - p, end_q - q
    slack = (2 * (p * dp + q * dq) * q - (p**2 + q**2 - chord[2] ** 2) * dq) / (dp**2 + dq**2)
    t = min(max(slack / (math.sqrt(max(q**2 - dq * slack, 0.0)) - q), 0.0), 1.0)  # where the offset is stationary
    between = _offset_through(chord, p + t * dp, q + t * dq)
    return max(between, _offset_through(chord, p, q), _offset_through(chord, end_p, end_q))


@inlined
def _bulge(chord: Chord, offset: float) -> float:
    """The depth of an arc under its chord, over half that chord."""
    offset = max(offset, 0.0)
    return chord[2] / (offset + math.sqrt(offset**2 + chord[2] ** 2))


@inlined
def _circle_limits(ground: Ground, rules: Rules, chord: Chord, start: float, end: float, limits: Array) -> None:
    """The bulges at which a circle is deep enough, touches each floor, and reaches the base or starts to overhang."""
    surface, clear, deep = ground.surface, math.inf, -math.inf
    i = _segment_of(surface, start)
    while i < len(surface) - 1 and surface[i, 0] < end:
        x, z, lowered = surface[i, 0], surface[i, 1], rules.minimum_depth
        along, across = _local(chord, x, z)
        if across < 0 and start + TOUCHING < x < end - TOUCHING:
            clear = min(clear, _offset_through(chord, along, across))
        if deep < math.inf:
            deep = max(deep, _offset_touching(chord, x, z - lowered, surface[i + 1, 0], surface[i + 1, 1] - lowered))
        i += 1
    for i in range(len(limits)):
        limits[i] = -math.inf
    limits[0], limits[-1] = min(clear, deep), chord[2] * abs(chord[4]) / chord[3]
    for segments in (ground.floors, ground.base):
        for i in range(len(segments)):
            offset = _offset_touching(chord, segments[i, 0], segments[i, 1], segments[i, 2], segments[i, 3])
            floor = int(segments[i, 4])
            limits[floor] = max(limits[floor], offset)
    for i in range(len(limits)):
        limits[i] = _bulge(chord, limits[i])
    limits[0] = max(limits[0], FLATTEST)


@inlined
def _tangent_limits(ground: Ground, start: float, end: float, top: float, limits: Array) -> None:
    """The depths under the lower end at which the horizontal part of Uplift-Van meets each floor, and the base."""
    first, last = start + 0.4 * (end - start), start + 0.8 * (end - start)  # where that part usually lies
    for i in range(len(limits)):
        limits[i] = math.inf
    for segments in (ground.floors, ground.base):
        for i in range(len(segments)):
            x, z, end_x, floor = segments[i, 0], segments[i, 1], segments[i, 2], int(segments[i, 4])
            if x < last and end_x > first:
                gradient = (segments[i, 3] - z) / (end_x - x)
                highest = z + gradient * ((min(end_x, last) if gradient > 0 else max(x, first)) - x)
                limits[floor] = min(limits[floor], top - highest)
    limits[0] = SHORTEST


@inlined
def _uplift_van(ground: Ground, rules: Rules, position: Array, entry_z: float, exit_z: float, tangent: float) -> Plane:
    """An arc's bulge is its height over its width. Arcs that would overlap are narrowed until they meet."""
    start, end, active, passive = position[ENTRY], position[EXIT], entry_z - tangent, exit_z - tangent
    room = end - start - active - passive  # beside two quarter circles
    if room <= 0:
        return NO_PLANE
    active_extra, passive_extra = active / position[ACTIVE_BULGE] - active, passive / position[PASSIVE_BULGE] - passive
    scale = room / max(active_extra + passive_extra, room)
    active_x = start + active + scale * active_extra
    passive_x = max(end - passive - scale * passive_extra, active_x)
    active_radius = ((active_x - start) ** 2 + active**2) / (2 * active)
    passive_radius = ((end - passive_x) ** 2 + passive**2) / (2 * passive)
    plane = Plane(active_x, tangent + active_radius, passive_x, tangent + passive_radius, tangent, start, end)
    return plane if _is_deep_enough(ground, plane, rules.minimum_depth) else NO_PLANE


@inlined
def depth_at(position: Array, scratch: Scratch) -> float:
    """Just after `plane_at`: the bulge of the circle, or the depth of Uplift-Van under its lower end."""
    limits, floor = scratch.limits, min(int(position[DEPTH]), len(scratch.limits) - 2)
    if position[ENTRY] != scratch.ends[0] or position[EXIT] != scratch.ends[1]:
        return math.nan
    return limits[floor] + (position[DEPTH] - floor) * (limits[floor + 1] - limits[floor])


@inlined
def plane_at(ground: Ground, rules: Rules, position: Array, scratch: Scratch) -> Plane:
    """The plane at a position of the search, or none."""
    start, end, limits = position[ENTRY], position[EXIT], scratch.limits
    if end - start < max(rules.minimum_length, SHORTEST):
        return NO_PLANE
    entry_z, exit_z = surface_level(ground.surface, start), surface_level(ground.surface, end)
    half = math.sqrt((end - start) ** 2 + (exit_z - entry_z) ** 2) / 2
    cos, sin = (end - start) / (2 * half), (exit_z - entry_z) / (2 * half)
    chord = ((start + end) / 2, (entry_z + exit_z) / 2, half, cos, sin)
    if start != scratch.ends[0] or end != scratch.ends[1]:
        scratch.ends[0], scratch.ends[1] = start, end
        if rules.uplift_van:
            _tangent_limits(ground, start, end, min(entry_z, exit_z), limits)
        else:
            _circle_limits(ground, rules, chord, start, end, limits)
        least, most = limits[0], limits[-1]
        for i in range(len(limits)):
            limits[i] = min(max(limits[i], least), most) if least <= most else math.nan
        sort_first(limits, len(limits))
    depth = depth_at(position, scratch)
    if math.isnan(depth):
        return NO_PLANE
    if rules.uplift_van:
        return _uplift_van(ground, rules, position, entry_z, exit_z, min(entry_z, exit_z) - depth)
    offset, radius = half * (1 / depth - depth) / 2, half * (1 / depth + depth) / 2
    x, z = chord[0] - offset * sin, chord[1] + offset * cos
    return Plane(x, z, x, z, z - radius, start, end)
