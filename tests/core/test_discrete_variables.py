"""Discrete variables are scenarios with exact weights, for every solver and beside every model."""

import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

import reliab
from reliab.core.scenarios import MOST_GROUPS
from reliab.probability.discrete import Discrete
from reliab.water.coast import CoastalClimate, Sector

SOLVERS = ["auto", "form", "sorm", "importance", "subset", "directional", "integration", "openturns-form"]


def shares(result, name="scenario"):
    return {share.label: share.probability for share in result.breakdowns[name]}


@pytest.mark.parametrize("solver", ["auto", "form", "monte-carlo"])
@pytest.mark.parametrize(
    ("count", "limit", "expected"),
    [
        (ot.Bernoulli(1e-9), 0.5, 1e-9),
        (ot.Binomial(12, 0.05), 5.5, stats.binom(12, 0.05).sf(5)),
        (ot.Poisson(900), 1050.5, stats.poisson(900).sf(1050)),
        (stats.nbinom(3, 0.4), 30.5, stats.nbinom(3, 0.4).sf(30)),
    ],
    ids=["bernoulli", "binomial", "poisson", "scipy"],
)
def test_with_discrete_variables_alone_the_answer_is_exact(solver, count, limit, expected):
    result = reliab.solve(reliab.Problem(lambda n: limit - n, {"n": count}), solver)
    assert (result.probability, result.converged, result.warnings) == (pytest.approx(expected, rel=1e-8), True, ())
    assert result.design_point == {"n": limit + 0.5}


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_rare_weak_scenario_between_strong_ones_is_found(solver):
    soil = Discrete([1, 2, 3], [0.6, 1e-6, 0.4 - 1e-6])
    variables = {"soil": soil, "a": ot.Normal(), "b": ot.Normal()}
    result = reliab.solve(
        reliab.Problem(lambda soil, a, b: np.where(soil == 2, 2, 25) - 3 * a - 4 * b, variables), solver
    )
    assert (result.converged, result.warnings) == (True, ())
    assert result.probability == pytest.approx(1e-6 * ndtr(-0.4) + ndtr(-5), rel=0.12)
    assert shares(result)["soil = 2"] == pytest.approx(1e-6 * ndtr(-0.4), rel=0.15)
    assert (result.design_point["soil"], set(result.alpha)) == (2, {"a", "b"})


@pytest.mark.parametrize("solver", [*SOLVERS, "monte-carlo"])
@pytest.mark.parametrize("otherwise", [1.0, 0.0], ids=["can fail", "cannot fail"])
def test_failure_may_be_certain_in_a_scenario_and_impossible_in_another(solver, otherwise):
    problem = reliab.Problem(
        lambda open, h: np.where(open, -1, 3 - otherwise * h), {"open": ot.Bernoulli(2e-3), "h": ot.Normal()}
    )
    result = reliab.solve(problem, solver)
    assert (result.converged, result.warnings) == (True, ())
    assert result.probability == pytest.approx(2e-3 + otherwise * 0.998 * ndtr(-3), rel=0.12)


def test_no_failing_combination_is_a_probability_of_zero():
    result = reliab.solve(reliab.Problem(lambda n: 2 - n, {"n": ot.Bernoulli(0.5)}))
    assert (result.converged, result.probability) == (True, 0)
    assert "None of them fails" in str(result)


def gates(count, probability):
    names = [f"g{number}" for number in range(count)]
    margin = reliab.LimitState("gates", lambda h, **g: 4 - sum(g.values()) - h, (*names, "h"), vectorized=True)
    problem = reliab.Problem(margin, {**dict.fromkeys(names, ot.Bernoulli(probability)), "h": ot.Normal()})
    open_gates = np.arange(count + 1)
    return problem, stats.binom(count, probability).pmf(open_gates) @ ndtr(open_gates - 4)


def test_of_very_many_combinations_the_likeliest_are_solved_one_by_one():
    problem, expected = gates(11, 1e-4)
    result = reliab.solve(problem, "form", check=False)
    assert (result.probability, result.warnings) == (pytest.approx(expected, rel=1e-3), ())
    assert shares(result)["g7 = 1"] == pytest.approx(1e-4 * ndtr(-3), rel=2e-3)


def test_it_warns_where_the_groups_of_combinations_matter():
    result = reliab.solve(gates(14, 0.2)[0], "form", check=False)
    assert "were not solved one by one" in result.warnings[-1]


def test_it_warns_of_a_correlated_discrete_variable():
    model = reliab.Variables({"g": ot.Bernoulli(0.5), "h": ot.Normal()}, [reliab.Correlation("g", "h", 0.6)])
    result = reliab.solve(reliab.Problem(lambda g, h: 1 - g * (1 + h), model))
    assert result.probability == pytest.approx(0.25 + np.arcsin(0.6) / (2 * np.pi), rel=0.08)
    assert "The discrete variables g are correlated" in result.warnings[0]


