import numpy as np
import openturns as ot
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from reliab import InputError
from reliab.probability.families import marginal_from, table_of, table_with_key
from reliab.probability.forms import FAMILIES
from reliab.probability.from_openturns import as_marginal

PAIRS = {
    "normal": (ot.Normal(3, 2), stats.norm(3, 2)),
    "lognormal": (ot.LogNormal(1, 0.4, 0), stats.lognorm(0.4, 0, np.e)),
    "uniform": (ot.Uniform(0, 5), stats.uniform(0, 5)),
    "exponential": (ot.Exponential(2, 0), stats.expon(0, 0.5)),
    "weibull": (ot.WeibullMin(2, 1.5, 0), stats.weibull_min(1.5, 0, 2)),
    "weibull-max": (ot.WeibullMax(2, 3, 1), stats.genextreme(1 / 3, -1, 2 / 3)),
    "rayleigh": (ot.Rayleigh(2, 0), stats.rayleigh(0, 2)),
    "gumbel": (ot.Gumbel(0.3, 3), stats.gumbel_r(3, 0.3)),
    "gev": (ot.GeneralizedExtremeValue(2, 0.5, 0.1), stats.genextreme(-0.1, 2, 0.5)),
    "bounded-gev": (ot.GeneralizedExtremeValue(2, 0.5, -0.1), stats.genextreme(0.1, 2, 0.5)),
    "frechet": (ot.Frechet(2, 5, 1), stats.invweibull(5, 1, 2)),
    "gpd": (ot.GeneralizedPareto(1.5, 0.1, 2), stats.genpareto(0.1, 2, 1.5)),
    "pareto": (ot.Pareto(2, 6, 1), stats.pareto(6, 1, 2)),
    "gamma": (ot.Gamma(3, 2, 0), stats.gamma(3, 0, 0.5)),
    "beta": (ot.Beta(3, 4, 0, 1), stats.beta(3, 4)),
    "logistic": (ot.Logistic(1, 2), stats.logistic(1, 2)),
    "laplace": (ot.Laplace(1, 2), stats.laplace(1, 0.5)),
    "student": (ot.Student(5, 0, 1), stats.t(5)),
    "chi-square": (ot.ChiSquare(4), stats.chi2(4)),
}
U = np.array([-10, -8.5, -6, -2, -0.1, 0, 1, 4.5, 7, 8.5, 10.0])


@pytest.mark.parametrize("name", PAIRS)
def test_the_map_is_accurate_to_ten_deviations_in_both_tails(name):
    ours, scipy = PAIRS[name]
    expected = np.where(U < 0, scipy.ppf(ndtr(U)), scipy.isf(ndtr(-U)))
    assert as_marginal(ours).from_standard(U) == pytest.approx(expected, rel=1e-6, abs=1e-12 * (name == "student"))


@pytest.mark.parametrize("name", PAIRS)
def test_the_map_and_the_draws_agree_with_openturns(name):
    distribution = PAIRS[name][0]
    marginal, u = as_marginal(distribution), np.linspace(-4, 4, 9)
    x = np.ravel(distribution.computeQuantile(ndtr(u)))
    assert marginal.from_standard(u) == pytest.approx(x, rel=1e-7, abs=1e-10)
    assert marginal.to_standard(x) == pytest.approx(u, abs=1e-6)
    assert stats.kstest(marginal.draw(np.random.default_rng(1), 3000), PAIRS[name][1].cdf).pvalue > 1e-3


@pytest.mark.parametrize("lower", [2.0, 3.5, 9.0])
def test_a_truncated_gumbel_keeps_its_far_tail(lower):
    gumbel = stats.gumbel_r(3, 0.3)
    marginal = as_marginal(ot.TruncatedDistribution(ot.Gumbel(0.3, 3), lower, ot.TruncatedDistribution.LOWER))
    u = np.array([0, 4, 8, 10.0])
    assert marginal.from_standard(u) == pytest.approx(gumbel.isf(ndtr(-u) * gumbel.sf(lower)), rel=1e-9)


