"""The annual probability against quadratures of its definition, which use nothing of reliab."""

import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr, ndtri

import reliab
from reliab.extend.models import EventKind, StandardModel, StochasticModel
from reliab.extend.solvers import as_solver

U = np.linspace(-9, 9, 3601)
WEIGHTS = np.exp(-(U**2) / 2) / np.exp(-(U**2) / 2).sum()
N = ot.Normal


def in_a_year(per_event, events=100):
    """From the probability per event at each of U, the score of the one held variable."""
    with np.errstate(divide="ignore"):
        return WEIGHTS @ -np.expm1(events * np.log1p(-np.minimum(per_event, 1)))


def problem(z, strength, events=100, correlations=(), **loads):
    marginals = {"R": strength, **(loads or {"S": N(0, 1)})}
    return reliab.Problem(z, reliab.Variables(marginals, correlations, events_per_year=events, drawn={"R": "once"}))


def one_load(R, S):
    return R - S


def two_loads(R, S, T):
    return R - S - T


TWO = {"S": N(0, 0.6), "T": N(0, 0.8)}


class Wide(reliab.StandardSolver):
    def solve_standard(self, space):
        u = 2 * space.rng().standard_normal((20_000, space.dimension))
        terms = 2**space.dimension * np.exp(-3 / 8 * (u**2).sum(axis=1)) * (space(u) < 0)
        return reliab.Result(probability=terms.mean())


@pytest.mark.parametrize(
    ("solver", "tolerance"),
    [
        ("auto", 0.1),
        ("form", 0.2),
        ("sorm", 0.1),
        ("importance", 0.15),
        ("directional", 0.15),
        ("integration", 0.03),
        (as_solver("subset", cov=0.1), 0.3),
        (Wide(), 0.25),
    ],
    ids=str,
)
@pytest.mark.parametrize(("z", "loads"), [(one_load, {}), (two_loads, TWO)])
def test_every_solver_holds_the_strength_all_year(solver, tolerance, z, loads):
    result = reliab.solve(problem(z, N(6, 1), **loads), solver)
    assert result.annual.probability == pytest.approx(in_a_year(ndtr(-6 - U)), rel=tolerance)
    assert result.probability == pytest.approx(ndtr(-6 / 2**0.5), rel=2 * tolerance)
    assert result.frequency == pytest.approx(100 * result.probability)
    assert result.extras["annual_probability"] == result.annual.probability
    assert not result.warnings


ODD = {
    "a low level fails": (problem(lambda R, S: R + S, N(8, 1)), in_a_year(ndtr(-8 - U))),
    "both ends fail": (problem(lambda R, S: R - abs(S), N(8, 1)), in_a_year(2 * ndtr(-8 - U))),
    "a band fails": (
        problem(lambda R, S: abs(S - R) - 0.1, N(5, 0.4)),
        in_a_year(ndtr(-4.9 - 0.4 * U) - ndtr(-5.1 - 0.4 * U)),
    ),
    "the load is correlated with the strength": (
        problem(one_load, N(7, 1), correlations=[reliab.Correlation("R", "S", -0.5)]),
        in_a_year(ndtr(-(7 + 1.5 * U) / 0.75**0.5)),
    ),
    "the strength rules": (problem(two_loads, N(53, 10), **TWO), in_a_year(ndtr(-53 - 10 * U))),
    "most years have no event": (problem(two_loads, N(9, 3), 0.25, **TWO), WEIGHTS @ -np.expm1(-ndtr(-9 - 3 * U) / 4)),
    "Z takes no load": (problem(lambda R: R, N(4, 1), 0.5), ndtr(-4) * -np.expm1(-0.5)),
}


@pytest.mark.parametrize(("case", "expected"), ODD.values(), ids=ODD)
def test_in_whatever_way_z_depends_on_the_loads(case, expected):
    result = reliab.solve(case)
    assert result.annual.status == "converged" and not result.warnings
    assert result.annual.probability == pytest.approx(expected, rel=0.1)
    assert sum(value**2 for value in result.annual.alpha.values()) == pytest.approx(1)


