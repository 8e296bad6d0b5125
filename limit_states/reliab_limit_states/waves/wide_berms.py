"""Berms so wide that they act as a foreshore, in part or wholly (TAW 2002, section 2.2)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from reliab.extend import Array, Mask
from reliab_limit_states.waves.attack import Attack
from reliab_limit_states.waves.face import WIDEST_BERM
from reliab_limit_states.waves.profile import Dike
from reliab_limit_states.waves.roots import Indices

FORESHORE_HEIGHT_PER_DEPTH = 0.5  # the largest Hm0 that crosses a berm as wide as a wavelength


class View(NamedTuple):
    """The attack on what is left of a profile between its foreshores."""

    attack: Attack
    stopped: Mask | bool  # whether the waves end at a dry foreshore, which is then the attack's top


def views(profile: Dike, attack: Attack) -> tuple[View, View, Array, Indices]:
    """The two readings of a profile between which a result is interpolated.

    A berm of a wavelength or more is a foreshore in both. One from a quarter to a whole wavelength is a berm in
    the first and a foreshore in the second, whose share grows from 0 to 1 with the mean width of such berms.
    The second reading and its share are for the elements at `indices`, which have such a berm.
    """
    if not profile.berms:
        return View(attack, False), View(attack, False), np.empty(0), np.empty(0, dtype=np.intp)
    total, count = np.zeros_like(attack.height), np.zeros_like(attack.height)
    for berm in profile.berms:
        lengths = berm.width / attack.wavelength
        between = (lengths > WIDEST_BERM) & (lengths < 1) & (berm.level < attack.top)
        total, count = total + between * lengths, count + between
    indices = np.flatnonzero(count)
    share = (total[indices] / count[indices] - WIDEST_BERM) / (1 - WIDEST_BERM)
    return _cut(profile, attack, 1.0), _cut(profile, attack.take(indices), WIDEST_BERM), share, indices


def _cut(profile: Dike, attack: Attack, narrowest: float) -> View:
    """Waves stop at a dry foreshore, and cross a submerged one no higher than half its depth."""
    toe, top, height = attack.toe, attack.top, attack.height
    for berm in profile.berms:
        wide = (berm.width >= narrowest * attack.wavelength) & (berm.level < attack.top)
        depth = attack.water_level - berm.top
        end = np.where(attack.water_level < berm.bottom, berm.level, attack.water_level)
        top = np.where(wide & (depth <= 0), np.minimum(top, end), top)
        toe = np.where(wide & (depth > 0), berm.top, toe)
        height = np.where(wide & (depth > 0), np.minimum(height, FORESHORE_HEIGHT_PER_DEPTH * depth), height)
    return View(replace(attack, toe=toe, top=top, height=height), top < attack.top)
