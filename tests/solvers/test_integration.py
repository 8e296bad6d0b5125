import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr

import reliab
from known_problems import ALL

SLOW = {"RP54", "RP63", "RP77", "outside-sphere", "pure-step", "corner", "highest-of-30"}


@pytest.mark.parametrize("name", sorted(ALL.keys() - SLOW))
def test_known_answers(name):
    result = reliab.solve(ALL[name].problem, "integration")
    assert result.converged
    assert result.probability == pytest.approx(ALL[name].probability, rel=0.02)


@given(st.floats(-3, 3), st.floats(0.05, 1), st.floats(1, 2))
def test_several_crossings_leave_no_staircase(first, width, gap):
    roots = [first, first + width, first + width + gap]
    problem = reliab.Problem(lambda x: -np.prod([x - root for root in roots], axis=0), {"x": ot.Normal()})
    expected = ndtr(roots[1]) - ndtr(roots[0]) + ndtr(-roots[2])
    assert reliab.solve(problem, "integration").probability == pytest.approx(expected, rel=1e-3)


def test_the_error_estimate_covers_the_truth():
    known = ALL["RP14"]
    results = [reliab.solve(known.problem, "integration", seed=seed, tolerance=0.05) for seed in range(12)]
    assert sum(r.interval[0] <= known.probability <= r.interval[1] for r in results) >= 10


def test_a_small_budget_is_kept_and_admitted():
    result = reliab.solve(ALL["outside-sphere"].problem, "integration", max_evaluations=200_000)
    assert result.status == "not_converged"
    assert result.evaluations <= 200_000


@pytest.mark.parametrize(("period", "depth"), [(0.5, 1.0), (0.25, 2.0)])
def test_ripples_in_time_with_the_scan_do_not_pass_for_precision(period, depth):
    def ripple(x):
        return depth * np.cos(2 * np.pi * x / period)

    problem = reliab.Problem(lambda x, y: 4.5 - x - 0.3 * y - ripple(x), dict.fromkeys("xy", ot.Normal()))
    x = np.linspace(-9, 9, 36001)
    right = np.exp(-(x**2) / 2) @ ndtr((x + ripple(x) - 4.5) / 0.3) * (x[1] - x[0]) / np.sqrt(2 * np.pi)
    result = reliab.solve(problem, "integration")
    assert result.converged
    assert result.probability == pytest.approx(right, rel=0.012)


def test_a_narrow_band_of_one_variable_is_found():
    problem = reliab.Problem(lambda x: np.where(np.abs(x - 1.1) < 0.02, -1, 4 - x), {"x": ot.Normal()})
    right = ndtr(1.12) - ndtr(1.08) + ndtr(-4)
    assert reliab.solve(problem, "integration").probability == pytest.approx(right, rel=0.01)
