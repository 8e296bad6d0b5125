"""Noise and rounding, true counts and budgets, many variables and many members."""

import math
import subprocess
import sys
import tracemalloc

import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import ndtr

import reliab
from known_problems import expectation

RS = {"R": ot.Normal(10, 1.5), "S": ot.Normal(4, 1.5)}
BETA = 6 / math.hypot(1.5, 1.5)


def of_rows(function, count):
    """A problem whose Z takes an array with a row for each of `count` standard normal variables."""
    names = tuple(f"u{number}" for number in range(count))
    limit_state = reliab.LimitState("z", lambda **u: function(np.array([u[n] for n in names])), names, vectorized=True)
    return reliab.Problem(limit_state, dict.fromkeys(names, ot.Normal()))


@settings(max_examples=30)
@given(st.integers(1, 7), st.booleans(), st.floats(-0.5, 0.5), st.sampled_from(["form", "sorm"]))
def test_rounding_costs_no_more_than_its_own_size(decimals, of_all, shift, solver):
    def z(R, S):
        return np.round(R + shift - S, decimals) if of_all else np.round(R + shift, decimals) - S

    result = reliab.solve(reliab.Problem(z, RS), solver)
    assert result.converged, result.message
    assert result.beta == pytest.approx(BETA * (1 + shift / 6), abs=10.0**-decimals + 0.01)


@pytest.mark.parametrize("solver", ["form", "importance", "auto"])
def test_slight_noise_leaves_the_design_point_where_it_is(solver):
    def z(u):
        along = u.sum(axis=0) / math.sqrt(len(u))
        return 4.5 - along + 1e-3 * np.cos(3e6 * along)

    result = reliab.solve(of_rows(z, 8), solver)
    assert result.converged and result.beta == pytest.approx(4.5, abs=0.03)
    assert result.trace.get("design_point_distances", [4.5])[0] == pytest.approx(4.5, abs=0.03)


def test_a_parallel_system_bears_rounding():
    both = reliab.parallel(one=lambda a: np.round(2 - a, 3), two=lambda b: np.round(2.5 - b, 3))
    result = reliab.solve(reliab.Problem(both, {"a": ot.Normal(), "b": ot.Normal()}), "form")
    assert result.probability == pytest.approx(ndtr(-2) * ndtr(-2.5), rel=0.03)


def test_a_variable_that_does_nothing_near_the_design_point_is_not_taken_for_rounding():
    result = reliab.solve(reliab.Problem(lambda R, S: R - 7 - np.maximum(S - 4.2, 0), RS), "form", check=False)
    assert "noise" not in result.trace


@pytest.mark.parametrize("solver", ["auto", "importance"])
def test_a_spent_budget_is_not_called_a_wrong_sign(solver):
    result = reliab.solve(of_rows(lambda u: 1 - u.min(axis=0), 8), solver, max_evaluations=2000)
    assert "budget ran out" in result.message


def test_a_member_that_is_undefined_far_away_does_not_stop_form():
    system = reliab.series(near=lambda R: R - 5.5, far=lambda S: 1 + np.sqrt(S + 12))
    result = reliab.solve(reliab.Problem(system, RS), "form")
    assert result.converged and result.probability == pytest.approx(ndtr(-3), rel=1e-3)


@pytest.fixture
def counted():
    rows = []

    def z(R, S, k):
        rows.append(np.size(R))
        return k * R - S

    return reliab.Problem(z, RS, {"k": 1}), rows


@pytest.mark.parametrize("solver", ["auto", "form"])
def test_a_design_reports_all_its_evaluations_and_needs_few_solves(counted, solver):
    problem, rows = counted
    found = reliab.design(problem, "k", solver, beta=3.8)
    assert found.result.evaluations == sum(rows)
    assert (10 * found.value - 4) / (1.5 * math.hypot(1, found.value)) == pytest.approx(3.8, abs=0.02)
    if solver == "auto":
        assert found.result.evaluations < 4 * reliab.solve(problem.with_values({"k": found.value})).evaluations


def test_a_budget_is_for_a_whole_curve_or_design(counted):
    problem, rows = counted
    curve = reliab.curve(problem, "k", [1, 1.1, 1.2, 1.3], max_evaluations=5000)
    assert sum(rows) == sum(result.evaluations for result in curve.results) <= 5000
    rows.clear()
    found = reliab.design(problem, "k", beta=3.8, max_evaluations=5000)
    assert sum(rows) <= 5000 and found.value == pytest.approx(1.364, abs=0.05)


def test_a_later_step_finds_a_failure_region_that_has_come_up():
    problem = reliab.Problem(
        lambda a, b, k: np.minimum(4 - a, 5 * (k + b)), dict.fromkeys("ab", ot.Normal()), {"k": 30}
    )
    last = reliab.curve(problem, "k", [30, 3.5]).results[-1]
    assert last.probability == pytest.approx(ndtr(-4) + ndtr(-3.5), rel=0.1)


def test_auto_does_not_search_every_design_point_among_many_variables():
    problem = of_rows(lambda u: 4 - u.max(axis=0), 120)
    auto, subset = (reliab.solve(problem, solver, cov=0.1) for solver in ("auto", "subset"))
    assert auto.probability == pytest.approx(120 * ndtr(-4), rel=0.25)
    assert auto.evaluations < 2 * subset.evaluations


def test_many_members_take_little_memory():
    def member(name):
        return reliab.LimitState(name, lambda load, **own: 5 + own[name] - load, (name, "load"), vectorized=True)

    names = [f"x{number}" for number in range(40)]
    problem = reliab.Problem(reliab.series(*map(member, names)), dict.fromkeys([*names, "load"], ot.Normal()))
    tracemalloc.start()
    result = reliab.solve(problem, "form", check=False)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    exact = expectation(lambda load: 1 - ndtr(5 - load) ** 40)
    assert result.probability == pytest.approx(exact, rel=0.02)
    assert result.extras["lower_bound"] < exact < result.extras["upper_bound"]
    assert peak < 100e6


@pytest.mark.parametrize("solver", ["form", "auto"])
def test_a_plain_problem_loads_no_slow_library(tmp_path, solver):
    (tmp_path / "plain.toml").write_text(
        'limit_state.expression = "R - S"\n'
        'variables.R = { distribution = "lognormal", mean = 10, std = 1 }\n'
        'variables.S = { distribution = "gumbel", mean = 4, std = 1 }\n'
    )
    command = [sys.executable, "-X", "importtime", "-m", "reliab", "solve", "plain.toml", "--solver", solver]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "reliab_solvers.form.check" in loaded
    slow = ("scipy.optimize", "scipy.stats", "scipy.interpolate", "matplotlib", "openturns")
    assert not [name for name in loaded if name.startswith(slow)]
    if solver == "form":  # auto asks the water solvers whether they apply
        assert not [name for name in loaded if name.startswith("reliab.water")]
