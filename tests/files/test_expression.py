import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reliab import InputError
from reliab.files.expression import Expression


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-a**2 + 2**-1", -3.5),
        ("2**a**3", 256),
        ("12 / a / 3 - 1 - 1", 0),
        ("min(a, 5, 1.5e0) + max(a, .5)", 3.5),
        ("where(a >= 2, cos(pi), 7) + (a != 2)", -1),
        ("abs(-a) * sqrt(4) + log(exp(1)) + sin(0) + tan(0)", 5),
        ("lambda + a\n + a", 7),
        ("atan2(a, -a) + hypot(a, 3, 6)", 0.75 * math.pi + 7),
        ("floor(-a / 4) + ceil(a / 4) + sign(-a)", -1),
        ("normal_cdf(-5 * a) * 1e24 + normal_quantile(0.975)", 7.619853 + 1.959964),
        ("interp(a, [-1, 1, 5], [0, 10, 30]) + interp(a, [3, 4], [100, 200])", 115),
        ("a > 3 and a > 4 or not a == 1", 1),
        ("not not a and not (a > 1 or a < 0)", 0),
        ("min(" * 99 + "a" + ")" * 99, 2),
    ],
)
def test_values(text, expected):
    assert Expression(text)({"a": 2.0, "lambda": 3.0}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("a ^ 2", r"character 3.*as \*\*"),
        ("1,5 * a", "decimal point"),
        ("sqtr(a)", "Did you mean 'sqrt'"),
        ("arctan(a)", "Did you mean 'atan'"),
        ("LN(a)", "Did you mean 'ln'"),
        ("sqr(a)", "for the root, or"),
        ("(a > 1) & (a < 2)", "Write 'and'"),
        ("interp(a, 0, 1, 2, 3)", r"write interp\(x, \["),
        ("interp(a, [0, 1], [2])", "equally long"),
        ("interp(a, [1, -1], [2, 3])", "must rise"),
        ("a or a and not a < a + a * interp(a, [0, " * 99, "nested too deep"),
        ("where(a, 1)", "takes 3 arguments"),
        ("0 < a < 1", r"\(a < b\) \* \(b < c\)"),
        ("9**9**9", "too large"),
        ("(" * 200 + "a" + ")" * 200, "nested more than"),
        ("a+" * 60_000 + "a", "at most 100,000"),
        ("__import__('os')", "unknown function"),
        ("a.real", "expected an operator"),
        ("", "found the end"),
    ],
    ids=lambda value: value[:16],
)
def test_refusals_name_the_remedy(text, hint):
    with pytest.raises(InputError, match=hint):
        Expression(text)


@pytest.mark.parametrize(
    "name",
    ["ln", "log10", "log2", "asin", "acos", "atan", "sinh", "cosh", "tanh", "radians", "degrees", "erf", "gamma"],
)
def test_functions_are_those_of_their_names(name):
    assert Expression(f"{name}(a)")({"a": 0.3}) == pytest.approx(getattr(math, name, math.log)(0.3))


@pytest.mark.parametrize("name", ["asinh", "atanh", "log1p", "expm1", "lgamma", "gammaln", "sinc", "coth", "erfinv"])
def test_no_hint_offers_a_function_with_another_meaning(name):
    with pytest.raises(InputError, match=f"unknown function '{name}'. Choose from"):
        Expression(f"{name}(a)")


@pytest.mark.parametrize("name", ["gamma", "sign", "degrees", "interp", "and", "or", "not"])
def test_a_variable_may_have_the_name_of_a_function_or_an_operator(name):
    assert Expression(f"{name} - 1 + gamma({name}) * ({name})")({name: 4.0}) == 27


def test_interp_takes_points_that_vary():
    values = {"a": np.array([1.0, 3.0, 9.0, 1.0]), "b": np.array([2.0, 4.0, 4.0, -1.0])}
    assert Expression("interp(a, [0, b, 5], [b, 0, 7])")(values) == pytest.approx([1, 1, 7, np.nan], nan_ok=True)


def test_one_side_can_decide_where_the_other_is_undefined():
    with np.errstate(invalid="ignore"):
        assert Expression("a > 0 and log(a) > 1")({"a": -1.0}) == 0
        assert Expression("a < 0 or log(a) > 1")({"a": -1.0}) == 1
        assert math.isnan(Expression("a < 0 and log(a) > 1")({"a": -1.0}))


def test_nan_passes_through_a_comparison():
    with np.errstate(invalid="ignore"):
        assert math.isnan(Expression("where(sqrt(a) > 1, -1, 1)")({"a": -1.0}))


def test_a_long_sum_needs_no_recursion():
    assert Expression("+".join(["a"] * 5000))({"a": 1.0}) == 5000


LOGIC = st.sampled_from(["and", "or"])
FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("({})".format, inner)
        | st.builds("(({0} < {1} {2} not {1} > 1 {3} {0} > 0) + 0)".format, inner, inner, *[LOGIC] * 2)
        | st.builds("-{}".format, inner)
        | st.builds("({})**2 / 3".format, inner)
        | st.builds("min({}, {})".format, inner, inner)
    ),
    max_leaves=12,
)


@given(FORMULAS)
def test_precedence_is_pythons(text):
    values = {"a": 1.25, "b": -0.75}
    assert Expression(text)(values) == pytest.approx(eval(text, dict(values)))


@given(st.text("ab1.e+-*/(),<= mins²٣", max_size=25) | st.text(max_size=10))
def test_any_text_gives_a_number_or_our_error(text):
    try:
        formula = Expression(text)
    except InputError:
        return
    with np.errstate(all="ignore"):
        assert np.shape(formula(dict.fromkeys(formula.names, 1.5))) == ()
