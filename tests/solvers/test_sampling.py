"""The samplers for rare failure. tests/benchmarks/accuracy.py holds them to their targets over many seeds."""

import openturns as ot
import pytest
from scipy.special import ndtr

import reliab
from known_problems import ALL

RARE = ["importance", "subset", "directional", "openturns-subset"]


@pytest.mark.parametrize("name", ALL)
def test_auto_is_within_a_tenth_and_says_what_it_did(name):
    result = reliab.solve(ALL[name].black_box)
    assert result.converged, result.message
    assert result.probability == pytest.approx(ALL[name].probability, rel=0.1)
    assert f"Used {result.trace['method']}, because" in result.message


@pytest.mark.parametrize("solver", RARE)
@pytest.mark.parametrize("name", ["RP8", "RP25", "four-scenario"])
def test_each_sampler_meets_its_cov(solver, name):
    result = reliab.solve(ALL[name].problem, solver, cov=0.1)
    assert result.converged, result.message
    assert result.probability == pytest.approx(ALL[name].probability, rel=0.3)


@pytest.mark.parametrize("solver", [*RARE, "auto"])
@pytest.mark.parametrize("budget", [10, 300, 5000])
def test_the_budget_holds(solver, budget):
    result = reliab.solve(ALL["RP54"].problem, solver, max_evaluations=budget, cov=0.01)
    assert result.status == "not_converged"
    assert result.evaluations <= budget


def test_subset_says_so_when_z_leads_it_away_from_the_main_region():
    result = reliab.solve(ALL["decoy"].problem, "subset", cov=0.2)
    assert not result.converged or result.probability > ALL["decoy"].probability / 2


def test_nearly_certain_failure_keeps_its_beta():
    result = reliab.solve(reliab.Problem(lambda x, y: x + y - 7, dict.fromkeys("xy", ot.Normal())))
    assert ndtr(result.beta) == pytest.approx(ndtr(-7 / 2**0.5), rel=0.1)
    assert result.alpha["x"] == pytest.approx(0.5**0.5, abs=0.05)


def test_the_random_numbers_of_openturns_are_left_as_they_were():
    ot.RandomGenerator.SetSeed(5)
    expected = ot.RandomGenerator.Generate()
    ot.RandomGenerator.SetSeed(5)
    reliab.solve(ALL["R-S"].problem, "openturns-subset")
    assert ot.RandomGenerator.Generate() == expected