@given(st.lists(st.lists(st.floats(1e-6, 1), min_size=1, max_size=12), min_size=3, max_size=6))
def test_scenarios_have_different_labels_and_keep_every_mean(odds):
    marginals = {f"x{n}": Discrete(range(len(each)), np.divide(each, sum(each))) for n, each in enumerate(odds)}
    scenarios = reliab.Variables(marginals).scenarios()
    assert len({each.label for each in scenarios}) == len(scenarios) <= 4 * MOST_GROUPS
    for name, marginal in marginals.items():
        means = [s.model.fixed[name] if name in s.model.fixed else s.model.open[name].moments()[0] for s in scenarios]
        assert np.dot([each.weight for each in scenarios], means) == pytest.approx(marginal.moments()[0])


WEAK = Discrete([0.0, 1.5], [0.999, 0.001])


@pytest.mark.parametrize("solver", ["auto", "form"])
@pytest.mark.parametrize("drawn", ["once", "per-event"])
def test_beside_a_coast(solver, drawn):
    sectors = [Sector(d, p, {"x": ot.Exponential(4)}, ot.Exponential(0.2)) for d, p in ((270, 0.7), (300, 0.3))]
    coast = CoastalClimate(sectors, 100, variables=reliab.Variables({"weak": WEAK}, drawn={"weak": drawn}))
    margin = reliab.LimitState(
        "crest", lambda sea_level, weak, crest: crest - weak - sea_level, ("sea_level", "weak", "crest"), level="crest"
    )
    result = reliab.solve(reliab.Problem(margin, pickle.loads(pickle.dumps(coast)), {"crest": 2.5}), solver)
    given_scenario = np.exp(-4 * (2.5 - WEAK.values))
    parts = WEAK.probabilities * given_scenario
    year = WEAK.probabilities @ (1 - (1 - given_scenario) ** 100) if drawn == "once" else 1 - (1 - parts.sum()) ** 100
    assert (result.converged, result.warnings) == (True, ())
    assert shares(result) == pytest.approx({"weak = 0": parts[0], "weak = 1.5": parts[1]}, rel=0.02)
    assert shares(result, "sector") == pytest.approx({"270°": 0.7 * parts.sum(), "300°": 0.3 * parts.sum()}, rel=0.02)
    assert result.annual.probability == pytest.approx(year, rel=0.03)


@pytest.mark.parametrize("solver", ["auto", "form"])
@pytest.mark.parametrize("drawn", ["once", "per-event"])
def test_beside_loads_in_time(solver, drawn):
    river = reliab.Trapezium(ot.Exponential(4), top_duration=24)
    variables = reliab.Variables({"weak": WEAK}, drawn={"weak": drawn})
    model = reliab.LoadsInTime(reliab.Period(discharge=river, count=6), variables=variables)
    result = reliab.solve(reliab.Problem(lambda discharge, weak: 2.5 - weak - discharge, model), solver)
    given_scenario = np.exp(-4 * (2.5 - WEAK.values))
    parts = WEAK.probabilities * given_scenario
    year = WEAK.probabilities @ (1 - (1 - given_scenario) ** 6) if drawn == "once" else 1 - (1 - parts.sum()) ** 6
    assert (result.converged, result.warnings) == (True, ())
    assert (result.probability, result.annual.probability) == pytest.approx((parts.sum(), year), rel=0.04)
    if solver == "auto" or drawn == "once":
        assert shares(result) == pytest.approx({"weak = 0": parts[0], "weak = 1.5": parts[1]}, rel=0.04)


@pytest.mark.parametrize("solver", ["auto", "form"])
@pytest.mark.parametrize("loads", [(0, 1, 3), (3, 1, 0)], ids=["rising", "falling"])
def test_a_discrete_load_in_every_event_against_a_held_strength(solver, loads):
    state = Discrete([0, 1, 2], np.take([0.99, 0.0099, 0, 0.0001], loads))
    model = reliab.Variables({"state": state, "R": ot.Normal(4, 0.8)}, events_per_year=20, drawn={"R": "once"})
    result = reliab.solve(reliab.Problem(lambda R, state: R - np.interp(state, [0, 1, 2], loads), model), solver)
    highest = np.diff(np.array([0, 0.99, 0.9999, 1]) ** 20)
    assert (result.converged, result.warnings) == (True, ())
    assert result.annual.probability == pytest.approx(highest @ ndtr((np.array([0, 1, 3]) - 4) / 0.8), rel=0.03)
