"""The profile as given waves meet it: its representative slope, its roughness and the effect of its berms."""

from __future__ import annotations

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from reliab.extend import Array
from reliab_limit_states.waves.attack import Attack
from reliab_limit_states.waves.formulas import Values
from reliab_limit_states.waves.profile import Berm, Profile

LEAST_BERM_FACTOR = 0.6
WIDEST_BERM = 0.25  # wavelengths; a wider one begins to act as a foreshore
_FAR = 1e4  # m; how far the last slope is continued
_THIN = 1e-7  # m; keeps a ratio over a vanishing stretch of slope defined


class _Slopes(NamedTuple):
    """The slopes alone, continued to the middle level of each berm, as horizontal distance against level."""

    levels: Array
    distance: Array

    def run(self, lower: Values, upper: Values) -> Any:
        return np.interp(upper, self.levels, self.distance) - np.interp(lower, self.levels, self.distance)


@lru_cache(maxsize=64)
def _slopes(profile: Profile) -> _Slopes:
    sloping = ~profile.is_berm
    levels = np.array(profile.points)[:, 1]
    for berm in profile.berms:
        levels[(levels >= berm.bottom) & (levels <= berm.top)] = berm.level
    levels = np.append(levels[:-1][sloping], levels[-1] + _FAR)
    runs = np.diff(levels) / profile.tangents[sloping]
    return _Slopes(levels, np.append(0, np.cumsum(runs)))


class _FlatBerm(NamedTuple):
    """A berm made horizontal, and narrowed towards its landward edge to a quarter wavelength."""

    drawn: Berm
    kept: Array  # the share of it that is left
    level: Array
    width: Array  # zero if it lies below the toe or above the top


class Face:
    """Lengths along the profile, element by element of an attack."""

    def __init__(self, profile: Profile, attack: Attack) -> None:
        self._attack = attack
        self._profile = profile
        self._slopes = _slopes(profile)
        self._berms = [self._flattened(berm) for berm in profile.berms]

    def tangent(self, run_up: Array) -> Array:
        """The mean slope, without berms, from 1.5 Hm0 below the water line up to the run-up."""
        water_level = self._attack.water_level
        lower, upper = self._window(water_level - 1.5 * self._attack.height, water_level + run_up)
        return (upper - lower) / self._run(lower, upper)

    def roughness(self, run_up: Array) -> Values:
        """γf, weighted by length from a quarter of the run-up below the water line to half of it above."""
        profile, water_level = self._profile, self._attack.water_level
        if np.ptp(profile.roughness) == 0:
            return float(np.min(profile.roughness))
        lower, upper = self._window(water_level - 0.25 * run_up, water_level + 0.5 * run_up)
        levels = np.array(profile.points)[:, 1]
        levels[-1] = np.inf
        total = weighted = np.zeros_like(lower)
        narrowed_bottom: dict[float, Values] = {
            drawn.bottom: 2 * level - drawn.top for drawn, _, level, _ in self._berms
        }
        for segment in np.flatnonzero(~profile.is_berm):
            bottom, top = float(levels[segment]), float(levels[segment + 1])
            length = _overlap(lower, upper, bottom, narrowed_bottom.get(top, top)) / profile.tangents[segment]
            total, weighted = total + length, weighted + np.asarray(profile.roughness)[segment] * length
        for (bottom, top, width, roughness), kept, _, _ in self._berms:
            if top > bottom:
                length = _overlap(lower, upper, narrowed_bottom[bottom], top) * width / (top - bottom)
            else:
                length = ((lower < top) & (top < upper)) * kept * width
            total, weighted = total + length, weighted + roughness * length
        return weighted / total

    def berm_factor(self, run_up: Array) -> Values:
        """γb = 1 − rB (1 − rdh): the berm's share of the length, times its nearness to the water line.

        Several berms act as one, by the rule that the results of Deltares' DikesOvertopping follow: their
        widths add up by nearness, each lengthens the others in the ratio of nearness, and the lengths are
        averaged by width times nearness squared.
        """
        if not self._berms:
            return 1.0
        height = self._attack.height
        level = np.array([berm.level for berm in self._berms])
        width = np.array([berm.width for berm in self._berms])
        length = self._length(*self._window(level - height, level + height))
        depth = self._attack.water_level - level
        reach = np.where(depth < 0, run_up, 2 * height) + _THIN
        nearness = (0.5 + 0.5 * np.cos(np.pi * np.minimum(np.abs(depth) / reach, 1))) * (width > 0)
        total_width = np.sum(nearness * width, axis=0)
        weighted_length = np.sum(nearness * width * (nearness * (length - width) + total_width), axis=0)
        weight = np.sum(width * nearness**2, axis=0)
        reduction = total_width * weight / (weighted_length + np.finfo(float).tiny)
        return np.maximum(1 - reduction, LEAST_BERM_FACTOR)

    def _flattened(self, berm: Berm) -> _FlatBerm:
        kept = np.minimum(WIDEST_BERM * self._attack.wavelength / berm.width, 1)
        present = (self._attack.toe < berm.level) & (berm.level < self._attack.top)
        width = berm.width - self._slopes.run(berm.bottom, berm.top)
        return _FlatBerm(berm, kept, berm.top - kept * (berm.top - berm.level), present * kept * width)

    def _window(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        lower = np.maximum(lower, self._attack.toe)
        return lower, np.maximum(np.minimum(upper, self._attack.top), lower + _THIN)

    def _run(self, lower: Array, upper: Array) -> Array:
        """The horizontal length of the slopes between two levels."""
        run = self._slopes.run(lower, upper)
        for drawn, _, level, _ in self._berms:
            if drawn.top > drawn.bottom:  # narrowing lifts such a berm, and the slope below it follows
                below = self._slopes.run(drawn.bottom, drawn.level)
                above = self._slopes.run(drawn.level, drawn.top)
                lifted = _overlap(lower, upper, drawn.level, level)
                run = run + lifted * (below - above) / (drawn.top - drawn.level)
        return run

    def _length(self, lower: Array, upper: Array) -> Array:
        """The same, with the berms."""
        length = self._run(lower, upper)
        for _, _, level, width in self._berms:
            length = length + ((lower <= level) & (level <= upper)) * width
        return length


def _overlap(lower: Array, upper: Array, bottom: Values, top: Values) -> Array:
    """The height that two ranges of levels share."""
    return np.maximum(np.minimum(upper, top) - np.maximum(lower, bottom), 0)
