import math

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

import reliab
from known_problems import ALL, expectation
from reliab_solvers.surrogate.process import Process, _objective, matern, squared_exponential

U = {name: ot.Normal() for name in "abc"}


def assert_learned(result, probability, evaluations=150):
    assert result.converged and not result.warnings, result.message
    assert result.probability == pytest.approx(probability, rel=0.15)
    assert result.interval[0] / 1.03 < probability < result.interval[1] * 1.03
    assert result.evaluations <= evaluations


@pytest.mark.parametrize("name", ["RP28", "RP107", "four-scenario"])
def test_rare_events_and_several_regions(name):
    assert_learned(reliab.solve(ALL[name].problem, "surrogate"), ALL[name].probability)


def test_noise_is_averaged_out():
    def noisy(a, b, c):
        return 4 - (a + b + c) / math.sqrt(3) + 0.03 * np.sin(1e7 * (a + 2.1 * b + 3.7 * c))

    assert_learned(reliab.solve(reliab.Problem(noisy, U), "surrogate"), ndtr(-4))


def test_a_narrow_island_is_found_by_following_a_dip():
    def z(a, b):
        return 4.5 - a - 8 * np.exp(-2 * ((a + 2) ** 2 + (b + 2) ** 2))

    nodes = np.linspace(-6, 6, 1201)
    weights = stats.norm.pdf(nodes) * 0.01
    assert_learned(reliab.solve(reliab.Problem(z, U), "surrogate"), weights @ (z(nodes[:, None], nodes) < 0) @ weights)


def test_what_it_cannot_learn_gets_no_converged_answer():
    result = reliab.solve(ALL["pure-step"].problem, "surrogate", max_evaluations=45)
    assert not result.converged and result.evaluations <= 45
    assert "Raise max_evaluations" in result.message


def test_members_reuse_the_points_of_their_system():
    problem = reliab.Problem(reliab.series(one=lambda a: 4 - a, two=lambda b, c: 1e3 * (6 + b - c)), U)
    result = reliab.solve(problem, "surrogate")
    assert_learned(result, ndtr(-4) + ndtr(-6 / math.sqrt(2)))
    assert result.members["two"].probability == pytest.approx(ndtr(-6 / math.sqrt(2)), rel=0.1)
    assert result.members["two"].evaluations < 10


def test_one_surrogate_serves_all_scenarios():
    variables = {"a": ot.Normal(), "k": ot.Binomial(3, 0.3), "rare": ot.Bernoulli(1e-3)}
    result = reliab.solve(reliab.Problem(lambda a, k, rare: 5 - a - k / 2 - 2.5 * rare, variables), "surrogate")
    k = np.arange(4)
    given_k = 0.999 * ndtr(k / 2 - 5) + 1e-3 * ndtr(k / 2 - 2.5)
    assert_learned(result, stats.binom.pmf(k, 3, 0.3) @ given_k, evaluations=80)


@pytest.mark.parametrize("loads", ["a", "ab"])
def test_the_year_takes_few_evaluations(loads):
    def z(strength, a, b=0.0):
        return strength - (a + b) / math.sqrt(len(loads))

    marginals = {"strength": ot.Normal(5.5, 0.7)} | {name: ot.Normal() for name in loads}
    model = reliab.Variables(marginals, events_per_year=100, drawn={"strength": "once"})
    result = reliab.solve(reliab.Problem(z, model), "surrogate")
    year = expectation(lambda u: -math.expm1(-100 * ndtr(-5.5 - 0.7 * u)))
    assert_learned(result.per_year(), year)


def test_a_design_learns_across_its_steps():
    problem = reliab.Problem(lambda a, b, k: k * (10 + 1.5 * a) - 4 - 1.5 * b, U, {"k": 1})
    found = reliab.design(problem, "k", "surrogate", beta=3.8)
    assert (10 * found.value - 4) / (1.5 * math.hypot(1, found.value)) == pytest.approx(3.8, abs=0.03)
    assert found.result.evaluations < 250


def test_the_figure_needs_neither_the_problem_nor_z(tmp_path):
    result = reliab.solve(ALL["RP22"].problem, "surrogate")
    picture = result.trace["surrogate"]
    assert len(picture["safe"]) + len(picture["failing"]) == result.evaluations - 1
    reliab.plot(reliab.Result.from_dict(result.to_dict()), "surrogate").figure.savefig(tmp_path / "learned.png")


@settings(max_examples=10)
@given(st.integers(0, 1000), st.sampled_from([matern, squared_exponential]))
def test_the_gradient_of_the_likelihood_matches_differences(seed, kernel):
    rng = np.random.default_rng(seed)
    x, y, at = rng.normal(size=(12, 2)), rng.normal(size=12), rng.uniform(-2, 0, 4)
    differences = [_objective(at + h, x, y, kernel)[0] - _objective(at - h, x, y, kernel)[0] for h in 1e-5 * np.eye(4)]
    assert _objective(at, x, y, kernel)[1] == pytest.approx(np.array(differences) / 2e-5, abs=1e-6)


def test_the_process_agrees_with_the_textbook_formulas():
    rng = np.random.default_rng(0)
    x, new, y = rng.normal(size=(9, 1)), rng.normal(size=(5, 1)), rng.normal(size=9)

    def prior(p, q):
        return np.exp(-((p - q.T) ** 2) / 2) + 1 + p * q.T

    inverse = np.linalg.inv(prior(x, x) + 0.01 * np.eye(9))
    covariance = y @ inverse @ y / 9 * (prior(new, new) - prior(new, x) @ inverse @ prior(x, new))
    process = Process(x, y, squared_exponential, np.log([1, 1, 0.01]))
    mean, std = process.mean_and_std(new)
    assert mean == pytest.approx(prior(new, x) @ inverse @ y)
    assert process.covariance(new) == pytest.approx(covariance, abs=1e-8)
    assert std**2 == pytest.approx(covariance.diagonal())
