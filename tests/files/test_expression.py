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
    ],
)
def test_values(text, expected):
    assert Expression(text)({"a": 2.0, "lambda": 3.0}) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("a ^ 2", r"character 3.*as \*\*"),
        ("1,5 * a", "decimal point"),
        ("sqr(a)", "Did you mean 'sqrt'"),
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


def test_nan_passes_through_a_comparison():
    with np.errstate(invalid="ignore"):
        assert math.isnan(Expression("where(sqrt(a) > 1, -1, 1)")({"a": -1.0}))


def test_a_long_sum_needs_no_recursion():
    assert Expression("+".join(["a"] * 5000))({"a": 1.0}) == 5000


FORMULAS = st.recursive(
    st.sampled_from(["a", "b", "2", "0.5"]),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("({})".format, inner)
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
