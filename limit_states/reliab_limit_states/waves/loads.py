"""The 2% run-up, the overtopping discharge, and the crest level that a critical discharge asks for."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliab import InputError
from reliab.extend import Array
from reliab_limit_states.waves.attack import CALM, Attack, at_toe
from reliab_limit_states.waves.formulas import (
    DESIGN,
    Coefficients,
    log_discharge_scale,
    log_relative_discharge,
    relative_freeboard,
)
from reliab_limit_states.waves.influence import overtopping_influence, settled_run_up
from reliab_limit_states.waves.profile import Dike, PlainSlope, Profile
from reliab_limit_states.waves.roots import Indices, settle
from reliab_limit_states.waves.wide_berms import View, views

_NO_DISCHARGE = -700.0  # ln q where nothing comes over
_BLOCK = 8192  # elements at a time on a plain slope: the temporary arrays then stay in the processor's cache
_SEARCH_BLOCK = 65_536  # on a profile, where each block waits for its slowest search


def run_up_height(
    water_level: ArrayLike,
    wave_height: ArrayLike,
    wave_period: ArrayLike,
    wave_direction: ArrayLike,
    profile: Dike,
    crest_level: ArrayLike = np.inf,
    coefficients: Coefficients = DESIGN,
) -> Array:
    """z2%: the height in metres above the water level that 2% of the waves exceed on the slope.

    The period is Tm−1,0, or Tp if the coefficients are those of the peak-period model.

    z2% = factor · Hm0 γf γβ · min(1.65 γb ξ, 4 − 1.5/√ξ), with the breaker parameter ξ and influence factors γ.
    Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.

    Args:
        water_level: The still water level, in m+NAP.
        wave_height: The significant wave height Hm0 at the toe, in m.
        wave_period: Tm−1,0 in s; Tp with the coefficients of the peak-period model.
        wave_direction: Where the waves come from, in degrees from north.
        profile: A `PlainSlope` or a `Profile`.
        crest_level: In m+NAP, where the profile is cut off.
        coefficients: The empirical coefficients, such as `DESIGN` or `MEAN`.

    Examples:
        >>> print(run_up_height(3.0, 2.0, 5.0, 0.0, PlainSlope(slope=4)).round(2))
        3.9
    """

    def run_up(profile: Dike, attack: Attack, crest: Array) -> Array:
        return _run_up(profile, attack.up_to(crest))

    loads = water_level, wave_height, wave_period, wave_direction
    return _in_blocks(run_up, loads, crest_level, profile, coefficients)


def overtopping_discharge(
    water_level: ArrayLike,
    wave_height: ArrayLike,
    wave_period: ArrayLike,
    wave_direction: ArrayLike,
    profile: Dike,
    crest_level: ArrayLike,
    coefficients: Coefficients = DESIGN,
) -> Array:
    """The mean discharge in l/s/m over the profile, cut off at or continued to `crest_level`.

    The formulas hold up to a water level at the crest. Above it the discharge is NaN: that is overflow.

    Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.

    Args:
        water_level: The still water level, in m+NAP.
        wave_height: The significant wave height Hm0 at the toe, in m.
        wave_period: Tm−1,0 in s; Tp with the coefficients of the peak-period model.
        wave_direction: Where the waves come from, in degrees from north.
        profile: A `PlainSlope` or a `Profile`.
        crest_level: In m+NAP.
        coefficients: The empirical coefficients, such as `DESIGN` or `MEAN`.
    """

    def discharge(profile: Dike, attack: Attack, crest: Array) -> Array:
        log_discharge = _log_discharge(profile, attack.up_to(crest))
        discharge = np.where((attack.height <= CALM) | (log_discharge <= _NO_DISCHARGE), 0, np.exp(log_discharge))
        return np.where(crest < attack.water_level, np.nan, discharge)

    loads = water_level, wave_height, wave_period, wave_direction
    return _in_blocks(discharge, loads, crest_level, profile, coefficients)


def overtopping_level(
    water_level: ArrayLike,
    wave_height: ArrayLike,
    wave_period: ArrayLike,
    wave_direction: ArrayLike,
    profile: Dike,
    critical_discharge: ArrayLike = 1.0,
    coefficients: Coefficients = DESIGN,
) -> Array:
    """The load level (hydraulisch belastingniveau): the crest in m+NAP over which `critical_discharge` l/s/m comes.

    It is never below the water level.

    Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.

    Args:
        water_level: The still water level, in m+NAP.
        wave_height: The significant wave height Hm0 at the toe, in m.
        wave_period: Tm−1,0 in s; Tp with the coefficients of the peak-period model.
        wave_direction: Where the waves come from, in degrees from north.
        profile: A `PlainSlope` or a `Profile`.
        critical_discharge: In l/s/m.
        coefficients: The empirical coefficients, such as `DESIGN` or `MEAN`.
    """
    if np.ndim(critical_discharge) == 0 and not np.greater(critical_discharge, 0):
        raise InputError(f"the critical discharge is {critical_discharge!s}. Give a positive number of l/s/m.")
    loads = water_level, wave_height, wave_period, wave_direction
    return _in_blocks(_level, loads, np.log(critical_discharge), profile, coefficients)


def _in_blocks(
    compute: Callable[[Dike, Attack, Array], Array],
    loads: Sequence[ArrayLike],
    argument: ArrayLike,
    profile: Dike,
    coefficients: Coefficients,
) -> Array:
    """Broadcast the loads, a further argument and whatever else is an array, and compute block by block."""
    given = profile
    if isinstance(profile, Profile) and len(profile.points) == 2:
        roughness = float(np.min(profile.roughness))
        profile = PlainSlope(1 / profile.tangents[0], roughness, profile.toe_level, profile.normal)
    of_profile = _arrays_in(profile) if isinstance(profile, PlainSlope) else {}
    of_coefficients = _arrays_in(coefficients)
    operands = [*loads, argument, *of_profile.values(), *of_coefficients.values()]
    shape = np.broadcast_shapes(*map(np.shape, operands))
    columns = [np.broadcast_to(np.asarray(values, dtype=float), shape).reshape(-1) for values in operands]
    result = np.empty(math.prod(shape))
    step = _BLOCK if isinstance(profile, PlainSlope) else _SEARCH_BLOCK
    for start in range(0, result.size, step):
        block = (column[start : start + step] for column in columns)
        *some_loads, some_argument = islice(block, len(loads) + 1)
        some_profile = _with(profile, of_profile, block)
        attack = Attack.on(
            some_profile, at_toe(given, some_loads, coefficients), _with(coefficients, of_coefficients, block)
        )
        result[start : start + step] = compute(some_profile, attack, some_argument)
    return result.reshape(shape)


def _with(record: Any, names: Collection[str], columns: Iterator[Array]) -> Any:
    return replace(record, **{name: next(columns) for name in names}) if names else record


def _arrays_in(record: PlainSlope | Coefficients) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if np.ndim(value)}


def _run_up(profile: Dike, attack: Attack) -> Array:
    def of(view: View) -> Array:
        reach = np.where(view.stopped, view.attack.top - view.attack.water_level, np.inf)
        return np.minimum(settled_run_up(profile, view.attack), reach)

    as_berms, as_foreshores, share, indices = views(profile, attack)
    run_up = of(as_berms)
    if indices.size:
        run_up[indices] += share * (of(as_foreshores) - run_up[indices])
    return np.where(attack.height <= CALM, 0.0, run_up)


def _log_discharge(profile: Dike, attack: Attack) -> Array:
    """ln q over a crest at `attack.top`.

    TAW 2002 has no rule for a crest on a stretch flatter than 1:8; these follow DikesOvertopping. On a sloping berm,
    ln q is interpolated between the berm's two edges. On a steeper stretch, the slope below it is continued.
    """
    result = _log_discharge_over_slope(profile, attack)
    for bottom, top, below in profile.gentle_stretches:
        indices = np.flatnonzero((bottom < attack.top) & (attack.top <= top))
        if indices.size:
            result[indices] = _log_discharge_over_slope(below, attack.take(indices))
    for berm in profile.berms:
        indices = np.flatnonzero((berm.bottom < attack.top) & (attack.top < berm.top))
        if indices.size:
            some = attack.take(indices)
            low, high = np.maximum(berm.bottom, some.water_level), np.full(indices.size, berm.top)
            at_low, at_high = (_log_discharge_over_slope(profile, replace(some, top=top)) for top in (low, high))
            result[indices] = at_low + (some.top - low) / (high - low) * (at_high - at_low)
    return result


def _log_discharge_over_slope(profile: Dike, attack: Attack) -> Array:
    def of(view: View) -> Array:
        attack = view.attack
        freeboard = (attack.top - attack.water_level) / attack.height
        relative = log_relative_discharge(freeboard, overtopping_influence(profile, attack), attack.coefficients)
        return np.where(view.stopped, -np.inf, relative + log_discharge_scale(attack.height))

    as_berms, as_foreshores, share, indices = views(profile, attack)
    result = of(as_berms)
    if indices.size:
        result[indices] = np.logaddexp(np.log1p(-share) + result[indices], np.log(share) + of(as_foreshores))
    return np.maximum(result, _NO_DISCHARGE)


def _level(profile: Dike, attack: Attack, log_critical: Array) -> Array:
    influence = overtopping_influence(profile, attack)
    freeboard = relative_freeboard(log_critical - log_discharge_scale(attack.height), influence, attack.coefficients)
    level = attack.water_level + attack.height * np.maximum(freeboard, 0)
    if isinstance(profile, PlainSlope):
        return level

    # What lies above the crest has no influence, so on any other profile that level is a first guess.
    def shortfall(crest: Array, indices: Indices) -> Array:
        some = replace(attack.take(indices), top=crest)
        excess = _log_discharge(profile, some) - log_critical[indices]
        return np.maximum(excess * some.height / 3, some.water_level - crest)

    return settle(shortfall, level, attack.water_level - 1e-9)