def test_a_truncated_normal_keeps_its_lower_tail():
    marginal = marginal_from({"distribution": "normal", "mean": 0, "std": 1, "upper": -1})
    u = np.array([-10, -3, 0, 3.0])
    assert marginal.from_standard(u) == pytest.approx(stats.norm.ppf(ndtr(u) * ndtr(-1)), rel=1e-9)


@pytest.mark.parametrize(
    ("table", "x", "exceedance"),
    [
        ({"distribution": "rayleigh-extreme", "a": 3.45, "b": 0.5}, 2.5, -np.expm1(-np.exp(-(6.25 - 3.45) / 0.5))),
        ({"distribution": "exponential", "scale": 0.4, "location": 3}, 7, np.exp(-10)),
        ({"distribution": "Weibull", "scale": 2, "shape": 3, "location": 1}, 5, np.exp(-8)),
        (
            {"distribution": "conditional-weibull", "scale": 0.5, "shape": 2, "threshold": 4, "probability": 0.1},
            5,
            0.1 * np.exp(64 - 100),
        ),
    ],
)
def test_families_follow_their_formulas(table, x, exceedance):
    assert marginal_from(table).from_standard(np.array([stats.norm.isf(exceedance)])) == pytest.approx([x])


@given(
    st.sampled_from(["normal", "lognormal", "gumbel", "uniform", "exponential", "weibull", "gamma", "logistic"]),
    st.floats(1, 1000),
    st.floats(0.05, 0.6),
)
def test_mean_and_std_are_those_of_the_variable(name, mean, variation):
    marginal = marginal_from({"distribution": name, "mean": mean, "std": variation * mean})
    assert marginal.moments() == pytest.approx((mean, variation * mean), rel=1e-6)


TABLES = [
    ({"distribution": "gev", "location": 2, "scale": 0.3, "shape": -0.1}, stats.genextreme(0.1, 2, 0.3)),
    ({"distribution": "generalized-pareto", "location": 2, "scale": 0.3, "shape": 0}, stats.expon(2, 0.3)),
    ({"distribution": "generalized-pareto", "location": 0, "scale": 3, "shape": 0.2}, stats.genpareto(0.2, 0, 3)),
    ({"distribution": "gumbel-min", "location": 10, "scale": 2}, stats.gumbel_l(10, 2)),
    ({"distribution": "logistic", "location": 1, "scale": 2}, stats.logistic(1, 2)),
    ({"distribution": "gamma", "shape": 2.5, "scale": 3, "location": 0}, stats.gamma(2.5, 0, 3)),
    ({"distribution": "beta", "a": 3, "b": 5, "lower": 2, "upper": 7}, stats.beta(3, 5, 2, 5)),
    ({"distribution": "student", "degrees_of_freedom": 4, "location": 1, "scale": 2}, stats.t(4, 1, 2)),
    ({"distribution": "triangular", "lower": 0, "mode": 1, "upper": 4}, stats.triang(0.25, 0, 4)),
    ({"distribution": "triangular", "lower": 0, "mode": 4, "upper": 4}, stats.triang(1, 0, 4)),
    ({"distribution": "table", "exceedance": [[3, 1e-2], [2, 0.1]]}, stats.expon(1, 1 / np.log(10))),
]


