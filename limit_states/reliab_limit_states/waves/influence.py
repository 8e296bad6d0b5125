"""How slopes, berms, roughness and oblique attack reduce run-up and overtopping (TAW 2002, chapter 2)."""

import numpy as np

from reliab.extend import Array
from reliab_limit_states.waves.attack import FULL_ATTACK, Attack
from reliab_limit_states.waves.face import LEAST_BERM_FACTOR, Face
from reliab_limit_states.waves.formulas import Coefficients, Influence, Values, relative_run_up, transition_breaker
from reliab_limit_states.waves.profile import Dike, PlainSlope, Profile
from reliab_limit_states.waves.roots import Indices, settle

RUN_UP_OBLIQUENESS = 0.0022  # reduction per degree
OVERTOPPING_OBLIQUENESS = 0.0033  # reduction per degree
LEAST_ROUGHNESS_FACTOR = 0.5
LEAST_TOTAL_FACTOR = 0.4  # of γb γf γβ: no test has shown more reduction
SMOOTH_BREAKER = 10.0  # the ξ at which roughness has lost its effect


def settled_run_up(profile: Dike, attack: Attack) -> Array:
    """z2% in metres above the water level."""
    return _run_up(_settled(profile, attack), attack)


def overtopping_influence(profile: Dike, attack: Attack) -> Influence:
    """The slope and the factors that enter the overtopping formulas, given the settled run-up."""
    influence = _settled(profile, attack)
    if isinstance(profile, Profile):
        face, run_up = Face(profile, attack), _run_up(influence, attack)
        influence = influence._replace(berm=face.berm_factor(run_up), roughness=face.roughness(run_up))
    influence = influence._replace(obliqueness=1 - OVERTOPPING_OBLIQUENESS * attack.angle)
    return _bounded(influence, OVERTOPPING_OBLIQUENESS, attack.coefficients)


def _settled(profile: Dike, attack: Attack) -> Influence:
    """The run-up depends on the factors and they on the run-up; on a plain slope they do not."""
    if isinstance(profile, PlainSlope):
        return _on_smooth_slope(1 / profile.slope, attack)._replace(roughness=profile.roughness)

    def shortfall(run_up: Array, indices: Indices) -> Array:
        some = attack.take(indices)
        return _run_up(_given_run_up(profile, some, run_up), some) - run_up

    run_up = settle(shortfall, guess=1.5 * attack.height, lower=np.zeros_like(attack.height))
    return _given_run_up(profile, attack, run_up)


def _on_smooth_slope(tangent: Values, attack: Attack) -> Influence:
    breaker = tangent * np.sqrt(attack.wavelength / attack.height)
    return Influence(tangent, breaker, 1.0, 1.0, 1 - RUN_UP_OBLIQUENESS * attack.angle)


def _given_run_up(profile: Profile, attack: Attack, run_up: Array) -> Influence:
    """Add the influences one by one, each from the run-up that those before it leave."""
    face = Face(profile, attack)
    influence = _on_smooth_slope(face.tangent(run_up), attack)
    influence = influence._replace(roughness=face.roughness(_run_up(influence, attack)))
    if profile.berms:
        influence = influence._replace(berm=face.berm_factor(bermless := _run_up(influence, attack)))
        influence = influence._replace(roughness=face.roughness(bermless))
    return influence


def _run_up(influence: Influence, attack: Attack) -> Array:
    bounded = _bounded(influence, RUN_UP_OBLIQUENESS, attack.coefficients)
    return attack.height * relative_run_up(bounded, attack.coefficients)


def _bounded(influence: Influence, per_degree: float, coefficients: Coefficients) -> Influence:
    """Let roughness fade for surging waves, and keep the product of the factors at 0.4 or more."""
    tangent, breaker, berm, roughness, obliqueness = influence
    if np.all(roughness == 1):  # then the product is at least 0.6 × 0.736
        return influence
    transition = transition_breaker(berm)
    if not coefficients.peak_period_model:
        faded = np.clip((breaker - transition) / (SMOOTH_BREAKER / berm - transition), 0, 1)
        roughness = roughness + (1 - roughness) * faded
    counted_berm = np.where(breaker > transition, 1.0, berm)  # a berm does nothing to surging waves
    excess = np.maximum(LEAST_TOTAL_FACTOR / (counted_berm * roughness * obliqueness), 1)
    if np.all(excess == 1):
        return Influence(tangent, breaker, berm, roughness, obliqueness)
    # Each factor gives way in proportion to how much of its possible reduction it has used.
    used = (
        (1 - counted_berm) / (1 - LEAST_BERM_FACTOR),
        (1 - roughness) / (1 - LEAST_ROUGHNESS_FACTOR),
        (1 - obliqueness) / (FULL_ATTACK * per_degree),
    )
    total = sum(used) + np.finfo(float).tiny
    raised = (
        factor * excess ** (share / total) for factor, share in zip((berm, roughness, obliqueness), used, strict=True)
    )
    return Influence(tangent, breaker, *raised)
