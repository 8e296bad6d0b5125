import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import reliab
from known_problems import ALL


@given(st.floats(-8, 10), st.floats(0, 2 * np.pi), st.floats(-20, 20))
def test_a_plane_is_found_exactly_at_any_scale(beta, angle, decades):
    def z(x, y):
        return 10**decades * (beta + np.cos(angle) * x + np.sin(angle) * y)

    result = reliab.solve(reliab.Problem(z, dict.fromkeys("xy", ot.Normal())), "form")
    assert result.beta == pytest.approx(beta, abs=1e-5)
    assert result.alpha == pytest.approx({"x": np.cos(angle), "y": np.sin(angle)}, abs=1e-5)
    assert not result.warnings


def test_the_equivalent_normal_has_the_same_tail():
    result = reliab.solve(reliab.Problem(lambda R, S: R - S, {"R": ot.Normal(5, 0.3), "S": ot.Gumbel(0.3, 2)}), "form")
    equivalent = result.trace["equivalent_normals"]["S"]
    normal, gumbel, x = (
        stats.norm(equivalent["mean"], equivalent["std"]),
        stats.gumbel_r(2, 0.3),
        result.design_point["S"],
    )
    assert [normal.sf(x), normal.pdf(x)] == pytest.approx([gumbel.sf(x), gumbel.pdf(x)], rel=1e-4)


def test_the_line_search_converges_where_plain_steps_cycle():
    # Liu and Der Kiureghian's cubic, for which the literature gives 2.2260.
    problem = reliab.Problem(lambda x, y: x**3 + y**3 - 18, {"x": ot.Normal(10, 5), "y": ot.Normal(9.9, 5)})
    assert reliab.solve(problem, "form").beta == pytest.approx(2.2260, abs=2e-4)


def test_a_corner_is_found():
    problem = reliab.Problem(lambda x, y: np.maximum(2 - x, 3 - y), dict.fromkeys("xy", ot.Normal()))
    assert reliab.solve(problem, "form").design_point == pytest.approx({"x": 2, "y": 3}, abs=0.01)


def test_a_jump_is_no_design_point():
    problem = reliab.Problem(lambda x: np.where(x < 2, 5 - x, -1 - x), {"x": ot.Normal()})
    assert reliab.solve(problem, "form").status == "not_converged"


@pytest.mark.parametrize("name", ALL)
def test_no_unwarned_answer_is_more_than_twice_off(name):
    result = reliab.solve(ALL[name].problem, "form")
    assert not result.converged or result.warnings or 0.5 < result.probability / ALL[name].probability < 2


@pytest.mark.parametrize("name", ["RP8", "RP14", "RP107", "R-S", "axial-stressed-beam", "steep-product"])
def test_a_good_answer_gets_no_warning(name):
    result = reliab.solve(ALL[name].problem, "form")
    assert result.converged
    assert not result.warnings


def test_the_check_can_be_switched_off_and_is_counted():
    checked, unchecked = (reliab.solve(ALL["decoy"].black_box, "form", check=check) for check in (True, False))
    assert "another design point, at β = 4.00" in checked.warnings[0]
    assert not unchecked.warnings
    assert checked.evaluations > unchecked.evaluations
