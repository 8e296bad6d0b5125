"""What Python calls: the walk downhill to the critical plane, and the factors of given planes."""

import math

from reliab.extend import Array

from .arrays import DEPTH, Conditions, Effort, Ground, Plane, Rules, Scratch
from .compiling import compiled, exported
from .equilibrium import factor_of_safety
from .planes import depth_at, is_barred, plane_at, with_ends
from .stresses import stress_at, strip_of, vertical_at, water_levels

FACTOR, LENGTH = 5, 6  # in the row of a walker, after its position
MOST_TRIALS = 2000  # at one length of step

Slope = tuple[Ground, Conditions, Rules, Effort, Scratch]


@compiled
def _plane(row: Array) -> Plane:
    return Plane(row[0], row[1], row[2], row[3], row[4], row[5], row[6])


@compiled
def _store(plane: Plane, row: Array) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5], row[6] = plane


@compiled
def _copy(source: Array, target: Array) -> None:
    for i in range(len(source)):
        target[i] = source[i]


@compiled
def _move(bounds: Array, stops: Array, walker: Array, move: Array, step: float, trial: Array) -> bool:
    """Put `trial` a step from the walker, and say whether it moved. A step ends early on a bound, kink or floor."""
    moved = False
    for axis in range(FACTOR):
        here = walker[axis]
        there = here + step * move[axis] * (walker[LENGTH] if axis < DEPTH else 1.0)
        if axis == DEPTH:
            there = min(max(there, math.ceil(here) - 1), math.floor(here) + 1)
        elif axis < DEPTH and there != here:
            for stop in stops:
                if (stop - here) * (there - stop) > 0 and abs(stop - here) > 0.1 * abs(there - here):
                    there = stop
        trial[axis] = min(max(there, bounds[axis, 0]), bounds[axis, 1])
        moved = moved or trial[axis] != here
    return moved


@compiled
def _descend(slope: Slope, walker: Array, step: float, spare: Array) -> None:
    """A pattern search at one length of step, after Hooke and Jeeves, "Direct search solution of numerical and
    statistical problems" (1961).

    It takes the moves in turn, each for as long as it goes down. After a round it also tries the way that the whole
    round went, which follows a valley.
    """
    ground, conditions, rules, effort, scratch = slope
    trial, before, leap, moves = spare[0], spare[1], spare[2], len(effort.moves)
    _copy(walker, before)
    turn, failures, went_down = 0, 0, False
    for _ in range(MOST_TRIALS):
        factor = math.inf
        if _move(rules.bounds, effort.stops, walker, effort.moves[turn] if turn < moves else leap, step, trial):
            plane = plane_at(ground, rules, trial, scratch)
            factor = factor_of_safety(ground, conditions, rules, plane, effort.walk_slices, scratch)
        if factor < walker[FACTOR] * (1 - 1e-6):
            trial[FACTOR], trial[LENGTH] = factor, walker[LENGTH]
            _copy(trial, walker)
            failures, went_down = 0, True
            continue
        passed = 2 if went_down and turn < moves and turn % 2 == 0 else 1  # the next move is the way back
        turn, failures, went_down = (turn + passed) % (moves + 1), failures + passed, False
        if failures > moves:
            return
        if turn == moves:
            for axis in range(FACTOR):
                leap[axis] = (walker[axis] - before[axis]) / (step * (walker[LENGTH] if axis < DEPTH else 1.0))
            _copy(walker, before)


@compiled
def _are_near(one: Array, other: Array, share: float) -> bool:
    reach = share * min(one[1] - one[0], other[1] - other[0])
    same_layer = max(math.ceil(one[DEPTH]), 1) == max(math.ceil(other[DEPTH]), 1)
    return same_layer and abs(one[0] - other[0]) <= reach and abs(one[1] - other[1]) <= reach


