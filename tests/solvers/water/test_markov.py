import math

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import multivariate_normal, norm

import reliab
from reliab.testing import SolverContract

PEAKS = [[5.0, 2.0], [6.0, 0.2]]  # ten times rarer with each metre


def margin(water_level, run_up, *, crest_level):
    return crest_level - water_level - run_up


def river(crest_level, run_up, daily_rise=0.5, function=margin, **keys):
    model = reliab.DischargeWaves(PEAKS, daily_rise, reliab.DailyRunUp(**run_up), **keys)
    return reliab.Problem(function, model, {"crest_level": crest_level})


class TestContract(SolverContract):
    solver = "markov"

    def problem(self, function, unused=False):
        spare = reliab.Variables({"spare": ot.Normal()} if unused else {})
        model = reliab.DischargeWaves(PEAKS, 20.0, reliab.DailyRunUp(rho=0, scale=0.1), variables=spare)
        return reliab.Problem(lambda water_level: function(water_level - 5), model)

    def level(self, probability):
        return -math.log10(probability)


@pytest.mark.parametrize("crest", [5.3, 6.17, 12.0])
def test_overflow_alone_has_the_frequency_of_the_peaks(crest):
    problem = river(crest, {"rho": 0.4, "scale": 0.3}, function="overflow")
    assert reliab.solve(problem, "markov").frequency == pytest.approx(2 * 10 ** (5 - crest), rel=1e-4)


@pytest.mark.parametrize("crest", [6.3, 9.0, 13.0])
def test_independent_days_multiply(crest):
    def failures(peak):
        levels = peak - 0.5 * np.abs(np.arange(-int((peak - 5) / 0.5), int((peak - 5) / 0.5) + 1))
        return 2 * math.log(10) * 10 ** (5 - peak) * -np.expm1(norm.logcdf(crest - levels, 0.2, 0.4).sum())

    exact = quad(failures, 5, crest, points=np.arange(5.5, crest, 0.5))[0] + 2 * 10 ** (5 - crest)
    result = reliab.solve(river(crest, {"rho": 0, "scale": 0.4, "trend": 0.2}), "markov", tolerance=0.003)
    assert result.converged
    assert result.interval[0] <= exact / 2 <= result.interval[1]
    assert result.frequency == pytest.approx(exact, rel=0.003)


@pytest.mark.parametrize("rho", [-0.6, 0.44, 0.9])
def test_a_normal_run_up_gives_the_multivariate_normal(rho):
    problem = river(6.75, {"rho": rho, "scale": 0.5 * math.sqrt(1 - rho**2)}, peak_step=0.5)
    waves = reliab.solve(problem, "markov", tolerance=0.002).trace["waves"]
    days = np.arange(5)
    daily = multivariate_normal(cov=0.25 * rho ** np.abs(days - days[:, None]), seed=0)
    assert waves[0]["probability"] == pytest.approx(norm.sf(1.5, scale=0.5), rel=0.01)
    assert waves[2]["probability"] == pytest.approx(1 - daily.cdf([1.5, 1.0, 0.5, 1.0, 1.5]), rel=0.003)


def depth_limited(water_level, run_up, *, crest_level):
    return crest_level - water_level - np.minimum(run_up, water_level - 4.8)


@pytest.mark.parametrize(
    "problem",
    [
        river(7.0, {"rho": 0.8, "scale": 0.2, "power": 1.6, "offset": 0.2}),
        river(6.5, {"rho": 0.4, "scale": 0.4, "trend": {"start": -0.4, "end": 0.8}}, reference_level=5.65),
        river(6.5, {"rho": -0.4, "scale": 0.4, "trend": [0, 0, 0.9]}, daily_rise=0.13, reference_level=4.8),
        river(6.8, {"rho": 0.5, "scale": 0.7}, function=depth_limited),
    ],
    ids=["long tails", "linear trend", "slow waves", "nonlinear"],
)
def test_simulation_of_the_continuous_process_agrees(problem):
    chain, simulated = reliab.solve(problem, "markov"), reliab.solve(problem, "monte-carlo", cov=0.01)
    assert chain.converged and simulated.converged
    assert chain.probability == pytest.approx(simulated.probability, rel=0.03)


def test_options_stand_for_the_keys_of_the_model():
    process = {"rho": 0.4, "scale": 0.4}
    by_option = reliab.solve(river(7.0, process), "markov", reference_level=4.6, trend=[0.1, 0.3])
    by_model = reliab.solve(river(7.0, process | {"trend": [0.1, 0.3]}, reference_level=4.6), "markov")
    assert by_option.frequency == pytest.approx(by_model.frequency)
    assert any("extrapolated" in warning for warning in by_option.warnings)


def test_without_persistence_each_day_keeps_its_distribution():
    ignored = reliab.solve(river(7.0, {"rho": 0.8, "scale": 0.3}), "markov", persistence=False)
    independent = reliab.solve(river(7.0, {"rho": 0, "scale": 0.5}), "markov")
    assert ignored.frequency == pytest.approx(independent.frequency, rel=0.01)


@settings(max_examples=15)
@given(crest=st.floats(5.5, 9), rho=st.floats(0, 0.8), scale=st.floats(0.1, 0.8), rise=st.floats(0.2, 1.5))
def test_failure_lies_between_overflow_and_independent_days(crest, rho, scale, rise):
    problem = river(crest, {"rho": rho, "scale": scale}, rise)
    result = reliab.solve(problem, "markov")
    assert 10 ** (5 - crest) <= result.probability
    assert result.interval[0] <= reliab.solve(problem, "markov", persistence=False).interval[1]
    assert sum(share.probability for share in result.breakdowns["peak"]) == pytest.approx(result.probability)


def test_coarse_classes_and_a_small_budget_are_not_called_converged():
    problem = river(6.1, {"rho": 0.4, "scale": 0.05})
    coarse = reliab.solve(problem, "markov", step=0.5)
    assert not coarse.converged and "smaller step" in coarse.message
    assert coarse.interval[0] <= reliab.solve(problem, "markov").probability <= coarse.interval[1]
    short = reliab.solve(problem, "markov", max_evaluations=5000)
    assert not short.converged and short.evaluations <= 5000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"step": 0.3}, "whole fraction"),
        ({"step": 40}, "whole fraction"),
        ({"step": 1e-4}, "too many classes"),
        ({"reference_level": 520}, "far from the peaks"),
        ({"trend": "rising"}, "give a number in m"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(reliab.InputError, match=message):
        reliab.solve(river(7.0, {"rho": 0.4, "scale": 0.4}), "markov", **options)


def test_it_says_where_it_does_not_apply():
    assert "discharge waves" in reliab.solve(reliab.load("storm-surge"), "markov").message
    problem = river(
        7.0,
        {"rho": 0.4, "scale": 0.4},
        function=lambda water_level, run_up, factor, *, crest_level: crest_level - water_level - factor * run_up,
        variables=reliab.Variables({"factor": ot.Normal(1, 0.1)}),
    )
    result = reliab.solve(problem, "markov")
    assert result.status == "not_applicable" and "factor" in result.message


def test_it_is_the_default_and_joins_a_comparison_only_where_it_applies(cli):
    assert cli("solve", "waal", "--json").json["trace"]["method"] == "markov"
    compared = cli("compare", "waal", "--json").json
    answers = {result["solver"] for result in compared["results"] if result["status"] == "converged"}
    assert answers == {"form", "integration", "markov", "monte-carlo", "auto"}
    assert all(text.endswith("form is an approximation that gives no error estimate.") for text in compared["warnings"])
    assert "markov" not in [result.solver for result in reliab.compare(reliab.load("storm-surge"))]
