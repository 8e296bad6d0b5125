"""The limit state `lock-door`: Van Beurden and Robben (1987), appendix D.2."""

import numpy as np

from reliab import limit_state
from reliab.extend import Array
from reliab_limit_states.door import loads
from reliab_limit_states.door.wave_force import significant_wave_force

_QUANTITIES = {
    "sea_level": ("m+NAP", "Highest storm surge level of the year (stormvloedstand, SVS)"),
    "wave_height_error": ("m", "Scatter of the wave height at a given surge (FHs)"),
    "wave_steepness": ("-", "Wave height over deep-water wave length (steilheid)"),
    "oscillation_amplitude": ("m", "Amplitude of the squall oscillation at sea (buiosc)"),
    "transmission_factor": ("-", "Model factor on the waves that pass the harbour dam (F_hamer)"),
    "diffraction_coefficient": ("-", "Wave height at the door over that behind the dam (diffrac)"),
    "chamber_level": ("m+NAP", "Water level in the lock chamber (binnenwaterstand, Biws)"),
    "seiche_amplification": ("-", "Resonance of the oscillation in the harbour (opsling_f)"),
    "extreme_wave_factor": ("-", "Largest wave force of the storm over the significant one (RaylExtr)"),
    "sea_level_rise": ("m", "Relative rise over the life of the door (Zeesp.St)"),
    "reflection_error": ("-", "Model error of the reflection coefficient (F_alfa)"),
    "strength": ("kN/m", "Load that the door can bear, per metre of width (R)"),
    "door_level": ("m+NAP", "Top of the door (hoogte kerende wand)"),
    "significant_wave_height": ("m", "At sea (golfhoogte Hs)"),
    "peak_period": ("s", "At sea and at the door (periode)"),
    "wave_height_behind_dam": ("m", "Before its model factor (golfhoogte na dam)"),
    "wave_height_at_door": ("m", "Significant height of the incoming waves (golfhoogte bij sluis)"),
    "water_level": ("m+NAP", "Still water level at the door (waterstand bij sluis)"),
    "seiche": ("m", "Rise of the water at the door by the amplified oscillation (haling)"),
    "reflection_coefficient": ("-", "Of the door, with its model error (reflectiecoëfficiënt)"),
    "head_force": ("kN/m", "Of the difference in water level (kracht door verval)"),
    "significant_wave_force": ("kN/m", "From the spectrum (kracht door significante golf)"),
    "extreme_wave_force": ("kN/m", "Of the largest wave (kracht door extreme golf)"),
    "Z": ("kN/m", "Strength minus load"),
}


@limit_state(
    "lock-door",
    units={name: unit for name, (unit, _) in _QUANTITIES.items()},
    descriptions={name: description for name, (_, description) in _QUANTITIES.items()},
    # From where the surge starts to raise the waves, to the surge of 1e-6 per year (section 5.2).
    valid={"sea_level": (2.22, 6.65)},
    level="strength",
    vectorized=True,
)
def lock_door(
    sea_level: Array,
    wave_height_error: Array,
    wave_steepness: Array,
    oscillation_amplitude: Array,
    transmission_factor: Array,
    diffraction_coefficient: Array,
    chamber_level: Array,
    seiche_amplification: Array,
    extreme_wave_factor: Array,
    sea_level_rise: Array,
    reflection_error: Array,
    *,
    strength: Array | float = 672.0,
    door_level: Array | float = 5.15,
) -> tuple[Array, dict[str, Array]]:
    """Strength of the Noordersluis door against the head of water and the largest wave of the storm.

    Z = strength − head force − extreme wave factor × significant wave force, in kN per metre of door.

    Source: Van Beurden and Robben, *Probabilistische randvoorwaarden Noordersluis IJmuiden*, 1987, appendix D.2.
    """
    surge_level = sea_level + sea_level_rise
    at_sea = loads.wave_height_at_sea(surge_level, wave_height_error)
    peak_period = loads.period_from_steepness(at_sea, wave_steepness)
    behind_dam = loads.wave_height_behind_dam(at_sea, peak_period, surge_level + oscillation_amplitude)
    # The spectrum takes the square of this height, so a negative coefficient acts by its size.
    at_door = np.abs(diffraction_coefficient * transmission_factor * behind_dam)

    seiche = seiche_amplification * oscillation_amplitude
    water_level = surge_level + seiche
    depth, door_height = loads.depth_below(water_level), loads.depth_below(door_level)
    chamber_depth = loads.depth_below(chamber_level)
    head_force = loads.hydrostatic_force(depth, door_height) - loads.hydrostatic_force(chamber_depth, door_height)

    reflection = loads.reflection_coefficient(depth, door_height) + reflection_error
    wave_force = significant_wave_force(at_door, peak_period, depth, door_height, reflection)
    extreme_wave_force = extreme_wave_factor * wave_force

    return strength - head_force - extreme_wave_force, {
        "significant_wave_height": at_sea,
        "peak_period": peak_period,
        "wave_height_behind_dam": behind_dam,
        "wave_height_at_door": at_door,
        "water_level": water_level,
        "seiche": seiche,
        "reflection_coefficient": reflection,
        "head_force": head_force,
        "significant_wave_force": wave_force,
        "extreme_wave_force": extreme_wave_force,
    }