@compiled
def _start(effort: Effort, ranking: Array, walkers: Array) -> int:
    """Put a walker on each of the best seeds that has no better neighbour. Returns how many there are."""
    seeds, count = effort.seeds, 0
    for i in range(len(ranking) - 1):
        if count == len(walkers) or not ranking[i, 0] < effort.margins[0] * ranking[0, 0]:
            break
        seed, j = seeds[int(ranking[i, 1])], 0
        while j < i and not _are_near(seed, seeds[int(ranking[j, 1])], effort.nearby):
            j += 1
        if j == i:
            _copy(seed, walkers[count])
            walkers[count, FACTOR], walkers[count, LENGTH] = ranking[i, 0], seed[1] - seed[0]
            count += 1
    return count


@compiled
def _rank(ranking: Array, factor: float, seed: int) -> None:
    """Insert a seed among the best so far. The last row is spare."""
    i = len(ranking) - 1
    while i > 0 and ranking[i - 1, 0] > factor:
        ranking[i, 0], ranking[i, 1] = ranking[i - 1, 0], ranking[i - 1, 1]
        i -= 1
    ranking[i, 0], ranking[i, 1] = factor, seed


@exported
def find_critical(slope: Slope, ranking: Array, walkers: Array, spare: Array, found: Array) -> float:
    """The least factor of safety of one sample; `found` gets its plane.

    The walkers race: after each halving of the step, those far behind the best or right beside it drop out.
    """
    ground, conditions, rules, effort, scratch = slope
    for i in range(len(ranking)):
        ranking[i, 0] = math.inf
    for i in range(len(effort.seeds)):
        factor = factor_of_safety(ground, conditions, rules, _plane(effort.planes[i]), effort.seed_slices, scratch)
        if factor < effort.margins[0] * ranking[0, 0]:
            _rank(ranking, factor, i)
    count, best = _start(effort, ranking, walkers), 0
    if not count:
        return math.inf
    for i in range(count):
        plane = plane_at(ground, rules, walkers[i], scratch)
        walkers[i, FACTOR] = factor_of_safety(ground, conditions, rules, plane, effort.walk_slices, scratch)
    for halvings in range(len(effort.margins) - 1):
        for i in range(count):
            if walkers[i, FACTOR] < math.inf:
                _descend(slope, walkers[i], 0.5**halvings, spare)
                best = i if walkers[i, FACTOR] < walkers[best, FACTOR] else best
        for i in range(count):
            behind = walkers[i, FACTOR] > effort.margins[halvings + 1] * walkers[best, FACTOR]
            if i != best and (behind or _are_near(walkers[i], walkers[best], 0.2 * effort.nearby * 0.5**halvings)):
                walkers[i, FACTOR] = math.inf
    plane = plane_at(ground, rules, walkers[best], scratch)
    _store(plane, found)
    return factor_of_safety(ground, conditions, rules, plane, effort.slices, scratch)


@exported
def lay_out(ground: Ground, rules: Rules, scratch: Scratch, positions: Array, planes: Array, depths: Array) -> None:
    """Fill in the plane at each position, NaN where there is none; and its depth as a share of its length."""
    for i in range(len(positions)):
        _store(plane_at(ground, rules, positions[i], scratch), planes[i])
        depths[i] = depth_at(positions[i], scratch) / (positions[i, 1] - positions[i, 0] if rules.uplift_van else 2)


@exported
def solve_given(
    ground: Ground, conditions: Conditions, rules: Rules, scratch: Scratch, slices: int, planes: Array, factors: Array
) -> None:
    """Fill in the ends and the factors of planes that are given by their centres and tangent levels."""
    for i in range(len(planes)):
        plane = with_ends(ground, rules, _plane(planes[i]), scratch)
        planes[i, 5], planes[i, 6] = plane.entry, plane.exit
        factors[i] = factor_of_safety(ground, conditions, rules, plane, slices, scratch)


@exported
def is_admissible(ground: Ground, rules: Rules, scratch: Scratch, plane: Array) -> bool:
    return not is_barred(ground, with_ends(ground, rules, _plane(plane), scratch), scratch)


@exported
def probe(ground: Ground, conditions: Conditions, stage: int, x: float, z: float) -> tuple[float, float, float]:
    """The effective stress at a point; and on its vertical the phreatic level and the level of free water."""
    at = vertical_at(ground, x, strip_of(ground, x))
    table, free = water_levels(ground, conditions, stage, at)
    return stress_at(ground, conditions, stage, at, z, 0.0).effective, table, free
