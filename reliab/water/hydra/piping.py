"""The soil with which a problem file for piping starts."""

_HEAD = 3.5  # m, of a high water above the exit point


def soil_lines(high_water: float) -> list[str]:
    """An illustrative `[variables]` table, with the exit point well below a high water level in m+NAP."""
    soil = [
        ("exit_level", f'"normal", mean = {high_water - _HEAD:.1f}, std = 0.1', "m+NAP"),
        ("damping_factor", '"lognormal", mean = 0.7, cov = 0.1', "1 is no damping"),
        ("cover_thickness", '"lognormal", mean = 2.0, std = 0.5', "m"),
        ("cover_unit_weight", '"lognormal", mean = 16.5, std = 0.5, location = 10.0', "kN/m³, saturated"),
        ("critical_heave_gradient", '"lognormal", mean = 0.5, std = 0.1', ""),
        ("seepage_length", '"lognormal", mean = 70.0, cov = 0.1', "m"),
        ("aquifer_thickness", '"lognormal", mean = 25.0, std = 0.5', "m"),
        ("permeability", '"lognormal", mean = 3e-4, cov = 0.5', "m/s, not m/day"),
        ("d70", '"lognormal", mean = 2.5e-4, cov = 0.12', "m, not μm"),
        ("model_factor_uplift", '"lognormal", mean = 1.0, std = 0.1', ""),
        ("model_factor_sellmeijer", '"lognormal", mean = 1.0, std = 0.12', ""),
    ]
    return [
        "# This soil is illustrative: replace it with that of the dike. `reliab list piping` shows every input.",
        "# Beside a [model], variables are held: they are the same in every storm of a year.",
        "[variables]",
        *(f"{name} = {{ distribution = {keys} }}" + f"  # {note}" * bool(note) for name, keys, note in soil),
    ]
