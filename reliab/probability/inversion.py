"""Any distribution, from its distribution function alone.

A library's quantiles stop at a probability of about 1e-14, and some are plainly wrong. So none is trusted. Each tail is
surveyed once, which shows how far it is sound, and a quantile is then the root of the distribution function between
two points of that survey.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from reliab.base.errors import InputError
from reliab.base.values import Array
from reliab.probability.marginals import TwoTails

Tail = Callable[[Array], Array]

_FARTHEST = 11.0  # the u up to which a tail is surveyed
_SPACING = 0.125  # in u, between the points of a survey
_MOST_HALVINGS = 60
_MOST_POINTS = 20_000
_MOST_ITERATIONS = 60
_PRECISION = 1e-11  # in u
_NOISE_MARGIN = 300  # a tail counts down to this many times the least probability that it can tell from 0
_AT_REST = 1e-3  # of the spread, over the last unit of u: a tail that moves less has met its true end


def _distance(probability: Array) -> Array:
    """|u| for the probability of a tail; large but finite where that is 0."""
    return -ndtri(np.clip(np.nan_to_num(probability), 1e-300, 1 - 1e-16))


@dataclass(frozen=True, eq=False)
class _Survey:
    """One tail, from the centre outwards.

    Attributes:
        x, distance: Its points, and the |u| at each.
        reach: The |u| up to which it is sound; infinite if that is as far as it goes, or as any solver does.
        end: The value that it cannot pass.
        atoms: For each stretch between two points, the one value that it stands for; else NaN.
    """

    tail: Tail
    x: Array
    distance: Array
    reach: float
    end: float
    atoms: Array

    def quantile(self, distance: Array) -> Array:
        """By the Illinois method (Dowell and Jarratt, *A modified regula falsi method*), all points at once."""
        cell = np.clip(np.searchsorted(self.distance, distance), 1, len(self.x) - 1)
        inside = distance <= self.distance[-1]
        x = np.where(inside, self.atoms[cell - 1], self._continued(distance))
        rows = np.flatnonzero(inside & np.isnan(x))
        cell, target = cell[rows], distance[rows]
        old, new = self.x[cell - 1], self.x[cell]
        old_miss, new_miss = self.distance[cell - 1] - target, self.distance[cell] - target
        for _ in range(_MOST_ITERATIONS):
            x[rows] = new
            busy = (np.abs(new_miss) > _PRECISION) & (np.abs(new - old) > 1e-13 * np.abs(new)) & (old_miss != new_miss)
            rows, target, old, new, old_miss, new_miss = (a[busy] for a in (rows, target, old, new, old_miss, new_miss))
            if not rows.size:
                break
            trial = new - (new - old) * new_miss / (new_miss - old_miss)
            miss = _distance(self.tail(trial)) - target
            crossed = miss * new_miss < 0
            old, old_miss = np.where(crossed, new, old), np.where(crossed, new_miss, old_miss / 2)
            new, new_miss = trial, miss
        return x

    def _continued(self, distance: Array) -> Array:
        """Beyond the survey the tail is taken as exponential, so that a search still feels a slope."""
        before = min(np.searchsorted(self.distance, self.distance[-1] - 0.5), len(self.x) - 2)
        slope = (self.x[-1] - self.x[before]) / max(self.distance[-1] ** 2 - self.distance[before] ** 2, 1.0)
        return np.clip(
            self.x[-1] + slope * (distance**2 - self.distance[-1] ** 2),
            min(self.x[-1], self.end),
            max(self.x[-1], self.end),
        )


def _surveyed(tail: Tail, start: float, step: float, end: float, has_atoms: bool) -> _Survey:
    """Points at doubling steps from `start`, with more between any that lie far apart in u."""
    x = np.array([start])
    for powers in np.split(np.arange(720.0), 90):
        x = np.append(x, np.clip(start + step * 2 ** (powers / 2 - 1), min(start, end), max(start, end)))
        if x[-1] == end or _distance(tail(x[-1:]))[0] > _FARTHEST:
            break
    near_end = end + (start - end) * 0.25 ** np.arange(1, 120) if np.isfinite(end) else x[:0]
    x = np.sign(step) * np.unique(np.sign(step) * np.append(x, near_end))
    probability = tail(x)
    for _ in range(_MOST_HALVINGS):
        distance, middle = _distance(probability), (x[1:] + x[:-1]) / 2
        wide = (np.diff(distance) > _SPACING) & (distance[1:] >= 0) & (np.maximum.accumulate(distance)[:-1] < _FARTHEST)
        cells = np.flatnonzero(wide & (middle != x[1:]) & (middle != x[:-1]))
        if not cells.size or len(x) > _MOST_POINTS:
            break
        x, probability = np.insert(x, cells + 1, middle[cells]), np.insert(probability, cells + 1, tail(middle[cells]))
    half = min(int(np.append(probability < 0.5, True).argmax()), len(x) - 1) - 1
    return _sound_part(tail, x[half:], np.nan_to_num(probability[half:]), abs(step), end, has_atoms)


def _sound_part(tail: Tail, x: Array, probability: Array, spread: float, end: float, has_atoms: bool) -> _Survey:
    """The survey up to where the tail stops falling smoothly: it is cut off, rounded to 0, or drowned in noise."""
    distance = _distance(probability)
    rises = np.diff(probability) > 1e-6 * probability[:-1]
    jumps = (np.diff(distance) > 2 * _SPACING) & (not has_atoms or probability[1:] <= 0)
    last = int(np.append(rises | jumps | (distance[:-1] > _FARTHEST), True).argmax())
    resting = abs(x[last] - np.interp(distance[last] - 1, distance[: last + 1], x[: last + 1])) <= _AT_REST * spread
    if distance[last] > _FARTHEST or resting or (has_atoms and abs(x[last] - end) <= 1e-9 * spread):
        reach = np.inf
    else:
        floor = max(probability[last:].max(), 1e-300)
        reach = float(_distance(np.array(floor * (_NOISE_MARGIN if floor < 1e-12 or rises[last:].any() else 1))))
        last = int(np.searchsorted(np.maximum.accumulate(distance[: last + 1]), reach, side="right")) - 1
    if last < 1 or reach < 3:
        raise InputError(
            f"its distribution function jumps or turns back near {x[max(last, 0)]:.6g}, so its probabilities cannot be "
            "trusted. Mend it, or describe the variable by another distribution."
        )
    x = x[: last + 1]
    # Halving has closed in on any single value that has a probability, and rounding restores it.
    digits = 11 - int(np.log10(spread))
    atoms = np.where(has_atoms & (np.abs(np.diff(x)) < 10.0 ** -(digits + 1)), x[1:].round(digits) + 0.0, np.nan)
    return _Survey(tail, x, np.maximum.accumulate(distance[: last + 1]), reach, end, atoms)


class Inverted(TwoTails):
    """A distribution of which only the probabilities of the two tails are used.

    Args:
        name: Of its family, for reports.
        below, above: P(X ≤ x) and P(X > x), on arrays.
        centre: Two values that lie on either side of the median, such as the library's own 10% and 90% quantiles.
        ends: Of its range; infinite where it has none.
        has_atoms: Whether single values may have a probability.
    """

    def __init__(
        self, name: str, below: Tail, above: Tail, centre: Array, ends: tuple[float, float], has_atoms: bool = False
    ) -> None:
        self.name, self._tails = name, (below, above)
        spread = float(centre[1] - centre[0]) or 1e-3 * (abs(centre[0]) or 1.0)
        first, last = centre[0] - spread / 8, centre[1] + spread / 8
        with np.errstate(all="ignore"):
            low, high = below(np.array([first, last])), above(np.array([first, last]))
            if not (low[0] < 0.5 < low[1] and np.allclose(low + high, 1, atol=1e-4)):
                raise InputError(
                    "its quantiles and its distribution function contradict each other. Mend it, or describe the "
                    "variable by another distribution."
                )
            self._surveys = (
                _surveyed(below, min(last, ends[1]), -spread, ends[0], has_atoms),
                _surveyed(above, first if has_atoms else max(first, ends[0]), spread, ends[1], has_atoms),
            )
        self.reach = (self._surveys[0].reach, self._surveys[1].reach)

    def trusted_to(self, reach: float) -> Self:
        """Shorten the reach of any tail that has not come to its end by then."""
        moves = np.diff(self.from_standard(np.array([-reach, 1 - reach, -1, 1, reach - 1, reach])))
        lower, upper = np.where(moves[[0, -1]] > _AT_REST * moves[2], reach, np.inf)
        self.reach = (min(self.reach[0], float(lower)), min(self.reach[1], float(upper)))
        return self

    def __repr__(self) -> str:
        return self.name

    def tail(self, x: Array, upper: bool) -> Array:
        with np.errstate(all="ignore"):
            return self._tails[upper](np.ravel(x)).reshape(np.shape(x)) if np.size(x) else x

    def quantile(self, tail: Array, upper: bool) -> Array:
        with np.errstate(all="ignore"):
            return self._surveys[upper].quantile(-ndtri(tail))
