"""Bishop's simplified method: the factor of safety of many circles in many samples at once.

Moments about the centre balance, and so do the vertical forces on each slice:

    F = Σ (c + σ' tan φ) b / m_α  /  (Σ W sin α − M_water / R),    m_α = cos α + sin α tan φ / F

Undrained soil has c = s_u and φ = 0. Stresses are in kPa, unit weights in kN/m³.
"""

from typing import NamedTuple

import numpy as np

from reliab.extend import Array

from .circles import Slices
from .section import CrossSection

Value = Array | float  # one number for all samples, or one for each

LEAST_M_ALPHA = 0.2  # times cos α. Keeps the normal force finite where a base rises steeply to the exit.
TOLERANCE = 1e-6  # on the last Newton step, relative; the error left is about its square


class Shansep(NamedTuple):
    """Undrained strength s_u = S σ' OCR^m, with yield stress = daily effective stress + POP."""

    strength_ratio: Value  # S
    exponent: Value  # m
    pop: Value  # pre-overburden pressure


class Soil(NamedTuple):
    """Drained if it has only a friction, undrained if only SHANSEP; with both, drained where it is dry."""

    unit_weight: Value
    saturated_unit_weight: Value | None = None
    cohesion: Value = 0.0
    tan_friction: Value | None = None
    shansep: Shansep | None = None


class Conditions(NamedTuple):
    """Everything about a slope that may differ between samples."""

    soils: tuple[Soil, ...]
    water_level: Value | None = None  # outside, at the moment of the slide; None: no water anywhere
    remembered_level: Value = 0.0  # the outer level to which the phreatic line still stands
    phreatic_rise: Value = 0.0
    traffic_load: Value = 0.0
    water_unit_weight: Value = 9.81


def phreatic_levels(
    daily: Value | None, response: Value | None, water_level: Value, conditions: Conditions
) -> tuple[Value, Value]:
    """The phreatic line on an ordinary day and at the moment of the slide, before the surface cuts it off."""
    daily = water_level if daily is None else daily
    surplus = np.maximum(conditions.remembered_level - daily, 0)
    return daily, daily + (surplus if response is None else response * surplus) + conditions.phreatic_rise


def factor_of_safety(
    section: CrossSection, slices: Slices, conditions: Conditions, tolerance: float = TOLERANCE
) -> Array:
    """Infinite where nothing drives the soil towards the water. Conditions broadcast against circles."""
    soils, height, water_weight = conditions.soils, slices.depths[0], conditions.water_unit_weight
    wet: Value = 0.0  # the height of the soil under the phreatic line
    wet_share: Value = 0.0  # of the base
    daily_wet: Value = 0.0
    if conditions.water_level is not None:
        daily, phreatic = phreatic_levels(slices.daily_level, slices.response, conditions.water_level, conditions)
        head = phreatic - slices.base
        wet = _clip(head, height)
        if any(soil.shansep for soil in soils):
            daily_wet = _clip(daily - slices.base, height)
            wet_share = _clip(0.5 + head / (np.abs(slices.rise) + 1e-3), 1.0)

    dry_stress = _column_weight([soil.unit_weight for soil in soils], slices.depths)
    soil_stress = dry_stress + _saturation_weight(soils, slices, wet)
    # Water that stands on the slope adds as much to the pore pressure as to the total stress.
    effective_stress = np.maximum(soil_stress - water_weight * wet, 0)

    cohesion, tan_friction = _drained_strength(soils, slices, wet_share)
    if any(soil.shansep for soil in soils):
        daily_stress = dry_stress + _saturation_weight(soils, slices, daily_wet) - water_weight * daily_wet
        cohesion = cohesion + _undrained_strength(soils, slices, wet_share, effective_stress, daily_stress)

    if slices.traffic_share is not None:  # too brief to consolidate: it adds friction, but no s_u
        traffic = conditions.traffic_load * slices.traffic_share
        soil_stress, effective_stress = soil_stress + traffic, effective_stress + traffic

    return _solve(
        resistance=(cohesion + effective_stress * tan_friction) * slices.length,
        tilt=slices.rise / slices.width * tan_friction,
        driving=_driving_force(section, slices, soil_stress, conditions),
        tolerance=tolerance,
    )


def _clip(values: Array, upper: Value) -> Array:
    return np.minimum(np.maximum(values, 0), upper)


def _column_weight(unit_weights: list[Value], depths: tuple[Array, ...]) -> Array:
    """Σ unit weight × thickness, from the height of each layer's top above the base."""
    total = unit_weights[0] * depths[0]
    for above, weight, depth in zip(unit_weights, unit_weights[1:], depths[1:], strict=False):
        total = total + (weight - above) * depth
    return total


def _saturation_weight(soils: tuple[Soil, ...], slices: Slices, wet: Value) -> Value:
    """What a column weighs more for being saturated up to a height."""
    total: Value = 0.0
    for i, soil in enumerate(soils):
        if soil.saturated_unit_weight is not None:
            thickness = np.minimum(slices.depths[i], wet)
            if i + 1 < len(soils):
                thickness = thickness - np.minimum(slices.depths[i + 1], wet)
            total = total + (soil.saturated_unit_weight - soil.unit_weight) * thickness
    return total


