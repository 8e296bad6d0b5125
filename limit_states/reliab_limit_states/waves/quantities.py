"""The named quantities of run-up and overtopping: their units, their ranges, and their values at one point."""

from typing import NamedTuple

import numpy as np

from reliab_limit_states.waves.attack import CALM, Attack, at_toe
from reliab_limit_states.waves.formulas import Coefficients, Values
from reliab_limit_states.waves.influence import overtopping_influence
from reliab_limit_states.waves.loads import overtopping_discharge, run_up_height
from reliab_limit_states.waves.profile import Dike, Profile

_MOST_BERMS = 2
_NAMES = {
    "Z": ("m", "Crest level minus load level"),
    "water_level": ("m+NAP", "Still water level at the toe"),
    "significant_wave_height": ("m", "Hm0 at the toe"),
    "spectral_period": ("s", "Tm−1,0 at the toe"),
    "peak_period": ("s", "Tp at the toe"),
    "wave_direction": ("°", "Where the waves come from; head-on if left out"),
    "crest_level": ("m+NAP", "Level of the outer crest line"),
    "normal": ("°", "Where head-on waves come from"),
    "slope": ("", "Cotangent of the slope: 3 for 1:3"),
    "roughness": ("", "Factor γf: 1 for grass and asphalt"),
    "toe_level": ("m+NAP", "Level of the toe; deep water if left out"),
    "critical_discharge": ("l/s/m", "Mean overtopping discharge that the dike can bear"),
    "breaking_coefficient": ("", "Exponent's factor for breaking waves"),
    "non_breaking_coefficient": ("", "Exponent's factor for non-breaking waves"),
    "shallow_coefficient": ("", "Power of ten for a shallow foreshore"),
    "run_up_factor": ("", "Factor on the mean run-up"),
    "load_level": ("m+NAP", "Crest level that the waves ask for (hydraulisch belastingniveau)"),
    "run_up": ("m", "z2%, above the still water level"),
    "overtopping_discharge": ("l/s/m", "Mean discharge over the crest"),
    "wave_height_at_toe": ("m", "Hm0 behind the profile's dam and foreshore"),
    "wave_steepness": ("", "Hm0 over the deep-water wavelength"),
    "breaker_parameter": ("", "γb ξ"),
    "berm_factor": ("", "γb for overtopping"),
    "roughness_factor": ("", "γf for overtopping"),
    "obliqueness_factor": ("", "γβ for overtopping"),
    "steepest_slope": ("", "Cotangent of the profile's steepest slope"),
    "gentlest_slope": ("", "Cotangent of the profile's gentlest slope, berms aside"),
    "least_roughness": ("", "γf of the profile's roughest segment"),
}
UNITS = {name: unit for name, (unit, _) in _NAMES.items() if unit}
DESCRIPTIONS = {name: description for name, (_, description) in _NAMES.items()}
VALID = {  # TAW 2002
    "breaker_parameter": (0.5, 10.0),
    "wave_steepness": (0.0, 0.07),
    **dict.fromkeys(["slope", "steepest_slope", "gentlest_slope"], (1.0, 8.0)),
    **dict.fromkeys(["roughness", "least_roughness"], (0.5, 1.0)),
}


class Loads(NamedTuple):
    water_level: Values
    wave_height: Values
    wave_period: Values
    wave_direction: Values


class Situation(NamedTuple):
    """Everything that the formulas take."""

    loads: Loads
    profile: Dike
    coefficients: Coefficients


def diagnosis(situation: Situation, crest_level: float) -> tuple[dict[str, float], list[str]]:
    """The intermediate quantities in one situation, and warnings that no range expresses."""
    loads, profile, coefficients = situation
    quantities = {
        "run_up": float(run_up_height(*loads, profile, crest_level, coefficients)),
        "overtopping_discharge": float(overtopping_discharge(*loads, profile, crest_level, coefficients)),
    }
    arriving = at_toe(profile, [np.array([load], dtype=float) for load in loads], coefficients)
    attack, height = Attack.on(profile, arriving, coefficients), float(arriving[1][0])
    warnings = []
    if profile.approach is not None:
        quantities["wave_height_at_toe"] = height
        warnings += profile.approach.warnings()
    if attack.height[0] > CALM:
        influence = overtopping_influence(profile, attack.up_to(np.array([crest_level])))
        of_waves = {
            "wave_steepness": attack.height / attack.wavelength,
            "breaker_parameter": influence.berm * influence.breaker,
            "berm_factor": influence.berm,
            "roughness_factor": influence.roughness,
            "obliqueness_factor": influence.obliqueness,
        }
        quantities |= {name: np.asarray(value).item() for name, value in of_waves.items()}
    if isinstance(profile, Profile):
        slopes = np.round(1 / profile.tangents[~profile.is_berm], 2)
        quantities |= {
            "steepest_slope": slopes.min(),
            "gentlest_slope": slopes.max(),
            "least_roughness": np.min(profile.roughness),
        }
    if len(profile.berms) > _MOST_BERMS:
        warnings.append(
            f"The profile has {len(profile.berms)} berms, and Hydra-NL refuses more than {_MOST_BERMS}. Their joint "
            "effect is extrapolated; draw a simpler profile to compare."
        )
    if height > (depth := max(float(loads.water_level - profile.toe_level), 0)):
        warnings.append(
            f"At the design point the waves are {height:.3g} m high and the water at the toe is "
            f"{depth:.3g} m deep, so they are cut to that depth. Give the waves at the toe, or add a foreshore."
        )
    if any(berm.bottom < crest_level <= berm.top for berm in profile.berms):
        warnings.append(
            f"The crest of {crest_level:.4g} lies on a berm, for which TAW 2002 has no rule. Without the berm the "
            "discharge may be several times larger. End the profile at the outer crest line."
        )
    return quantities, warnings
