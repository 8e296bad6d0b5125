"""Piping: uplift (Dutch: opbarsten), heave and backward erosion (terugschrijdende erosie), as in the Dutch WBI 2017.

The water must lift the cover layer, carry sand up through the crack, and erode a pipe back to the river. So the dike
fails only if all three occur.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import exprel

from reliab import limit_state, parallel
from reliab.extend import Array

_THIN = 1e-6  # m; stands in for a length of 0 or less, which the formulas would divide by
_TIGHT = 1e-15  # m/s; likewise for the permeability

_INPUTS = {
    "water_level": ("m+NAP", "h, outside the dike"),
    "exit_level": ("m+NAP", "h_e, of the water or the ground at the exit point"),
    "polder_level": ("m+NAP", "h_p, the head far inland; the exit level if left out"),
    "damping_factor": ("-", "r, the share of the head difference that reaches the exit point"),
    "cover_thickness": ("m", "d, of the cover layer at the exit point"),
    "cover_unit_weight": ("kN/m³", "γ_sat, of the saturated cover layer"),
    "seepage_length": ("m", "L, from the entry point to the exit point"),
    "aquifer_thickness": ("m", "D, of the sand layer"),
    "permeability": ("m/s", "k, of the sand layer"),
    "d70": ("m", "The grain size that 70% of the sand by weight is finer than"),
    "critical_heave_gradient": ("-", "i_c"),
    "model_factor_uplift": ("-", "m_u"),
    "model_factor_sellmeijer": ("-", "m_p"),
    "water_unit_weight": ("kN/m³", "γ_w"),
    "grain_submerged_unit_weight": ("kN/m³", "γ', of the grains under water"),
    "white_coefficient": ("-", "η, White's drag coefficient"),
    "bedding_angle": ("°", "θ, of the grains"),
    "kinematic_viscosity": ("m²/s", "ν, of water"),
    "gravity": ("m/s²", "g"),
    "d70_reference": ("m", "d70m, of Sellmeijer's small-scale tests"),
    "cover_reduction_factor": ("-", "r_c, the head lost in the crack per metre of cover"),
}
_QUANTITIES = _INPUTS | {
    "exit_head": ("m+NAP", "φ, in the sand under the exit point"),
    "critical_uplift_head": ("m", "Δφ_c, which the cover layer's weight holds"),
    "exit_gradient": ("-", "i, over the cover layer"),
    "reduced_head": ("m", "ΔH, over the seepage length"),
    "f_resistance": ("-", "F_r"),
    "f_scale": ("-", "F_s"),
    "f_geometry": ("-", "F_g"),
    "critical_head": ("m", "H_c, at which the pipe keeps growing"),
    "factor_uplift": ("-", "Safety factor against uplift"),
    "factor_heave": ("-", "Safety factor against heave"),
    "factor_sellmeijer": ("-", "Safety factor against backward erosion"),
}
_UNITS = {name: unit for name, (unit, _) in _QUANTITIES.items()}
_SHARED: dict[str, Any] = {
    "descriptions": {name: text for name, (_, text) in _QUANTITIES.items()},
    "ignores": tuple(_INPUTS),  # so that one problem file serves all four
    "vectorized": True,
}
_COVER = {"damping_factor": (0.0, 1.0), "cover_thickness": (0.0, 50.0)}


@limit_state("piping-uplift", units=_UNITS | {"Z": "m"}, valid=_COVER | {"cover_unit_weight": (9.0, 24.0)}, **_SHARED)
def uplift(
    water_level: Array,
    exit_level: Array,
    cover_thickness: Array,
    cover_unit_weight: Array,
    *,
    damping_factor: float = 1.0,
    polder_level: float | None = None,
    model_factor_uplift: float = 1.0,
    water_unit_weight: float = 9.81,
) -> tuple[Array, dict[str, Array]]:
    """The weight of the cover layer against the water pressure under it: Z = m_u Δφ_c − (φ − h_e)."""
    exit_head = _exit_head(water_level, exit_level, polder_level, damping_factor)
    critical_head = np.maximum(cover_thickness, 0) * (cover_unit_weight - water_unit_weight) / water_unit_weight
    resistance, load = model_factor_uplift * critical_head, exit_head - exit_level
    return resistance - load, {
        "exit_head": exit_head,
        "critical_uplift_head": critical_head,
        "factor_uplift": _safety_factor(resistance, load),
    }


@limit_state("piping-heave", units=_UNITS | {"Z": "-"}, valid=_COVER, **_SHARED)
def heave(
    water_level: Array,
    exit_level: Array,
    cover_thickness: Array,
    *,
    damping_factor: float = 1.0,
    polder_level: float | None = None,
    critical_heave_gradient: float = 0.3,
) -> tuple[Array, dict[str, Array]]:
    """The gradient that carries sand up through a crack in the cover layer: Z = i_c − (φ − h_e) / d."""
    exit_head = _exit_head(water_level, exit_level, polder_level, damping_factor)
    gradient = (exit_head - exit_level) / np.maximum(cover_thickness, _THIN)
    return critical_heave_gradient - gradient, {
        "exit_head": exit_head,
        "exit_gradient": gradient,
        "factor_heave": _safety_factor(critical_heave_gradient, gradient),
    }


@limit_state(
    "piping-erosion",
    units=_UNITS | {"Z": "m"},
    valid={
        "d70": (63e-6, 500e-6),  # fine and medium sand, on which the rule was calibrated
        "permeability": (1e-6, 1e-2),
        "seepage_length": (1.0, 5000.0),
        "aquifer_thickness": (0.1, 500.0),
        "bedding_angle": (20.0, 60.0),
    },
    **_SHARED,
)
def erosion(
    water_level: Array,
    exit_level: Array,
    cover_thickness: Array,
    seepage_length: Array,
    aquifer_thickness: Array,
    permeability: Array,
    d70: Array,
    *,
    model_factor_sellmeijer: float = 1.0,
    water_unit_weight: float = 9.81,
    grain_submerged_unit_weight: float = 16.19,
    white_coefficient: float = 0.25,
    bedding_angle: float = 37.0,
    kinematic_viscosity: float = 1.33e-6,
    gravity: float = 9.81,
    d70_reference: float = 2.08e-4,
    cover_reduction_factor: float = 0.3,
) -> tuple[Array, dict[str, Any]]:
    """The head at which a pipe grows back under the dike, by Sellmeijer's rule: Z = m_p H_c − ΔH.

    Sellmeijer, López de la Cruz, Van Beek and Knoeff, "Fine-tuning of the backward erosion piping model through
    small-scale, medium-scale and IJkdijk experiments" (2011).
    """
    length = np.maximum(seepage_length, _THIN)
    depth_ratio = np.maximum(aquifer_thickness, _THIN) / length
    intrinsic_permeability = kinematic_viscosity * np.maximum(permeability, _TIGHT) / gravity

    f_resistance = (
        white_coefficient * grain_submerged_unit_weight / water_unit_weight * np.tan(np.radians(bedding_angle))
    )
    f_scale = d70_reference * (np.maximum(d70, 0) / d70_reference) ** 0.4 / np.cbrt(intrinsic_permeability * length)
    # 0.91 (D/L)^(0.28 / ((D/L)^2.8 − 1) + 0.04), without its 0/0 at D = L: exprel(x) = (eˣ − 1) / x.
    f_geometry = 0.91 * depth_ratio**0.04 * np.exp(0.28 / 2.8 / exprel(2.8 * np.log(depth_ratio)))
    critical_head = f_resistance * f_scale * f_geometry * length

    reduced_head = water_level - exit_level - cover_reduction_factor * np.maximum(cover_thickness, 0)
    resistance = model_factor_sellmeijer * critical_head
    return resistance - reduced_head, {
        "reduced_head": reduced_head,
        "f_resistance": f_resistance,
        "f_scale": f_scale,
        "f_geometry": f_geometry,
        "critical_head": critical_head,
        "factor_sellmeijer": _safety_factor(resistance, reduced_head),
    }


piping = replace(
    parallel(uplift=uplift, heave=heave, erosion=erosion),
    name="piping",
    description="Uplift, heave and backward erosion in parallel: the dike fails only if all three occur.",
)
"""The parallel system of `uplift`, `heave` and `erosion`."""


def _exit_head(water_level: Array, exit_level: Array, polder_level: float | None, damping_factor: float) -> Array:
    """φ = h_p + r (h − h_p)."""
    inland = exit_level if polder_level is None else polder_level
    return inland + damping_factor * (water_level - inland)


def _safety_factor(resistance: Array | float, load: Array) -> Array:
    """Infinite without a load, and 0 without a resistance."""
    loaded = load > 0
    return np.where(loaded, np.maximum(resistance, 0) / np.where(loaded, load, 1), np.inf)
