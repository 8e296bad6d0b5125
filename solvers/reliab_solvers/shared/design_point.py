"""The search for a design point: Rackwitz-Fiessler steps with a line search.

Replacing each variable by the normal one with the same tail at the current point, as AFDA does, is the same
as linearising in standard normal space. Every test here is on Z/|∇Z|, a distance, so the scale of Z is immaterial.

Differences over a tiny step tell nothing about a Z that is rounded or noisy. So a search that goes badly measures the
noise. If there is any, it starts again with central differences over a step that suits the noise, and is content
with the precision that the noise allows.

Source: Rackwitz and Fiessler, *Structural reliability under combined random load sequences*.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from reliab import Evaluator, StandardSpace
from reliab.extend import Array
from reliab_solvers.shared.noise import oblique, rounding, scatter

FARTHEST = 37.0
"""Φ(−u) underflows just beyond this."""
SAME_POINT = 0.3
"""Design points closer together than this count as one."""

_LONGEST_STEP, _LONGEST_LEAP = 6.0, 1.0
_FRACTIONS = 0.5 ** np.arange(1, 13).reshape(3, 4)  # of a step, tried four at a time
_SUFFICIENT_DECREASE = 0.2
_KINK_WIDTH = 2e-3
_KINK_GAIN = 0.01  # in β
_RIDGE = 1 + 1e-6  # keeps the extrapolation solvable where the moves are parallel
_SPENT, _KNOWN = "its evaluations are spent", "it leads to a known design point"
_NOISE_MARGIN = 4.0  # standard deviations, for the noise is only roughly known
_WIDEST_STEP = 0.5
_MOST_BLUR = 0.15  # beyond this, jumps are part of the mechanism
_MOST_MEASUREMENTS = 2


class Tangent:
    """Z linearised at u. Where Z is flat or undefined, the slope is 0 and there is no plane.

    Attributes:
        distance: From u to the plane Z = 0; positive on the safe side.
        aim: The point of the plane that is nearest to the origin, at distance `beta`.
        move: From u to `aim`.
        radius: From the origin to the point of the plane that is nearest to u.
        off_line: How far u lies from the line along the gradient through the origin.
    """

    __slots__ = ("aim", "alpha", "beta", "distance", "move", "off_line", "radius", "slope", "u", "z")

    def __init__(self, u: Array, z: float, slope: float, alpha: Array) -> None:
        self.u, self.z, self.slope, self.alpha = u, z, slope, alpha
        self.distance = z / slope if slope else math.inf
        self.beta = self.distance - float(alpha.dot(u))
        self.aim = alpha * -self.beta if slope else u
        self.move = self.aim - u
        moved = length(self.move)
        self.off_line = math.sqrt(max((moved - self.distance) * (moved + self.distance), 0)) if slope else math.inf
        self.radius = math.hypot(self.beta, self.off_line)


@dataclass
class Search:
    """How a search went. `fault` is empty if it ended on Z = 0 with u parallel to the gradient.

    `blur` is the noise of Z as a distance, and `stalled` says that no step gained any more.
    """

    steps: list[Tangent] = field(default_factory=list)
    fault: str = ""
    at_kink: bool = False
    stalled: bool = False
    blur: float = 0.0

    @property
    def end(self) -> Tangent:
        return self.steps[-1]

    @property
    def point(self) -> Array:
        return self.end.aim

    @property
    def on_boundary(self) -> bool:
        return bool(self.steps) and self.end.slope > 0 and abs(self.end.distance) < 0.02 + _NOISE_MARGIN * self.blur


@cache
def stencil(dimension: int, step: float) -> Array:
    return step * np.vstack([np.zeros(dimension), np.eye(dimension)])


def length(vector: Array) -> float:
    return math.sqrt(vector.dot(vector))


@dataclass
class Searcher:
    """Searches in one space. `noise` is the standard deviation of the noise in Z, once that has been measured.

    Rounding as fine as the step bends the gradient without upsetting the search. A `wary` one measures in any case.
    """

    space: StandardSpace
    max_iterations: int = 100
    tolerance: float = 1e-4
    step: float = 1e-5
    wary: bool = False
    noise: float = field(default=0.0, init=False)
    _slope: float = field(default=0.0, init=False)
    _measurements: int = field(default=0, init=False)

    @property
    def _blur(self) -> float:
        return self.noise / self._slope if self._slope else 0.0

    @property
    def wide_step(self) -> float:
        """At which a central difference errs as much by the noise as by the third derivative."""
        return max(min((8 * self._blur) ** (1 / 3) or _WIDEST_STEP, _WIDEST_STEP), self.step)

    def tangent(self, u: Array) -> Tangent:
        if self.noise:
            offsets = stencil(len(u), 1.0) * (step := self.wide_step)
            z = self.space(u + np.vstack([offsets, -offsets[1:]]))
            change = (z[1 : len(u) + 1] - z[len(u) + 1 :]) / 2
        else:
            z = self.space(u + stencil(len(u), step := self.step))
            change = z[1:] - z[0]
        size = math.hypot(*change.tolist())  # which neither overflows nor underflows
        if not 0 < size < Evaluator.UNDEFINED / 4:
            return Tangent(u, float(z[0]), 0.0, np.zeros(len(u)))
        self._slope = size / step
        return Tangent(u, float(z[0]), self._slope, change / size)

    def run(self, start: Array, known: Sequence[Array] = ()) -> Search:
        """Search from `start`; give up on coming near a `known` design point."""
        self.prepare(start)
        search = self._run(start, known)
        suspect = (self.wary and not self._measurements) or _went_badly(search)
        if not self.noise and search.fault not in (_SPENT, _KNOWN) and self.finds_noise(search.end, suspect):
            again = self._run(start, known)
            if again.blur < _MOST_BLUR and (again.on_boundary or not search.on_boundary or again.fault == _KNOWN):
                return again
            self.noise = 0.0
        return search

    def prepare(self, start: Array) -> None:
        """Where Z is costly, measuring the noise first is cheaper than a search that founders on it."""
        if self.space.limit_state.costly and not (self._measurements or self.noise):
            self._measurements, self.noise = 1, scatter(self.space, start) or 0.0

    def finds_noise(self, at: Tangent, suspect: bool) -> bool:
        """Measure the noise if there is reason to: a `suspect` search, or a variable that seems to do nothing."""
        if self._measurements >= _MOST_MEASUREMENTS or self.noise or not (suspect or not at.alpha.all()):
            return False
        if self.space.remaining < 10 * (len(at.u) + 4) or abs(at.z) >= Evaluator.UNDEFINED:
            return False
        self._measurements += 1
        noise = scatter(self.space, at.u) if suspect else None
        if not noise and not at.alpha.all():
            noise = rounding(self.space, at.u, at.z, at.alpha == 0)
        self.noise, self._slope = noise or 0.0, 0.0
        return bool(noise)

    def _has_arrived(self, here: Tangent) -> bool:
        blur = _NOISE_MARGIN * self.noise / here.slope
        askew = blur and blur / self.wide_step * length(here.u) * math.sqrt(len(here.u)) / 2
        return abs(here.distance) < self.tolerance + blur and here.off_line < 10 * self.tolerance + askew

    def _run(self, start: Array, known: Sequence[Array]) -> Search:
        search = Search([self._first(start)])
        for _ in range(self.max_iterations):
            here = search.end
            if not here.slope:
                search.fault = (
                    "Z is undefined there" if abs(here.z) >= Evaluator.UNDEFINED else "Z is flat or undefined there"
                )
                return search
            move, off_line = here.move, here.off_line
            search.blur = self.noise / here.slope
            if self._has_arrived(here):
                return search
            if known and any(length(search.point - point) < SAME_POINT for point in known):
                search.fault = _KNOWN
            elif self.space.remaining < 4 * (len(start) + 4):
                search.fault = _SPENT
            elif length(here.u) > FARTHEST:
                search.fault = f"it found no failure boundary within β = {FARTHEST:g}"
            elif self._leap(search) or self._advance(search, move * min(1, _LONGEST_STEP / length(move))):
                continue
            elif not search.at_kink and not (abs(here.distance) < 10 * self.tolerance and off_line < 0.03):
                search.fault = (
                    "it stalled with u off the gradient" if search.on_boundary else "it stalled short of Z = 0"
                )
            search.stalled = True
            return search
        search.fault = f"it did not settle in {self.max_iterations} iterations"
        return search

    def _first(self, start: Array) -> Tangent:
        """The tangent at the start or, where that is a saddle or a plateau, beside it."""
        first = self.tangent(start)
        for distance in (0.5, -0.5):
            if first.slope and abs(first.distance) < 1e3:
                break
            other = self.tangent(start + distance * oblique(len(start)))
            first = other if other.slope else first
        return first

    def _leap(self, search: Search) -> bool:
        """On a curved boundary the steps zigzag or creep. Extrapolate the last three to their limit (Anderson)."""
        if len(search.steps) < 4 or abs(search.end.distance) > 0.2:
            return False
        first, second, last = search.steps[-3:]
        one, two = first.move - last.move, second.move - last.move
        a, b, c = float(one.dot(one)) * _RIDGE, float(one.dot(two)), float(two.dot(two)) * _RIDGE
        if not a * c > b * b:
            return False
        p, q = float(one.dot(last.move)) / (a * c - b * b), float(two.dot(last.move)) / (a * c - b * b)
        shift = (first.aim - last.aim) * (b * q - c * p) + (second.aim - last.aim) * (b * p - a * q)
        if length(shift) > _LONGEST_LEAP:
            return False
        there = self.tangent(last.aim + shift)
        if not there.slope or there.radius > search.end.radius + self.tolerance:
            return False
        if length(there.move) > 0.7 * length(last.move):
            return False
        search.steps.append(there)
        return True

    def _advance(self, search: Search, move: Array) -> bool:
        """Take the move, or as much of it as brings both |u| and |Z| down. False if nothing does."""
        here = search.end
        whole = self.tangent(here.u + move)
        weight = 1.5 * max(length(here.u), length(whole.u), 0.1)

        def merit(u: Array, z: float) -> float:
            return float(u.dot(u)) / 2 + weight * abs(z) / here.slope

        present, side = merit(here.u, here.z), (here.z > 0) - (here.z < 0)
        present += weight * _NOISE_MARGIN * self.noise / here.slope
        descent = _SUFFICIENT_DECREASE * (float(here.u.dot(move)) + weight * side * float(here.alpha.dot(move)))
        if whole.slope and merit(whole.u, whole.z) <= present + descent:
            search.steps.append(whole)
            return True
        fraction, best = 0.0, present
        for fractions in _FRACTIONS:
            trials = here.u + fractions[:, None] * move
            merits = np.array(list(map(merit, trials, self.space(trials).tolist())))
            if np.any(merits <= present + fractions * descent):
                fraction, best = fractions[merits.argmin()], merits.min()
                break
        if fraction < 0.2 and (corner := self._corner(here.u + fraction * move, move, fraction)) is not None:
            beside = self.tangent(corner.u)
            gains = merit(beside.u, beside.z) < best or abs(beside.z) < abs(here.z) / 10
            if length(corner.u - here.u) > _KINK_GAIN and beside.slope and gains:
                search.steps.append(beside)
                return True
            # Along a curved ridge the corner overshoots, but it does show how little β can still change.
            if abs(here.distance) < _KINK_GAIN and abs(length(corner.u) - length(here.u)) < _KINK_GAIN:
                search.steps.append(corner)
                search.at_kink = True
                return False
        if fraction:
            search.steps.append(self.tangent(here.u + fraction * move))
        return bool(fraction)

    def _corner(self, u: Array, move: Array, fraction: float) -> Tangent | None:
        """Where the tangent planes on either side of a kink meet nearest to the origin."""
        margin = _KINK_WIDTH * move / length(move)
        before, after = self.tangent(u - margin), self.tangent(u + fraction * move + margin)
        if not (before.slope and after.slope) or abs(cosine := before.alpha @ after.alpha) > 0.9999:
            return None
        shares = np.array([before.beta - cosine * after.beta, after.beta - cosine * before.beta]) / (1 - cosine**2)
        if shares[0] * shares[1] <= 0:
            return None
        corner = -(shares[0] * before.alpha + shares[1] * after.alpha)
        return Tangent(corner, 0.0, before.slope, -np.sign(shares[0]) * corner / length(corner))


def _went_badly(search: Search) -> bool:
    """Whether it failed or stalled, or its last gradient does not explain how Z changed on its last step."""
    if search.fault or search.stalled or len(search.steps) < 2:
        return True
    before, end = search.steps[-2:]
    expected = end.slope * float(end.alpha.dot(end.u - before.u))
    return abs(end.z - before.z - expected) > 0.5 * end.slope * length(end.u - before.u)
