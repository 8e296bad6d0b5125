import csv
import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import reliab
from reliab_limit_states.piping import piping

NAMES = ("uplift", "heave", "sellmeijer")


@pytest.fixture(scope="module")
def spot_checks(reference_data):
    return {each["name"]: each for each in json.loads((reference_data / "piping/spot_checks.json").read_text())}


def factors_of(values):
    found = piping.evaluate({name: float(values[name]) for name in piping.inputs if name in values})[1]
    return {name.partition("factor_")[2]: float(value) for name, value in found.items() if ".factor_" in name}


def test_factors_give_the_probabilities_of_riskeer(spot_checks, cli):
    inputs, expected = (spot_checks["factors_to_probabilities"][key] for key in ("inputs", "expected"))
    flags = [word for name in NAMES for word in (f"--factor-{name}", inputs[f"factor_{name}"])]
    record = cli(
        "requirement", "--mechanism", "piping", "--max-probability", 0.1, "--length", 3000, *flags, "--json"
    ).json
    for name in NAMES:
        assert ndtr(-record["cross_section"][f"beta_{name}"]) == pytest.approx(
            expected[f"probability_{name}"], rel=1e-9
        )
    assert record["cross_section"]["beta"] == pytest.approx(expected["beta_combined"], abs=1e-5)
    assert (record["probability"], record["met"]) == (pytest.approx(0.1 * 0.24 / 5), True)


def test_the_required_factors(spot_checks, cli):
    expected = spot_checks["required_factors"]["expected"]
    record = cli(
        "requirement", "--mechanism", "piping", "--max-probability", "1/30000", "--length-effect", 20, "--json"
    ).json
    assert {name: record[name] for name in expected} == pytest.approx(expected, rel=1e-11)


def test_other_constants(spot_checks):
    check = spot_checks["semi_probabilistic_other_constants"]
    for name, factor in factors_of(check["inputs"]).items():
        beta = reliab.piping_beta(check["inputs"]["norm"], **{name: factor})
        assert beta == pytest.approx(check["expected"][f"beta_{name}"], rel=1e-10)


def test_the_published_beta_of_each_scenario_of_38_1(reference_data):
    with (reference_data / "trajectory/38-1/piping_scenarios.csv").open() as file:
        for row in csv.DictReader(file):
            published = float(row["published_beta"])
            expected = pytest.approx(published, abs=0.001) if published < 19 else math.inf
            assert reliab.piping_beta(1 / 30_000, **factors_of(row)) == expected


@given(st.floats(1e-7, 0.3), st.floats(-3, 9), st.sampled_from(NAMES))
def test_there_and_back(norm, beta, name):
    assert reliab.piping_beta(norm, **{name: reliab.piping_factors(norm, beta)[name]}) == pytest.approx(beta, abs=1e-9)


@pytest.mark.parametrize(("factor", "beta"), [(-2.0, math.inf), (math.inf, math.inf), (0.0, -math.inf)])
def test_no_load_is_safe_and_no_resistance_is_not(factor, beta):
    assert reliab.piping_beta(1e-4, uplift=factor) == beta


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--factor-heave", "1"], "Add --mechanism piping"),
        (["--mechanism", "piping", "--conditional", "0.1"], "about slides"),
        (["--mechanism", "piping", "--factor-heave", "nan"], "should be a number"),
    ],
)
def test_options_that_do_not_fit(cli, flags, message):
    outcome = cli("requirement", "--max-probability", "1/10000", "--length", 5000, *flags)
    assert outcome.status == 2 and message in outcome.err