@pytest.mark.parametrize(("table", "scipy"), TABLES, ids=[table["distribution"] for table, _ in TABLES])
def test_families_of_files_agree_with_scipy_in_both_tails(table, scipy):
    marginal, inner = marginal_from(table), U[np.abs(U) < 5]
    expected = np.where(U < 0, scipy.ppf(ndtr(U)), scipy.isf(ndtr(-U)))
    assert marginal.from_standard(U) == pytest.approx(expected, rel=1e-7)
    assert marginal.to_standard(expected[np.abs(U) < 5]) == pytest.approx(inner, abs=1e-7)
    assert marginal.moments() == pytest.approx((scipy.mean(), scipy.std()), rel=1e-6)
    assert stats.kstest(marginal.draw(np.random.default_rng(1), 2000), scipy.cdf).pvalue > 1e-3
    assert marginal_from(table_of(marginal)).from_standard(U) == pytest.approx(expected, rel=1e-7)
    for key in ("mean", "cov"):
        assert marginal_from(table_with_key(table, key)).from_standard(U) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("table", "scipy"),
    [
        ({"distribution": "bernoulli", "probability": 1e-12}, stats.bernoulli(1e-12)),
        ({"distribution": "binomial", "trials": 40, "probability": 0.1}, stats.binom(40, 0.1)),
        ({"distribution": "poisson", "mean": 300}, stats.poisson(300)),
        ({"distribution": "discrete", "values": [1, 0, 1], "probabilities": [0.1, 0.7, 0.2]}, stats.bernoulli(0.3)),
    ],
)
def test_a_discrete_value_is_the_least_whose_tail_is_small_enough(table, scipy):
    marginal = marginal_from(table)
    x, upper = marginal.from_standard(U), U > 0
    assert np.all(np.where(upper, scipy.sf(x) <= ndtr(-U), scipy.cdf(x) >= ndtr(U)))
    assert np.all(np.where(upper, scipy.sf(x - 1) > ndtr(-U), scipy.cdf(x - 1) < ndtr(U)))
    assert marginal.from_standard(marginal.to_standard(x)) == pytest.approx(x)


def test_cov_stands_for_std_and_stays_when_the_mean_is_set():
    table = {"distribution": "lognormal", "mean": 20, "cov": 0.1}
    assert marginal_from(table_with_key(table, "mean") | {"mean": 30}).moments() == pytest.approx((30, 3))
    assert marginal_from(table_with_key(table, "std") | {"std": 5}).moments() == pytest.approx((20, 5))
    assert marginal_from({"distribution": "normal", "mean": -20, "cov": 0.1}).moments() == pytest.approx((-20, 2))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"distribution": "normal", "mean": 0, "cov": 0.1}, "mean other than 0"),
        ({"distribution": "normal", "mean": 1, "std": 1, "cov": 0.1}, "not both"),
        ({"distribution": "normal", "median": 1, "std": 1}, "'median'. Choose from"),
        ({"distribution": "log-logistic"}, "'log-logistic'. Choose from"),
        ({"distribution": "weibull-max"}, "Write 'gev'"),
        ({"distribution": "gumble"}, "Did you mean 'gumbel'"),
        ({"distribution": "beta", "mean": 0.5, "std": 0.5}, "std must be below 0.5"),
        ({"distribution": "discrete", "values": [0, 1], "probabilities": [0.999, 0.0009]}, "sum to 0.9999"),
        ({"distribution": "discrete", "values": ["clay", "sand"], "probabilities": [0.5, 0.5]}, "finite number"),
        ({"distribution": "binomial", "trials": 2.5, "probability": 0.5}, "whole number"),
        ({"distribution": "poisson", "mean": 1e15}, "Use a normal"),
        ({"distribution": "table", "exceedance": [[1, 0.1], [2]]}, "should be a list such as"),
        ({"distribution": "table", "exceedance": [[1, 0.1], [2, 0.2]]}, "cannot rise"),
        ({"distribution": "table", "exceedance": [[1, 0.1], [2, 0.01], [3, 0]]}, "cannot reach the probability 0"),
    ],
)
def test_refusals_name_the_cause(table, message):
    with pytest.raises(InputError, match=message):
        marginal_from(table)


def test_a_table_can_be_rewritten_to_have_a_mean():
    table = table_with_key({"distribution": "gumbel", "location": 2, "scale": 0.5, "upper": 9}, "mean")
    expected = stats.gumbel_r(2, 0.5)
    assert table == pytest.approx(
        {"distribution": "gumbel", "upper": 9, "mean": expected.mean(), "std": expected.std()}
    )


KEYS = st.sampled_from(
    ["mean", "std", "cov", "lower", "upper", "scale", "shape", "location", "rate", "a", "b", "threshold", "probability"]
)


@given(st.sampled_from(list(FAMILIES)), st.dictionaries(KEYS, st.floats() | st.text(max_size=2), max_size=4))
def test_any_table_gives_a_rising_map_or_our_error(name, keys):
    try:
        marginal = marginal_from({"distribution": name, **keys})
    except InputError:
        return
    with np.errstate(all="ignore"):
        assert not np.any(np.diff(marginal.from_standard(U)) < 0)