def test_where_failure_is_nearly_certain_beta_is_right():
    annual = reliab.solve(problem(two_loads, N(0.5, 0.5), **TWO)).annual
    assert annual.beta == pytest.approx(-ndtri(in_a_year(ndtr(-0.5 - 0.5 * U))), abs=0.05)


@pytest.mark.parametrize("solver", ["auto", "form"])
@pytest.mark.parametrize(
    ("combine", "mean", "both"), [(reliab.series, 6, lambda p: 1 - (1 - p) ** 2), (reliab.parallel, 3.5, np.square)]
)
def test_members_with_loads_and_units_of_their_own_meet_within_one_event(solver, combine, mean, both):
    system = combine(a=one_load, b=lambda R, T: 1000 * (R - T))
    year = reliab.solve(problem(system, N(mean, 0.5), S=N(0, 1), T=N(0, 1)), solver).per_year()
    alone = ndtr(-mean - 0.5 * U)
    assert year.probability == pytest.approx(in_a_year(both(alone)), rel=0.15)
    assert year.members["b"].probability == pytest.approx(in_a_year(alone), rel=0.15)
    assert year.extras["lower_bound"] < 1.1 * year.probability < 1.3 * year.extras["upper_bound"]


def test_correlated_held_variables_and_a_discrete_one():
    scenario = ot.UserDefined([[0.0], [3.0]], [0.999, 0.001])
    marginals = {"A": N(4, 1), "B": N(5, 1), "gap": scenario, "S": N(0, 1)}
    held = dict.fromkeys(["A", "B", "gap"], "once")
    model = reliab.Variables(marginals, [reliab.Correlation("A", "B", -0.5)], events_per_year=100, drawn=held)
    result = reliab.solve(reliab.Problem(lambda A, B, gap, S: A + B - gap - S, model))
    expected = 0.999 * in_a_year(ndtr(-9 - U)) + 0.001 * in_a_year(ndtr(-6 - U))
    assert result.annual.probability == pytest.approx(expected, rel=0.1)


def test_alpha_and_the_design_point_are_those_of_the_annual_maximum():
    # The least of u² + v², with 6 + u equal to the annual maximum at the score v.
    v = np.linspace(0, 5, 50_001)
    u = ndtri(ndtr(v) ** 0.01) - 6
    nearest = np.argmin(u**2 + v**2)
    beta = np.hypot(u, v)[nearest]
    for z, loads, axis in ((one_load, {}, "S"), (two_loads, TWO, "loads")):
        annual = reliab.solve(problem(z, N(6, 1), **loads), "form").annual
        assert annual.beta == pytest.approx(beta, abs=0.01)
        assert annual.alpha == pytest.approx({"R": -u[nearest] / beta, axis: -v[nearest] / beta}, abs=0.02)
        assert annual.design_point["R"] == pytest.approx(6 + u[nearest], abs=0.06)
        assert z(**annual.design_point) == pytest.approx(0, abs=0.02)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (problem(one_load, N(4, 1), 20), in_a_year(ndtr(-4 - U), 20)),
        (problem(one_load, N(2, 2), 0.5), WEIGHTS @ -np.expm1(-ndtr(-2 - 2 * U) / 2)),
        (
            problem(one_load, N(4, 1), 20, [reliab.Correlation("R", "S", -0.5)]),
            in_a_year(ndtr(-(4 + 1.5 * U) / 0.75**0.5), 20),
        ),
    ],
)
def test_monte_carlo_simulates_whole_years(case, expected):
    annual = reliab.solve(case, "monte-carlo", cov=0.02).annual
    assert annual.probability == pytest.approx(expected, rel=0.06)
    assert annual.alpha["R"] == pytest.approx(reliab.solve(case, "form").annual.alpha["R"], abs=0.05)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.floats(0, 5), st.sampled_from([0.2, 1, 2.5, 6, 352]))
def test_with_nothing_held_the_year_follows_from_the_events(mean, events):
    model = reliab.Variables({"R": N(mean, 0.6), "S": N(0, 0.8)}, events_per_year=events)
    result = reliab.solve(reliab.Problem(one_load, model), "form")
    p = ndtr(-mean)
    expected = -np.expm1(-events * p) if events % 1 else 1 - (1 - p) ** events
    assert result.annual.probability == pytest.approx(expected, rel=1e-4)
    assert result.annual.alpha == result.alpha


