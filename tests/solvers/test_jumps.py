"""Limit states that jump, or that take the least or the largest of several margins."""

import pickle

import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import ndtr
from scipy.stats import ncx2

import reliab
from reliab.files.expression import Expression

NORMALS = "".join(f'variables.{name} = {{ distribution = "normal", mean = 0, std = 1 }}\n' for name in "xys")
SOIL = 'variables.soil = { distribution = "uniform", lower = 0, upper = 1 }\n'


@pytest.fixture
def formula(tmp_path):
    def load(z, more=""):
        (tmp_path / "p.toml").write_text(NORMALS + SOIL + (f'limit_state.expression = "{z}"\n' if z else "") + more)
        return reliab.load(tmp_path / "p.toml")

    return load


def mixture(chance, weak, strong):
    return chance * ndtr(-weak) + (1 - chance) * ndtr(-strong)


@pytest.mark.parametrize("solver", ["form", "auto"])
@pytest.mark.parametrize(
    ("z", "more", "right"),
    [
        ("where(soil < 0.3, 5, where(soil < 0.30001, 1, 5)) - s", "", mixture(1e-5, 1, 5)),
        ("5 - 7 * (abs(soil - 0.6) <= width) - s", "parameters.width = 1e-6", mixture(2e-6, -2, 5)),
        ("strength - s", 'limit_state.intermediates.strength = "where(x > 3 and y < -2, 0, 5)"', None),
        ("3.5 - 1.5 * sign(x + y - 4) - s", "", mixture(ndtr(-4 / 2**0.5), 2, 5)),
        ("where(x > 3.5, 1, 5) - s", 'correlations = [{ between = ["y", "x"], rho = 0.6 }]', mixture(ndtr(-3.5), 1, 5)),
        ("where(x > 4.2, -1, 5 - s)", "", ndtr(-4.2) + ndtr(-5)),
    ],
)
def test_a_rare_range_gets_its_exact_weight(formula, solver, z, more, right):
    result = reliab.solve(pickle.loads(pickle.dumps(formula(z, more))), solver)
    assert result.converged and not result.warnings
    assert result.probability == pytest.approx(right or mixture(ndtr(-3) * ndtr(-2), 0, 5), rel=0.07)


def test_the_ranges_are_named_and_alpha_is_that_of_the_whole(formula):
    result = reliab.solve(formula("where(x > 3, 2, 6) - s"), "form")
    assert [share.label for share in result.breakdowns["range"]] == ["x < 3", "3 < x"]
    assert result.alpha["x"] / result.alpha["s"] == pytest.approx(result.design_point["x"] / 2, rel=1e-3)


def test_a_member_with_other_input_names_keeps_its_jumps(formula):
    members = """
    limit_state.series.a = { expression = "where(z > 3.2, 1, 6) - s", inputs = { z = "x" } }
    limit_state.series.b.expression = "6 - y"
    """
    assert reliab.solve(formula("", members), "form").probability == pytest.approx(ndtr(-3.2) * ndtr(-1), rel=0.01)


def test_a_kink_or_a_comparison_of_parameters_cuts_nothing(formula):
    result = reliab.solve(formula("where(k > 0, 3, 4) - s - where(x > 6, x - 6, 0)", "parameters.k = 1"), "form")
    assert not result.breakdowns and result.beta == pytest.approx(3)


def test_a_curved_switch_is_searched_beyond(formula):
    problem = formula("where(x**2 + y**2 + 2 * x > 22, 0.5, 5) - s")
    right = mixture(ncx2.sf(23, 2, 1), 0.5, 5)
    assert reliab.solve(problem).probability == pytest.approx(right, rel=0.1)
    assert reliab.solve(problem, "form").warnings


@pytest.mark.parametrize(
    ("z", "right"),
    [("max(1.2 - x, -0.7 - y)", ndtr(-1.2) * ndtr(0.7)), ("min(3 - x, 3.1 - y)", 1 - ndtr(3) * ndtr(3.1))],
)
def test_form_takes_the_terms_of_a_min_or_max_as_members(formula, z, right):
    result = reliab.solve(formula(z), "form")
    assert result.probability == pytest.approx(right, rel=0.01) and not result.warnings


@pytest.mark.parametrize(
    "z",
    [
        lambda x, a, b, c: np.where(x < -3, 2, 5) - (a + b + c) / 3**0.5,
        lambda x, a, b, c: np.maximum(1.5 - (a + b + c) / 3**0.5, -0.8 - x),
    ],
)
def test_form_warns_of_a_jump_or_a_corner_in_a_python_function(z):
    assert reliab.solve(reliab.Problem(z, dict.fromkeys("xabc", ot.Normal())), "form").warnings


@given(st.floats(-3, 3), st.floats(-3, 3))
def test_on_each_side_of_a_switch_its_formula_is_the_whole(x, y):
    whole, values = Expression("2 - where(x * 2 >= y, max(x, sign(y - 1)), -y) * (min(x, y) < 0.5)"), {"x": x, "y": y}
    switches = list(whole.switches())
    assert len(switches) == 3
    for where, formula in (side for sides in switches for side in sides):
        assert where(values) >= 0 or formula(values) == whole(values)
