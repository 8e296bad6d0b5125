import csv
import json
import math
import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtri

import reliab
from reliab_limit_states.piping import erosion, heave, piping, uplift

DIKE = {
    "water_level": 7.0,
    "exit_level": 3.0,
    "damping_factor": 0.8,
    "cover_thickness": 2.0,
    "cover_unit_weight": 16.0,
    "seepage_length": 50.0,
    "aquifer_thickness": 20.0,
    "permeability": 3e-4,
    "d70": 2.5e-4,
}
MEMBERS = {"uplift": uplift, "heave": heave, "sellmeijer": erosion}


def quantities(**inputs):
    """Every Z and intermediate quantity, under the names of the reference data."""
    z, found = piping.evaluate(inputs)
    margins = {"z_uplift": found["uplift.Z"], "z_heave": found["heave.Z"], "z_sellmeijer": found["erosion.Z"]}
    return {name.partition(".")[2]: value for name, value in found.items()} | margins | {"z_combined": z}


def distribution(table):
    if table["distribution"] == "lognormal":
        return ot.LogNormalMuSigma(table["mean"], table["std"], table.get("shift", 0)).getDistribution()
    if table["distribution"] == "gumbel":
        return ot.Gumbel(table["scale"], table["location"])
    return ot.Normal(table["mean"], table["std"])


def problem_of(mechanism, variables, constants):
    return reliab.Problem(mechanism, {name: distribution(table) for name, table in variables.items()}, constants)


def test_every_quantity_agrees_with_geoprob_pipe(reference_data):
    with (reference_data / "piping" / "deterministic.csv").open() as file:
        rows = [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
    for row in rows:
        found = quantities(**{name: row[name] for name in piping.inputs if name in row})
        compared = found.keys() & row.keys()
        assert len(compared) == 12
        assert {name: found[name] for name in compared} == pytest.approx({n: row[n] for n in compared}, rel=1e-11)


@pytest.mark.parametrize("name", ["heave", "sellmeijer_16.5"])
def test_spot_checks(reference_data, name):
    check = next(c for c in json.loads((reference_data / "piping/spot_checks.json").read_text()) if c["name"] == name)
    found = quantities(**DIKE | check["inputs"])
    assert {key: found[key] for key in check["expected"]} == pytest.approx(
        check["expected"], abs=check.get("tolerance", 1e-11)
    )


def test_form_gives_the_fragility_curves_of_hkv(reference_data):
    inputs = json.loads((reference_data / "piping/fragility_hkv_inputs.json").read_text())
    with (reference_data / "piping/fragility_hkv.csv").open() as file:
        rows = list(csv.DictReader(file))[::5]
    for name, mechanism in MEMBERS.items():
        for row in rows:
            if math.isfinite(published := -ndtri(float(row[f"probability_{name}"]))):
                constants = inputs["constants"] | {"water_level": float(row["water_level"])}
                beta = reliab.solve(problem_of(mechanism, inputs["variables"], constants), "form", check=False).beta
                assert beta == pytest.approx(published, abs=0.02 if -2 < published < 8 else 0.07)


@pytest.mark.parametrize(("solver", "tolerance"), [("auto", 0.1), ("form", 0.3)])
def test_the_combined_probability_beside_its_upper_bound(reference_data, solver, tolerance):
    reference = json.loads((reference_data / "piping/probabilistic.json").read_text())
    for case in reference["cases"]:
        variables = case["variables"] | {"water_level": case["annual"]["water_level"]}
        result = reliab.solve(problem_of(piping, variables, reference["constants"]), solver)
        smallest = min(case["annual"][f"probability_{name}"] for name in MEMBERS)
        assert result.converged
        assert result.probability == pytest.approx(case["annual"]["probability_combined"], rel=tolerance)
        assert result.extras["upper_bound"] == pytest.approx(smallest, rel=0.15)


@pytest.mark.parametrize("thickness", [50 - 1e-9, 50, 50 + 1e-9])
def test_the_geometry_factor_passes_through_its_limit(thickness):
    assert quantities(**DIKE | {"aquifer_thickness": thickness})["f_geometry"] == pytest.approx(0.91 * math.exp(0.1))


def test_an_aquifer_may_be_thicker_than_the_seepage_length():
    expected = 0.91 * 2 ** (0.28 / (2**2.8 - 1) + 0.04)
    assert quantities(**DIKE | {"aquifer_thickness": 100})["f_geometry"] == pytest.approx(expected)


def test_without_cover_erosion_alone_resists():
    found = quantities(**DIKE | {"cover_thickness": 0, "seepage_length": 200})
    assert max(found["z_uplift"], found["z_heave"]) < 0 < found["z_sellmeijer"] == found["z_combined"]
    assert found["factor_uplift"] == 0


@pytest.mark.parametrize("cover", [0, 2])
@pytest.mark.parametrize("level", [3.0, -1.0])
def test_without_load_nothing_fails(level, cover):
    found = quantities(**DIKE | {"water_level": level, "cover_thickness": cover})
    assert all(found[f"z_{name}"] >= 0 and found[f"factor_{name}"] == math.inf for name in MEMBERS)


@given(st.fixed_dictionaries({name: st.sampled_from([-1, 0, 1e-9, 1, 1e3]) for name in DIKE}))
def test_z_is_defined_everywhere_and_never_rises_with_the_water(multiples):
    inputs = {name: value * multiples[name] for name, value in DIKE.items()}
    inputs |= {"water_level": inputs["water_level"] + np.arange(3), "damping_factor": abs(inputs["damping_factor"])}
    z = quantities(**inputs)["z_combined"]
    assert np.isfinite(z).all() and (np.diff(z) <= 0).all()


def test_a_misspelt_parameter_is_still_refused():
    with pytest.raises(reliab.InputError, match="Did you mean 'damping_factor'"):
        reliab.Problem("piping-heave", DIKE | {"water_level": ot.Normal(3, 0.5), "dampng_factor": 0.7})


def test_the_variables_of_another_member_are_not_taken_for_misspellings():
    variables = {"water_level": ot.Normal(5, 0.5), "cover_unit_weight": ot.Normal(16, 0.5)}
    assert reliab.solve(reliab.Problem("piping", DIKE | variables), "form").warnings == ()


def test_a_permeability_in_metres_a_day_gets_a_warning():
    problem = reliab.Problem("piping", DIKE | {"water_level": ot.Normal(3, 0.5), "permeability": 26.0})
    assert any("permeability" in text for text in reliab.solve(pickle.loads(pickle.dumps(problem)), "form").warnings)
