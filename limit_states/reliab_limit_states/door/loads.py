"""The links of the chain from the storm at sea to the water at the door.

Van Beurden and Robben (1987), chapters 3 and 4 and appendix D.2. Levels are in m+NAP.
"""

import numpy as np

from reliab.extend import Array
from reliab_limit_states.door.wave_force import GRAVITY, WATER_WEIGHT

BOTTOM_LEVEL = -15.0  # m+NAP, at the door
DAM_LEVEL = 4.0  # m+NAP, the crest of the harbour dams
DAM_SLOPE = 0.5  # tangent

# The normal distributions of the report have tails without physical meaning. These floors keep the
# formulas defined there; each lies more than six standard deviations from the mean.
_LEAST_DEPTH = 0.01  # m
_LEAST_STEEPNESS = 1e-3
_LEAST_PERIOD = 1.0  # s, where the spectrum ends


def depth_below(level: Array | float) -> Array:
    """Height of a level above the bottom, in m."""
    return np.maximum(level - BOTTOM_LEVEL, _LEAST_DEPTH)


def wave_height_at_sea(sea_level: Array, error: Array) -> Array:
    """Hs = √(3.45 h − 7.67) + 5 + error, in m (section 3.6). Below NAP +2.22 m the surge adds nothing."""
    return np.maximum(np.sqrt(np.maximum(3.45 * sea_level - 7.67, 0.0)) + 5.0 + error, 0.0)


def period_from_steepness(wave_height: Array, steepness: Array) -> Array:
    """Tp = √(2π Hs/(g s)), in s (section 4.3.1)."""
    deep_water_length = wave_height / np.maximum(steepness, _LEAST_STEEPNESS)
    return np.maximum(np.sqrt(2 * np.pi / GRAVITY * deep_water_length), _LEAST_PERIOD)


def wave_height_behind_dam(wave_height: Array, peak_period: Array, water_level: Array) -> Array:
    """Hamer and Hamer's transmission, H (0.58 − 0.69 freeboard/run-up), in m (appendix A).

    The run-up is √(H L₀) tan α.
    """
    height_per_run_up = np.sqrt(2 * np.pi / GRAVITY * wave_height) / (peak_period * DAM_SLOPE)
    return np.maximum(0.58 * wave_height - 0.69 * (DAM_LEVEL - water_level) * height_per_run_up, 0.0)


def reflection_coefficient(depth: Array, door_height: Array) -> Array:
    """Three straight lines in the relative submergence of the door, joined smoothly (section 4.3.4)."""
    submergence = (depth - door_height) / depth
    past_first_bend = _smooth_step(submergence + 7.899e-3)
    past_second_bend = _smooth_step(submergence - 5.244e-2)
    return (
        (1 - past_first_bend)
        + past_first_bend * (1 - past_second_bend) * (0.95 - 6.333 * submergence)
        + past_second_bend * (0.66 - 0.8 * submergence)
    )


def _smooth_step(x: Array) -> Array:
    return np.arctan(75 * x) / np.pi + 0.5


def hydrostatic_force(depth: Array, door_height: Array) -> Array:
    """Force of still water on one side of the door, in kN/m (section 4.1)."""
    wetted = np.minimum(depth, door_height)
    return WATER_WEIGHT * wetted * (depth - wetted / 2)
