"""How the load is spread over the height of the door: Van Beurden and Robben (1987), section 6.2."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliab import InputError, Problem, Result
from reliab.extend import Array
from reliab_limit_states.door.loads import BOTTOM_LEVEL, depth_below
from reliab_limit_states.door.mechanism import lock_door
from reliab_limit_states.door.wave_force import WATER_WEIGHT, pressure_profile, profile_integral, wave_number


@dataclass(frozen=True, eq=False)
class PressureDiagram:
    """Net pressures on the door towards the chamber, in kN/m² (drukdiagram).

    Attributes:
        levels: Where they act, in m+NAP.
        head: Of the difference in water level (P_stat).
        wave: Of the significant wave (P_golf).
        total: Of the head and the largest wave together (P_extr).
    """

    levels: Array
    head: Array
    wave: Array
    total: Array


def pressure_diagram(problem: Problem, result: Result, levels: ArrayLike | None = None) -> PressureDiagram:
    """The pressures at the design point of a `lock-door` problem. They integrate to its forces.

    The wave pressure has the shape of a wave with the peak period: cosh(k z) up to the still water level,
    and from there a straight line to zero at the wave's crest.

    Args:
        levels: In m+NAP. By default from the bottom to the top of the door, with every bend among them.
    """
    if problem.limit_state.function is not lock_door:
        raise InputError(f"a pressure diagram needs the limit state 'lock-door', not '{problem.limit_state.name}'.")
    if result.design_point is None:
        raise InputError("this result has no design point to draw the pressures at. Solve with 'form'.")
    row = {name: np.array([value]) for name, value in result.design_point.items()}
    inputs = {**problem.limit_state.defaults, **problem.arguments(row)}
    state = {name: np.ravel(value)[0] for name, value in (inputs | lock_door(**inputs)[1]).items()}

    depth, chamber_depth, door_height = (
        depth_below(state[name]) for name in ("water_level", "chamber_level", "door_level")
    )
    crest = max(state["wave_height_at_door"] * (1 + state["reflection_coefficient"]) / 2, 1e-9)
    if levels is None:
        bends = np.minimum([chamber_depth, depth, depth + crest], door_height)
        levels = np.union1d(np.linspace(0.0, door_height, 101), bends) + BOTTOM_LEVEL
    levels = np.array(levels, dtype=float)
    height = levels - BOTTOM_LEVEL
    if not np.all((height >= 0) & (height <= door_height + 1e-9)):
        raise InputError(f"the levels must lie on the door, from {BOTTOM_LEVEL:g} to {state['door_level']:g} m+NAP.")

    k = wave_number(1 / state["peak_period"], depth)
    shape = pressure_profile(k, depth, np.minimum(height, depth)) * np.clip(1 - (height - depth) / crest, 0, 1)
    reached = np.clip(door_height - depth, 0, crest)
    area = profile_integral(k, depth, door_height) + reached * (1 - reached / (2 * crest))
    wave = state["significant_wave_force"] * shape / area
    head = WATER_WEIGHT * (np.maximum(depth - height, 0) - np.maximum(chamber_depth - height, 0))
    return PressureDiagram(levels, head, wave, head + state["extreme_wave_factor"] * wave)