def _drained_strength(soils: tuple[Soil, ...], slices: Slices, wet_share: Value) -> tuple[Value, Value]:
    """c and tan φ, each weighted by the drained share of the base."""
    cohesion: Value = 0.0
    tan_friction: Value = 0.0
    for soil, share in zip(soils, slices.shares, strict=True):
        if soil.tan_friction is not None:
            drained = share * (1 - wet_share) if soil.shansep else share
            tan_friction = tan_friction + drained * soil.tan_friction
            if np.any(soil.cohesion):
                cohesion = cohesion + drained * soil.cohesion
    return cohesion, tan_friction


def _undrained_strength(
    soils: tuple[Soil, ...], slices: Slices, wet_share: Value, effective_stress: Array, daily_stress: Array
) -> Array:
    """s_u, weighted by the undrained share of the base."""
    total: Value = 1e-12
    ratio: Value = 0.0
    exponent: Value = 0.0
    pop: Value = 0.0
    for soil, share in zip(soils, slices.shares, strict=True):
        if soil.shansep:
            undrained = share if soil.tan_friction is None else share * wet_share
            total = total + undrained
            ratio = ratio + undrained * soil.shansep.strength_ratio
            exponent = exponent + undrained * soil.shansep.exponent
            pop = pop + undrained * soil.shansep.pop
    stress = np.maximum(effective_stress, 1e-9)
    overconsolidation = np.maximum((daily_stress + pop / total) / stress, 1)
    return ratio * stress * np.exp(exponent / total * np.log(overconsolidation))


def _driving_force(section: CrossSection, slices: Slices, stress: Array, conditions: Conditions) -> Array:
    """The moment about the centre of soil, traffic and outer water, divided by the radius.

    The weight and the thrust of the outer water together have the moment of the buoyancy of the
    soil under its level (Archimedes; pressure on the arc has none). Taken so, deep water causes no
    difference of two large sums.
    """
    lever = slices.width * slices.rise / slices.length  # b sin α
    water_level, water_weight = conditions.water_level, conditions.water_unit_weight
    if water_level is None:
        return (stress * lever).sum(axis=0)
    crest_x, crest_level = section.crest
    submerged = np.maximum(water_level - slices.base, 0)
    buoyant = np.minimum(submerged, slices.depths[0])
    # Behind the crest no water stands on the ground, however low it lies.
    sheltered = (slices.entry_x > crest_x) & (slices.entry_level < water_level) & (water_level <= crest_level)
    if not sheltered.any():
        return ((stress - water_weight * buoyant) * lever).sum(axis=0)
    buoyant = np.where(sheltered & (slices.x > crest_x), submerged, buoyant)
    depth = sheltered * (water_level - slices.entry_level)
    missing_thrust = water_weight * depth**2 / 2 * (slices.centre_level - slices.entry_level - depth / 3)
    return ((stress - water_weight * buoyant) * lever).sum(axis=0) - missing_thrust / slices.radius


def _solve(resistance: Array, tilt: Array, driving: Array, tolerance: float) -> Array:
    """The F at which Σ resistance / (F + tilt) = driving, where tilt = tan α tan φ.

    That is Bishop's equation, and its left side falls with F, so there is one root. Newton's method
    on the reciprocal, which is almost straight, needs three or four steps.
    """
    resistance, tilt, _ = np.broadcast_arrays(resistance, tilt, driving)
    shape, count = resistance.shape[1:], len(resistance)
    resistance, tilt = resistance.reshape(count, -1), tilt.reshape(count, -1)
    driving = np.broadcast_to(driving, shape).ravel()
    total = resistance.sum(axis=0) + 1e-12
    driven = driving > 1e-6 * total
    driving = np.where(driven, driving, 1e-6 * total)

    factor = total / driving
    factor = np.maximum(factor - np.einsum("ij,ij->j", resistance, tilt) / total, 0.1 * factor)
    result, index, moving = factor, np.arange(len(factor)), driven
    for _ in range(60):
        denominator = np.maximum(factor + tilt, LEAST_M_ALPHA * factor)
        terms = resistance / denominator
        mobilised = terms.sum(axis=0) + 1e-30
        terms /= denominator
        step = mobilised * (mobilised / driving - 1) / (terms.sum(axis=0) + 1e-30)
        factor = np.where(moving, np.maximum(factor + step, 0.1 * factor), factor)
        result[index] = factor
        moving = moving & (np.abs(step) > tolerance * factor) & (factor > 1e-6)
        if not moving.any():
            break
        if 2 * moving.sum() < len(moving):
            resistance, tilt = resistance[:, moving], tilt[:, moving]
            driving, factor, index, moving = driving[moving], factor[moving], index[moving], moving[moving]
    return np.where(driven, result, np.inf).reshape(shape)
