"""The waves that reach the slope."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliab.extend import Array
from reliab.water.local import GRAVITY, PEAK_PER_SPECTRAL_PERIOD
from reliab_limit_states.waves.formulas import Coefficients, Values
from reliab_limit_states.waves.profile import Dike
from reliab_limit_states.waves.roots import Indices

FULL_ATTACK, NO_ATTACK = 80.0, 110.0  # degrees from the normal between which the waves fade out
CALM = 1e-12  # m; stands in for a wave of no height or no length, so that no formula divides by zero


@dataclass(frozen=True)
class Attack:
    """Waves on the part of a profile between `toe` and `top`. The arrays are equally long."""

    water_level: Array
    height: Array
    wavelength: Array  # in deep water
    angle: Array  # to the normal, at most 80°
    toe: Array
    top: Array
    coefficients: Coefficients

    @classmethod
    def on(cls, profile: Dike, loads: Sequence[Array], coefficients: Coefficients) -> Attack:
        """Waves no higher than the water at the toe is deep, which fade out as they turn offshore.

        `loads` holds the water level and the height, period and direction of the waves.
        """
        water_level, height, period, direction = loads
        angle = angle_of_attack(direction, profile.normal)
        onshore = np.clip((NO_ATTACK - angle) / (NO_ATTACK - FULL_ATTACK), 0, 1)
        wavelength = GRAVITY / (2 * np.pi) * np.maximum(period, 0) ** 2 * onshore
        height = np.minimum(height, water_level - profile.toe_level) * onshore
        return cls(
            water_level,
            np.maximum(height * np.sign(wavelength), CALM),
            np.maximum(wavelength, CALM),
            np.minimum(angle, FULL_ATTACK),
            np.broadcast_to(profile.toe_level, angle.shape),
            np.broadcast_to(np.inf, angle.shape),
            coefficients,
        )

    def up_to(self, crest_level: Array) -> Attack:
        """The same on the profile cut off at a crest, or at the water line if that is higher."""
        return replace(self, top=np.maximum(crest_level, self.water_level))

    def take(self, indices: Indices) -> Attack:
        """The same for some of the elements; `indices` increase."""
        if len(indices) == len(self.height):
            return self
        coefficients = replace(self.coefficients, **_arrays_at(self.coefficients, indices))
        return replace(self, **_arrays_at(self, indices), coefficients=coefficients)


def at_toe(profile: Dike, loads: Sequence[Array], coefficients: Coefficients) -> Sequence[Array]:
    """The water level and the height, period and direction of the waves, behind any dam and foreshore."""
    if profile.approach is None:
        return loads
    water_level, height, period, direction = loads
    peak_period = period if coefficients.peak_period_model else PEAK_PER_SPECTRAL_PERIOD * period
    height, angle = profile.approach.at_toe(water_level, height, peak_period, direction - profile.normal)
    return water_level, height, period, profile.normal + angle


def angle_of_attack(wave_direction: Array, normal: Values) -> Array:
    """β: the angle between the waves and the dike normal, from 0° to 180°."""
    turn = wave_direction - normal
    return np.abs(turn - 360 * np.rint(turn / 360))


def _arrays_at(record: Attack | Coefficients, indices: Indices) -> dict[str, Any]:
    return {name: value[indices] for name, value in vars(record).items() if np.ndim(value) == 1}
