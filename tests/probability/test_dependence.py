import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, linalg, stats
from scipy.special import ndtr

import reliab
from reliab.probability.marginals import Normal
from reliab.probability.storms import estimate_s, follower_from_standard, follower_to_standard


def margin(R, S):
    return R - S


NORMALS = {"R": ot.Normal(10, 1), "S": ot.Normal(5, 2)}
BETA = 5 / np.sqrt(1 + 4 - 2 * 0.6 * 2)
MATRIX = ot.CorrelationMatrix(2, [1, 0.6, 0.6, 1])


@pytest.mark.parametrize(
    "model",
    [
        reliab.Variables(NORMALS, [reliab.Correlation("R", "S", 0.6)]),
        reliab.Variables(NORMALS, [reliab.Correlation("S", "R", pearson=0.6)]),
        reliab.Variables(NORMALS, [reliab.Correlation("R", "S", spearman=6 / np.pi * np.arcsin(0.3))]),
        ot.JointDistribution(list(NORMALS.values()), ot.NormalCopula(MATRIX)),
        ot.Normal([10, 5], [1, 2], MATRIX),
    ],
)
def test_correlated_normals_have_their_closed_form(model):
    assert reliab.solve(reliab.Problem(margin, model), "form").beta == pytest.approx(BETA, abs=1e-5)


def test_alpha_does_not_depend_on_the_order_of_the_variables():
    pair = [reliab.Correlation("R", "S", 0.3)]
    models = [reliab.Variables(dict(order), pair) for order in (NORMALS.items(), reversed(NORMALS.items()))]
    first, second = (reliab.solve(reliab.Problem(margin, model), "form").alpha for model in models)
    assert first == pytest.approx(second)


def test_pearson_of_lognormals_has_its_closed_form():
    marginals = {"R": ot.LogNormal(0, 0.5), "S": ot.LogNormal(0, 0.8)}
    model = reliab.Variables(marginals, [reliab.Correlation("R", "S", pearson=0.5)])
    assert model.correlations[0].rho == pytest.approx(np.log1p(0.5 * np.sqrt(np.expm1(0.25) * np.expm1(0.64))) / 0.4)
    with pytest.raises(reliab.InputError, match="allow a Pearson correlation from -0"):
        reliab.Variables(marginals, [reliab.Correlation("R", "S", pearson=-0.9)])


def test_another_copula_goes_by_rosenblatt():
    joint = ot.JointDistribution([ot.Normal(), ot.Gumbel(1, 0)], ot.ClaytonCopula(2.0))
    joint.setDescription(["b", "a"])
    problem = reliab.Problem(lambda a, b: np.maximum(b + 2, a + 1), joint)
    assert reliab.solve(problem, "integration").probability == pytest.approx(joint.computeCDF([-2, -1]), rel=0.02)


def test_contradicting_correlations_name_their_variables():
    pairs = [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9), ("d", "e", 0.2)]
    with pytest.raises(reliab.InputError, match="of a, b, c contradict"):
        reliab.Variables(dict.fromkeys("abcde", ot.Normal()), [reliab.Correlation(*pair) for pair in pairs])


@given(st.floats(0.1, 3), st.floats(-2, 15))
def test_the_follower_has_the_distribution_of_its_defining_integral(s, y):
    above = integrate.quad(lambda x: np.exp(-x) * ndtr((x - s**2 / 2 - y) / s), 0, 60, points=[abs(y)], epsabs=0)[0]
    assert ndtr(-follower_to_standard(np.array([y]), s)) == pytest.approx([above], rel=1e-6)


@given(st.floats(0.05, 3), st.floats(-10, 10))
def test_the_follower_map_inverts(s, u):
    assert follower_to_standard(follower_from_standard(np.array([u]), s), s) == pytest.approx([u], abs=1e-6)


def test_the_exact_variant_keeps_the_marginal_and_its_s_is_recovered():
    link = reliab.StormCorrelation("h", "v", 1.3, exact_marginal=True)
    model = reliab.Variables({"h": ot.Gumbel(0.3, 2), "v": ot.Normal(20, 4)}, [link])
    values = model.sample(np.random.default_rng(0), 20_000).values
    assert stats.kstest(values["v"], stats.norm(20, 4).cdf).pvalue > 0.01
    x, y = (model.marginals[name].to_exponential(values[name]) for name in "hv")
    assert estimate_s(x, y, exact_marginal=True) == pytest.approx(1.3, rel=0.04)


def test_a_follower_without_a_threshold_needs_the_exact_variant():
    with pytest.raises(reliab.InputError, match="exact_marginal"):
        reliab.Variables(NORMALS, [reliab.StormCorrelation("R", "S", 1.0)])


def test_dependent_observations_under_an_independent_model_give_a_warning():
    storms = np.linspace(0, 1, 30)
    model = reliab.Variables(NORMALS, observations=reliab.Observations({"R": 10 + storms, "S": 5 + storms}, years=10))
    result = reliab.solve(reliab.Problem(margin, model), "form")
    assert "takes them as independent" in result.warnings[0]
    assert result.frequency == pytest.approx(3 * result.probability)


def chain(count, rho):
    marginals = dict.fromkeys((f"x{n}" for n in range(count)), Normal(0.0, 1.0))
    return marginals, [reliab.Correlation(f"x{n}", f"x{n + 1}", rho) for n in range(count - 1)]


def test_a_contradiction_among_many_correlations_names_its_own_variables():
    marginals, pairs = chain(60, 0.1)
    pairs[30:32] = [reliab.Correlation("x30", "x31", 0.9), reliab.Correlation("x31", "x32", 0.9)]
    with pytest.raises(reliab.InputError, match="correlations of x30, x31, x32 contradict"):
        reliab.Variables(marginals, pairs)


def test_separate_groups_have_their_correlations_and_only_a_huge_one_is_refused():
    marginals, pairs = chain(6, 0.4)
    del pairs[2]
    root = np.array(list(reliab.Variables(marginals, pairs).to_physical(np.eye(6)).values()))
    np.testing.assert_allclose(root @ root.T, np.kron(np.eye(2), linalg.toeplitz([1, 0.4, 0])), atol=1e-12)
    marginals, pairs = chain(2002, 0.4)
    reliab.Variables(marginals, pairs[::2])
    with pytest.raises(reliab.InputError, match="the limit of a group is 2,000"):
        reliab.Variables(marginals, pairs)


def test_many_independent_columns_of_observations_raise_no_alarm():
    marginals, _ = chain(100, 0)
    columns = dict(zip(marginals, np.random.default_rng(0).normal(size=(100, 50)), strict=True))
    assert reliab.Variables(marginals, observations=reliab.Observations(columns)).warnings() == []
