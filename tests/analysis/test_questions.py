import numpy as np
import openturns as ot
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import reliab
from known_problems import ALL
from reliab_solvers.water.markov import Markov

GUMBEL = stats.gumbel_r(2.15, 0.326)


def dike(crest=3.0, events=None):
    model = reliab.Variables({"h": ot.Gumbel(0.326, 2.15)}, events_per_year=events)
    return reliab.Problem(lambda crest, h: crest - h, model, {"crest": crest})


@settings(max_examples=15)
@given(st.sampled_from([-5.0, 0.0, 3.0, 40.0, 1000.0]), st.floats(1, 8), st.sampled_from(["form", "integration"]))
def test_a_design_value_is_the_quantile_from_any_start(start, decades, solver):
    found = reliab.design(dike(start), "crest", solver, return_period=10**decades)
    assert found.value == pytest.approx(GUMBEL.isf(10**-decades), abs=1e-3)
    assert found.decimation_height == pytest.approx(GUMBEL.isf(10 ** -(decades + 1)) - found.value, abs=1e-3)


def test_a_return_period_counts_years_where_there_are_events():
    assert reliab.design(dike(events=5), "crest", "form", return_period=100).value == pytest.approx(
        GUMBEL.isf(1 / 500), abs=1e-3
    )


def test_design_by_sampling_is_within_its_noise():
    found = reliab.design(dike(), "crest", "monte-carlo", probability=0.01, seed=3)
    assert found.value == pytest.approx(GUMBEL.isf(0.01), abs=0.05)


def test_a_deviation_can_be_designed_without_going_negative():
    problem = reliab.Problem(lambda x: 1 - x, {"x": ot.Normal(0, 3)})
    assert reliab.design(problem, "x.std", "form", beta=5).value == pytest.approx(0.2, abs=1e-3)


def test_a_target_out_of_reach_gives_no_value():
    problem = reliab.Problem(lambda k, x: np.minimum(k, 2) - x, {"x": ot.Normal()}, {"k": 1})
    found = reliab.design(problem, "k", "form", beta=3)
    assert (found.status, found.value) == ("not_converged", None)
    assert "meets the target" in found.message


def test_a_curve_chooses_round_values():
    curve = reliab.curve(dike(), "crest", solver="form")
    assert curve.values == (3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5)
    assert [result.probability for result in curve.results] == pytest.approx(GUMBEL.sf(curve.values), rel=1e-3)


def test_varying_a_variable_gives_a_fragility_curve():
    curve = reliab.curve(ALL["R-S"].problem, "x2", [2, 4, 5], "form")
    assert [result.beta for result in curve.results] == pytest.approx([2, 0, -1], abs=1e-6)


def test_compare_says_when_answers_differ_and_only_then():
    assert "differ beyond their errors" in reliab.compare(ALL["RP22"].problem).warnings[0]
    assert reliab.compare(ALL["R-S"].problem).warnings == ()


def test_a_failing_solver_does_not_stop_the_others():
    class Broken(reliab.Solver):
        def solve(self, evaluator):
            return 1 / 0

    broken, form = reliab.compare(ALL["R-S"].problem, [Broken(), "form"])
    assert (broken.status, form.status) == ("failed", "converged")
    assert "ZeroDivisionError" in broken.message


def test_beside_auto_the_others_get_a_quarter_of_a_slow_limit_states_budget():
    slow = reliab.LimitState("slow", lambda x: 5 - x, inputs=("x",), budget=8000)
    problem = reliab.Problem(slow, {"x": ot.Normal()})
    assert 1900 < reliab.compare(problem)["monte-carlo"].evaluations <= 2000
    assert 7900 < reliab.compare(problem, "monte-carlo")[0].evaluations <= 8000


def test_a_sampled_design_value_lies_within_its_error():
    variables = {"h": ot.Normal(3, 0.4), "waves": ot.Normal(1, 0.3)}
    found = reliab.design(
        reliab.Problem(lambda crest, h, waves: crest - h - waves, variables, {"crest": 5}), "crest", beta=4
    )
    assert abs(found.value - 6) < found.error < 0.01


def test_the_search_stops_where_another_way_to_fail_takes_over():
    tried = set()

    def capped(k, x):
        tried.add(k)
        return np.minimum(k, 3.2) - x

    found = reliab.design(reliab.Problem(capped, {"x": ot.Normal()}, {"k": 2}), "k", "form", beta=3)
    assert (found.value, found.decimation_height) == (pytest.approx(3), None)
    assert len(tried) < 15


def test_the_search_crosses_a_stretch_without_effect():
    problem = reliab.Problem(lambda k, x: min(k, 2) + max(k - 8, 0) - x, {"x": ot.Normal()}, {"k": 2.5})
    assert reliab.design(problem, "k", "form", beta=3).value == pytest.approx(9, abs=1e-3)


def test_compare_runs_a_specialist_once(monkeypatch):
    problem, runs = reliab.load("waal"), []
    solve = Markov.solve
    monkeypatch.setattr(Markov, "solve", lambda self, evaluator: runs.append(self) or solve(self, evaluator))
    markov, auto = reliab.compare(problem, ["markov", "auto"])
    assert len(runs) == 1 and auto.solver == "auto"
    alone = reliab.solve(problem)
    assert (auto.probability, auto.message, auto.annual) == (markov.probability, alone.message, alone.annual)