def test_without_events_there_is_no_year():
    result = reliab.solve(problem(one_load, N(3, 1), None), "form")
    assert result.annual is None and result.to_dict()["annual"] is None and result.per_year() is result


def test_a_result_keeps_its_year_when_stored(tmp_path):
    result = reliab.solve(problem(one_load, N(6, 1)), "importance")
    result.save(tmp_path / "result.json")
    assert reliab.load_result(tmp_path / "result.json").annual == result.annual
    assert pickle.loads(pickle.dumps(result)).annual == result.annual
    assert {"probability", "beta", "interval", "alpha", "design_point"} <= result.to_dict()["annual"].keys()


@pytest.mark.parametrize(("z", "loads", "budget"), [(one_load, {}, 8000), (two_loads, TWO, 1_000_000)])
def test_the_budget_holds_for_both_answers_and_counts_the_real_z(z, loads, budget):
    calls = []

    def counted(**inputs):
        calls.append(np.size(inputs["R"]))
        return z(**inputs)

    limit_state = reliab.LimitState("counted", counted, ("R", *(loads or "S")), vectorized=True)
    result = reliab.solve(problem(limit_state, N(6, 1), **loads), "importance", max_evaluations=budget)
    assert sum(calls) == result.evaluations <= budget
    assert result.annual.probability == pytest.approx(in_a_year(ndtr(-6 - U)), rel=0.2)


def test_a_budget_too_small_for_several_loads_is_named():
    result = reliab.solve(problem(two_loads, N(6, 1), **TWO), "importance", max_evaluations=10_000)
    assert result.converged and result.annual.status == "not_converged"
    assert "Raise max_evaluations" in result.warnings[0]


@pytest.mark.parametrize(("z", "loads"), [(one_load, {}), (two_loads, TWO)])
def test_an_answer_that_rests_on_undefined_z_says_so(z, loads):
    partly = reliab.LimitState("partly", lambda **x: np.where(x["S"] > 3, np.nan, z(**x)), ("R", *(loads or "S")))
    annual = reliab.solve(problem(partly, N(9, 1), **loads), "importance").annual
    assert annual.status == "not_converged" and "undefined" in annual.message


def test_a_storm_correlation_cannot_link_a_held_variable_with_a_load():
    marginals = {"S": ot.Exponential(1), "T": ot.Exponential(1)}
    model = reliab.Variables(
        marginals, [reliab.StormCorrelation("S", "T", 1.0)], events_per_year=5, drawn={"T": "once"}
    )
    with pytest.raises(reliab.InputError, match="within one storm"):
        reliab.solve(reliab.Problem(lambda S, T: 9 - S - T, model))


class Week(StochasticModel):
    """A plug-in's process: seven independent days, which it can only simulate."""

    names, events_per_year = ("S", "R"), 10

    def __init__(self, strength):
        self.further = reliab.Variables({"R": strength}).beside_loads()

    def simulate(self, margin, rng, size):
        rows = {"S": rng.standard_normal(7 * size), "R": self.further.sample(rng, size).values["R"].repeat(7)}
        return margin(rows).reshape(size, 7).min(axis=1)


class WeekByScores(Week):
    def event_kinds(self):
        days = EventKind(
            10, lambda _, cases, days: {"S": days.ravel()}, 0, blocks=7, block_axes=1, variables=self.further
        )
        return (days,)


class Tide(StandardModel):
    names, events_per_year = ("S", "R"), 70
    __init__ = Week.__init__

    def to_physical(self, u):
        return {"S": u[:, 0], **self.further.to_physical(u[:, 1:])}


@pytest.mark.parametrize(("model", "mean"), [(Week, 3), (WeekByScores, 7), (Tide, 7)])
def test_a_model_of_a_plug_in_gets_its_year(model, mean):
    result = reliab.solve(reliab.Problem(one_load, model(N(mean, 1))))
    assert result.annual.probability == pytest.approx(in_a_year(ndtr(-mean - U), 70), rel=0.12)
