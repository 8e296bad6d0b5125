"""Run-up and overtopping formulas, given the breaker parameter and the influence factors.

Source: Van der Meer, *Technical Report Wave Run-up and Wave Overtopping at Dikes*, TAW, 2002.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from reliab import InputError
from reliab.extend import Array
from reliab.water.local import GRAVITY

Values = float | Array

LITRES_PER_CUBIC_METRE = 1000.0
SHALLOW_FROM, SHALLOW_FULLY = 5.0, 7.0  # breaker parameters between which the shallow-water formula takes over


@dataclass(frozen=True, eq=False)
class Coefficients:
    """The empirical coefficients. Each may be an array, which is how they become stochastic.

    Args:
        breaking: f_b in the exponent of the discharge of breaking waves.
        non_breaking: f_n in the exponent of the discharge of non-breaking waves.
        shallow: f_s in the factor 10^(−f_s) of the discharge behind a shallow foreshore.
        run_up: The factor on the mean run-up.
        peak_period_model: Use the formulas that preceded TAW 2002, whose period is the peak period.
    """

    breaking: Values
    non_breaking: Values
    shallow: Values
    run_up: Values
    peak_period_model: bool = False

    def __post_init__(self) -> None:
        for name in ("breaking", "non_breaking", "run_up"):
            if np.ndim(value := getattr(self, name)) == 0 and not value > 0:
                raise InputError(f"the {name.replace('_', '-')} coefficient is {value}. Give a positive number.")


MEAN = Coefficients(breaking=4.75, non_breaking=2.6, shallow=0.92, run_up=1.0)
"""The mean values of TAW 2002."""
DESIGN = Coefficients(breaking=4.3, non_breaking=2.3, shallow=0.67778, run_up=1.07)
"""Its design values, as in Hydra-NL."""
PEAK_PERIOD_MEAN = Coefficients(5.2, 2.6, shallow=0.0, run_up=1.0, peak_period_model=True)
"""The mean values of the older model, which takes the peak period."""
PEAK_PERIOD_DESIGN = Coefficients(4.7, 2.3, shallow=0.0, run_up=1.6 / 1.5, peak_period_model=True)
"""Its design values."""


class Influence(NamedTuple):
    """What the formulas need to know of the dike and the direction of the waves."""

    tangent: Values  # tan α, the representative slope
    breaker: Array  # ξ
    berm: Values  # γb
    roughness: Values  # γf
    obliqueness: Values  # γβ


def relative_run_up(influence: Influence, coefficients: Coefficients) -> Array:
    """z2% / Hm0 = factor · γf γβ · min(1.65 γb ξ, 4 − 1.5/√ξ); in the older model min(1.5 γb ξ, 3)."""
    _, breaker, berm, roughness, obliqueness = influence
    if coefficients.peak_period_model:
        smooth = np.minimum(1.5 * berm * breaker, 3.0)
    else:
        # The two curves cross a second time near ξ = 0.16; below ξ = 1 waves always break.
        smooth = np.minimum(1.65 * berm * breaker, 4.0 - 1.5 / np.sqrt(np.maximum(breaker, 1.0)))
    return coefficients.run_up * roughness * obliqueness * smooth


def transition_breaker(berm: Values) -> Array:
    """The ξ above which waves no longer break: the largest root of 1.65 γb ξ = 4 − 1.5/√ξ."""
    # A cubic in √ξ, solved by its trigonometric form.
    radius = np.sqrt(4.0 / (3 * 1.65 * berm))
    return (2 * radius * np.cos(np.arccos(-1.5 / (2 * 1.65 * berm * radius**3)) / 3)) ** 2


class _Line(NamedTuple):
    """One formula: ln(q / √(g Hm0³)) = intercept − (Rc / Hm0) / reach."""

    intercept: Values
    reach: Values

    def log_discharge(self, freeboard: Array) -> Array:
        return self.intercept - freeboard / self.reach

    def freeboard(self, log_discharge: Array) -> Array:
        return (self.intercept - log_discharge) * self.reach


def _breaking(influence: Influence, coefficients: Coefficients) -> _Line:
    tangent, breaker, berm, roughness, obliqueness = influence
    factor = 0.06 if coefficients.peak_period_model else 0.067
    return _Line(
        np.log(factor / np.sqrt(tangent) * berm * breaker),
        berm * roughness / coefficients.breaking * obliqueness * breaker,
    )


def _non_breaking(influence: Influence, coefficients: Coefficients) -> _Line:
    return _Line(np.log(0.2), influence.roughness / coefficients.non_breaking * influence.obliqueness)


def _shallow(influence: Influence, coefficients: Coefficients) -> _Line:
    """The shallow-water formula, and for 5 < ξ < 7 its logarithmic blend with the non-breaking one."""
    _, breaker, _, roughness, obliqueness = influence
    deep = _non_breaking(influence, coefficients)
    reach = roughness * obliqueness * (0.33 + 0.022 * np.maximum(breaker, SHALLOW_FULLY))
    share = np.clip((breaker - SHALLOW_FROM) / (SHALLOW_FULLY - SHALLOW_FROM), 0, 1)
    return _Line(
        share * -np.log(10) * coefficients.shallow + (1 - share) * deep.intercept,
        1 / (share / reach + (1 - share) / deep.reach),
    )


def _governing(breaker: Array, breaking: Array, non_breaking: Array, shallow: Array) -> Array:
    blended = np.where(breaker < SHALLOW_FULLY, np.maximum(non_breaking, shallow), shallow)
    return np.where(breaker > SHALLOW_FROM, blended, np.minimum(breaking, non_breaking))


def _is_deep(influence: Influence, coefficients: Coefficients) -> bool:
    return coefficients.peak_period_model or not np.any(influence.breaker > SHALLOW_FROM)


def log_relative_discharge(freeboard: Array, influence: Influence, coefficients: Coefficients) -> Array:
    """ln(q / √(g Hm0³)) at the relative freeboard Rc / Hm0."""
    breaking = _breaking(influence, coefficients).log_discharge(freeboard)
    non_breaking = _non_breaking(influence, coefficients).log_discharge(freeboard)
    if _is_deep(influence, coefficients):
        return np.minimum(breaking, non_breaking)
    shallow = _shallow(influence, coefficients).log_discharge(freeboard)
    return _governing(influence.breaker, breaking, non_breaking, shallow)


def relative_freeboard(log_discharge: Array, influence: Influence, coefficients: Coefficients) -> Array:
    """Rc / Hm0 at which ln(q / √(g Hm0³)) has the given value: the inverse of the above."""
    breaking = _breaking(influence, coefficients).freeboard(log_discharge)
    non_breaking = _non_breaking(influence, coefficients).freeboard(log_discharge)
    if _is_deep(influence, coefficients):
        return np.minimum(breaking, non_breaking)
    shallow = _shallow(influence, coefficients).freeboard(log_discharge)
    return _governing(influence.breaker, breaking, non_breaking, shallow)


def log_discharge_scale(height: Array) -> Array:
    """ln √(g Hm0³), with the discharge in l/s/m."""
    return np.log(LITRES_PER_CUBIC_METRE * np.sqrt(GRAVITY)) + 1.5 * np.log(height)
